"""The go-between of the solvers, which know only the model, and the state, which audits plans."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from baselines.scheduling.model.model import Block, Model
from baselines.scheduling.model.translation import allocation_from, blocks_in_model
from baselines.scheduling.state import AnySchedule, Keep, KeptBlocks, Levels, PlanState
from baselines.solving.state import SolveState
from layercake.model.instance import Instance
from layercake.model.rational import Rational


@dataclass(frozen=True)
class Referee:
    """One solve of a model. Plans go in and come out as the model's blocks."""

    model: Model
    state: SolveState[Any]
    _instance: Instance
    _levels: Levels
    _keep: Keep

    @property
    def keeps_blocks(self) -> bool:
        """Whether the goal is to keep as many of the old blocks as can stay."""
        return any(isinstance(goal, KeptBlocks) for goal in self.state.goals)

    @property
    def ranks(self) -> bool:
        """Whether the goals are the first places of the ranking."""
        return not any(isinstance(goal, KeptBlocks | AnySchedule) for goal in self.state.goals)

    @property
    def breaks_ties(self) -> bool:
        """Whether the goals are all the places of the ranking, so that ties are worth breaking."""
        return self.ranks and len(self.state.goals) >= self.model.applicants

    @property
    def covers_most(self) -> bool:
        """Whether it is proved that no plan covers more than the incumbent."""
        if not (self.model.has_duties and isinstance(self.state, PlanState)):
            return True
        covered = self.state.covered
        return covered.proved if covered else self.state.infeasible

    @property
    def is_finished(self) -> bool:
        """Whether the cover and every goal are proved."""
        return self.covers_most and self.state.settled

    def covered_ticks(self) -> int:
        """Return how much the incumbent covers."""
        best = self.state.best
        return self.model.timescale.length(best.covered_time) if best else 0

    def bound_covered_time(self, ticks: int) -> None:
        """Hand the state a bound on what any plan covers."""
        assert isinstance(self.state, PlanState)
        self.state.bound_covered_time(ticks * self.model.timescale.tick)

    def offer(self, blocks: Iterable[Block]) -> bool:
        """Hand a plan to the state, which audits it. Return whether it is the best yet."""
        better = self.state.offer(allocation_from(self.model, self._instance, blocks))
        self.state.report(self.state.first_unproved())
        return better

    def incumbent(self) -> list[Block]:
        """Return the blocks of the best plan so far, or none if there is no plan."""
        best = self.state.best
        return blocks_in_model(self.model, self._instance, best.allocation.pieces) if best else []

    def levels(self) -> tuple[Rational, ...]:
        """Return the incumbent's score at every place, those of single agents included."""
        assert self.state.best is not None
        return self._levels.of(self.state.best)

    def for_single_agents(self) -> "Referee":
        """Return a side solve in which the applicants count as settled, and their agents do not."""
        best, scores, _ = self.state.incumbent
        assert best is not None
        goals = self._levels.goals(len(self.model.parties))
        options = self.state.options.quietly()
        state = PlanState(goals, self._levels, self.state.rules, self._keep, options)
        state.offer(best.allocation)
        state.set_ceilings(self.model.level_ceilings())
        for place, score in enumerate(scores):
            state.tighten(state.key(place), float(score))
        return replace(self, state=state)
