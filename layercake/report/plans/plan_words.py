"""A plan's verdict and summary, in words that are true and that a planner gets the first time."""

import math
from collections.abc import Iterator, Sequence

from layercake.audit import Audit
from layercake.audit.duties import unasked_time
from layercake.methods.results import Result
from layercake.model.outcome import Status
from layercake.model.rational import Rational
from layercake.model.rules import rule_clauses
from layercake.model.words import counted, listed
from layercake.planning.rule_words import block_limit, room_word
from layercake.report.plans import cover_words, reason_words
from layercake.report.plans.change_words import headline
from layercake.report.plans.lines import (
    adjustments,
    figure_text,
    figures,
    hours,
    is_adjusted,
    lines,
)
from layercake.terms import terms_of
from layercake.terms.applicant import Applicant
from layercake.terms.can import Can
from layercake.terms.need import Need
from layercake.terms.priority import Priority
from layercake.terms.ranking import Ranking
from layercake.terms.record import EarlierPlans
from layercake.terms.term import grouped
from layercake.terms.weight import Weight

FAIREST = "This is the fairest possible plan under your rules (proved)."
UNPROVED = "This is the fairest plan found, but it is not yet proved to be the fairest."
QUOTABLE = Rational(1, 10)  # how much less booking in turn must give, to be worth a mention
MOST_EXPLAINED = 3


def verdict(result: Result, *, settings: bool = False, gaps: bool = False) -> list[str]:
    """Return a plan's first lines.

    With `settings`, advice names the setting to change. With `gaps`, the first stretches that are
    uncovered are told too, for where no table lists them.
    """
    if result.changes:
        first = headline(result.changes)
        if result.outcome.out_of_time:
            first += " It is not yet proved to be the best change."
    else:
        first = FAIREST if result.status is Status.OPTIMAL else _nearness(result)
    costs = reason_words.costly_defaults(result, settings=settings)
    cover = [*cover_words.summary(result), *(cover_words.first_gaps(result) if gaps else ())]
    return [
        first,
        *cover,
        *_turns(result),
        spread(result),
        *costs,
        *_against_booking_in_turn(result),
    ]


def _turns(result: Result) -> Iterator[str]:
    if result.audit and (weeks := len(result.audit.weeks)) > 1:
        yield (
            f"It is a rota of {weeks} weeks, which then repeat. Hours are for all {weeks} "
            "together, and other figures are averages."
        )


def _nearness(result: Result) -> str:
    levels = result.outcome.levels
    settled = next((index for index, level in enumerate(levels) if not level.proved), 0)
    if not levels or Priority().stated(result.instance) or result.instance.duties:
        return UNPROVED
    if settled:
        who = f"The {settled} worst-off" if settled > 1 else "The worst-off"
        return f"{UNPROVED} {who} cannot do better; others might, with more time to search."
    if is_adjusted(result.instance):
        return UNPROVED
    if result.measure == "hours":
        most_hours = figure_text(result, math.ceil(60 * levels[0].bound) / 60)
        return f"{UNPROVED} In no plan is everybody's time worth over {most_hours}."
    most = math.ceil(100 * levels[0].bound)
    if most >= 100:
        return UNPROVED
    return f"{UNPROVED} In no plan is the smallest {result.measure} over {most}%."


def noun(result: Result) -> str:
    """Return the word for what was ranked. "Hours" would be taken for the time that is held."""
    if is_adjusted(result.instance):
        return "standing"
    return _measure_noun(result)


def _measure_noun(result: Result) -> str:
    return "worth" if result.measure == "hours" else result.measure


def worst_off_first(result: Result) -> list[int]:
    """Return the agents in the order of their lines."""
    return [line.agent for line in lines(result) if not line.heading]


def spread(result: Result) -> str:
    """Say how the time is shared out, and how the duties are."""
    shares = cover_words.hours_worked(result) if cover_words.is_roster(result) else _shares(result)
    return " ".join(filter(None, [shares, *cover_words.burden(result)]))


