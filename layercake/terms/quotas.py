"""Each agent has at most so much at some times, in any run of so many days or weeks.

A block counts where it starts, and a length counts the time inside. Where a plan repeats, a run
goes on into the weeks that follow.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.quota import Quota, monday_of, occurrences
from layercake.model.rational import ONE, Rational
from layercake.model.spans import Interval, overlap_with
from layercake.model.terms import Block
from layercake.model.words import counted, listed, quoted
from layercake.terms.constraints import Cap, Constraint
from layercake.terms.term import Breach, Term, blocks_by_agent

_occurrences = lru_cache(maxsize=256)(occurrences)


class _Count(NamedTuple):
    """What one block adds to a quota on one day."""

    day: int
    amount: Rational
    block: Block
    week: int = 0  # of a plan that repeats, from 0


class Quotas(Term):
    """The term for limits on what each agent has at certain times."""

    key = "quotas"
    noun = "the quotas"
    since = 4

    def stated(self, instance: Instance) -> bool:
        return bool(instance.quotas)

    def removed_from(self, instance: Instance) -> Instance:
        return replace(instance, quotas=())

    def grid_marks(self, instance: Instance) -> Iterator[Rational]:
        for quota in instance.quotas:
            if quota.of_time:
                yield quota.most
            for interval in times_of(quota, instance):
                yield from (time - instance.start for time in interval)

    def refuse_unclear(self, instance: Instance) -> None:
        for quota in instance.quotas:
            if quota.per and instance.axis.kind is TimeKind.NUMBER:
                raise InputError(
                    f"the quota {quoted(quota.name)} counts by the {quota.per.unit}, but these "
                    "times are plain numbers; leave out per"
                )
            for name in quota.agents:
                instance.agent_index(name)
            for name in quota.layers:
                instance.layer_index(name)

    def breaches(self, instance: Instance, blocks: Sequence[Block]) -> Iterator[Breach]:
        for quota in instance.quotas:
            for held in blocks_by_agent(blocks).values():
                for run in _runs_over(quota, list(_counts(instance, quota, held))):
                    yield _breach(instance, quota, run)

    def breaches_across_weeks(
        self, instance: Instance, weeks: Sequence[Sequence[Block]], *, for_ever: bool
    ) -> Iterator[Breach]:
        for quota in instance.quotas:
            if not quota.per or (len(weeks) == 1 and quota.per.days > 7 and not for_ever):
                continue
            for agent in sorted({block.agent for week in weeks for block in week}):
                counts = []
                for number in range(len(weeks) + quota.per.days // 7 + 1):
                    held = [block for block in weeks[number % len(weeks)] if block.agent == agent]
                    counts += [
                        count._replace(day=count.day + 7 * number, week=number)
                        for count in _counts(instance, quota, held)
                    ]
                runs = _runs_over(quota, counts)
                if run := next((run for run in runs if run[0].week != run[-1].week), None):
                    yield _breach_across(instance, quota, run, len(weeks))

    def constraints(self, instance: Instance) -> Iterator[Constraint]:
        for quota in instance.quotas:
            agents = {
                index for index, agent in enumerate(instance.agents) if quota.binds(agent.name)
            }
            layers = tuple(map(instance.layer_index, quota.layers)) or None
            times = times_of(quota, instance) if quota.times else None
            for run in _every_run(quota, instance) if quota.per else [None]:
                yield Cap(agents, quota.most, quota.of_time, layers, times, run)

    def obstacle(self, instance: Instance, agent: int) -> str:
        wanted = instance.agents[agent]

        def bears_on_it(quota: Quota) -> bool:
            return quota.binds(wanted.name) and any(
                quota.counts(layer.name) and density.value(*interval)
                for layer, density in zip(instance.layers, wanted.densities)
                for interval in times_of(quota, instance)
            )

        quotas = list(filter(bears_on_it, instance.quotas)) or instance.quotas
        if len(quotas) == 1:
            return f"the quota {quoted(quotas[0].name)} allows {limit_of(quotas[0], instance.axis)}"
        return f"of the quota {listed([quoted(quota.name) for quota in quotas], 'or')}"


def times_of(quota: Quota, instance: Instance) -> tuple[Interval, ...]:
    """Return the stretches of an instance's time in which a quota counts."""
    span = (instance.start, instance.end)
    return _occurrences(quota.times, instance.axis, span) if quota.times else (span,)


