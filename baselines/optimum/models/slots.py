"""The plain model: a binary for each agent, layer and slot, with start indicators."""

from collections import defaultdict
from collections.abc import Sequence

from baselines.optimum.models.amounts import Amounts
from baselines.optimum.problem import Cell, Problem, Support
from baselines.solving.program import times
from layercake.model.options import Deadline


class Slots(Amounts):
    """The model that is exact for any rules on a grid. `problem` must have a run for each slot."""

    def __init__(
        self, problem: Problem, deadline: Deadline, support: Support | None = None
    ) -> None:
        super().__init__(problem, deadline, support)
        if not problem.rules.limits_blocks:
            return
        axis = problem.instance.axis
        for held in self.held:
            starts: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
            for stretch in problem.stretches(held):
                index = problem.opening[stretch[0]]
                _, opens, closes = problem.instance.openings[index]
                for (_, run), start in zip(stretch, self._mark_starts(stretch, held)):
                    day = problem.rules.counting_day(axis, (opens, closes), problem.times[run])
                    starts[index, day].append(start)
            if problem.rules.max_blocks:
                for group in starts.values():
                    self.program.row(times(1, group), high=problem.rules.max_blocks)

    def _mark_starts(self, stretch: Sequence[Cell], held: dict[Cell, int]) -> list[int]:
        program = self.program
        clock = self.problem.times
        shortest = self.problem.rules.min_block
        starts = [program.binary() for _ in stretch]
        oldest = 0
        for index, (layer, run) in enumerate(stretch):
            before = [(held[layer, run - 1], 1)] if index else []
            program.row([(starts[index], 1), (held[layer, run], -1), *before], low=0)
            if shortest:
                # A block that began less than the shortest length ago must still be running.
                while clock[run] - clock[stretch[oldest][1]] >= shortest:
                    oldest += 1
                program.row([*times(1, starts[oldest : index + 1]), (held[layer, run], -1)], high=0)
                if clock[stretch[-1][1] + 1] - clock[run] < shortest:
                    program.high[starts[index]] = 0
        return starts
