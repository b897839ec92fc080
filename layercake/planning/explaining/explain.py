"""A plan's explanation, as far as the time allows."""

from collections.abc import Collection, Mapping

from layercake.audit import Audit
from layercake.model.explanation import Alone, Explanation
from layercake.model.options import Deadline, Options
from layercake.model.rules import Rules
from layercake.planning.explaining.bottleneck import bottleneck
from layercake.planning.explaining.competitors import has_its_hours, reasons
from layercake.planning.explaining.records import with_records_that_decided
from layercake.planning.explaining.rota import shortest_rota
from layercake.planning.explaining.suggestions import MOST_SUGGESTED, Trials
from layercake.terms.cover import is_a_roster


def explain(
    audit: Audit,
    rules: Rules,
    alone: Mapping[int, Alone],
    defaults: Collection[str],
    options: Options,
    deadline: Deadline,
    replanning: float | None,
) -> Explanation:
    """Return the reasons, the bottleneck and the suggestions for a plan.

    `defaults` are the rules that we chose, not the planner. `replanning` is the seconds for whole
    trial plans, or `None` unless this plan is proved the fairest.
    """
    why = reasons(audit, alone)
    instance = audit.allocation.instance
    if not why or deadline.passed:
        return Explanation(why, defaults=tuple(defaults))
    why = with_records_that_decided(audit, rules, why, deadline.part(0.4))
    if is_a_roster(instance, rules.measure):
        return Explanation(why)  # nobody is short of work
    contested = any(reason.competitors for reason in why.values())
    met = all(has_its_hours(audit, agent) for agent in instance.claimants)
    tight = bottleneck(instance, deadline.part(0.4), hours_met=met) if contested else None
    if len(audit.weeks) > 1:
        return Explanation(why, tight, defaults=tuple(defaults))
    trials = Trials(audit, rules, options, deadline, fairest=replanning is not None)
    costly = {suggestion.rule: suggestion for suggestion in trials.costly(defaults)}
    turns = shortest_rota(
        audit, rules, why, options, deadline.part(0.5), fairest=replanning is not None
    )
    suggestions = trials.suggestions(why, replanning or 0)
    if turns:
        suggestions.insert(0, turns)
    del suggestions[MOST_SUGGESTED:]
    costly = {
        suggestion.rule: suggestion for suggestion in suggestions if suggestion.rule in defaults
    } | costly
    return Explanation(why, tight, tuple(suggestions), tuple(costly.values()), tuple(defaults))
