"""How often it pays to state twice one's need, under each measure."""

from collections import Counter
from random import Random

import layercake
from benchmarks.common import heading, row
from benchmarks.polls import poll
from layercake import Instance
from layercake.model.rational import Rational
from layercake.model.spans import Spans
from layercake.terms.need import Need

POLLS = 100


def true_worth(instance: Instance, bundle: Spans, need: Rational) -> Rational:
    """Return a bundle's worth to the first agent, which uses its best, up to its need."""
    densities = instance.agents[0].densities
    worth = Rational(0)
    rows = (
        stretch for layer, start, end in bundle for stretch in densities[layer].between(start, end)
    )
    for start, end, height in sorted(rows, key=lambda stretch: -stretch[2]):
        taken = min(need, end - start)
        worth += taken * height
        need -= taken
    return worth


def outcome(seed: int, measure: str) -> str:
    """Return how overstating turns out for the first of eight bands that share one room."""
    random = Random(seed)
    instance = poll(8, 1, 3, seed)
    need, *others = (Rational(60 * random.choice([2, 3, 4])) for _ in instance.agents)
    stated = [Need().with_values(instance, [claimed, *others]) for claimed in (need, 2 * need)]
    results = [layercake.plan(version, slot=30, measure=measure) for version in stated]
    if any(result.status != "optimal" for result in results):
        return "not proved"
    honest, greedy = (
        true_worth(instance, result.allocation.bundles[0], need)
        for result in results
        if result.allocation
    )
    if results[0].satisfaction[instance.agents[0].name] == 1:
        return "had all"
    if greedy == honest:
        return "no change"
    return "paid" if greedy > honest else "cost"


def run() -> None:
    """Count the outcomes under each measure."""
    kinds = ("had all", "paid", "no change", "cost", "not proved")
    heading(f"Stating twice one's need, in {POLLS} polls", "measure", *kinds)
    for measure in ("satisfaction", "hours"):
        counts = Counter(outcome(seed, measure) for seed in range(POLLS))
        row(measure, *(counts[kind] for kind in kinds))
