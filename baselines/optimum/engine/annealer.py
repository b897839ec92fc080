"""Simulated annealing beside a MILP. Where it cannot help, or is not loaded, it does nothing."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from itertools import islice

from baselines.optimum.engine.milp import solve_models
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import RankedShare
from baselines.optimum.models.amounts import Amounts
from baselines.optimum.search import ANNEALING, AUCTION
from baselines.optimum.search.timetable import COARSE_SLOTS, MOST_ENTRIES, Timetable
from baselines.solving.workers import beside, exhaust
from layercake.model.allocation import Allocation
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.messages import Message
from layercake.model.options import Deadline
from layercake.model.rules import Rules

Models = Callable[[Stage, Deadline, Sequence[Allocation]], Iterable[Amounts]]

# Up to this many agent-slots, the solver is done before Numba would have loaded.
MOST_AGENT_SLOTS_WITHOUT_ANNEALING = 100
# Past this many agent-cells a proof is unlikely, so the model gets only part of a time limit.
MOST_AGENT_CELLS_TO_PROVE = 800
PART_OF_TIME_FOR_UNLIKELY_PROOF = 0.3
# The work of one round of an auction, in agents x slots x sets of openings.
MOST_AUCTION_WORK_ON_FIRST_CORE = 200_000
MOST_AUCTION_WORK_ON_SPARE_CORES = 2_000_000
# The limits of one MILP in the neighbourhood of an allocation.
NEIGHBOURHOOD_SECONDS = 1.5
NEIGHBOURHOOD_NODES = 300
# Each run of annealing has a random stream of its own.
FIRST_ROUNDS, IN_TURNS, FIRST_CORE, SPARE_CORES = range(4)


class Annealer:
    """The annealing of one solve, and the share of the time and the cores that it gets."""

    def __init__(self, state: OptimumState, models: Models) -> None:
        self._state = state
        self._rules = state.problem.rules
        self.models = models
        self._cells = sum(map(len, state.problem.allowed))
        entries = Timetable.entries(state.problem)
        size = entries if self._rules.on_grid else 2 * self._cells
        self.useful = size > MOST_AGENT_SLOTS_WITHOUT_ANNEALING and entries <= MOST_ENTRIES

    @cached_property
    def _timetable(self) -> Timetable:
        return Timetable(self._state.problem)

    @cached_property
    def _coarse_timetable(self) -> Timetable | None:
        """Fewer slots for the hot rounds, if the grid is so fine that blocks would hardly move."""
        problem, rules = self._state.problem, self._rules
        if not (rules.on_grid and rules.contiguous and rules.fill) or rules.min_block:
            return None
        coarse = problem.coarsened(COARSE_SLOTS)
        return Timetable(coarse) if 2 * len(coarse.sizes) <= sum(problem.sizes) else None

    def find_incumbent(self, stage: Stage) -> None:
        """Run two short rounds. They count moves, not seconds, so a run can be repeated."""
        if self._rules.limits_blocks:
            exhaust(islice(self.rounds(stage, FIRST_ROUNDS), 2))

    @contextmanager
    def on_spare_cores(self, stage: Stage, taken: int = 1) -> Iterator[None]:
        """Anneal on each core beyond the `taken` ones while the `with` block runs."""
        cores = range(stage.options.threads - taken if self.useful else 0)
        jobs = [partial(self._to_the_end, stage, SPARE_CORES + core) for core in cores]
        with beside(stage.deadline, jobs):
            yield

    @contextmanager
    def time_for_milp(self, stage: Stage) -> Iterator[Deadline]:
        """Give the MILP its deadline. Under a time limit, a model too large is no error."""
        can_search = self.useful and not math.isinf(stage.deadline.left)
        unlikely = self._cells > MOST_AGENT_CELLS_TO_PROVE and self._rules.fill
        gives_way = can_search and unlikely and self._state.best is not None
        try:
            with suppress(OutOfTimeError):
                if gives_way and self._ready(stage):
                    yield stage.deadline.part(PART_OF_TIME_FOR_UNLIKELY_PROOF)
                else:
                    yield stage.deadline.part()
        except LimitError as error:
            if not can_search:
                raise
            self._state.add_note(Message("The result comes from search alone: {}.", error.message))

    def finish(self, stage: Stage) -> None:
        """Search until the deadline, if there is one."""
        if self.useful and not math.isinf(stage.deadline.left):
            self._to_the_end(stage, FIRST_CORE)

    def polish_all_shares(self, deadline: Deadline) -> None:
        """Improve the upper levels of leximin, even if a lower one is unproved."""
        goals = self._state.goals
        stage = Stage(self._state, len(goals) - 1, deadline.part())
        leximin = len(goals) > 1 and goals[0] == RankedShare()
        if leximin and not self._state.settled and self._ready(stage, needed=False):
            from baselines.optimum.search.annealing_rounds import AnnealingRounds

            annealing = AnnealingRounds(stage, self._timetable, FIRST_ROUNDS)
            if allocation := annealing.polish_all_shares(stage.deadline):
                stage.offer(allocation)

    def _ready(self, stage: Stage, *, needed: bool = True) -> bool:
        return self.useful and ANNEALING.is_ready(stage.deadline, stage.options, needed=needed)

    def _to_the_end(self, stage: Stage, stream: int) -> None:
        if not ANNEALING.wait(stage.deadline):
            return
        if self._suits_auctions(stage, stream) and AUCTION.wait(stage.deadline):
            from baselines.optimum.search.annealing_rounds import AnnealingRounds

            annealing = AnnealingRounds(stage, self._coarse_timetable or self._timetable, stream)
            for allocation in filter(None, annealing.after_auctions(stage.deadline)):
                self._offer_and_refine(stage, allocation, stream)
        exhaust(self.rounds(stage, stream))

    def _suits_auctions(self, stage: Stage, stream: int) -> bool:
        """Return whether auctions help. Where they are slow, the first core keeps to annealing."""
        instance, rules = stage.problem.instance, self._rules
        sets_of_openings = 2 ** min(len(instance.openings), 30)
        slots = len((self._coarse_timetable or self._timetable).times) - 1
        work = len(instance.agents) * slots * sets_of_openings
        most_work = MOST_AUCTION_WORK_ON_SPARE_CORES
        if stream == FIRST_CORE:
            most_work = MOST_AUCTION_WORK_ON_FIRST_CORE
        return (
            (stage.goal, stage.index) == (RankedShare(), 0)
            and rules == Rules(slots=rules.slots, slot=rules.slot, contiguous=True)
            and rules.on_grid
            and not instance.crowded
            and self._cells > MOST_AGENT_CELLS_TO_PROVE
            and work <= most_work
        )

    def rounds(self, stage: Stage, stream: int) -> Iterator[None]:
        """Yield after each round of annealing."""
        if not self._ready(stage):
            return
        from baselines.optimum.search.annealing_rounds import AnnealingRounds

        annealing = AnnealingRounds(stage, self._coarse_timetable or self._timetable, stream)
        for allocation in annealing.rounds(stage.deadline):
            if allocation:
                self._offer_and_refine(stage, allocation, stream)
            yield

    def _offer_and_refine(self, stage: Stage, allocation: Allocation, stream: int) -> None:
        """Offer a round's result. If its slots were coarse, go on to move its cuts off them."""
        from baselines.optimum.search.annealing_rounds import AnnealingRounds

        stage.offer(allocation)
        if not self._rules.on_grid:
            self._solve_neighbourhood(stage, allocation, stream)
        elif self._coarse_timetable:
            annealing = AnnealingRounds(stage, self._timetable, stream)
            if refined := annealing.refine(allocation, stage.deadline):
                stage.offer(refined)

    def _solve_neighbourhood(self, stage: Stage, near: Allocation, stream: int) -> None:
        """Move all the cuts at once, off the slots that annealing keeps to."""
        # The first rounds are limited by work, so that it gives the same answer on any machine.
        if stream == FIRST_ROUNDS:
            seconds, nodes = math.inf, NEIGHBOURHOOD_NODES
        else:
            seconds, nodes = NEIGHBOURHOOD_SECONDS, None
        with suppress(OutOfTimeError, LimitError):
            models = self.models(stage, stage.deadline.part(0.5, most=seconds), [near])
            solve_models(stage, models, nodes)
