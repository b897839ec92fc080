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
        for agent, held in enumerate(self.held):
            starts: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
            for stretch in problem.stretches(held):
                index = problem.opening[stretch[0]]
                _, opens, closes = problem.instance.openings[index]
                for (_, run), start in zip(stretch, self._mark_starts(agent, stretch)):
                    day = problem.rules.counting_day(axis, (opens, closes), problem.times[run])
                    starts[index, day].append(start)
            if problem.rules.max_blocks:
                for (index, _), group in starts.items():
                    layer = problem.layer_names[problem.instance.openings[index].layer]
                    name = f"max_blocks_{problem.agent_names[agent]}_{layer}"
                    self.program.row(times(1, group), high=problem.rules.max_blocks, name=name)

    def _mark_starts(self, agent: int, stretch: Sequence[Cell]) -> list[int]:
        program = self.program
        held = self.held[agent]
        clock = self.problem.times
        shortest = self.problem.rules.min_block
        names = [self.problem.name_of(agent, cell) for cell in stretch]
        starts = [program.binary(f"starts_{name}") for name in names]
        oldest = 0
        for index, (layer, run) in enumerate(stretch):
            before = [(held[layer, run - 1], 1)] if index else []
            terms = [(starts[index], 1), (held[layer, run], -1), *before]
            program.row(terms, low=0, name=f"start_of_block_{names[index]}")
            if shortest:
                # A block that began less than the shortest length ago must still be running.
                while clock[run] - clock[stretch[oldest][1]] >= shortest:
                    oldest += 1
                running = [*times(1, starts[oldest : index + 1]), (held[layer, run], -1)]
                program.row(running, high=0, name=f"min_block_{names[index]}")
                if clock[stretch[-1][1] + 1] - clock[run] < shortest:
                    program.high[starts[index]] = 0
        return starts