def _shares(result: Result) -> str:
    """Say who gets nothing, how many get their hours, and who is worst off of the rest."""
    audit = result.audit
    if not result.instance.claimants:
        return ""
    assert audit is not None
    if Applicant().stated(result.instance):
        return " ".join(_spread_of_applicants(result))
    asking = [agent for agent in worst_off_first(result) if result.instance.agents[agent].asked]
    served = [agent for agent in asking if audit.shares[agent]]
    sentences = list(_left_out(result, [agent for agent in asking if not audit.shares[agent]]))
    if not served:
        return " ".join(sentences)
    who = "Everybody else" if sentences else "Everybody"
    sentences.append(f"{who} gets {_hours_given(audit, served)}.")
    if any(audit.usable.satisfaction[agent] < 1 for agent in served):
        sentences.append(_worst_off(result, served, some_left_out=len(served) < len(asking)))
    return " ".join(sentences)


def _hours_given(audit: Audit, served: Sequence[int]) -> str:
    met = sum(_has_all(audit, agent) for agent in served)
    if met == len(served):
        return "all their hours"
    fewest = hours_of(audit, min(served, key=audit.held))
    most = hours_of(audit, max(served, key=audit.held))
    text = fewest if fewest == most else f"{fewest} to {most}"
    if met > 1:
        text += f", and {met} of the {len(served)} get all their hours"
    return text


def _worst_off(result: Result, served: Sequence[int], *, some_left_out: bool) -> str:
    """Return a sentence on the worst-off among the `served`, who come worst first."""
    assert result.audit is not None
    ranked = figures(result)
    lowest = ranked[served[0]]
    last = [result.instance.agents[agent].name for agent in served if ranked[agent] == lowest]
    all_alike = len(last) == len(served) > 1
    names = listed(last, most=4)
    figure = figure_text(result, lowest)
    of_them = " of them" if some_left_out else ""
    if is_adjusted(result.instance):
        lowest_is = f"the lowest standing{of_them} is {figure}, for {names}"
        clause = f"each has a standing of {figure}" if all_alike else lowest_is
        return f"Counting {adjustments(result.instance)}, {clause}."
    if result.measure == "hours":
        if len(result.audit.weeks) > 1:
            figure += " a week"
        least = (
            f"each has {figure}" if all_alike else f"the least{of_them} is {figure}, for {names}"
        )
        return f"Counted in hours of their most wanted time, {least}."
    if all_alike:
        return f"Each has a {result.measure} of {figure}."
    if result.measure == "share":
        return f"The smallest share{of_them} is {figure}, for {names}."
    verb = "are" if len(last) > 1 else "is"
    return f"The least satisfied{of_them} {verb} {names}, at {figure}."


def _spread_of_applicants(result: Result) -> Iterator[str]:
    audit = result.audit
    agents = result.instance.agents
    assert audit is not None
    parties = [line for line in lines(result) if not line.under and line.satisfaction is not None]
    ranked = [line.figure for line in parties]
    measure = noun(result)
    last = [line.name for line, figure in zip(parties, ranked) if figure == ranked[0]]
    low, high = figure_text(result, ranked[0]), figure_text(result, ranked[-1])
    if len(last) == len(parties):
        yield f"{'Each club' if len(last) > 1 else last[0]} has a {measure} of {low}."
    else:
        worst = f"{listed(last, most=4)} {'are' if len(last) > 1 else 'is'} worst off"
        yield f"The clubs' {measure} is from {low} to {high}, and {worst}."
    asking = [agent for agent in worst_off_first(result) if agents[agent].asked]
    met = sum(_has_all(audit, agent) for agent in asking)
    if met == len(asking):
        yield "Every request gets all its hours."
    else:
        some = f"{met} get all their" if met > 1 else f"{met or 'none'} gets all its"
        yield f"Of {counted(len(asking), 'request')}, {some} hours."
    yield from _left_out(result, [agent for agent in asking if not audit.shares[agent]])


def _left_out(result: Result, agents: Sequence[int]) -> Iterator[str]:
    assert result.audit is not None
    causes = {agent: reason_words.why_nothing(result, agent) for agent in agents}
    if len(set(causes.values())) > MOST_EXPLAINED:
        causes = dict.fromkeys(agents, "")
    for cause, group in sorted(grouped(agents, lambda agent: causes[agent]).items()):
        names = listed([result.instance.agents[agent].name for agent in group])
        verb = "gets" if len(group) == 1 else "get"
        what = "no wanted time" if any(map(result.audit.held, group)) else "nothing"
        because = f", because {cause}" if cause else ""
        yield f"{names} {verb} {what}{because}."


