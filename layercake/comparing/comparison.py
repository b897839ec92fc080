"""Every method beside the optimum of its own class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from layercake.audit import broken_rules
from layercake.comparing.row_runner import MAX_MIN, Row, RowRunner, tightness
from layercake.comparing.rows import comparison_row
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, OWN, Function, Method, find_method
from layercake.methods.results import Ratio, Result, amended, impossibility, noted, ratio_to
from layercake.methods.runner import check_solver, on_papers_model
from layercake.model.display import Displayable
from layercake.model.errors import InputError
from layercake.model.grids import round_slot
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Options
from layercake.model.outcome import Outcome, ParetoGap, Status
from layercake.model.progress import showing_progress
from layercake.model.rules import Rules
from layercake.protocols.perfect_rotation import piece_count

Entry: TypeAlias = str | Function | Result

ANY_CUTS = Rules()
CONTIGUOUS = Rules(contiguous=True)
USUAL_OPTIMA = ("max-min", "min-envy")
SECONDS_A_ROW = 10.0
MOST_ROTATED = 100_000  # blocks; past this, perfect rotation alone would take most of the time
# The usual grid has from so many to so many slots of open time.
FEWEST_SLOTS = 16
MOST_SLOTS = 200


@dataclass(frozen=True, repr=False)
class Comparison(Displayable):
    """The results of several methods on one instance, each set beside its optimum.

    Parameters
    ----------
    instance : Instance
        The cake that was divided.
    results : tuple of Result
        A row for each method, and for each set of rules that an objective was run under.
    optima : dict
        The max-min results that the rows are judged against, by their rules.
    grid : Rules
        The grid of those rows that have one.

    Examples
    --------
    >>> import layercake
    >>> comparison = layercake.compare(layercake.example("two-mornings"), ["cut-and-choose"])
    >>> print(comparison.results[0].ratio)
    100.0%
    """

    instance: Instance
    results: tuple[Result, ...]
    optima: dict[Rules, Result]
    grid: Rules

    def summary(self) -> str:
        """Return a line for each row."""
        return "\n".join(result.summary() for result in self.results)

    def rows(self) -> list[dict[str, Any]]:
        """Return a plain dict for each result, which `pandas.DataFrame` takes as it is."""
        return [comparison_row(result) for result in self.results]

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.results)} results on {self.instance.summary()}>"

    def kept(self, rules: Rules) -> Ratio | None:
        """Return the part of the any-cuts optimum that these rules leave."""
        tight = self.optima.get(rules)
        free = self.optima.get(ANY_CUTS)
        if not (tight and tight.audit and free):
            return None
        ratio = ratio_to(tight.audit, free)
        if not ratio or tight.status is Status.OPTIMAL:
            return ratio
        high = (tight.outcome.bound or 0) / (free.outcome.objective or 1)
        return ratio._replace(high=min(1.0, high), proved=False)


def compare(
    instance: Instance,
    methods: Sequence[Entry] | None = None,
    rules: Rules | None = None,
    options: Options | None = None,
) -> Comparison:
    """Run several methods on one instance, and set each beside the optimum of its class.

    One method failing does not stop the rest.

    Parameters
    ----------
    instance : Instance
        The cake to divide.
    methods : sequence of str, callable or Result, optional
        By default every protocol, the naive divisions, max-min and min-envy. A result, such as
        that of a `grid_model`, is a row as it is, beside max-min under the same rules.
    rules : Rules, optional
        They may set the grid, and any other rule in them adds rows.
    options : Options, optional
        The time limit is for each row, and is 10 seconds unless set.

    Returns
    -------
    Comparison
        A result for each row, with its ratio to the optimum and its Pareto gap.

    Raises
    ------
    InputError
        If a method or the solver is unknown, or the grid is too fine.

    Examples
    --------
    >>> import layercake
    >>> methods = ["per-layer-even-paz", "cut-and-choose"]
    >>> comparison = layercake.compare(layercake.example("two-mornings"), methods)
    >>> [result.audit.feasible for result in comparison.results]
    [False, True]
    """
    with showing_progress(options) as options:
        return compare_live(instance, methods, rules or Rules(), options, None)


def compare_live(
    instance: Instance,
    methods: Sequence[Entry] | None,
    rules: Rules,
    options: Options,
    show: Callable[[Comparison], None] | None,
) -> Comparison:
    """Compare, and call `show` from any thread with the finished rows whenever one finishes."""
    instance, rules, notes = on_papers_model(instance, rules)
    options = replace(options, time_limit=options.time_limit or SECONDS_A_ROW)
    check_solver(options)
    if rules.on_grid:
        grid = Rules(slots=rules.slots, slot=rules.slot)
        grid.grid(instance)  # too fine a grid is refused now, not row by row
    else:
        grid = Rules(slot=round_slot(instance, FEWEST_SLOTS, MOST_SLOTS))
    rows = [
        (method, row_rules)
        for method in _chosen(instance, methods)
        for row_rules in _rule_sets(method, grid, rules)
    ]
    runner = RowRunner(instance, options)
    table = _Table(instance, rows, grid, notes)

    def show_so_far() -> None:
        if show:
            show(table.comparison())

    def finished(row: Row, result: Result) -> None:
        table.optimised[row] = result
        show_so_far()

    for index, (method, row_rules) in enumerate(rows):
        if isinstance(method.code, _Given):
            table.add(index, runner.take(method.code.result))
        elif method.kind != OPTIMUM:
            table.add(index, runner.run(method, row_rules))
            show_so_far()
    objectives = [(method.name, row_rules) for method, row_rules in rows if method.kind == OPTIMUM]
    yardsticks = [(MAX_MIN, class_rules) for class_rules in table.classes()]
    table.optimised |= runner.optimise([*objectives, *yardsticks], finished)
    return table.comparison(runner.pareto_gaps)


class _Table:
    """The rows of a comparison, as far as they have been run."""

    def __init__(
        self, instance: Instance, rows: list[tuple[Method, Rules]], grid: Rules, notes: list[str]
    ) -> None:
        self._instance = instance
        self._rows = rows
        self._grid = grid
        self._notes = notes
        self._divided: dict[int, Result] = {}  # by row, for the methods that do not optimise
        self.optimised: dict[Row, Result] = {}
        # By row, the rules of the optimum that it is judged against.
        self._class_of = {
            index: rules for index, (method, rules) in enumerate(rows) if method.kind == OPTIMUM
        }

    def add(self, index: int, result: Result) -> None:
        """Take the result of a row whose method does not optimise."""
        self._divided[index] = result
        if rules := class_of(self._rows[index][0], result):
            self._class_of[index] = rules

    def classes(self) -> list[Rules]:
        """Return the rules of each optimum that some row is judged against, in order of row."""
        return list(dict.fromkeys(rules for _, rules in sorted(self._class_of.items())))

    def comparison(
        self, find_gaps: Callable[[list[Result]], list[ParetoGap | None]] | None = None
    ) -> Comparison:
        """Return the rows that have finished, each judged against its optimum."""
        optima = {
            rules: self.optimised[MAX_MIN, rules]
            for rules in sorted(self.classes(), key=tightness, reverse=True)
            if (MAX_MIN, rules) in self.optimised
        }
        done = {}
        for index, (method, rules) in enumerate(self._rows):
            if result := self._divided.get(index) or self.optimised.get((method.name, rules)):
                done[index] = result
        gaps = find_gaps(list(done.values())) if find_gaps else [None] * len(done)
        results = []
        for (index, result), gap in zip(done.items(), gaps):
            optimum = optima.get(self._class_of[index]) if index in self._class_of else None
            ratio = ratio_to(result.audit, optimum) if optimum and result.audit else None
            results.append(amended(noted(result, self._notes), ratio=ratio, pareto=gap))
        return Comparison(self._instance, tuple(results), optima, self._grid)


class _Given:
    """A result that is already there, in the place of a method's function."""

    def __init__(self, instance: Instance, result: Result) -> None:
        if result.instance != instance:
            raise InputError(
                f"the result of {result.method} is for another instance, or obeys a planner's "
                "terms; give one that solve or grid_model made for this instance"
            )
        self.result = result

    def __call__(self) -> Outcome:
        return self.result.outcome


