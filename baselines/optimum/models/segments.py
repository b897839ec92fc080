"""Contiguity by runs: an amount, a "starts here" binary and a "holds the end" binary for each.

This is a relaxation, because the blocks inside one run may admit no order. Runs where that
happens are noted in `unorderable`, to be halved for the next attempt.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from baselines.optimum.models.amounts import Amounts, Load
from baselines.optimum.models.open_shop import order_blocks
from baselines.optimum.problem import Cell, Problem, Support
from baselines.solving.program import times
from layercake.model.allocation import Allocation
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.model.spans import Span


class Segments(Amounts):
    """The model in which each agent holds one unbroken chain of runs in each opening."""

    def __init__(
        self, problem: Problem, deadline: Deadline, support: Support | None = None
    ) -> None:
        super().__init__(problem, deadline, support)
        ends: list[dict[Cell, int]] = []
        for held in self.held:
            ends.append({cell: self.program.binary() for cell in held})
            starts: defaultdict[int, list[int]] = defaultdict(list)
            for stretch in problem.stretches(held):
                starts[problem.opening[stretch[0]]] += self._chain(stretch, held, ends[-1])
            for group in starts.values():
                self.program.row(times(1, group), high=1)
        self.share_out(ends, [1] * len(problem.sizes))

    def _chain(
        self, stretch: Sequence[Cell], held: dict[Cell, int], ends: dict[Cell, int]
    ) -> list[int]:
        program = self.program
        slot = 1 if self.problem.rules.on_grid else 0  # the least that a block holds of a run
        starts = [program.binary() for _ in stretch]
        for index, (cell, start) in enumerate(zip(stretch, starts)):
            amount, end, size = held[cell], ends[cell], self.problem.sizes[cell[1]]
            present = [start, ends[stretch[index - 1]]] if index else [start]
            program.row([(end, 1), *times(-1, present)], high=0)
            # It holds nothing unless present, and on a grid not all unless it holds the end.
            program.row([(amount, 1), (end, -slot), *times(slot - size, present)], high=0)
            # A block that comes in and reaches the end fills the run.
            program.row([(amount, 1), (end, -size), (start, size - slot)], low=0)
            if slot:
                program.row([(amount, 1), (start, -1)], low=0)
                program.row([(amount, 1), (end, -1)], low=0)
        return starts

    def decode(self, point: Sequence[Rational]) -> Allocation | None:
        allocation, unorderable = in_unbroken_blocks(self.problem, self.loads(point))
        self.unorderable |= unorderable
        return allocation


def in_unbroken_blocks(
    problem: Problem, loads: Mapping[int, Load]
) -> tuple[Allocation | None, set[int]]:
    """Return a contiguous schedule with these amounts, or else the runs that admit no order."""
    bundles: list[list[Span]] = [[] for _ in problem.instance.agents]
    unorderable = set()
    for run, load in loads.items():
        before, after = loads.get(run - 1, {}), loads.get(run + 1, {})
        offsets = order_blocks(load, problem.sizes[run], before.keys(), after.keys())
        if offsets is None:
            unorderable.add(run)
            continue
        for (agent, layer), offset in offsets.items():
            bundles[agent].append(problem.span(layer, run, offset, load[agent, layer]))
    return None if unorderable else Allocation(problem.instance, bundles), unorderable


def segment_models(
    problem: Problem, deadline: Deadline, near: Sequence[Allocation] = ()
) -> Iterator[Segments]:
    """Yield the model, and then one with its unorderable runs halved, until there are none."""
    while True:
        model = Segments(problem, deadline, problem.around(near))
        yield model
        if not model.unorderable:
            return
        problem = problem.divided(
            [2 if run in model.unorderable else 1 for run in range(len(problem.sizes))]
        )