def limit_of(quota: Quota, axis: TimeAxis) -> str:
    """Return a quota's limit in words, such as "1 booking in 2 weeks"."""
    if not quota.most:
        return "none"
    limit = _amount(quota, quota.most, axis)
    if not quota.per:
        return limit
    number, unit = quota.per
    return f"{limit} a {unit}" if number == 1 else f"{limit} in {counted(number, unit)}"


def _amount(quota: Quota, amount: Rational, axis: TimeAxis) -> str:
    return axis.duration_label(amount) if quota.of_time else counted(int(amount), "booking")


# For the solver


def _every_run(quota: Quota, instance: Instance) -> Iterator[Interval]:
    """Yield each run of days or weeks that begins on one of the plan's. Others add nothing."""
    assert quota.per is not None
    axis = instance.axis
    days = [axis.day_number(start) for start, _ in axis.days(instance.start, instance.end)]
    for first in sorted(set(map(monday_of, days))) if quota.per.unit == "week" else days:
        yield axis.time_on(first), axis.time_on(first + quota.per.days)


# For the audit


def _counts(instance: Instance, quota: Quota, held: Sequence[Block]) -> Iterator[_Count]:
    """Yield what one agent's blocks add to a quota, day by day."""
    axis = instance.axis
    times = times_of(quota, instance)
    for block in held:
        agent, layer = instance.agents[block.agent], instance.layers[block.layer]
        if not (quota.binds(agent.name) and quota.counts(layer.name)):
            continue
        for start, end in overlap_with(times, block.start, block.end):
            if quota.of_time:
                for first, last in axis.days(start, end):
                    yield _Count(axis.day_number(first), last - first, block)
            elif start == block.start:
                yield _Count(axis.day_number(start), ONE, block)


def _runs_over(quota: Quota, counts: Sequence[_Count]) -> Iterator[list[_Count]]:
    """Yield the counts of each run that is over the quota, unless it lies within the last one."""
    if sum(count.amount for count in counts) <= quota.most:
        return
    counts = sorted(counts)
    if not quota.per:
        yield counts
        return
    days = {count.day for count in counts}
    last = None
    for first in sorted(set(map(monday_of, days)) if quota.per.unit == "week" else days):
        run = [count for count in counts if first <= count.day < first + quota.per.days]
        if sum(count.amount for count in run) > quota.most and run[-1] != last:
            last = run[-1]
            yield run


def _breach(instance: Instance, quota: Quota, run: Sequence[_Count]) -> Breach:
    axis = instance.axis
    blocks = list(dict.fromkeys(count.block for count in run))
    name = instance.agents[blocks[0].agent].name
    amount = _amount(quota, sum(count.amount for count in run), axis)
    starts = listed([axis.label(block.start) for block in blocks], most=4)
    text = (
        f"{name} has {amount} under the quota {quoted(quota.name)}, which allows "
        f"{limit_of(quota, axis)} (from {starts})"
    )
    return Breach(text, blocks)


def _breach_across(instance: Instance, quota: Quota, run: Sequence[_Count], weeks: int) -> Breach:
    text, blocks = _breach(instance, quota, run)
    if weeks == 1:
        return Breach(f"As the week repeats, {text}", blocks)
    first, last = (count.week % weeks + 1 for count in (run[0], run[-1]))
    return Breach(f"From week {first} on to week {last}, {text}", blocks)
