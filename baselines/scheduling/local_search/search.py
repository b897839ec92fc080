"""The compiled local search, set up to look for a plan that meets a target."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from baselines.scheduling.local_search.kernel import Choice, Matrix, repair
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.limit import Limit
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Block, Pool
from layercake.model.rational import Rational

STEPS_PER_CALL = 250  # the deadline is seen only between calls of the kernel
NEVER = 1e9  # as the end of a ban, or as a floor that cannot be reached


class LocalSearch:
    """The rows are each party's score, the old blocks kept, the limits, and the count of blocks."""

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation
        candidates = formulation.candidates
        count = len(candidates)
        scores = [Limit(score.columns, 0, None, score.gains) for score in formulation.scores]
        by_low = sorted(formulation.limits, key=lambda limit: (limit.least is None, limit.or_none))
        limits = [*scores, Limit(candidates.old, 0), *by_low, Limit(range(count))]

        lengths = [len(limit.columns) for limit in limits]
        columns = np.fromiter(chain.from_iterable(limit.columns for limit in limits), np.uint32)
        starts = np.cumsum([0, *lengths], dtype=np.uint32)
        entries = np.ones(len(columns))
        slots = np.array(candidates.slots)
        # Each row has a unit in which a miss is about a slot, as it is in a row of ones.
        self._unit = np.ones(len(limits))
        for row, limit in enumerate(limits):
            if not limit.weights:
                continue
            span = slice(starts[row], starts[row + 1])
            weights = np.array(limit.weights, float)
            if weights.any():
                row_slots = slots[columns[span]][weights != 0].sum()
                self._unit[row] = abs(weights).sum() / max(1, row_slots)
            entries[span] = weights / self._unit[row]

        self._low = np.array(
            [-np.inf if limit.least is None else limit.least for limit in limits], float
        )
        self._high = np.array(
            [np.inf if limit.most is None else limit.most for limit in limits], float
        )
        self._or_none = np.array([limit.or_none for limit in limits])
        self._granted = np.array([score.granted for score in formulation.scores], float)
        grains = np.array([score.grain for score in formulation.scores], float)
        self._grain = grains / self._unit[: len(grains)]
        order = np.argsort(columns, kind="stable")
        self._matrix = Matrix(
            column_starts=np.searchsorted(columns[order], range(count + 1)).astype(np.uint32),
            column_rows=np.repeat(np.arange(len(limits), dtype=np.uint32), lengths)[order],
            entries=entries[order],
            row_starts=starts,
            row_columns=columns,
            owner=np.array([block.agent for block in candidates.blocks], np.int64),
            firsts=np.array([*(span.start for span in candidates.of_agent), count], np.int64),
            rows_with_low=int(np.isfinite(self._low).sum()),
        )

    def steps(self, target: Target, start: WarmStart, seed: int) -> Iterator[list[Block] | None]:
        """Yield `None` after each stretch of work, until a plan is found and yielded."""
        choice = self._choice(target, start, seed)
        while True:
            if repair(self._matrix, choice, STEPS_PER_CALL):
                columns = np.flatnonzero(choice.chosen).tolist()
                plan = self._formulation.decode(columns)
                if not isinstance(plan, Pool):
                    yield plan
                    return
                self._ban_a_block(choice, columns, plan)
            yield None

    def _ban_a_block(self, choice: Choice, columns: Sequence[int], pool: Pool) -> None:
        """Take a short block from the agent that visits the pool too often for its layers."""
        candidates = self._formulation.candidates
        inside = candidates.by_pool(columns)[pool]
        visits = Counter(candidates.blocks[column].agent for column in inside)
        lost = max(
            inside,
            key=lambda column: (visits[candidates.blocks[column].agent], -candidates.slots[column]),
        )
        span = slice(*self._matrix.column_starts[lost : lost + 2])
        choice.chosen[lost] = False
        choice.activity[self._matrix.column_rows[span]] -= self._matrix.entries[span]
        choice.banned_until[lost] = choice.clock[0] + 20 * STEPS_PER_CALL

    def _choice(self, target: Target, start: WarmStart, seed: int) -> Choice:
        model = self._formulation.model
        columns = len(self._formulation.candidates)
        rows = len(self._unit)
        parties = len(model.parties)
        demands = [
            [target.demand(place, tier, model.floors) for place in tier] for tier in model.tiers
        ]
        seats = sum(len(set(of_tier)) for of_tier in demands)
        choice = Choice(
            chosen=np.zeros(columns, bool),
            banned_until=np.zeros(columns, np.int64),
            low=self._low / self._unit,
            high=self._high / self._unit,
            or_none=self._or_none,
            activity=np.zeros(rows),
            price=np.ones(rows),
            next_unit=np.zeros(rows),
            floors=np.full((parties, seats), NEVER),
            seat=np.zeros(parties, np.int64),
            scratch=np.zeros(1 + max(rows, columns), np.int64),
            random=np.array([(len(target.held) + (seed << 16)) % 2**64], np.uint64),
            clock=np.zeros(1, np.int64),
        )
        choice.chosen[list(set(start.columns).difference(start.barred))] = True
        matrix = self._matrix
        is_chosen = np.repeat(choice.chosen, np.diff(matrix.column_starts))
        np.add.at(choice.activity, matrix.column_rows[is_chosen], matrix.entries[is_chosen])
        choice.banned_until[list(start.barred)] = NEVER
        choice.low[parties] = max(model.least_kept, start.least_kept)
        if start.most_blocks is not None:
            choice.high[-1] = start.most_blocks
        self._seat_the_parties(choice, demands)
        return choice

    def _seat_the_parties(self, choice: Choice, demands: list[list[tuple[Rational, bool]]]) -> None:
        """Make a seat of each different demand of a tier, and fill them in the order of scores."""
        parties = len(self._granted)
        scores = self._granted + choice.activity[:parties] * self._unit[:parties]
        first_seat = 0
        for tier, of_tier in zip(self._formulation.model.tiers, demands):
            seats = {
                demand: first_seat + offset for offset, demand in enumerate(dict.fromkeys(of_tier))
            }
            for demand, seat in seats.items():
                floors = np.array(self._formulation.least_grains(*demand), float) * self._grain
                choice.floors[tier.start : tier.stop, seat] = floors[tier.start : tier.stop]
            for party, demand in zip(sorted(tier, key=scores.__getitem__), of_tier):
                choice.seat[party] = seats[demand]
                choice.low[party] = choice.floors[party, seats[demand]]
            first_seat += len(seats)
