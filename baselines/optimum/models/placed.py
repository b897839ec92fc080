"""Blocks with a start and an end anywhere: exact for any block rules with no grid.

Each end fills the segments from the left, one after another, and a binary orders each two blocks
that share an agent or a layer.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from baselines.optimum.models.amounts import Amounts
from baselines.optimum.problem import Cell, Problem, Support
from baselines.solving.program import times
from layercake.model.allocation import Allocation
from layercake.model.options import Deadline
from layercake.model.rational import Rational, ceil, floor
from layercake.model.rules import Rules
from layercake.model.spans import Span


class _Block(NamedTuple):
    agent: int
    window: Span
    start: int
    end: int
    used: int


def most_blocks(rules: Rules, length: Rational) -> int:
    """Return how many blocks one agent could have in a stretch of this length."""
    limits = []
    if rules.max_blocks:
        limits.append(rules.max_blocks)
    if rules.min_block:
        limits.append(max(1, floor(length / rules.min_block)))
    return min(limits)


class Placed(Amounts):
    """The model of placed blocks. With fewer `copies` than the rules allow, it is a restriction."""

    def __init__(
        self, problem: Problem, deadline: Deadline, support: Support | None = None, *, copies: int
    ) -> None:
        super().__init__(problem, deadline, support)
        # Times are counted from the first opening, in hundredths of the whole.
        self._tick = (problem.times[-1] - problem.times[0]) / 100
        self._blocks: list[_Block] = []
        for agent, held in enumerate(self.held):
            used: defaultdict[int, list[int]] = defaultdict(list)
            for stretch in problem.stretches(held):
                blocks = self._place(agent, stretch, copies)
                used[problem.opening[stretch[0]]] += [block.used for block in blocks]
                self._blocks += blocks
            if problem.rules.max_blocks:
                for group in used.values():
                    self.program.row(times(1, group), high=problem.rules.max_blocks)
        rivals: defaultdict[tuple[str, int], list[_Block]] = defaultdict(list)
        for block in self._blocks:
            rivals["agent", block.agent].append(block)
            rivals["layer", block.window.layer].append(block)
        for sharing in rivals.values():
            for first, second in combinations(sharing, 2):
                self._keep_apart(first, second)
        self._count_blocks()

    def _count_blocks(self) -> None:
        """Bound how many blocks fit in each opening, and how few could fill it."""
        rules, instance = self.problem.rules, self.problem.instance
        for layer, start, end in instance.openings:
            inside = [
                block
                for block in self._blocks
                if block.window.layer == layer and start <= block.window.start < end
            ]
            used = times(1, (block.used for block in inside))
            if rules.min_block:
                self.program.row(used, high=floor((end - start) / rules.min_block))
            if rules.max_time and self.fills and not instance.crowded:
                self.program.row(used, low=ceil((end - start) / rules.max_time))

    def _ticks(self, time: Rational) -> Rational:
        return (time - self.problem.times[0]) / self._tick

    def _knife(self, stretch: Sequence[Cell]) -> tuple[int, list[int]]:
        """Add a time within the stretch, and the part of each segment that lies before it."""
        program, problem = self.program, self.problem
        time = program.variable(0, 100)
        parts = [program.variable() for _ in stretch]
        for earlier, later in pairwise(parts):
            passed = program.binary()
            program.row([(earlier, 1), (passed, -1)], low=0)
            program.row([(passed, 1), (later, -1)], low=0)
        origin = self._ticks(problem.times[stretch[0][1]])
        behind = [
            (part, -problem.units[run] / self._tick) for part, (_, run) in zip(parts, stretch)
        ]
        program.row([(time, 1), *behind], origin, origin)
        return time, parts

    def _place(self, agent: int, stretch: Sequence[Cell], copies: int) -> list[_Block]:
        program, problem = self.program, self.problem
        layer, first_run = stretch[0]
        _, last_run = stretch[-1]
        window = Span(layer, problem.times[first_run], problem.times[last_run + 1])
        length = window.end - window.start
        count = min(copies, most_blocks(problem.rules, length))
        knives = [self._knife(stretch) for _ in range(2 * count)]
        for index, cell in enumerate(stretch):
            parts = [parts_before[index] for _, parts_before in knives]
            for earlier, later in pairwise(parts):
                program.row([(later, 1), (earlier, -1)], low=0)
            held = (self.held[agent][cell], 1)
            program.row([held, *times(1, parts[::2]), *times(-1, parts[1::2])], 0, 0)
        blocks = [
            _Block(agent, window, start, end, program.binary())
            for (start, _), (end, _) in zip(knives[::2], knives[1::2])
        ]
        for _, _, start, end, used in blocks:
            # A block that is not used waits at the end, so that it has only one place to be.
            program.row([(start, 1), (used, length / self._tick)], low=self._ticks(window.end))
            program.row([(end, 1), (start, -1), (used, -length / self._tick)], high=0)
            if shortest := problem.rules.min_block:
                program.row([(end, 1), (start, -1), (used, -shortest / self._tick)], low=0)
        for first, second in pairwise(blocks):
            program.row([(first.used, 1), (second.used, -1)], low=0)
        return blocks

    def _keep_apart(self, first: _Block, second: _Block) -> None:
        one, two = first.window, second.window
        are_copies = first.agent == second.agent and one == two
        if are_copies or one.end <= two.start or two.end <= one.start:
            return
        program = self.program
        ahead, behind = program.binary(), program.binary()
        program.row([(ahead, 1), (behind, 1), (first.used, -1), (second.used, -1)], low=-1)
        for block in (first, second):
            program.row([(ahead, 1), (behind, 1), (block.used, -1)], high=0)
        for early, late, chosen in ((first, second, ahead), (second, first, behind)):
            reach = (early.window.end - late.window.start) / self._tick
            program.row([(early.end, 1), (late.start, -1), (chosen, reach)], high=reach)

    def decode(self, point: Sequence[Rational]) -> Allocation:
        bundles: list[list[Span]] = [[] for _ in self.held]
        for agent, window, start, end, _ in self._blocks:
            ends = (self.problem.times[0] + point[knife] * self._tick for knife in (start, end))
            bundles[agent].append(Span(window.layer, *ends))
        return Allocation(self.problem.instance, bundles)


def placed_models(
    problem: Problem, deadline: Deadline, near: Sequence[Allocation] = ()
) -> Iterator[Placed]:
    """Yield models with one copy of each block, then two, and so on up to the exact model."""
    longest = max(opening.end - opening.start for opening in problem.instance.openings)
    most = most_blocks(problem.rules, longest)
    most_copies = min(most, 2) if near else most
    for copies in range(1, most_copies + 1):
        model = Placed(problem, deadline, problem.around(near), copies=copies)
        if copies < most:
            model.restricted = True
        yield model
