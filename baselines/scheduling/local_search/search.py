"""The compiled local search, set up to look for a plan that meets a target."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from baselines.scheduling.local_search.kernel import Choice, Matrix, repair
from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.targets import Target, WarmStart
from layercake.model.allocation import Allocation
from layercake.model.blocks import Limit

STEPS_PER_CALL = 250
BARRED = 1e9


class LocalSearch:
    """The rows are each party's score, the old blocks kept, the model's limits, and all blocks."""

    def __init__(self, model: Blocks) -> None:
        self.model, count = model, len(model.blocks)
        shares = [Limit(score.columns, 0, None, score.gains) for score in model.scores]
        by_low = sorted(model.limits, key=lambda limit: (limit.least is None, limit.or_none))
        limits = [*shares, Limit(model.old, 0), *by_low, Limit(range(count))]
        lengths = [len(limit.columns) for limit in limits]
        columns = np.fromiter(chain.from_iterable(own.columns for own in limits), np.uint32)
        starts = np.cumsum([0, *lengths], dtype=np.uint32)
        entries, self._unit = np.ones(len(columns)), np.ones(len(limits))
        slots = np.array(model.slots)
        for row, limit in enumerate(limits):
            if limit.weights and any(limit.weights):
                # A miss is measured in slots, as that of a row of ones is.
                own, weights = slice(*starts[row : row + 2]), np.array(limit.weights, float)
                self._unit[row] = abs(weights).sum() / max(
                    1, slots[columns[own]][weights != 0].sum()
                )
                entries[own] = weights / self._unit[row]
            elif limit.weights:
                entries[starts[row] : starts[row + 1]] = 0
        self._low = np.array([-np.inf if r.least is None else r.least for r in limits], float)
        self._high = np.array([np.inf if r.most is None else r.most for r in limits], float)
        self._granted = np.array([score.granted for score in model.scores], float)
        self._slot_score = self._unit[: len(shares)]
        self._or_none = np.array([limit.or_none for limit in limits])
        order = np.argsort(columns, kind="stable")
        self._matrix = Matrix(
            column_starts=np.searchsorted(columns[order], range(count + 1)).astype(np.uint32),
            column_rows=np.repeat(np.arange(len(limits), dtype=np.uint32), lengths)[order],
            entries=entries[order],
            row_starts=starts,
            row_columns=columns,
            owner=np.array([block.agent for block in model.blocks], np.int64),
            firsts=np.array([*(own.start for own in model.of_agent), count], np.int64),
            rows_with_low=int(np.isfinite(self._low).sum()),
        )

    def steps(
        self, target: Target, warm_start: WarmStart, seed: int
    ) -> Iterator[Allocation | None]:
        """A step for each stretch of work, up to the one that finds a schedule."""
        model = self.model
        choice = self._choice(
            target, sorted(set(warm_start.start).difference(warm_start.barred)), seed
        )
        choice.banned_until[list(warm_start.barred)] = BARRED
        choice.high[-1] = warm_start.most_blocks
        choice.low[len(model.scores)] = max(choice.low[len(model.scores)], warm_start.least_kept)
        while True:
            if not repair(self._matrix, choice, STEPS_PER_CALL):
                yield None
                continue
            columns = np.flatnonzero(choice.chosen).tolist()
            found = model.decode(columns)
            if isinstance(found, Allocation):
                yield found
                return
            # An agent visits the pool too often for its layers, so it loses a block.
            inside = [k for k in columns if model.pool[k] == found]
            visits = Counter(model.blocks[k].agent for k in inside)
            lost = max(inside, key=lambda k: (visits[model.blocks[k].agent], -model.slots[k]))
            self._take(choice, lost, -1)
            choice.banned_until[lost] = choice.clock[0] + 20 * STEPS_PER_CALL
            yield None

    def _take(self, choice: Choice, column: int, sign: int) -> None:
        own = slice(*self._matrix.column_starts[column : column + 2])
        choice.chosen[column] = sign > 0
        choice.activity[self._matrix.column_rows[own]] += sign * self._matrix.entries[own]

    def _choice(self, target: Target, columns: Sequence[int], seed: int) -> Choice:
        model, rows = self.model, len(self._unit)
        parties, replan = len(model.scores), model.problem.replan
        tiers = [
            (
                tier,
                [target.demand(place, places, replan.floors if replan else ()) for place in places],
            )
            for tier, places in model.problem.ranking.places()
        ]
        # Each demand of a tier is a seat.
        floors = np.full((parties, sum(len(set(demands)) for _, demands in tiers)), BARRED)
        seat = np.zeros(parties, np.int64)
        choice = Choice(
            chosen=np.zeros(len(model.blocks), bool),
            banned_until=np.zeros(len(model.blocks), np.int64),
            low=self._low / self._unit,
            high=self._high / self._unit,
            or_none=self._or_none,
            activity=np.zeros(rows),
            price=np.ones(rows),
            next_unit=np.zeros(rows),
            floors=floors,
            seat=seat,
            scratch=np.zeros(1 + max(rows, len(model.blocks)), np.int64),
            random=np.array([(len(target.held) + (seed << 16)) % 2**64], np.uint64),
            clock=np.zeros(1, np.int64),
        )
        for column in columns:
            self._take(choice, column, 1)
        scores, first = self._scores(choice.activity), 0
        for tier, demands in tiers:
            seats = {demand: first + k for k, demand in enumerate(dict.fromkeys(demands))}
            for party, demand in zip(sorted(tier, key=scores.__getitem__), demands):
                least = [model.scores[party].floor(level, above=above) for level, above in seats]
                floors[party, first : first + len(seats)] = (
                    np.array(least, float) / self._unit[party]
                )
                seat[party] = seats[demand]
                choice.low[party] = floors[party, seat[party]]
            first += len(seats)
        choice.low[parties] = replan.least if replan else 0
        return choice

    def _scores(self, activity: np.ndarray) -> np.ndarray:
        return np.asarray(self._granted + activity[: len(self._granted)] * self._slot_score)
