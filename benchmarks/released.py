"""The speed of this checkout beside the releases, which git supplies."""

import io
import subprocess
import tarfile
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import geometric_mean, median

import layercake
from benchmarks.common import PLAN_RULES, PLANS, ROOT, Measured, heading, measure, row

FIRST = "f4bb66a"
LAST = "0fa2322"
RUNS = 5
PLANNED = ("crowded-26", "bands-8", "bands-16", "bands-30", "needs-16", "needs-30", "terms-14")
PROOFS = """
import json
from benchmarks import optimum
optimum._warm_up()
cases = optimum.cases(False, {fresh})
print(json.dumps({{n: optimum.score("tuned", i, "max-min", s, 60).seconds for n, i, s in cases}}))
"""


@contextmanager
def checkouts(*releases: str) -> Iterator[dict[str, Path]]:
    """Give the folders of this checkout and of these releases, each with its searches compiled."""
    with tempfile.TemporaryDirectory() as folder:
        roots = {"now": ROOT} | {release: Path(folder, release) for release in releases}
        for release in releases:
            archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
                tar.extractall(roots[release], filter="data")
        for root in roots.values():
            measure("-m", "baselines.optimum.search", root=root)
        yield roots


def _by_turns(roots: Iterable[Path], *command: object) -> Iterator[tuple[Measured, ...]]:
    """Return each root's runs. They take turns, so that a drift in speed hits all alike."""
    return zip(*([measure(*command, root=root) for root in roots] for _ in range(RUNS)))


def _seconds(runs: Sequence[Measured]) -> str:
    results = (result for run in runs for result in run.output.get("results", [run.output]))
    unproved = (
        ", not all proved" if any(result["status"] == "feasible" for result in results) else ""
    )
    return f"{median(run.seconds for run in runs):.2f}{unproved}"


def run(fresh: int | None) -> None:
    """Time the stored proofs, a comparison and the stored plans, as medians of several runs."""
    heading("Seconds beside the releases", "job", "now", LAST, FIRST)
    with checkouts(LAST, FIRST) as roots:
        proofs = _by_turns(roots.values(), "-c", PROOFS.format(fresh=fresh))
        means = (
            median(geometric_mean(run.output.values()) for run in of_root) for of_root in proofs
        )
        row("a proof, geometric mean", *(f"{mean:.3f}" for mean in means))
        instance = roots[LAST] / "peaks.json"
        layercake.save(layercake.generate("peaks", 6, 3, seed=fresh or 1), instance)
        runs = _by_turns(roots.values(), "-m", "layercake", "compare", instance, "--json")
        row("compare, 6 agents on 3 layers, whole command", *map(_seconds, runs))
        for name in PLANNED:
            command = ("-m", "layercake", "plan", PLANS / f"{name}.json", *PLAN_RULES)
            runs = _by_turns([ROOT, roots[LAST]], *command)
            row(f"plan {name}, whole command", *map(_seconds, runs), "")