def _chosen(instance: Instance, methods: Sequence[Entry] | None) -> list[Method]:
    if methods is not None:
        methods = list(methods)
        if not methods:
            raise InputError(
                Message("`methods` names no method; write, say, `methods` long-knives,max-min")
            )
        return [
            Method(entry.method, OWN, _Given(instance, entry))
            if isinstance(entry, Result)
            else find_method(entry)
            for index, entry in enumerate(methods)
            if isinstance(entry, Result) or entry not in methods[:index]
        ]
    usual = {
        name: method
        for name, method in CATALOGUE.items()
        if method.kind != OPTIMUM or name in USUAL_OPTIMA
    }
    if piece_count(instance) > MOST_ROTATED:
        excuse = Message(
            "it makes over {:,} blocks, so runs only if `methods` names it", MOST_ROTATED
        )
        usual["perfect-rotation"] = replace(usual["perfect-rotation"], obstacle=lambda _: excuse)
    return list(usual.values())


def _rule_sets(method: Method, grid: Rules, asked: Rules) -> Iterable[Rules]:
    """Return the rules of each row that a method gets."""
    if method.kind != OPTIMUM:
        return [ANY_CUTS]
    if method.name not in USUAL_OPTIMA:
        return [asked]
    contiguous_grid = grid.but(contiguous=True)
    usual = (
        [ANY_CUTS, CONTIGUOUS, grid, contiguous_grid]
        if method.name == "max-min"
        else [contiguous_grid]
    )
    special = asked.but(slots=None, slot=None) not in (ANY_CUTS, CONTIGUOUS)
    return [*usual, asked] if special else usual


def class_of(method: Method, result: Result) -> Rules | None:
    """Return the rules of the optimum to judge a result against, if it has shares to judge.

    A protocol that promises contiguity, and keeps it, is judged against the contiguous optimum.
    """
    if not result.audit or impossibility(result.audit):
        return None
    if result.rules and not any(broken_rules(result.audit, result.rules)):
        return result.rules
    promised = method.kind == OWN or method.contiguous(result.instance)
    kept = promised and result.audit.feasible and not any(broken_rules(result.audit, CONTIGUOUS))
    return CONTIGUOUS if kept else ANY_CUTS
