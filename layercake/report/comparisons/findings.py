"""What the numbers say, in plain sentences."""

from collections.abc import Iterator
from typing import SupportsFloat

from layercake.audit import Audit
from layercake.comparing.comparison import ANY_CUTS, CONTIGUOUS, Comparison
from layercake.methods.catalogue import BEYOND, CATALOGUE, OWN, PAPER
from layercake.methods.results import Ratio, Result, lowest_level
from layercake.model.certificate import MAX_MIN, PARETO
from layercake.model.messages import Message
from layercake.model.outcome import ParetoGap, Status
from layercake.model.rational import Rational
from layercake.model.words import counted, listed, percent
from layercake.planning.check import Check

CLAIMS = {MAX_MIN: "max-min", PARETO: "Pareto-optimal"}


def kind_of(result: Result) -> str:
    """Return the kind of method that a result came from, such as the paper's or naive."""
    return CATALOGUE[result.method].kind if result.method in CATALOGUE else OWN


def best_protocol(comparison: Comparison) -> Result | None:
    """Return the protocol with the highest smallest share, and of those the fewest blocks."""
    rows = [
        (result.audit.min_share, -result.audit.allocation.blocks, -index, result)
        for index, result in enumerate(comparison.results)
        if kind_of(result) in (PAPER, BEYOND, OWN) and result.audit and result.audit.feasible
    ]
    return max(rows)[-1] if rows else None


def per_layer_result(comparison: Comparison) -> Result | None:
    """Return the first per-layer division that double-books, or else the first of all."""
    rows = [
        result
        for result in comparison.results
        if result.method.startswith("per-layer-") and result.audit
    ]
    return next(
        (result for result in rows if result.audit and result.audit.double_booked),
        rows[0] if rows else None,
    )


def best_schedule(comparison: Comparison) -> Result | None:
    """Return the contiguous grid optimum, which people could follow, or else the fairest row."""
    usable = [result for result in comparison.results if result.audit and result.audit.feasible]
    planners = comparison.grid.but(contiguous=True)
    return max(
        usable,
        key=lambda result: (
            result.method == "max-min" and result.rules == planners,
            result.audit and result.audit.min_share,
        ),
        default=None,
    )


def comparison_findings(comparison: Comparison) -> list[str]:
    """Return the sentences that sum a comparison up."""
    sentences = (_closeness(comparison), per_layer_finding(comparison), _costs(comparison))
    return [sentence for sentence in sentences if sentence]


def _level_text(optimum: Result, level: SupportsFloat) -> str:
    return f"{float(level):.3g}" if optimum.measure == "hours" else percent(level)


def _reach(optimum: Result) -> str:
    levels = optimum.outcome.objective, optimum.outcome.bound
    best, bound = (_level_text(optimum, level or 0) for level in levels)
    if optimum.status is Status.OPTIMAL:
        return best
    return f"at least {best} and at most {bound} (not proved)"


def _closeness(comparison: Comparison) -> str:
    """Set the best protocol beside the optimum of its own class, so that the ratio is theirs."""
    best = best_protocol(comparison)
    optima = {rules: result for rules, result in comparison.optima.items() if result.audit}
    classes = [ANY_CUTS, CONTIGUOUS]
    if best and best.ratio:
        classes.insert(0, best.ratio.rules)
    rules = next((rules for rules in classes if rules in optima), None)
    clauses = []
    if rules:
        which = "contiguous schedule" if rules == CONTIGUOUS else "schedule"
        clauses.append(
            f"the fairest {which} gives the worst-off agent {_reach(optima[rules])} of what "
            "they value"
        )
    if best and best.audit:
        ratio = f", which is {best.ratio} of that" if best.ratio else ""
        clauses.append(
            f"the best protocol, {best.method}, gives {percent(best.audit.min_share)}{ratio}"
        )
    text = "; ".join(clauses)
    sentences = [f"{text[0].upper()}{text[1:]}."] if text else []
    if rules == CONTIGUOUS and ANY_CUTS in optima:
        sentences.append(f"The fairest schedule with any cuts gives {_reach(optima[ANY_CUTS])}.")
    return " ".join(sentences)


def per_layer_finding(comparison: Comparison) -> str:
    """Return a sentence on what cutting each layer on its own did here."""
    result = per_layer_result(comparison)
    if not (result and (audit := result.audit)):
        return ""
    if not audit.double_booked:
        return "Cutting each layer on its own happens to work here: nobody is double-booked."
    instance = comparison.instance
    kept = audit.usable.shares
    agent = min(
        range(len(kept)), key=lambda agent: (kept[agent] == audit.shares[agent], kept[agent])
    )
    paper, usable = audit.shares[agent], kept[agent]
    loss = "the schedule cannot be kept, though nobody valued the time they lose"
    if paper > usable:
        name = instance.agents[agent].name
        loss = f"{name}'s {percent(paper)} on paper is {percent(usable)} in use"
    return (
        f"Cutting each layer on its own ({result.method}) books agents in two places at once for "
        f"{instance.axis.duration_label(audit.double_booked)} in all, so {loss}."
    )


