"""A plan's verdict and summary, in words that are true and that a planner gets the first time."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from layercake.audit import Audit
from layercake.methods.results import Result
from layercake.model.outcome import Status
from layercake.model.rational import Rational
from layercake.model.rules import rule_clauses
from layercake.model.words import counted, listed
from layercake.planning.rule_words import block_limit, room_word
from layercake.report.plans import reason_words
from layercake.report.plans.change_words import headline
from layercake.report.plans.lines import figure_text, figures, hours, lines
from layercake.terms import terms_of
from layercake.terms.applicant import Applicant
from layercake.terms.need import Need
from layercake.terms.priority import Priority
from layercake.terms.ranking import Ranking

FAIREST = "This is the fairest possible plan under your rules (proved)."
UNPROVED = "This is the fairest plan found, but it is not yet proved to be the fairest."
QUOTABLE = Rational(1, 10)  # how much less booking in turn must give, to be worth a mention
MOST_EXPLAINED = 3


def verdict(result: Result, *, settings: bool = False) -> list[str]:
    """The first lines. With `settings`, advice names the setting to change."""
    if result.changes:
        unproved = " It is not yet proved to be the best change." * result.outcome.out_of_time
        first = headline(result.changes) + unproved
    else:
        first = FAIREST if result.status is Status.OPTIMAL else _nearness(result)
    costs = reason_words.costly_defaults(result, settings=settings)
    return [first, *_turns(result), spread(result), *costs, *_against_booking_in_turn(result)]


def _turns(result: Result) -> Iterator[str]:
    if result.audit and (weeks := len(result.audit.weeks)) > 1:
        yield (
            f"It is a rota of {weeks} weeks, which then repeat. Hours are for all {weeks} "
            "together, and other figures are averages."
        )


def _nearness(result: Result) -> str:
    levels = result.outcome.levels
    settled = next((index for index, level in enumerate(levels) if not level.proved), 0)
    if not levels or Priority().stated(result.instance):
        return UNPROVED
    if settled:
        who = f"The {settled} worst-off" if settled > 1 else "The worst-off"
        return f"{UNPROVED} {who} cannot do better; others might, with more time to search."
    if result.measure == "hours":
        most_hours = figure_text(result, math.ceil(60 * levels[0].bound) / 60)
        return f"{UNPROVED} In no plan is everybody's time worth over {most_hours}."
    most = math.ceil(100 * levels[0].bound)
    return UNPROVED + f" In no plan is the smallest {result.measure} over {most}%." * (most < 100)


def noun(result: Result) -> str:
    """For what was ranked. "Hours" would be taken for the time that is held."""
    return "worth" if result.measure == "hours" else result.measure


def worst_off_first(result: Result) -> list[int]:
    return [line.agent for line in lines(result) if not line.heading]


def spread(result: Result) -> str:
    """Who gets nothing, how many get their hours, and who is worst off of the rest."""
    audit, agents = result.audit, result.instance.agents
    assert audit is not None
    if Applicant().stated(result.instance):
        return " ".join(_spread_of_applicants(result))
    asking = [k for k in worst_off_first(result) if agents[k].asked]
    served = [k for k in asking if audit.shares[k]]
    sentences = list(_left_out(result, [k for k in asking if not audit.shares[k]]))
    if not served:
        return " ".join(sentences)
    who, ranked = "Everybody else" if sentences else "Everybody", figures(result)
    met = sum(_has_all(audit, k) for k in served)
    if met == len(served):
        sentences.append(f"{who} gets all their hours.")
    else:
        fewest, most = (pick(served, key=audit.held) for pick in (min, max))
        hours = " to ".join(dict.fromkeys(hours_of(audit, k) for k in (fewest, most)))
        some = f", and {met} of the {len(served)} get all their hours" * (met > 1)
        sentences.append(f"{who} gets {hours}{some}.")
    if any(audit.usable.satisfaction[k] < 1 for k in served):
        last = [agents[k].name for k in served if ranked[k] == ranked[served[0]]]
        names, figure = listed(last, most=4), figure_text(result, ranked[served[0]])
        of_them = " of them" * (len(served) < len(asking))
        if result.measure == "hours":
            figure += " a week" * bool(audit.weeks[1:])
            least = (
                f"each has {figure}"
                if len(last) == len(served) > 1
                else f"the least{of_them} is {figure}, for {names}"
            )
            sentences.append(f"Counted in hours of their most wanted time, {least}.")
        elif len(last) == len(served) > 1:
            sentences.append(f"Each has a {result.measure} of {figure}.")
        elif result.measure == "share":
            sentences.append(f"The smallest share{of_them} is {figure}, for {names}.")
        else:
            verb = "are" if last[1:] else "is"
            sentences.append(f"The least satisfied{of_them} {verb} {names}, at {figure}.")
    return " ".join(sentences)


def _spread_of_applicants(result: Result) -> Iterator[str]:
    audit, agents = result.audit, result.instance.agents
    assert audit is not None
    parties = [own for own in lines(result) if not own.under and own.satisfaction is not None]
    ranked, measure = [own.figure for own in parties], noun(result)
    last = [own.name for own, figure in zip(parties, ranked) if figure == ranked[0]]
    low, high = figure_text(result, ranked[0]), figure_text(result, ranked[-1])
    if len(last) == len(parties):
        yield f"{'Each applicant' if last[1:] else last[0]} has a {measure} of {low}."
    else:
        worst = f"{listed(last, most=4)} {'are' if last[1:] else 'is'} worst off"
        yield f"The applicants' {measure} is from {low} to {high}, and {worst}."
    asking = [k for k in worst_off_first(result) if agents[k].asked]
    met = sum(_has_all(audit, k) for k in asking)
    if met == len(asking):
        yield "Every request gets all its hours."
    else:
        some = f"{met} get all their" if met > 1 else f"{met or 'none'} gets all its"
        yield f"Of {counted(len(asking), 'request')}, {some} hours."
    yield from _left_out(result, [k for k in asking if not audit.shares[k]])


def _left_out(result: Result, agents: Sequence[int]) -> Iterator[str]:
    assert result.audit is not None
    causes = {agent: reason_words.why_nothing(result, agent) for agent in agents}
    if len(set(causes.values())) > MOST_EXPLAINED:
        causes = dict.fromkeys(agents, "")
    for cause, group in groupby(sorted(agents, key=causes.__getitem__), causes.__getitem__):
        own = list(group)
        names = listed([result.instance.agents[agent].name for agent in own])
        what = "no wanted time" if any(map(result.audit.held, own)) else "nothing"
        yield f"{names} get{'s' * (len(own) == 1)} {what}{f', because {cause}' * bool(cause)}."


def _against_booking_in_turn(result: Result) -> Iterator[str]:
    """Tier by tier, since booking in turn ignores priority. The first tier that differs decides."""
    if not (result.first_come and result.audit):
        return
    ranking, both = Ranking(result.instance, result.measure), (result.audit, result.first_come)
    for tier, priority in zip(ranking.tiers, ranking.priorities):
        ours, theirs = (
            sorted(ranking.parties[party].figure(own.usable.shares) for party in tier)
            for own in both
        )
        if ours == theirs:
            continue
        among = " with no priority" if priority == math.inf else f" with priority {priority}"
        among *= len(ranking.tiers) > 1
        here, there = ours.count(0), theirs.count(0)
        if there > here:
            name = ranking.parties[tier[0]].name
            left = f"{there} of the {len(tier)}{among}" if tier[1:] else f"{name},{among},"
            against = f", against {here} here" * bool(here)
            yield f"Booking in turn would leave {left} with nothing{against}."
        elif theirs[0] < (1 - QUOTABLE) * ours[0]:
            yield (
                f"Booking in turn would give the worst-off{among} a {noun(result)} of "
                f"{figure_text(result, ranking.scale * theirs[0])}, against "
                f"{figure_text(result, ranking.scale * ours[0])} here."
            )
        return


def _has_all(audit: Audit, agent: int) -> bool:
    return all(
        week.held(agent) >= audit.allocation.instance.agents[agent].asked for week in audit.weeks
    )


def hours_of(audit: Audit, agent: int) -> str:
    return hours(audit.allocation.instance, audit.held(agent))


def footnotes(result: Result) -> list[str]:
    """What "fairest" and the figures mean, and the rules."""
    instance = result.instance
    order = ", in order of priority" * Priority().stated(instance)
    best = "the best that would meet their need" if Need().stated(instance) else "all they marked"
    notes = [
        f"Fairest: the lowest {noun(result)} is as high as it can be, then the next{order}.",
        f"Satisfaction: what somebody's times are worth to them, against {best}.",
    ]
    if Applicant().stated(instance):
        mean = "the mean of its requests, weighted by need"
        own = "the sum of its requests" if result.measure == "hours" else mean
        notes.append(f"Applicants are ranked first. Each has {own}.")
    if result.measure == "hours":
        notes.append("Worth: the same, in hours of their most wanted time. A need is only a cap.")
    if result.measure == "share":
        room = room_word(instance)
        notes.append(
            f"Share: the same, but counting every {room} that they marked at the same hour."
        )
    return [*notes, f"Rules: {_rules_text(result)}."]


def _rules_text(result: Result) -> str:
    rules, instance = result.rules, result.instance
    assert rules is not None
    parts = [block_limit(instance, rules)] if rules.max_blocks else []
    if rules.slot:
        steps = f"steps of {instance.axis.duration_label(rules.slot)}"
        parts.append(f"{steps} (a whole need may end between two)" if rules.exact_needs else steps)
    parts += rule_clauses(rules.but(max_blocks=None, slot=None), instance.axis, "booking")
    parts = parts or ["any cuts"]
    flagged = {key for key, value in vars(rules).items() if value is not None}
    own = any(term.key not in flagged for term in terms_of(instance))
    return ", ".join(parts + ["and all other terms that were set"] * own)
