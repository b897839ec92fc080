"""Changes that would lift the worst-off. Each is tried, and rests on an audited plan."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from baselines.scheduling import Scheduler
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.explanation import Reason, Suggestion
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.spans import Span, by_layer, difference, duration
from layercake.model.terms import Block
from layercake.planning.explaining.competitors import falling_short, missed
from layercake.planning.explaining.one_agent import best_bundle, on_its_own
from layercake.planning.explaining.relaxations import (
    Change,
    eased_rules,
    wanted_openings,
    with_another_room,
)
from layercake.planning.rule_words import room_word
from layercake.terms.ranking import Ranking

MOST_SUGGESTED = 3
MOST_REBOOKED = 4  # agents who book again in one trial
MOST_OPENINGS_TRIED = 2  # for another room
LEAST_SECONDS = 0.2  # for planning again, which otherwise would not get past building the model
Levels = tuple[Rational, ...]


class _Success(NamedTuple):
    """A change that helps, with the levels of the plan that shows it."""

    levels: Levels
    suggestion: Suggestion


class Trials:
    """The trials of changes to one plan, which may be proved the `fairest` under its own rules."""

    def __init__(
        self, audit: Audit, rules: Rules, options: Options, deadline: Deadline, *, fairest: bool
    ) -> None:
        self._fairest = fairest
        self._audit = audit
        self._rules = rules
        self._options = options
        self._deadline = deadline
        self._instance = instance = audit.allocation.instance
        self._ranking = Ranking(instance, rules.measure or "share")
        self._parties = {agent: party for party in self._ranking.parties for agent in party.weights}
        self._short = [agent for agent in falling_short(audit) if agent in instance.claimants]
        self._level = min((self._score(agent, audit) for agent in self._short), default=0)

    def suggestions(self, reasons: Mapping[str, Reason], seconds: float) -> list[Suggestion]:
        """Return what lifts the worst-off in the ranking or, failing that, the least satisfied.

        `seconds` is for all the trials that plan again.
        """
        satisfaction, short = self._audit.satisfaction, self._short
        worst = [agent for agent in short if self._score(agent, self._audit) == self._level]
        lowest = min((satisfaction[agent] for agent in short), default=0)
        least = [agent for agent in short if satisfaction[agent] == lowest]
        found = self._that_help(worst, reasons, seconds)
        if not found and least != worst:
            found = self._that_help(least, reasons, seconds=0)
        # Of two that help as much, a rule is easier to change than the rooms.
        found.sort(key=lambda trial: (trial.levels, trial.suggestion.rule != "room"), reverse=True)
        return [trial.suggestion for trial in found[:MOST_SUGGESTED]]

    def _that_help(
        self, agents: Sequence[int], reasons: Mapping[str, Reason], seconds: float
    ) -> list[_Success]:
        """Return the changes that are found to help these agents before the time is up."""
        found = []
        if agents:
            with suppress(OutOfTimeError, LimitError):
                for success in self._trials(agents, reasons, seconds):
                    if success:
                        found.append(success)
        return found

    def _trials(
        self, agents: Sequence[int], reasons: Mapping[str, Reason], seconds: float
    ) -> Iterator[_Success | None]:
        """Try each change with everybody else left in place, and then in a new plan."""
        their_reasons = [reasons[self._instance.agents[agent].name] for agent in agents]
        yield self._another_room(agents, their_reasons)
        named = {key for reason in their_reasons for key in reason.rules}
        failed = []
        changes = eased_rules(self._instance, self._rules, agents)
        for change in sorted(changes, key=lambda change: change.rule not in named):
            if success := self._judged(change, self._rebooked(change, agents), agents):
                yield success
            else:
                failed.append(change)
        if not self._fairest:
            return  # a new plan could beat this one with no change at all
        replanning = self._deadline.part(0.8, most=seconds)
        for done, change in enumerate(failed):
            if replanning.left >= LEAST_SECONDS:
                each = max(LEAST_SECONDS, replanning.left / min(2, len(failed) - done))
                yield self._judged(change, self._replanned(change, each), agents)

    def costly(self, defaults: Collection[str]) -> Iterator[Suggestion]:
        """Yield the easing of each default that keeps somebody from wanted time that is free."""
        if not defaults:
            return
        idle = by_layer(self._audit.idle)
        agents = []
        for agent in self._short:
            wanted = by_layer(missed(self._audit, agent)).items()
            if any(difference(times, idle.get(layer, ())) != times for layer, times in wanted):
                agents.append(agent)
        if not agents:
            return
        with suppress(OutOfTimeError):
            for change in eased_rules(self._instance, self._rules, agents):
                plan = self._rebooked(change, agents) if change.rule in defaults else None
                if success := self._judged(change, plan, agents):
                    yield success.suggestion

    def _another_room(self, agents: Sequence[int], reasons: Sequence[Reason]) -> _Success | None:
        instance = self._instance
        lost = [(agent, span) for agent, reason in zip(agents, reasons) for _, span in reason.lost]
        for like, start, end in wanted_openings(instance, lost)[:MOST_OPENINGS_TRIED]:
            if instance.layers[like].terms.cover:
                continue  # that would only be more work
            change = Change(
                "room", "", with_another_room(instance, like, (start, end)), self._rules
            )
            there = [
                agent for agent, span in lost if span.layer == like and start <= span.start < end
            ]
            plan = self._rebooked(change, list(dict.fromkeys(there)))
            new = (block for block in blocks_of(plan) if block.layer == len(instance.layers))
            if used := sorted(change.instance.taken_up(block)[0] for block in new):
                hours = instance.axis.span_label(used[0].start, used[-1].end)
                room = f"{room_word(instance)} like {instance.layers[like].name}"
                change = change._replace(text=f"Open another {room}, {hours}")
                if judged := self._judged(change, plan, agents):
                    return judged
        return None

    def _start(self, change: Change) -> list[Block]:
        """Return the plan's blocks, but for a fixed booking that the change releases."""
        released = self._instance.fixed_blocks - change.instance.fixed_blocks
        return [block for block in blocks_of(self._audit.allocation) if block not in released]

    def _rebooked(self, change: Change, agents: Sequence[int]) -> Allocation:
        """Return the plan in which these agents book again in turn, and everybody else stays."""
        instance, blocks = change.instance, self._start(change)
        for agent in agents[:MOST_REBOOKED]:
            others = [
                block for block in blocks if block.agent != agent or block in instance.fixed_blocks
            ]
            with suppress(LimitError):
                bundle = best_bundle(
                    on_its_own(instance, agent, others), change.rules, self._deadline
                )
                held = [
                    Span(block.layer, block.start, block.end)
                    for block in blocks
                    if block.agent == agent
                ]
                if instance.agents[agent].share(bundle) > instance.agents[agent].share(held):
                    booked = (Block(agent, start, end, layer) for layer, start, end in bundle)
                    blocks = list({*others, *booked})
        return allocation_of(instance, blocks)

    def _replanned(self, change: Change, seconds: float) -> Allocation | None:
        instance, rules = change.instance, change.rules
        start = allocation_of(instance, self._start(change))
        options = self._options.quietly().within(min(seconds, self._deadline.left))
        with suppress(LimitError):
            outcome = Scheduler(instance, rules).improve(options, start)
            if outcome.interrupted:
                raise KeyboardInterrupt
            return outcome.allocation
        return None

    def _share(self, agent: int, audit: Audit) -> Rational:
        """Return an agent's share on the plan's own scale, which another room would change."""
        return Rational(audit.satisfaction[agent]) * self._instance.agents[agent].best

    def _score(self, agent: int, audit: Audit) -> Rational:
        """Return the score of an agent's applicant."""
        _, weights, base = self._parties[agent]
        return base + sum(weight * self._share(member, audit) for member, weight in weights.items())

    def _judged(
        self, change: Change, plan: Allocation | None, agents: Sequence[int]
    ) -> _Success | None:
        """Accept a change that lifts one of the agents, and leaves no loser as low as the worst."""
        if not plan:
            return None
        old = self._audit
        new = Audit(plan)
        instance = self._instance
        before, after = old.satisfaction, new.satisfaction
        unchanged = before
        if not self._fairest and any(after[agent] > before[agent] for agent in agents):
            unchanged = Audit(
                self._rebooked(Change("", "", instance, self._rules), agents)
            ).satisfaction
        gains = {
            instance.agents[agent].name: (Rational(before[agent]), Rational(after[agent]))
            for agent in agents
            if after[agent] > unchanged[agent]
        }
        losers = [agent for agent in instance.claimants if after[agent] < before[agent]]
        if not gains or any(
            self._score(agent, audit) <= self._level for agent in losers for audit in (old, new)
        ):
            return None
        reached = self._ranking.levels([self._share(agent, new) for agent in range(len(after))])
        legal = new.feasible and not any(broken_rules(new, change.rules))
        if duration(new.uncovered) > duration(old.uncovered):
            return None
        if not legal or reached <= self._ranking.levels(old.shares):
            return None
        suggestion = Suggestion(change.rule, change.text, change.setting, gains, not losers)
        return _Success(reached, suggestion)
