"""Envy-free Pareto optima, and the two models for any cuts on a long instance."""

import time
from statistics import median
from unittest.mock import patch

import layercake
from baselines.optimum.models import mixtures
from benchmarks.common import DATA, have_data, heading, row
from layercake import Instance, Result
from layercake.study.families import FAMILIES

INSTANCES = 10


def _timed(instance: Instance, method: str) -> tuple[float, Result]:
    begun = time.perf_counter()
    result = layercake.solve(instance, method, options=layercake.Options(time_limit=120))
    return time.perf_counter() - begun, result


def run() -> None:
    """Time `envy-free-pareto`, and the two models on the antenna week."""
    layercake.solve(layercake.example())
    columns = ("family", "certified", "median", "slowest", "`max-min`, median")
    heading("Seconds for envy-free-pareto, 12 agents on 6 layers", *columns)
    for family in FAMILIES:
        instances = [layercake.generate(family, 12, 6, seed=seed) for seed in range(INSTANCES)]
        times, results = zip(*(_timed(instance, "envy-free-pareto") for instance in instances))
        peer = median(_timed(instance, "max-min")[0] for instance in instances)
        certified = f"{sum(bool(result.certificates) for result in results)} of {INSTANCES}"
        row(family, certified, *(f"{seconds:.2f}" for seconds in (median(times), max(times), peer)))
    if have_data(["antenna-week.csv"]):
        heading("The antenna week, any cuts", "model", "seconds", "smallest share", "total share")
        for name, fewest in (("matchings", mixtures.FEWEST_CELLS), ("amounts", 10**9)):
            with patch.object(mixtures, "FEWEST_CELLS", fewest):
                seconds, result = _timed(layercake.load(DATA / "antenna-week.csv"), "max-min")
            shares = [float(share) for share in result.shares.values()]
            row(name, f"{seconds:.1f}", f"{min(shares):.7f}", f"{sum(shares):.5f}")
