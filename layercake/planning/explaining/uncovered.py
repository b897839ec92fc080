"""Why some time has no holder, and whom to ask. It takes no solver, only the audit.

Each person who can come is given the time on trial, and the audit says what that would break.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from layercake.audit import Audit, Witness, broken_rules
from layercake.methods.results import Result, amended
from layercake.model.axis import WEEK
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.explanation import Uncovered
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.model.rota import of_weeks
from layercake.model.rules import Rules
from layercake.model.spans import Interval, Span, difference, overlap_with
from layercake.model.terms import Block
from layercake.model.words import listed, quoted
from layercake.planning.rule_words import obstacle
from layercake.terms.can import available_time
from layercake.terms.casts import times_it_cannot_meet
from layercake.terms.quotas import limit_of
from layercake.terms.rooms import longest_reach
from layercake.terms.term import grouped

SECONDS_FOR_TRIALS = 1.5
MOST_ASKED = 3
MOST_TRIED_FOR_ASKING = 8
MOST_NAMED = 4

# What can stand between somebody and a stretch of time, besides a limit of their own.
FREE = "free"
ELSEWHERE = "elsewhere"
UNKNOWN = "unknown"
_OF_THE_ROOM = {
    "changeover": "time is kept free for changeovers",
    "setup": "the room is kept for setting up",
    "teardown": "the room is kept for clearing up",
    "parts": "part of the room is taken",
    "shared": "part of the room is taken",
    "members": "a member is needed elsewhere",
    "optional": "a member is needed elsewhere",
    "fixed": "a fixed booking cannot be made longer",
    "shifts": "only whole shifts can be booked",
}
_RULE_OF_FAULT = {"blocks": "max_blocks", "grid": "slot"}


class _Stretch(NamedTuple):
    """A part of a gap, throughout which the same people can come and the same are busy."""

    week: int
    gap: Span
    start: Rational
    end: Rational
    is_a_shift: bool = False


def with_uncovered(result: Result, rules: Rules) -> Result:
    """Return the result with each stretch that is uncovered, and why."""
    audit = result.audit
    if not (audit and audit.uncovered):
        return result
    trials = _Trials(audit, rules)
    found: list[Uncovered] = []
    last = None
    for stretch in trials.stretches():
        layer = result.instance.layers[stretch.gap.layer].name
        reason, ask = trials.reason_and_names(stretch)
        new = Uncovered(layer, stretch.start, stretch.end, reason, ask, stretch.week + 1)
        runs_on = last and last[:2] == stretch[:2] and not (last.is_a_shift or stretch.is_a_shift)
        if runs_on and (found[-1].reason, found[-1].ask) == (reason, ask):
            found[-1] = found[-1]._replace(end=stretch.end)
        else:
            found.append(new)
        last = stretch
    return amended(result, uncovered=tuple(sorted(found, key=lambda gap: (gap.week, gap.start))))


class _Trials:
    """Gives people uncovered time, one at a time, and sees what the audit says."""

    def __init__(self, audit: Audit, rules: Rules) -> None:
        self._audit = audit
        self._instance = instance = audit.allocation.instance
        self._rules = rules.but(fill=False, require=None)
        self._weeks = [blocks_of(week) for week in audit.allocation.weeks]
        self._deadline = Deadline(SECONDS_FOR_TRIALS)
        self._reach = longest_reach(instance)
        self._known = {fault.text for fault in (*audit.clashes, *broken_rules(audit, self._rules))}
        self._available: dict[int, dict[tuple[int, int], list[Interval]]] = {}
        self._at_their_total: dict[tuple[int, Rational], str] = {}
        self._least_busy = sorted(range(len(instance.agents)), key=audit.held)

    def _times_of(self, room: int) -> dict[tuple[int, int], list[Interval]]:
        """Return when each agent can take a room, or a whole that it is part of, by both."""
        instance = self._instance
        if room not in self._available:
            wholes = [layer for layer, parts in enumerate(instance.parts) if room in parts]
            self._available[room] = {
                (agent, layer): difference(times, times_it_cannot_meet(instance, agent))
                for agent in self._least_busy
                for layer in (room, *wholes)
                if (times := available_time(instance, agent, layer))
            }
        return self._available[room]

    def stretches(self) -> Iterator[_Stretch]:
        """Yield each gap in parts: shift by shift, or cut wherever somebody comes or goes."""
        for number, week in enumerate(self._audit.weeks):
            for gap in week.uncovered:
                if shifts := self._instance.layers[gap.layer].terms.shifts:
                    times = _by_shifts(gap, shifts)
                else:
                    times = sorted(self._changes_in(gap, number))
                for start, end in pairwise(times):
                    yield _Stretch(number, gap, start, end, (start, end) in (shifts or ()))

    def _changes_in(self, gap: Span, week: int) -> set[Rational]:
        intervals = self._instance.axis.days(gap.start, gap.end)
        able = set()
        for (agent, _), times in self._times_of(gap.layer).items():
            if inside := overlap_with(times, gap.start, gap.end):
                intervals += inside
                able.add(agent)
        intervals += [block[1:3] for block in self._weeks[week] if block.agent in able]
        return {time for interval in intervals for time in interval if gap.start <= time <= gap.end}

    def reason_and_names(self, stretch: _Stretch) -> tuple[str, tuple[str, ...]]:
        """Return why a stretch is uncovered, and whom to ask."""
        instance, room = self._instance, stretch.gap.layer
        if instance.layers[room].terms.shifts and not stretch.is_a_shift:
            return "it is no whole shift", ()
        causes: dict[int, str] = {}
        some_of_it = False
        for (agent, layer), times in self._times_of(room).items():
            inside = overlap_with(times, stretch.start, stretch.end)
            some_of_it = some_of_it or bool(inside)
            if inside == [(stretch.start, stretch.end)] and causes.get(agent) != FREE:
                causes[agent] = self._cause(agent, layer, stretch, times)
        hopeless = {ELSEWHERE, UNKNOWN, *_OF_THE_ROOM.values()}
        ask = [agent for agent, cause in causes.items() if cause == FREE]
        ask = ask or [agent for agent, cause in causes.items() if cause not in hopeless]
        names = (instance.agents[agent].name for agent in ask or self._free(stretch, causes))
        if causes:
            return _in_words(instance, causes), (*names,)[:MOST_ASKED]
        return "nobody can come" + (" for all of it" if some_of_it else ""), (*names,)

    def _free(self, stretch: _Stretch, tried: dict[int, str]) -> list[int]:
        """Return the least busy of the others, whom only their own answer keeps from the time."""
        instance, room = self._instance, stretch.gap.layer
        known_there = {agent for agent, _ in self._times_of(room)}
        others = [agent for agent in self._least_busy if agent not in tried]
        others.sort(key=lambda agent: agent not in known_there)
        free: list[int] = []
        for agent in others[:MOST_TRIED_FOR_ASKING]:
            if len(free) == MOST_ASKED or instance.missing(agent, stretch.start, stretch.end):
                continue
            if self._cause(agent, room, stretch, [stretch.gap[1:]]) == FREE:
                free.append(agent)
        return free

    def _cause(self, agent: int, layer: int, stretch: _Stretch, times: Sequence[Interval]) -> str:
        """Return what keeps an agent from a stretch, or from either end of it."""
        for holder, start, end, _ in self._weeks[stretch.week]:
            if holder == agent and start < stretch.end and stretch.start < end:
                return ELSEWHERE
        causes = []
        for start, end in self._blocks_to_try(agent, stretch, times):
            causes.append(self._cause_on_trial(Block(agent, start, end, layer), stretch.week))
            if causes[-1] == FREE:
                return FREE
        return causes[0]

    def _blocks_to_try(
        self, agent: int, stretch: _Stretch, times: Sequence[Interval]
    ) -> list[Interval]:
        """Return the shortest blocks at each end, alone or to lengthen one that the agent has."""
        _, gap, start, end, is_a_shift = stretch
        if is_a_shift:
            return [(start, end)]
        within = overlap_with(times, gap.start, gap.end)
        first, last = next(interval for interval in within if interval[0] <= start < interval[1])
        step = self._rules.step(self._instance) if self._rules.on_grid else end - start
        blocks = []
        for length in (max(step, self._rules.shortest(self._instance.agents[agent])), step):
            blocks += [(start, min(start + length, last)), (max(end - length, first), end)]
        return list(dict.fromkeys(blocks))

    def _cause_on_trial(self, block: Block, week: int) -> str:
        key = block.agent, block.end - block.start
        if key in self._at_their_total:
            return self._at_their_total[key]
        if self._deadline.passed:
            return UNKNOWN
        if not (fault := self._first_fault(block, week)):
            return FREE
        cause = _clause_for(fault, self._instance, self._rules, block.agent)
        if fault.kind in ("need", "max-time") and len(self._weeks) == 1:
            self._at_their_total[key] = cause
        return cause

    def _first_fault(self, block: Block, week: int) -> Witness | None:
        """Return what one more block would break, but for the agent's own say on that time."""
        instance = self._instance
        start, end = block.start - self._reach, block.end + self._reach

        def bears_on_it(other: Block) -> bool:
            near = (
                other.start + shift < end and start < other.end + shift
                for shift in (0, WEEK, -WEEK)
            )
            return other.agent == block.agent or any(near)

        weeks = [list(filter(bears_on_it, blocks)) for blocks in self._weeks]
        weeks[week].append(block)
        trial = Audit(of_weeks([allocation_of(instance, blocks) for blocks in weeks]))
        name = instance.agents[block.agent].name
        for fault in (*trial.clashes, *broken_rules(trial, self._rules)):
            is_new = name in fault.agents and fault.text not in self._known
            if is_new and fault.kind not in ("can", "cover", "unwanted"):
                return fault
        return None


