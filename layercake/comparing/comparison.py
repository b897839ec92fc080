"""Every method beside the optimum of its own class."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from layercake.audit import broken_rules
from layercake.comparing.row_runner import MAX_MIN, Row, RowRunner, tightness
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, OWN, Function, Method, find_method
from layercake.methods.results import Ratio, Result, amended, noted, ratio_to
from layercake.methods.running import check_solver, on_papers_model
from layercake.model.display import Displayable
from layercake.model.errors import InputError
from layercake.model.grids import round_slot
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Options
from layercake.model.outcome import Status
from layercake.model.rules import Rules
from layercake.protocols.perfect_rotation import piece_count

ANY_CUTS, CONTIGUOUS = Rules(), Rules(contiguous=True)
USUAL_OPTIMA = ("max-min", "min-envy")
SECONDS_A_ROW = 10.0
MOST_ROTATED = 100_000
FEWEST_SLOTS, MOST_SLOTS = 16, 200


@dataclass(frozen=True, repr=False)
class Comparison(Displayable):
    """`results` are the rows. `optima` are the max-min results that they are judged against."""

    instance: Instance
    results: tuple[Result, ...]
    optima: dict[Rules, Result]
    grid: Rules

    def summary(self) -> str:
        return "\n".join(result.summary() for result in self.results)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.results)} results on {self.instance.summary()}>"

    def kept(self, rules: Rules) -> Ratio | None:
        """The part of the any-cuts optimum that these rules leave; the rest is what they cost."""
        tight, free = self.optima.get(rules), self.optima.get(ANY_CUTS)
        ratio = tight and tight.audit and free and ratio_to(tight.audit, free)
        if not (ratio and tight and free) or tight.status is Status.OPTIMAL:
            return ratio or None
        high = (tight.outcome.bound or 0) / (free.outcome.objective or 1)
        return ratio._replace(high=min(1.0, high), proved=False)


def compare(
    instance: Instance,
    methods: Sequence[str | Function] | None = None,
    rules: Rules | None = None,
    options: Options | None = None,
) -> Comparison:
    """Run `methods`, or by default every protocol, the naive divisions, max-min and min-envy.

    `rules` may set the grid, and any other rule in it adds rows. The time limit is for each row,
    and is 10 seconds unless set. One method failing does not stop the rest.
    """
    return compare_live(instance, methods, rules or Rules(), options or Options(), None)


def compare_live(
    instance: Instance,
    methods: Sequence[str | Function] | None,
    rules: Rules,
    options: Options,
    show: Callable[[Comparison], None] | None,
) -> Comparison:
    """`show` is called, from any thread, with the rows that have finished, as each one does."""
    instance, rules, notes = on_papers_model(instance, rules)
    options = replace(options, time_limit=options.time_limit or SECONDS_A_ROW)
    check_solver(options)
    if rules.on_grid:
        grid = Rules(slots=rules.slots, slot=rules.slot)
        grid.grid(instance)  # too fine a grid is refused now, not row by row
    else:
        grid = Rules(slot=round_slot(instance, FEWEST_SLOTS, MOST_SLOTS))
    rows = [(m, own) for m in _chosen(instance, methods) for own in _rule_sets(m, grid, rules)]

    runner = RowRunner(instance, options)
    plain: dict[int, Result] = {}
    classes = {k: own for k, (m, own) in enumerate(rows) if m.kind == OPTIMUM}
    best: dict[Row, Result] = {}

    def judged(with_gaps: bool) -> Comparison:
        yardsticks = sorted(
            dict.fromkeys(own for _, own in sorted(classes.items())), key=tightness, reverse=True
        )
        optima = {own: best[MAX_MIN, own] for own in yardsticks if (MAX_MIN, own) in best}
        done = {
            k: result
            for k, (m, own) in enumerate(rows)
            if (result := plain.get(k) or best.get((m.name, own)))
        }
        gaps = runner.pareto_gaps(list(done.values())) if with_gaps else [None] * len(done)
        results = []
        for (k, result), gap in zip(done.items(), gaps):
            optimum = optima.get(classes[k]) if k in classes else None
            ratio = ratio_to(result.audit, optimum) if optimum and result.audit else None
            results.append(amended(noted(result, notes), ratio=ratio, pareto=gap))
        return Comparison(instance, tuple(results), optima, grid)

    def finished(row: Row, result: Result) -> None:
        best[row] = result
        if show:
            show(judged(with_gaps=False))

    for k, (method, own) in enumerate(rows):
        if method.kind != OPTIMUM:
            plain[k] = runner.run(method, own)
            if judged_in := class_of(method, plain[k]):
                classes[k] = judged_in
            if show:
                show(judged(with_gaps=False))
    objectives = [(m.name, own) for m, own in rows if m.kind == OPTIMUM]
    yardsticks = [(MAX_MIN, own) for _, own in sorted(classes.items())]
    best |= runner.optimise([*objectives, *yardsticks], finished)
    return judged(with_gaps=True)


def _chosen(instance: Instance, methods: Sequence[str | Function] | None) -> list[Method]:
    if methods is not None:
        if not methods:
            raise InputError(
                Message("`methods` names no method; write, say, `methods` long-knives,max-min")
            )
        return [find_method(method) for method in dict.fromkeys(methods)]
    usual = {name: m for name, m in CATALOGUE.items() if m.kind != OPTIMUM or name in USUAL_OPTIMA}
    if piece_count(instance) > MOST_ROTATED:
        excuse = Message(
            "it makes over {:,} blocks, so runs only if `methods` names it", MOST_ROTATED
        )
        usual["perfect-rotation"] = replace(usual["perfect-rotation"], obstacle=lambda _: excuse)
    return list(usual.values())


def _rule_sets(method: Method, grid: Rules, asked: Rules) -> Iterable[Rules]:
    if method.name not in USUAL_OPTIMA:
        return [asked if method.kind == OPTIMUM else ANY_CUTS]
    planners = grid.but(contiguous=True)
    usual = [ANY_CUTS, CONTIGUOUS, grid, planners] if method.name == "max-min" else [planners]
    special = asked.but(slots=None, slot=None) not in (ANY_CUTS, CONTIGUOUS)
    return [*usual, asked] if special else usual


def class_of(method: Method, result: Result) -> Rules | None:
    """A protocol that promises contiguity is judged against the contiguous optimum."""
    if not result.audit:
        return None
    promised = method.kind == OWN or method.contiguous(result.instance)
    kept = promised and result.audit.feasible and not any(broken_rules(result.audit, CONTIGUOUS))
    return CONTIGUOUS if kept else ANY_CUTS