def _against_booking_in_turn(result: Result) -> Iterator[str]:
    """Say what booking in turn would do, in the first tier where that differs from this plan."""
    if not (result.first_come and result.audit):
        return
    ranking = Ranking(result.instance, result.measure, len(result.audit.weeks))
    for tier, priority in zip(ranking.tiers, ranking.priorities):
        parties = [ranking.parties[party] for party in tier]
        ours = sorted(party.figure(result.audit.usable.shares) for party in parties)
        theirs = sorted(party.figure(result.first_come.usable.shares) for party in parties)
        if ours == theirs:
            continue
        among = ""
        if len(ranking.tiers) > 1:
            among = " with no priority" if priority == math.inf else f" with priority {priority}"
        here, there = (
            sum(party.figure(audit.usable.shares) == party.base for party in parties)
            for audit in (result.audit, result.first_come)
        )
        if there > here:
            name = ranking.parties[tier[0]].name
            left = f"{there} of the {len(tier)}{among}" if len(tier) > 1 else f"{name},{among},"
            against = f", against {here} here" if here else ""
            yield f"Booking in turn would leave {left} with nothing{against}."
        elif theirs[0] < (1 - QUOTABLE) * ours[0]:
            yield (
                f"Booking in turn would give the worst-off{among} a {noun(result)} of "
                f"{figure_text(result, ranking.scale * theirs[0])}, against "
                f"{figure_text(result, ranking.scale * ours[0])} here."
            )
        return


def _has_all(audit: Audit, agent: int) -> bool:
    instance = audit.allocation.instance
    for week in audit.weeks:
        unasked = unasked_time(week.allocation, agent) if instance.duties else 0
        if week.held(agent) - unasked < instance.agents[agent].asked:
            return False
    return True


def hours_of(audit: Audit, agent: int) -> str:
    """Return the time that an agent holds, in words."""
    return hours(audit.allocation.instance, audit.held(agent))


def footnotes(result: Result) -> list[str]:
    """Return notes on what "fairest" and the figures mean, and on the rules."""
    instance = result.instance
    order = ", in order of priority" if Priority().stated(instance) else ""
    best = "the best that would meet their need" if Need().stated(instance) else "all they marked"
    first = "the most time is covered, then " if instance.duties else ""
    notes = [
        f"Fairest: {first}the lowest {noun(result)} is as high as it can be, then the next{order}.",
        f"Satisfaction: what somebody's times are worth to them, against {best}.",
    ]
    if cover_words.is_roster(result):
        notes[1] = "Worth: somebody's hours, where one that suits them less counts for less."
    elif result.measure == "hours":
        notes.append("Worth: the same, in hours of their most wanted time. A need is only a cap.")
    if Applicant().stated(instance):
        mean = "the mean of its requests, weighted by need"
        figure = "the sum of its requests" if result.measure == "hours" else mean
        notes.append(
            f"Clubs are ranked first, and whoever is in none counts as one. Each has {figure}."
        )
    if result.measure == "share":
        room = room_word(instance)
        notes.append(
            f"Share: the same, but counting every {room} that they marked at the same hour."
        )
    if is_adjusted(instance):
        notes.append(_what_standing_means(result))
    return [*notes, f"Rules: {_rules_text(result)}."]


def _what_standing_means(result: Result) -> str:
    text = f"Standing: somebody's {_measure_noun(result)}"
    if EarlierPlans().stated(result.instance):
        text += " over this plan and the earlier ones together"
    if Weight().stated(result.instance):
        text += ", divided by their weight"
    return f"{text}."


def _rules_text(result: Result) -> str:
    rules, instance = result.rules, result.instance
    assert rules is not None
    parts = [block_limit(instance, rules)] if rules.max_blocks else []
    if rules.slot:
        steps = f"steps of {instance.axis.duration_label(rules.slot)}"
        parts.append(f"{steps} (a whole need may end between two)" if rules.exact_needs else steps)
    others = rules.but(max_blocks=None, slot=None)
    if Can().stated(instance):
        others = others.but(fill=True)  # or it would read "wanted time only"
    parts += rule_clauses(others, instance.axis, "booking")
    parts = parts or ["any cuts"]
    flagged = {key for key, value in vars(rules).items() if value is not None}
    if any(term.key not in flagged for term in terms_of(instance)):
        parts.append("and all other terms that were set")
    return ", ".join(parts)
