"""What the numbers say, in plain sentences."""

from collections.abc import Iterable, Iterator
from typing import SupportsFloat

from layercake.audit import Audit
from layercake.comparing.comparison import ANY_CUTS, CONTIGUOUS, Comparison
from layercake.methods.catalogue import BEYOND, CATALOGUE, EFFICIENT, NAIVE, OPTIMUM, OWN, PAPER
from layercake.methods.results import Ratio, Result, impossibility, lowest_level
from layercake.model.certificate import MAX_MIN, PARETO
from layercake.model.messages import Message
from layercake.model.outcome import ParetoGap, Status
from layercake.model.rational import Rational
from layercake.model.spans import duration
from layercake.model.words import counted, listed, percent
from layercake.planning.check import Check
from layercake.report.plans import cover_words

CLAIMS = {MAX_MIN: "max-min", PARETO: "Pareto-optimal"}
GROUP_TITLES = {
    PAPER: "The paper's protocols",
    OWN: "Your own",
    BEYOND: "Beyond the paper",
    EFFICIENT: "Beyond the paper",
    NAIVE: "Naive division",
    OPTIMUM: "The optimum",
}
CLASS_NAMES = {ANY_CUTS: "any cuts", CONTIGUOUS: "contiguous"}
YARDSTICK = (
    "A method that promises each agent one block each time a layer opens is set against the best "
    "such contiguous schedule. Any other is set against the best with any cuts, and an objective "
    "against the best under its own rules."
)


def kind_of(result: Result) -> str:
    """Return the kind of method that a result came from, such as the paper's or naive."""
    return CATALOGUE[result.method].kind if result.method in CATALOGUE else OWN


def grouped(results: Iterable[Result]) -> dict[str, list[Result]]:
    """Return the results under the titles of their groups, the paper's first."""
    groups: dict[str, list[Result]] = {title: [] for title in GROUP_TITLES.values()}
    for result in results:
        groups[GROUP_TITLES[kind_of(result)]].append(result)
    return {title: rows for title, rows in groups.items() if rows}


def _best_of(comparison: Comparison, kind: str) -> Result | None:
    """Return the feasible row of a kind with the highest smallest share, then the fewest blocks."""
    rows = [
        (result.audit.min_share, -result.audit.allocation.blocks, -index, result)
        for index, result in enumerate(comparison.results)
        if kind_of(result) == kind and result.audit and result.audit.feasible
    ]
    return max(rows)[-1] if rows else None


def leading_protocol(comparison: Comparison) -> Result | None:
    """Return the best of the paper's protocols or, if there is none, the best of the others."""
    return _best_of(comparison, PAPER) or _best_of(comparison, OWN) or _best_of(comparison, BEYOND)


def yardstick(comparison: Comparison, result: Result) -> tuple[str, str]:
    """Return the smallest share of the optimum that a row is judged against, and its rules."""
    if not result.ratio:
        return "", ""
    rules = result.ratio.rules
    level = comparison.optima[rules].outcome.levels[0]
    share = (
        percent(level.value)
        if level.proved
        else f"\N{GREATER-THAN OR EQUAL TO}{percent(level.value)}"
    )
    return share, CLASS_NAMES.get(rules, "same rules")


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


def headline(comparison: Comparison) -> str:
    """Return in one line how near the optimum the paper's protocol came, if it has a ratio."""
    result = _best_of(comparison, PAPER)
    if not (result and result.ratio):
        return ""
    return f"The paper's {result.method} gives the worst-off agent {result.ratio} of the optimum."


def comparison_findings(comparison: Comparison) -> list[str]:
    """Return the sentences that sum a comparison up, starting with the paper's protocol."""
    sentences = [_of_the_paper(comparison), per_layer_finding(comparison)]
    shown = [_best_of(comparison, PAPER)]
    for kind, subject in ((OWN, "Your {}"), (BEYOND, "Beyond the paper, {}")):
        if result := _best_of(comparison, kind):
            name = result.method.removeprefix("your-")
            sentences.append(_closeness(comparison, result, subject.format(name)))
            shown.append(result)
    judged_by = {result.ratio.rules for result in shown if result and result.ratio}
    optimum = comparison.optima.get(ANY_CUTS)
    if optimum and optimum.audit and ANY_CUTS not in judged_by:
        sentences.append(
            f"The fairest schedule with any cuts gives the worst-off agent {_reach(optimum)}."
        )
    sentences.append(_costs(comparison))
    return [sentence for sentence in sentences if sentence]


def _of_the_paper(comparison: Comparison) -> str:
    if result := _best_of(comparison, PAPER):
        return _closeness(comparison, result, f"The paper's protocol {result.method}")
    unfit = {row.method for row in comparison.results if row.status is Status.NOT_APPLICABLE}
    if all(name in unfit for name, method in CATALOGUE.items() if method.kind == PAPER):
        return "None of the paper's protocols applies here."
    return ""


def _level_text(optimum: Result, level: SupportsFloat) -> str:
    return f"{float(level):.3g}" if optimum.measure == "hours" else percent(level)


def _reach(optimum: Result) -> str:
    levels = optimum.outcome.objective, optimum.outcome.bound
    best, bound = (_level_text(optimum, level or 0) for level in levels)
    if optimum.status is Status.OPTIMAL:
        return best
    return f"at least {best} and at most {bound} (not proved)"


def _closeness(comparison: Comparison, result: Result, subject: str) -> str:
    """Set a protocol beside the optimum of its own class, so that the ratio is theirs."""
    assert result.audit is not None
    text = (
        f"{subject} gives the worst-off agent {percent(result.audit.min_share)} of what they value."
    )
    if not result.ratio:
        return text
    rules = result.ratio.rules
    kinds = {CONTIGUOUS: "contiguous schedule", ANY_CUTS: "schedule with any cuts"}
    which = kinds.get(rules, "schedule under the same rules")
    noun = "model" if result.rules else "protocol"
    return (
        f"{text} The fairest {which} gives {_reach(comparison.optima[rules])}, so the {noun} "
        f"reaches {result.ratio} of that."
    )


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
        f"Cutting each layer on its own ({result.method}) pays no heed to what an agent holds in "
        "the others. It books agents in two places at once for "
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
        elif flaw := impossibility(result.audit):
            yield f"{result.label} is not feasible: {flaw}."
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
    sentences += [*cover_words.summary(result), *cover_words.first_gaps(result)]
    if (
        checked.optimum.audit
        and (more := checked.optimum.audit.covered_time - audit.covered_time) > 0
    ):
        sentences.append(f"Another plan covers {axis.duration_label(more)} more.")
    if audit.idle and audit.idle_time != duration(audit.uncovered):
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
