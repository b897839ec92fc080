"""The grid MILP, open to a user's own objective and constraints."""

from itertools import pairwise
from numbers import Integral
from typing import Any

from layercake.methods.baseline_package import check_baselines
from layercake.methods.catalogue import CATALOGUE
from layercake.methods.results import Result, noted
from layercake.methods.runner import check_solver, on_papers_model
from layercake.model import clock
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Options
from layercake.model.rational import Rational
from layercake.model.rules import Rules
from layercake.model.words import quoted


class GridModel:
    """The grid MILP of one instance, with its rules and no objective. `grid_model` makes one.

    Attributes
    ----------
    problem : pulp.LpProblem
        It maximises, unless you set its `sense`. Add variables, constraints and an objective.
    holds : mapping
        ``holds[agent, layer, slot]`` is the binary that says whether an agent holds a layer in a
        slot. It is fixed at 0 where the layer is closed.
    slots : list of tuple
        The start and the end of each slot. Slots are counted from 0.

    Examples
    --------
    >>> import layercake
    >>> model = layercake.grid_model(layercake.example(), layercake.Rules(slot=60))
    >>> model.holds[0, 0, 3].name.startswith("holds_")
    True
    """

    def __init__(self, instance: Instance, rules: Rules) -> None:
        """Build the model. A planner's terms are left aside, and the result says so."""
        check_baselines()
        from baselines.optimum.models.open_model import OpenModel

        if not rules.on_grid:
            raise InputError(Message("the grid model needs a grid; give `slots` or `slot`"))
        self._instance, self._rules, self._notes = on_papers_model(instance, rules)
        self._model = OpenModel(self._instance, self._rules)
        self.problem: Any = self._model.problem
        self.slots: list[tuple[Rational, Rational]] = list(pairwise(self._model.times))
        self.holds = _Holdings(self._instance, self._model, len(self.slots))

    def share(self, agent: str | int, of: str | int | None = None) -> Any:
        """Return an agent's share, from 0 to 1, as a linear expression.

        With `of`, it is the share that the agent sees in the bundle of that other agent.
        """
        viewer = self._instance.agent_index(agent)
        return self._model.share(viewer, viewer if of is None else self._instance.agent_index(of))

    def solve(self, options: Options | None = None, *, name: str = "your-model") -> Result:
        """Solve the problem as it now stands, and audit the schedule.

        The result's `objective` and `bound` are those of your objective, and `name` labels its row
        in `compare`. The audit is exact for the rules. Your own constraints, and the word
        "optimal", rest on the solver.
        """
        options = options or Options()
        check_solver(options)
        if name in CATALOGUE:
            raise InputError(f"the name {quoted(name)} is one of our methods; choose another")
        begun = clock.now()
        outcome = self._model.solve(self.problem, options)
        result = Result(self._instance, name, outcome, self._rules, clock.now() - begun)
        return noted(result, self._notes)

    def __repr__(self) -> str:
        return f"<GridModel on {len(self.slots)} slots of {self._instance.summary()}>"


class _Holdings(dict[tuple[Any, Any, int], Any]):
    """The binaries by agent's name, layer's name and slot. Indices work for the names too."""

    def __init__(self, instance: Instance, model: Any, slots: int) -> None:
        super().__init__(
            ((agent.name, layer.name, slot), model.holds(agent_index, layer_index, slot))
            for agent_index, agent in enumerate(instance.agents)
            for layer_index, layer in enumerate(instance.layers)
            for slot in range(slots)
        )
        self._instance = instance
        self._slots = slots

    def __missing__(self, key: Any) -> Any:
        if not isinstance(key, tuple) or len(key) != 3:
            raise InputError(f"holds[{key!r}] names no binary; write holds[agent, layer, slot]")
        agent, layer, slot = key
        if not isinstance(slot, Integral) or not 0 <= int(slot) < self._slots:
            raise InputError(f"there is no slot {slot}; give one from 0 to {self._slots - 1}")
        instance = self._instance
        agent_name = instance.agents[instance.agent_index(agent)].name
        return self[agent_name, instance.layers[instance.layer_index(layer)].name, int(slot)]


def grid_model(instance: Instance, rules: Rules) -> GridModel:
    """Build the grid MILP as a PuLP problem, to add your own objective or constraints to.

    Parameters
    ----------
    instance : Instance
        The cake to divide.
    rules : Rules
        What the schedule must obey. They must set a grid, by `slots` or `slot`.

    Returns
    -------
    GridModel
        The model, which has the rules and no objective.

    Raises
    ------
    InputError
        If the rules set no grid, or the model would be too large.

    Examples
    --------
    >>> import layercake
    >>> instance = layercake.from_densities({"Ada": {"Hall": 1}, "Ben": {"Hall": 1}})
    >>> model = layercake.grid_model(instance, layercake.Rules(slots=6))
    >>> model.problem += model.share("Ben") >= 0.3
    >>> model.problem += model.share("Ada")
    >>> print(model.solve().shares["Ada"])
    2/3
    """
    return GridModel(instance, rules)
