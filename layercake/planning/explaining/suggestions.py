"""Changes that would lift the worst-off. Each is tried, and rests on an audited plan."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress

from baselines.scheduling import Scheduler
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.explanation import Reason, Suggestion
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.spans import Span, by_layer, difference
from layercake.model.terms import Block
from layercake.planning.explaining.competitors import falling_short, missed
from layercake.planning.explaining.easing import (
    Change,
    eased_rules,
    wanted_openings,
    with_another_room,
)
from layercake.planning.explaining.one_agent import best_bundle, on_its_own
from layercake.planning.rule_words import room_word
from layercake.terms.ranking import Ranking

MOST_SUGGESTED, MOST_REBOOKED, MOST_OPENINGS = 3, 4, 2
LEAST_SECONDS = 0.2  # for planning again, which otherwise would not get past building the model
Levels = tuple[Rational, ...]


class Trials:
    """Tries changes against one plan, which may be proved the `fairest` under its own rules."""

    def __init__(
        self, audit: Audit, rules: Rules, options: Options, deadline: Deadline, *, fairest: bool
    ) -> None:
        self._fairest = fairest
        self._audit, self._rules, self._options, self._deadline = audit, rules, options, deadline
        self._instance = instance = audit.allocation.instance
        self._ranking = Ranking(instance, rules.measure or "share")
        self._parties = {agent: own for own in self._ranking.parties for agent in own.weights}
        self._short = [agent for agent in falling_short(audit) if agent in instance.claimants]
        self._level = min((self._score(agent, audit) for agent in self._short), default=0)

    def suggestions(self, reasons: Mapping[str, Reason], seconds: float) -> list[Suggestion]:
        """For the worst-off in the ranking or, if nothing lifts them, for the least satisfied.

        `seconds` is for all the trials that plan again.
        """
        satisfaction, short = self._audit.satisfaction, self._short
        worst = [agent for agent in short if self._score(agent, self._audit) == self._level]
        lowest = min((satisfaction[agent] for agent in short), default=0)
        least = [agent for agent in short if satisfaction[agent] == lowest]
        found: list[tuple[Levels, Suggestion]] = []
        for agents, limit in ((worst, seconds), (least if least != worst else [], 0)):
            with suppress(OutOfTimeError, LimitError):
                for judged in self._trials(agents, reasons, limit) if agents and not found else ():
                    found += filter(None, [judged])
        # Of two that help as much, a rule is easier to change than the rooms.
        found.sort(key=lambda own: (own[0], own[1].rule != "room"), reverse=True)
        return [suggestion for _, suggestion in found[:MOST_SUGGESTED]]

    def _trials(
        self, agents: Sequence[int], reasons: Mapping[str, Reason], seconds: float
    ) -> Iterator[tuple[Levels, Suggestion] | None]:
        """Each change is tried with everybody else left in place, and then in a new plan."""
        own = [reasons[self._instance.agents[agent].name] for agent in agents]
        yield self._another_room(agents, own)
        named, failed = {key for reason in own for key in reason.rules}, []
        changes = eased_rules(self._instance, self._rules, agents)
        for change in sorted(changes, key=lambda change: change.rule not in named):
            yield (judged := self._judged(change, self._rebooked(change, agents), agents))
            failed += [] if judged else [change]
        # A new plan could beat one that is not the fairest with no change at all.
        replanning = self._deadline.part(0.8, most=seconds * self._fairest)
        for done, change in enumerate(failed):
            if replanning.left >= LEAST_SECONDS:
                each = max(LEAST_SECONDS, replanning.left / min(2, len(failed) - done))
                yield self._judged(change, self._replanned(change, each), agents)

    def costly(self, defaults: Collection[str]) -> Iterator[Suggestion]:
        """The defaults that keep somebody from wanted time that is free."""
        idle, agents = by_layer(self._audit.idle), []
        for agent in self._short if defaults else ():
            wanted = by_layer(missed(self._audit, agent)).items()
            if any(difference(own, idle.get(layer, ())) != own for layer, own in wanted):
                agents.append(agent)
        with suppress(OutOfTimeError):
            for change in eased_rules(self._instance, self._rules, agents) if agents else ():
                plan = self._rebooked(change, agents) if change.rule in defaults else None
                if judged := self._judged(change, plan, agents):
                    yield judged[1]

    def _another_room(
        self, agents: Sequence[int], reasons: Sequence[Reason]
    ) -> tuple[Levels, Suggestion] | None:
        instance = self._instance
        lost = [(agent, span) for agent, own in zip(agents, reasons) for _, span in own.lost]
        for like, start, end in wanted_openings(instance, lost)[:MOST_OPENINGS]:
            change = Change(
                "room", "", with_another_room(instance, like, (start, end)), self._rules
            )
            there = [k for k, span in lost if span.layer == like and start <= span.start < end]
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
        """The plan's blocks, but for a fixed booking that the change releases."""
        released = self._instance.fixed_blocks - change.instance.fixed_blocks
        return [block for block in blocks_of(self._audit.allocation) if block not in released]

    def _rebooked(self, change: Change, agents: Sequence[int]) -> Allocation:
        """These agents book again in turn, and everybody else stays in place."""
        instance, blocks = change.instance, self._start(change)
        for agent in agents[:MOST_REBOOKED]:
            others = [b for b in blocks if b.agent != agent or b in instance.fixed_blocks]
            with suppress(LimitError):
                bundle = best_bundle(
                    on_its_own(instance, agent, others), change.rules, self._deadline
                )
                held = [Span(b.layer, b.start, b.end) for b in blocks if b.agent == agent]
                if instance.agents[agent].share(bundle) > instance.agents[agent].share(held):
                    own = (Block(agent, start, end, layer) for layer, start, end in bundle)
                    blocks = list({*others, *own})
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
        """On the plan's own scale, which another room would change."""
        return Rational(audit.satisfaction[agent]) * self._instance.agents[agent].best

    def _score(self, agent: int, audit: Audit) -> Rational:
        """Its applicant's."""
        weights = self._parties[agent].weights
        return sum(weight * self._share(own, audit) for own, weight in weights.items())

    def _judged(
        self, change: Change, plan: Allocation | None, agents: Sequence[int]
    ) -> tuple[Levels, Suggestion] | None:
        """It must lift one of the agents, and leave nobody who loses as low as the worst-off."""
        if not plan:
            return None
        old, new, instance = self._audit, Audit(plan), self._instance
        before, after = old.satisfaction, new.satisfaction
        unchanged = before
        if not self._fairest and any(after[k] > before[k] for k in agents):
            unchanged = Audit(
                self._rebooked(Change("", "", instance, self._rules), agents)
            ).satisfaction
        gains = {
            instance.agents[k].name: (Rational(before[k]), Rational(after[k]))
            for k in agents
            if after[k] > unchanged[k]
        }
        losers = [k for k in instance.claimants if after[k] < before[k]]
        if not gains or any(self._score(k, at) <= self._level for k in losers for at in (old, new)):
            return None
        reached = self._ranking.levels([self._share(k, new) for k in range(len(after))])
        legal = new.feasible and not any(broken_rules(new, change.rules))
        if not legal or reached <= self._ranking.levels(old.shares):
            return None
        return reached, Suggestion(change.rule, change.text, change.setting, gains, not losers)
