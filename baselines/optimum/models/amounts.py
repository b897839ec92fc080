"""How much of each cell each agent holds: all of the model when blocks are not limited."""

import copy
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from baselines.optimum.models.matchings import split_into_matchings
from baselines.optimum.problem import Cell, Problem, Support
from baselines.solving.highs import Highs
from baselines.solving.program import SCALE, Answer, Expression, Program, check_size, times
from layercake.model.allocation import Allocation
from layercake.model.idle_time import fill_idle
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.model.spans import Span

Load = dict[tuple[int, int], Rational]  # (agent, layer) -> units held in one run


class Amounts:
    """The linear model in which each agent holds an amount of each cell.

    With `lean`, cells worth 0 have no variable, and idle time is handed out afterwards.
    """

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline,
        support: Support | None = None,
        *,
        lean: bool = False,
    ) -> None:
        self.problem = problem
        self.program = program = Program(deadline)
        # A restriction of the rules can give allocations, and proves nothing.
        self.restricted = support is not None
        self.unorderable: set[int] = set()  # runs whose blocks admit no order
        self.cuts = 0  # points that were found wanting and cut off
        self._fill_later = lean and problem.rules.fill
        self.fills = problem.rules.fill and not lean
        if not support:
            support = problem.worth if self._fill_later else problem.allowed
        check_size(4 * sum(map(len, support)))
        whole = problem.rules.on_grid
        names = problem.agent_names
        self.held: list[dict[Cell, int]] = [{} for _ in support]
        for agent, cells in enumerate(support):
            for cell in cells:
                name = f"holds_{problem.name_of(agent, cell)}"
                size = problem.sizes[cell[1]]
                self.held[agent][cell] = program.variable(0, size, integer=whole, name=name)
        self.share_out(self.held, problem.sizes)
        self.shares = {
            agent: program.variable(0, SCALE, name=f"thousandths_{names[agent]}")
            for agent in problem.instance.claimants
        }
        # How far the required property may be missed: not at all, unless its bound is lifted.
        self.residue = program.variable(0, 0, name="residue")
        self.share_rows: dict[int, int] = {}
        for agent, share in self.shares.items():
            self.share_rows[agent] = len(program.rows)
            program.row(
                [*self.value(agent, agent), (share, -1)], 0, 0, name=f"share_{names[agent]}"
            )
        self._envy: int | None = None
        self._require(problem.rules.require)
        if most := problem.rules.max_time:
            for name, held in zip(names, self.held):
                hours = [(column, -problem.units[run] / most) for (_, run), column in held.items()]
                if whole:
                    program.whole_row(hours, -1, f"max_time_{name}")
                else:
                    program.row(hours, -1, name=f"max_time_{name}")

    def copy(self) -> Self:
        """Return a copy of the model, to add a goal to."""
        other = copy.copy(self)
        other.program = self.program.first_rows(len(self.program.rows), self.program.deadline)
        return other

    def unbound_shares(self) -> None:
        """Lift the shares' upper bounds, which the rows imply, so that they hide no row's dual."""
        for share in self.shares.values():
            self.program.high[share] = 2 * SCALE

    def solve(self, highs: Highs) -> Answer:
        return highs.solve_lp()

    def _require(self, fairness: str | None) -> None:
        program = self.program
        fair = Rational(1, len(self.held))
        names = self.problem.agent_names
        on_grid = self.problem.rules.on_grid
        if fairness == "proportional" and on_grid:
            self.reach(dict.fromkeys(self.shares, fair))
        elif fairness == "proportional":
            for agent, share in self.shares.items():
                name = f"proportional_{names[agent]}"
                program.row([(share, 1), (self.residue, 1)], low=SCALE * fair, name=name)
        elif fairness == "envy-free" and on_grid:
            for viewer, margin in self.margins():
                program.whole_row(margin, 0, f"envy_free_{names[viewer]}")
        elif fairness == "envy-free":
            program.row([(self.envy(), 1), (self.residue, -1)], high=0, name="envy_free")

    def reach(self, floors: dict[int, Rational], excused: int = 0) -> None:
        """Demand, on a grid, that all of these agents but `excused` many reach their floors."""
        excuses = [self.program.binary() for _ in floors] if excused else []
        for place, (agent, floor) in enumerate(floors.items()):
            # A redundant constraint on the number of slots tightens the LP relaxation.
            for terms, least in (
                (self.value(agent, agent), SCALE * self.problem.least_share(agent, floor)),
                (times(1, self.wanted(agent).values()), self.problem.fewest_slots(agent, floor)),
            ):
                excuse = [(excuses[place], least)] if excused else []
                name = f"enough_for_{self.problem.agent_names[agent]}"
                self.program.whole_row([*terms, *excuse], least, name)
        if excused:
            self.program.row(times(1, excuses), high=excused)

    def share_out(self, variables: Sequence[dict[Cell, int]], supply: Sequence[int]) -> None:
        """Demand that in each run no layer gives, and no agent takes, more than the supply."""
        on_layer: dict[Cell, list[int]] = {cell: [] for cell in self.problem.opening}
        of_agent: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        open_layers = [0] * len(supply)
        for _, run in on_layer:
            open_layers[run] += 1
        for agent, cells in enumerate(variables):
            for cell, variable in cells.items():
                on_layer[cell].append(variable)
                of_agent[agent, cell[1]].append(variable)
        # Whichever side is scarce in a run is used in full.
        agents = len(variables)
        for (layer, run), group in on_layer.items():
            name = f"one_holder_{self.problem.layer_names[layer]}_{run}"
            self._limit(group, supply[run], self.fills and open_layers[run] <= agents, name)
        for run, count in enumerate(open_layers):
            if count <= 1:
                continue
            for agent in range(agents):
                group = of_agent.get((agent, run), [])
                name = f"one_layer_{self.problem.agent_names[agent]}_{run}"
                self._limit(group, supply[run], self.fills and count > agents, name)

    def _limit(self, group: list[int], supply: int, in_full: bool, name: str) -> None:
        if in_full or len(group) > 1:
            self.program.row(times(1, group), supply if in_full else None, supply, name=name)

    def wanted(self, agent: int) -> dict[Cell, int]:
        """Return an agent's variables for the cells that it values."""
        return {
            cell: variable
            for cell, variable in self.held[agent].items()
            if cell in self.problem.worth[agent]
        }

    def value(self, viewer: int, holder: int) -> list[tuple[int, Rational]]:
        """Return the share that `viewer` sees in the bundle of `holder`, as an expression."""
        held = self.held[holder]
        worth = self.problem.worth[viewer]
        return [(held[cell], SCALE * share) for cell, share in worth.items() if cell in held]

    def margins(self) -> Iterator[tuple[int, Expression]]:
        """Yield each viewer with how much more it sees in its own bundle than in each other."""
        for viewer in self.shares:
            own_value = self.value(viewer, viewer)
            for holder in range(len(self.held)):
                if holder != viewer and (seen := self.value(viewer, holder)):
                    yield viewer, [*own_value, *((column, -share) for column, share in seen)]

    def envy(self) -> int:
        """Return a variable that is at least the largest envy."""
        if self._envy is None:
            self._envy = self.program.variable(0, SCALE, name="largest_envy")
            names = self.problem.agent_names
            for viewer, share in self.shares.items():
                for holder in range(len(self.held)):
                    if holder != viewer and (seen := self.value(viewer, holder)):
                        name = f"envy_{names[viewer]}_of_{names[holder]}"
                        self.program.row([*seen, (share, -1), (self._envy, -1)], high=0, name=name)
        return self._envy

    def loads(self, point: Sequence[Rational]) -> dict[int, Load]:
        """Return what each agent holds of each layer at a point, run by run."""
        loads: defaultdict[int, Load] = defaultdict(dict)
        for agent, cells in enumerate(self.held):
            for (layer, run), variable in cells.items():
                if point[variable]:
                    loads[run][agent, layer] = point[variable]
        return loads

    def decode(self, point: Sequence[Rational]) -> Allocation | None:
        """Return the schedule at an exact point, or `None` if the point is only a relaxation's."""
        allocation = in_turns(self.problem, self.loads(point))
        return fill_idle(allocation) if self._fill_later else allocation


def in_turns(problem: Problem, loads: Mapping[int, Load]) -> Allocation:
    """Return a schedule with these amounts, in as many blocks as it takes."""
    bundles: list[list[Span]] = [[] for _ in problem.instance.agents]
    for run, load in loads.items():
        for agent, layer, offset, amount in split_into_matchings(load):
            bundles[agent].append(problem.span(layer, run, offset, amount))
    return Allocation(problem.instance, bundles)
