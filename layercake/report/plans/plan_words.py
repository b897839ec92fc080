"""A plan in words that are true for the planner, and for each person in it."""

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.instance import Instance
from layercake.model.outcome import Status
from layercake.model.rational import Rational
from layercake.model.spans import duration
from layercake.model.words import listed, whole_percent
from layercake.report.comparisons.findings import envied
from layercake.report.plans.change_words import headline
from layercake.report.plans.shortfalls import Shortfall
from layercake.terms import terms_of
from layercake.terms.priority import Priority


def verdict(result: Result) -> list[str]:
    """How good the plan is, and how near to the best possible."""
    assert result.audit is not None
    if result.changes:
        unproved = " It is not proved to be the best such plan."
        first = headline(result.changes) + unproved * (result.status is Status.FEASIBLE)
    else:
        first = nearness(result)
    sentences = [first, spread(result.audit)]
    if result.first_come:
        sentences.append(_against_booking_in_turn(result.audit, result.first_come))
    return sentences


def _against_booking_in_turn(ours: Audit, theirs: Audit) -> str:
    claimants = ours.allocation.instance.claimants
    unserved, their_unserved = (sum(not one.shares[a] for a in claimants) for one in (ours, theirs))
    if their_unserved > unserved:
        left = f"{their_unserved} of the {len(claimants)} with nothing"
        return f"Booking in turn would leave {left}{f', against {unserved} here' * bool(unserved)}."
    ranked = (sorted(one.satisfaction[a] for a in claimants) for one in (ours, theirs))
    differences = ((k, a, b) for k, (a, b) in enumerate(zip(*ranked)) if a != b)
    place, here, there = next(differences, (0, 0, 0))
    if here == there:
        return "Booking in turn would do just as well here."
    who = f"number {place + 1} from the bottom" if place else "the worst-off"
    return (
        f"Booking in turn would give {who} {whole_percent(there)} of her best, against "
        f"{whole_percent(here)} here."
    )


def nearness(result: Result) -> str:
    levels = result.outcome.levels
    if result.status is Status.OPTIMAL:
        return (
            "This is proved to be the best plan under these rules: nobody can have more unless "
            f"somebody else is left as badly off as she is, or worse{_or_priority(result)}."
        )
    settled = next(index for index, level in enumerate(levels) if not level.proved)
    level = levels[settled]
    served = sum(bool(earlier.value) for earlier in levels[:settled])
    if served > 1:
        proved = f"The {served} worst-off who can be served get the most that they can. "
    else:
        proved = "The worst-off who can be served gets the most that she can. " * served
    if level.value:
        who = "The next" if served else "The worst-off who can be served"
        room = f"{who} could get at most {whole_percent(level.bound / level.value - 1)} more."
    else:
        room = "It may be possible to serve one more."
    if not any(earlier.value == 0 for earlier in levels[:settled]):
        proved, room = (text.replace(" who can be served", "") for text in (proved, room))
    order = "Taking them in order of priority: " * Priority().stated(result.instance)
    rest = f"{proved}{room}"
    rest = order + (rest[0].lower() + rest[1:] if order else rest)
    return f"This is the best plan found, but is not proved to be the best. {rest}"


def _or_priority(result: Result) -> str:
    return ", or somebody of higher priority gets less" * Priority().stated(result.instance)


def spread(audit: Audit) -> str:
    instance = audit.allocation.instance
    served = [agent for agent in instance.claimants if audit.shares[agent]]
    unserved = [instance.agents[a].name for a in instance.claimants if not audit.shares[a]]
    left_out = f"Nothing that was wanted goes to {listed(unserved, 'or')}. " * bool(unserved)
    if not served:
        return left_out.strip()
    hours = _range(
        *(hours_of(audit, pick(served, key=lambda a: held(audit, a))) for pick in (min, max))
    )
    parts = _range(
        *(whole_percent(pick(audit.satisfaction[a] for a in served)) for pick in (min, max))
    )
    who = "Everybody else" if unserved else "Everybody"
    return f"{left_out}{who} gets {hours}, which is {parts} of the best that she could have had."


def _range(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def held(audit: Audit, agent: int) -> Rational:
    return duration(audit.allocation.bundles[agent])


def hours_of(audit: Audit, agent: int) -> str:
    time = held(audit, agent)
    return audit.allocation.instance.axis.duration_label(time) if time else "none"


def asked(instance: Instance, agent: int) -> str:
    """Her need, or with none, all the time that she wants."""
    who = instance.agents[agent]
    return instance.axis.duration_label(who.terms.need or who.wanted_time) if who.total else "none"


def rules_text(result: Result) -> str:
    assert result.rules is not None
    described = result.rules.describe(result.instance.axis)
    text = described.replace("contiguous", "one block each time a resource opens")
    flagged = {key for key, value in vars(result.rules).items() if value is not None}
    own = any(term.key not in flagged for term in terms_of(result.instance))
    return text + ", and each one's own terms" * own


def addressed_to(result: Result, agent: int, shortfall: Shortfall) -> str:
    """What she gets and, where that falls short, why."""
    audit, instance = result.audit, result.instance
    assert audit is not None
    who, satisfaction = instance.agents[agent], audit.usable.satisfaction[agent]
    if not who.total:
        return "You asked for no time."
    gets, wanted = hours_of(audit, agent), asked(instance, agent)
    asking = "need" if who.terms.need else "asked for"
    if satisfaction == 1 and gets == wanted:
        sentences = [f"You get {gets}: all that you {asking}."]
    elif satisfaction == 1:
        sentences = [f"You get {gets}, and {asking} {wanted}."]
    elif satisfaction:
        sentences = [
            f"You get {gets}, and {asking} {wanted}. Weighed by how much you wanted each hour, "
            f"that is {whole_percent(satisfaction)} of your best."
        ]
    elif held(audit, agent):
        sentences = [f"You get {gets}, but none of the time that you marked."]
    else:
        sentences = [f"You get none of the {wanted} that you {asking}."]
    if shortfall.holders:
        what = "Times that suit you better" if shortfall.has_her_hours else "Time that you wanted"
        sentences.append(f"{what} went to {listed(shortfall.holders, most=6)}.")
    if shortfall.rules:
        sentences.append(f"{'Also, ' * bool(shortfall.holders)}{listed(shortfall.rules)}.")
    if satisfaction and not who.terms.need and not envied(audit, agent):
        sentences.append("By your own wishes, nobody else's part is better than yours.")
    fairest = result.method == "leximin" and result.status is Status.OPTIMAL and not result.changes
    if fairest and shortfall.holders:
        sentences.append(
            (
                "You could have more only if somebody else were left as badly off, or worse"
                if satisfaction
                else "You could have some only if somebody else had none"
            )
            + f"{_or_priority(result).replace('gets', 'got')}."
        )
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)
