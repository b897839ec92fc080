"""How the protocols grow with agents, layers and segments. Each run is a process of its own."""

import json
import sys
import time
from fractions import Fraction

from benchmarks.common import heading, measure, row

# Each size after a method's first is ten times as large in one direction.
GROWTH = {
    "slide-and-match": [(20, 2, 10), (200, 2, 10), (20, 20, 10), (20, 2, 100), (200, 20, 96)],
    "recursive-halving": [(24, 2, 10), (240, 2, 10), (24, 20, 10), (24, 2, 100)],
    "perfect-rotation": [(20, 2, 10), (200, 2, 10), (20, 20, 10), (20, 2, 100)],
    "long-knives": [(5, 3, 12), (5, 3, 120), (7, 7, 12), (9, 4, 12)],
}


def _one(method: str, agents: int, layers: int, segments: int, seed: int, numbers: str) -> None:
    if numbers == "Fraction":
        import gmpy2

        gmpy2.mpq, gmpy2.mpz = Fraction, int
    import layercake

    instance = layercake.generate("noise", agents, layers, segments=segments, seed=seed)
    result = layercake.solve(instance, method)
    begun = time.perf_counter()
    audit = result.audit
    assert audit is not None
    assert audit.feasible and audit.complete and audit.proportional
    assert audit.envy_free or method in ("slide-and-match", "recursive-halving")
    figures = {"seconds": result.seconds, "audit": time.perf_counter() - begun}
    print(json.dumps(figures | {"queries": sum(result.outcome.queries.values())}))


def run() -> None:
    """Time each protocol at each size."""
    heading(
        "Protocols", "method", "agents", "layers", "segments", "queries", "seconds", "audit", "MB"
    )
    runs = [(method, size, "gmpy2") for method, sizes in GROWTH.items() for size in sizes]
    runs.insert(5, ("slide-and-match", GROWTH["slide-and-match"][-1], "Fraction"))
    for method, size, numbers in runs:
        # A search's time varies with the instance, so it shows its slowest of several.
        seeds = range(10 if method == "long-knives" else 1)
        tries = [measure("-m", __name__, method, *size, seed, numbers) for seed in seeds]
        _, megabytes, figures = max(tries, key=lambda measured: measured.output["seconds"])
        label = method
        if numbers == "Fraction":
            label += " on `Fraction`"
        if len(seeds) > 1:
            label += ", slowest of 10"
        row(
            label,
            *size,
            f"{figures['queries']:,}",
            f"{figures['seconds']:.3f}",
            f"{figures['audit']:.3f}",
            f"{megabytes:.0f}",
        )


if __name__ == "__main__":
    method, agents, layers, segments, seed, numbers = sys.argv[1:]
    _one(method, int(agents), int(layers), int(segments), int(seed), numbers)
