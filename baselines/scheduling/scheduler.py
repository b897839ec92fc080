"""All that can be asked of the planner's solver."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from baselines.scheduling import first_come, kept_blocks, most_served, one_agent, steady_blocks
from baselines.scheduling.leximin import levels
from baselines.scheduling.milp.candidates import fits
from baselines.scheduling.milp.rooms import without_room_changes
from baselines.scheduling.model.compiler import compile_model
from baselines.scheduling.model.model import Block, Model
from baselines.scheduling.model.occupancy import alone
from baselines.scheduling.model.pools import single_openings
from baselines.scheduling.model.translation import allocation_from, blocks_in_model
from baselines.scheduling.referee import Referee
from baselines.scheduling.state import AnySchedule, Keep, KeptBlocks, Levels, PlanState
from baselines.solving.infeasibility import why_infeasible
from baselines.solving.outcomes import outcome_of
from baselines.solving.state import Goal, SolveState
from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.idle_time import trivial_start
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome
from layercake.model.rota import of_weeks
from layercake.model.rules import Rules
from layercake.model.spans import Spans

Route = Callable[[Referee, Deadline], None]


class Scheduler:
    """Plans so many weeks of an instance, under its terms and rules. The rules must have a grid.

    With `keep`, every plan is a change to an old one. The model is compiled once, on first use.
    A method that takes `options` keeps their time limit and can be ended by Ctrl-C. Its result is
    audited, and never worse than any of its `starts` that is legal.
    """

    def __init__(
        self, instance: Instance, rules: Rules, weeks: int = 1, keep: Keep | None = None
    ) -> None:
        self.instance = instance
        self.rules = rules
        self.weeks = weeks
        self._keep = keep or Keep()

    # Plans

    def fairest(
        self, options: Options, starts: Iterable[Allocation] = (), *, only_lowest: bool = False
    ) -> Outcome:
        """Return the leximin plan or, with `only_lowest`, one that has its first level."""
        places = self._levels.ranking.applicants
        goals = self._levels.goals(min(1, places) if only_lowest else places)
        return self._outcome(self._solve(goals, levels.run, options, starts))

    def improve(self, options: Options, start: Allocation) -> Outcome:
        """Search briefly for a fairer plan, with no attempt at a proof unless that is quick."""
        goals = self._levels.goals(self._levels.ranking.applicants)
        state = self._solve(goals, levels.improve, options, [start])
        return outcome_of(state, lambda: "no schedule keeps the rules")

    def keep_most(self, options: Options, starts: Iterable[Allocation]) -> Outcome:
        """Return a plan that keeps the most of the old pieces. Its objective is their number."""
        state = self._solve([KeptBlocks(self._keep)], kept_blocks.run, options, starts)
        return outcome_of(state, lambda: "no schedule keeps the rules and the floors")

    def steadier(self, rota: Allocation, deadline: Deadline) -> Allocation | None:
        """Return a rota that is as fair, and has more blocks that are the same in every week."""
        audit = Audit(rota)
        model = self._changing(Keep(frozenset(rota.pieces)))
        model = replace(model, least_covered=model.timescale.length(audit.covered_time))
        blocks = steady_blocks.steadier(model, self._levels.of(audit), deadline)
        return None if blocks is None else self._allocation(blocks)

    def first_come(self, deadline: Deadline) -> Allocation | None:
        """Return the plan in which each agent in turn takes its best of what is left."""
        with suppress(OutOfTimeError, LimitError):
            blocks = first_come.book_in_turn(self._model, deadline)
            return None if blocks is None else self._allocation(blocks)
        return None

    # What is possible at all

    def most_served(self, deadline: Deadline) -> tuple[int, int] | None:
        """Return how many can have time at once, and how many each alone, if proved in time."""
        with suppress(OutOfTimeError, LimitError):
            return most_served.most_served(self._model, deadline)
        return None

    def best_bundle(self, agent: int, deadline: Deadline) -> Spans:
        """Return exactly the best that an agent could hold beside the fixed blocks."""
        return self._bundle(one_agent.best_bundle(alone(self._model, agent), deadline))

    def usable_time(self, agent: int, deadline: Deadline) -> Spans:
        """Return the time that an agent's shortest blocks could cover, beside the fixed blocks."""
        return self._bundle(one_agent.shortest_blocks(alone(self._model, agent), deadline))

    # For the optimum of the paper's model, which keeps a state of its own

    def has_few_candidates(self, most_slots: int) -> bool:
        """Return whether all the blocks that agents could hold have no more than so many slots."""
        with suppress(LimitError):
            return fits(self._model, most_slots)
        return False

    def raise_levels(self, state: SolveState[Any], deadline: Deadline) -> None:
        """Work on a state whose goals are the first places of the ranking."""
        levels.run(self._referee(state), deadline)

    def without_room_changes(self, allocation: Allocation) -> Allocation:
        """Return the same times, with nobody changing between like layers without need."""
        with suppress(LimitError):
            blocks = blocks_in_model(self._model, self.instance, allocation.pieces)
            return self._allocation(without_room_changes(self._model, blocks))
        return allocation

    # How they are answered

    @cached_property
    def _levels(self) -> Levels:
        return Levels(self.instance, self.rules, self.weeks)

    @cached_property
    def _fresh_model(self) -> Model:
        return compile_model(self.instance, self.rules, self.weeks)

    @cached_property
    def _model(self) -> Model:
        return self._fresh_model if self._keep == Keep() else self._changing(self._keep)

    def _changing(self, keep: Keep) -> Model:
        """Return the model of a change. Blocks that stay keep their layers, so none is pooled."""
        model = self._fresh_model
        return replace(
            model,
            pools=single_openings(model.pools),
            old=frozenset(blocks_in_model(model, self.instance, keep.old)),
            least_kept=keep.least,
            floors=keep.floors,
        )

    def _referee(self, state: SolveState[Any]) -> Referee:
        return Referee(self._model, state, self.instance, self._levels, self._keep)

    def _allocation(self, blocks: Iterable[Block]) -> Allocation:
        return allocation_from(self._model, self.instance, blocks)

    def _bundle(self, blocks_of_only_agent: Iterable[Block]) -> Spans:
        return self._allocation(blocks_of_only_agent).bundles[0]

    def _solve(
        self, goals: Sequence[Goal], route: Route, options: Options, starts: Iterable[Allocation]
    ) -> PlanState:
        deadline = Deadline(options.time_limit)
        state = PlanState(goals, self._levels, self.rules, self._keep, options)
        for allocation in starts:  # on this thread, so that no time limit is too short for them
            state.offer(allocation)

        def work() -> None:
            state.offer(of_weeks([trivial_start(self.instance, self.rules.fill)] * self.weeks))
            state.report(0)
            referee = self._referee(state)
            if referee.model.has_duties:
                referee.bound_covered_time(referee.model.coverable)
            with suppress(OutOfTimeError):
                route(referee, deadline)
            if state.best and referee.breaks_ties:
                referee.offer(without_room_changes(self._fresh_model, referee.incumbent()))

        state.run(work, deadline)
        return state

    def _outcome(self, state: PlanState) -> Outcome:
        def reason() -> str:
            options, seconds = state.options, state.time_left
            return why_infeasible(
                self.instance, self.rules, options, seconds, _has_schedule, needs_grid=True
            )

        return outcome_of(state, reason)


def _has_schedule(instance: Instance, rules: Rules, options: Options) -> bool:
    return bool(Scheduler(instance, rules)._solve([AnySchedule()], levels.run, options, []).best)
