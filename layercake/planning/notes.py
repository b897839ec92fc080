"""Notes on a plan that keeps its rules, and may still not be what the planner meant."""

from layercake.audit.rules import broken_at_seams
from layercake.methods.results import Result
from layercake.model.axis import TimeKind
from layercake.model.blocks import blocks_of
from layercake.model.messages import Message
from layercake.model.rational import Rational, ceil
from layercake.model.rota import weeks_meet
from layercake.model.rules import Rules
from layercake.model.settings import Setting

LONGEST_UNREMARKED = Rational(12 * 60)


def on_repeating(result: Result) -> list[str]:
    """Return a note if a plan by weekdays would break a term by being repeated."""
    instance = result.instance
    if not (result.allocation and weeks_meet(instance, 1)):
        return []
    if not any(broken_at_seams(result.allocation, for_ever=True)):
        return []
    weeks = max(ceil(Rational(quota.per.days, 7)) for quota in instance.quotas if quota.per)
    note = Message(
        "This is for one week: repeated, it would break a quota. With {} the weeks keep it.",
        Setting("rota", weeks),
    )
    return [note]


def on_long_stints(result: Result, rules: Rules) -> list[str]:
    """Return a note if somebody is on duty for very long, only because no limit was set."""
    instance = result.instance
    if not result.allocation or instance.axis.kind is TimeKind.NUMBER:
        return []
    stints = []
    for block in (block for week in result.allocation.weeks for block in blocks_of(week)):
        agent, layer = instance.agents[block.agent], instance.layers[block.layer]
        is_one_turn = (block.start, block.end) in (*(layer.terms.shifts or ()), *layer.openings)
        is_meant = is_one_turn or agent.terms.longest_block or block in instance.fixed_blocks
        length = block.end - block.start
        is_long = length > max(LONGEST_UNREMARKED, rules.shortest(agent))
        if layer.terms.cover and is_long and not is_meant:
            stints.append((length, agent.name))
    if not stints:
        return []
    length, name = max(stints)
    note = Message(
        "{} is on duty for {} at a stretch. To limit that, set `longest_block` and `rest`.",
        name,
        instance.axis.duration_label(length),
    )
    return [note]
