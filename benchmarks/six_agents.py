"""Looking for six agents who have no contiguous envy-free allocation, on two or three layers.

Six is the least number for which no theorem promises one. Each instance gets long knives that
rotate the layers by Z_6, and then the optimiser. Only the exact audit settles an instance.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import islice, product
from random import Random
from typing import NamedTuple

import layercake
from benchmarks.common import heading, row
from layercake import Allocation, Audit, Instance, Options, Rules, Status
from layercake.formats.instances.writer import instance_json
from layercake.model.options import Deadline
from layercake.protocols.long_knives.cells import Cells
from layercake.protocols.long_knives.leads import likely_candidates
from layercake.study.families import FAMILIES, from_heights
from layercake.study.worst_case import HEIGHTS, Values, mutated

AGENTS = 6
BATCHES = 25  # of leads for the knives, before the optimiser takes over
SECONDS = 60  # for the optimiser
INSTANCES_PER_JOB = 50
# How many jobs of each kind there are in a round, for each number of layers.
KINDS = {**dict.fromkeys(FAMILIES, 3), "in like groups": 5, "hill-climbed": 6}
ALL_LEADS = 48
KNIVES = "by knives"
OPTIMISER = "by the optimiser"
UNSETTLED = "unsettled"
NONE = "has none"


class Verdict(NamedTuple):
    """How an instance was settled."""

    how: str
    misses: int  # leads that came to nothing: how hard it was


def _holds(allocation: Allocation | None) -> bool:
    audit = Audit(allocation) if allocation else None
    return bool(
        audit and audit.feasible and audit.complete and audit.contiguous and audit.envy_free
    )


def settle(instance: Instance, at_once: int = 3) -> Verdict:
    """Look for a contiguous envy-free allocation, by knives and then by the optimiser."""
    cells = Cells(instance, Deadline(None))
    misses = 0
    for leads in islice(likely_candidates(cells, 0, Deadline(None), at_once), BATCHES):
        found = False
        for lead in leads:
            if (cuts := cells.solve(lead)) is None:
                misses += 1
            elif not found:
                bundles = cells.bundles(lead, cuts)
                found = _holds(Allocation(instance, [bundles[bundle] for bundle in lead.matching]))
        if found:
            return Verdict(KNIVES, misses)
    # Any gap will do: one allocation is all that is asked for.
    options = Options(time_limit=SECONDS, gap=0.99, threads=1)
    result = layercake.solve(
        instance, "max-min", Rules(contiguous=True, require="envy-free"), options
    )
    if _holds(result.allocation):
        return Verdict(OPTIMISER, misses)
    print(instance_json(instance), flush=True)
    return Verdict(NONE if result.status is Status.INFEASIBLE else UNSETTLED, misses)


def _heights(random: Random, layers: int, kinds: int) -> Values:
    segments = random.randint(2, 5)
    while True:
        values = [
            [random.choices(HEIGHTS, k=segments) for _ in range(layers)] for _ in range(kinds)
        ]
        if all(any(map(any, of_agent)) for of_agent in values):
            return values


def _instance(values: Values) -> Instance:
    everybody = [values[agent % len(values)] for agent in range(AGENTS)]
    return from_heights(everybody, [(0, len(values[0][0]))] * len(values[0]))


def _climb(random: Random, layers: int) -> Iterator[tuple[Instance, Verdict]]:
    """Climb towards hard instances: keep a change if no fewer descents come to nothing."""
    values = _heights(random, layers, AGENTS)
    most = -1
    seen = set()
    while True:
        changed = mutated(values, random)
        if all(any(map(any, of_agent)) for of_agent in changed) and repr(changed) not in seen:
            seen.add(repr(changed))
            instance = _instance(changed)
            verdict = settle(instance, ALL_LEADS)
            yield instance, verdict
            if verdict.misses >= most:
                values, most = changed, verdict.misses


def _drawn(random: Random, kind: str, layers: int) -> Iterator[tuple[Instance, Verdict]]:
    while True:
        if kind in FAMILIES:
            shape = {"segments": random.randint(2, 8), "seed": random.getrandbits(32)}
            instance = layercake.generate(kind, AGENTS, layers, likeness=0.9, **shape)
        else:
            instance = _instance(_heights(random, layers, random.choice((2, 3))))
        yield instance, settle(instance)


def _job(task: tuple[int, str, int]) -> dict[str, Verdict]:
    layers, kind, _ = task
    random = Random(repr(task))
    found = _climb(random, layers) if kind == "hill-climbed" else _drawn(random, kind, layers)
    return {
        instance_json(instance): verdict for instance, verdict in islice(found, INSTANCES_PER_JOB)
    }


def main() -> None:
    """Run the search, and print how many instances each way settled."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.six_agents", description=__doc__)
    parser.add_argument("--rounds", type=int, default=2, help="of 2,600 instances each (2)")
    parser.add_argument("--jobs", type=int, help="processes (one for each core)")
    args = parser.parse_args()
    hows = (KNIVES, OPTIMISER, UNSETTLED, NONE)
    heading("Six agents", "layers", "kind", "distinct instances", *hows, "most misses")
    with ProcessPoolExecutor(args.jobs) as pool:
        for layers, (kind, jobs) in product((2, 3), KINDS.items()):
            tasks = [(layers, kind, number) for number in range(jobs * args.rounds)]
            distinct: dict[str, Verdict] = {}
            for of_job in pool.map(_job, tasks):
                distinct |= of_job
            verdicts = distinct.values()
            counts = Counter(verdict.how for verdict in verdicts)
            hardest = max(verdict.misses for verdict in verdicts)
            row(layers, kind, len(verdicts), *(counts[how] for how in hows), hardest)


if __name__ == "__main__":
    main()