def _by_shifts(gap: Span, shifts: Sequence[Interval]) -> list[Rational]:
    """Return the times that cut a gap into whole shifts, and into what lies between them."""
    times = [gap.start]
    for start, end in sorted(shifts):
        if times[-1] <= start and end <= gap.end:
            times += [start, end]
    return sorted({*times, gap.end})


def _clause_for(fault: Witness, instance: Instance, rules: Rules, agent: int) -> str:
    if fault.kind == "double-booked":
        return ELSEWHERE
    if fault.kind in _OF_THE_ROOM:
        return _OF_THE_ROOM[fault.kind]
    for quota in instance.quotas if fault.kind == "quotas" else ():
        if f"the quota {quoted(quota.name)}," in fault.text:
            return f"the quota {quoted(quota.name)} allows {limit_of(quota, instance.axis)}"
    key = _RULE_OF_FAULT.get(fault.kind, fault.kind.replace("-", "_"))
    return obstacle(instance, rules, agent, key)


def _in_words(instance: Instance, causes: dict[int, str]) -> str:
    """Return the causes as clauses. If anybody is free, the others do not matter."""
    by_cause = grouped(causes, causes.__getitem__)
    clauses = []
    for cause, agents in ({FREE: by_cause[FREE]} if FREE in by_cause else by_cause).items():
        names = [instance.agents[agent].name for agent in agents]
        who, verb = listed(names, most=MOST_NAMED), "is" if len(names) == 1 else "are"
        if cause == FREE:
            clauses.append(f"{who} {verb} free then, and can come")
        elif cause == ELSEWHERE:
            clauses.append(f"{who} can come, but {verb} elsewhere")
        elif cause == UNKNOWN:
            clauses.append(f"{who} can come, and there was no time to work out what is in the way")
        else:
            clauses.append(f"{who} can come, but {cause}")
    return "; ".join(clauses)