def _cost(kept: Ratio) -> str:
    if kept.low == 1:
        return "nothing"
    low, high = percent(1 - kept.high), percent(1 - kept.low)
    return high if low == high else f"{low} to {high}"


def _costs(comparison: Comparison) -> str:
    grid = comparison.grid
    named = (
        ("contiguity costs", CONTIGUOUS),
        (f"the grid ({grid.describe(comparison.instance.axis)}) costs", grid),
        ("both together cost", grid.but(contiguous=True)),
    )
    both = comparison.kept(named[-1][1])
    if both and both.low == 1:
        return "Contiguity and the grid cost the worst-off agent nothing here."
    costs = [f"{name} {_cost(kept)}" for name, rules in named if (kept := comparison.kept(rules))]
    return f"Of the best smallest share, {listed(costs)}." if costs else ""


def absences(comparison: Comparison) -> Iterator[str]:
    """Yield why each row that has no usable figures has none, and the methods' own notes."""
    results = comparison.results
    unfit: dict[str, list[str]] = {}
    for result in results:
        if result.status is Status.NOT_APPLICABLE:
            obstacle = Message.of(result.outcome.reason or "").clauses[0]
            unfit.setdefault(obstacle, []).append(result.method)
        elif not result.audit:
            yield Message("{}: {}.", result.label, result.outcome.reason)
        elif others := [clash for clash in result.audit.clashes if clash.kind != "double-booked"]:
            yield f"{result.label} is not feasible: {others[0].text}."
    for reason, names in unfit.items():
        if len(names) > 1:
            yield f"{listed(names)} do not apply, each because {reason}."
        else:
            yield f"{names[0]} does not apply: {reason}."
    yield from dict.fromkeys(note for result in results for note in result.outcome.notes)


def envied(audit: Audit, agent: int) -> list[tuple[str, Rational]]:
    """Return whom an agent envies and by how much, most first."""
    names = (other.name for other in audit.allocation.instance.agents)
    return sorted(
        ((name, amount) for name, amount in zip(names, audit.envy[agent]) if amount),
        key=lambda pair: -pair[1],
    )


def envy_text(audit: Audit, agent: int, most: int = 3) -> str:
    """Return whom an agent envies, in words."""
    others = [f"{name} by {percent(by)}" for name, by in envied(audit, agent)]
    return listed(others, most=most + 1) or "nobody"


def pareto_text(gap: ParetoGap | None) -> str:
    """Return a Pareto gap for a table, with a sign in front if it is only a lower bound."""
    if not gap:
        return ""
    return share_text(gap.gap) if gap.proved else f"\N{GREATER-THAN OR EQUAL TO}{percent(gap.gap)}"


def share_text(share: Rational | float) -> str:
    """Return a share as a percentage, or an exact zero as 0."""
    return percent(share) if share else "0"


def check_findings(checked: Check) -> list[str]:
    """Return the sentences that sum up a checked schedule, the verdict first."""
    result = checked.result
    audit = result.audit
    axis = result.instance.axis
    assert audit is not None
    count = len(checked.faults)
    sentences = [
        f"The schedule has {counted(count, 'fault')}." if count else "The schedule is feasible."
    ]
    if len(audit.weeks) > 1:
        sentences.append(
            f"It is a rota of {len(audit.weeks)} weeks: times are totals, and the rest averages."
        )
    if audit.idle:
        sentences.append(f"Open time left idle: {axis.duration_label(audit.idle_time)}.")
    if result.ratio and checked.optimum.rules:
        level = checked.optimum.outcome.levels[0]
        counting = "Counting only usable time, its" if audit.double_booked else "Its"
        sentences.append(
            f"{counting} {level.name} is "
            f"{_level_text(checked.optimum, lowest_level(audit, checked.optimum))}. "
            "The best possible "
            f"({checked.optimum.rules.describe(axis)}) is {_reach(checked.optimum)}, so it reaches "
            f"{result.ratio} of that."
        )
    if result.pareto and result.pareto.gap:
        sentences.append(
            f"Shares could grow by {pareto_text(result.pareto)} in all with nobody worse off."
        )
    for claim, flaw in checked.flaws.items():
        verdict = f"fails: {flaw}" if flaw else "holds, in exact arithmetic"
        sentences.append(f"Its certificate that it is {CLAIMS[claim]} {verdict}.")
    return sentences
