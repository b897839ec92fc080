"""The planner beside the block model on CP-SAT, until every level is proved."""

import json
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import layercake
from benchmarks.common import PLAN_RULES, PLANS, Measured, heading, measure, row
from benchmarks.polls import poll, poll_with_needs, poll_with_terms
from layercake import Options, Outcome, Status
from layercake.planning.steps import load_the_search

# Each stored plan, and how to make a fresh one of its kind: bands, rooms and evenings.
KINDS = {
    "crowded-26": (poll, (26, 4, 1)),
    "bands-8": (poll, (8, 2, 3)),
    "bands-16": (poll, (16, 3, 5)),
    "bands-30": (poll, (30, 3, 7)),
    "needs-16": (poll_with_needs, (16, 2, 5)),
    "needs-30": (poll_with_needs, (30, 3, 7)),
    "needs-60": (poll_with_needs, (60, 5, 7)),
    "needs-100": (poll_with_needs, (100, 8, 7)),
    "terms-14": (poll_with_terms, (14, 3, 5)),
    "terms-24": (poll_with_terms, (24, 3, 7)),
}
OUR_SECONDS = 20
PEER_SECONDS = 60
MOST_SECONDS_REPEATED = 10
LARGE_KINDS = ("needs-60", "needs-100", "terms-24")
SEEDS_OF_EACH = 20


def _cases(fresh: int | None, folder: Path) -> Iterator[Path]:
    if fresh is None:
        yield from (PLANS / f"{name}.json" for name in [*KINDS, "hall-14"])
        return
    for name, (generate, size) in KINDS.items():
        yield from layercake.save(generate(*size, seed=fresh), folder / f"{name}.json")


class Proof(NamedTuple):
    """The levels that a solver proved, from the bottom up, and the seconds that this took."""

    levels: list[float]
    is_whole: bool
    seconds: float

    def __str__(self) -> str:
        if self.is_whole:
            return f"{self.seconds:.2f}"
        return f">{self.seconds:.0f} ({len(self.levels)} proved)"


Timed = TypeVar("Timed", Proof, Measured)


def _median_run(run: Callable[[], Timed]) -> Timed:
    """Return the middle one of three runs by time, or the first if it takes long."""
    first = run()
    if first.seconds > MOST_SECONDS_REPEATED:
        return first
    return sorted([first, run(), run()], key=lambda timed: timed.seconds)[1]


def _proof_in(output: dict[str, Any], seconds: float) -> Proof:
    levels = takewhile(lambda level: level["proved"], output["levels"])
    return Proof([level["value"] for level in levels], output["status"] == "optimal", seconds)


def _our_proof(path: Path) -> Proof:
    """Time a plan up to its proof. The tie-breaks and reasons, which the peer lacks, come later."""
    instance = layercake.load(path)
    proved_at = []

    def watch(outcome: Outcome) -> None:
        if outcome.status is Status.OPTIMAL:
            proved_at.append(time.perf_counter())

    begun = time.perf_counter()
    options = Options(time_limit=OUR_SECONDS, watch=watch)
    outcome = layercake.plan(instance, slot=30, min_block=60, options=options).outcome
    seconds = min([*proved_at, time.perf_counter()]) - begun
    levels = takewhile(lambda level: level.proved, outcome.levels)
    return Proof([level.value for level in levels], outcome.status is Status.OPTIMAL, seconds)


def _peer_proof(path: Path, ranked_by: str) -> Proof:
    output = measure("-m", "benchmarks.cp_sat_blocks", path, 30, 60, ranked_by, PEER_SECONDS).output
    return _proof_in(output, output["seconds"])


def _cell(run: Measured) -> str:
    return str(_proof_in(run.output, run.seconds))


def _known_levels() -> dict[str, list[float]]:
    known = json.loads((PLANS / "plans.optima").read_text())
    known |= json.loads((PLANS / "hall.optima").read_text())
    return {
        name: [float(Fraction(level)) for level in optimum["levels"]]
        for name, optimum in known.items()
        if "levels" in optimum
    }


def run(fresh: int | None) -> None:
    """Race the proofs of whole plans. A solve that is stopped counts at the time that it took."""
    measure("-m", "baselines.optimum.search")
    which = "stored plans" if fresh is None else f"plans generated with seed {fresh}"
    columns = ("Layercake", "CP-SAT", "ratio", "our whole command", "MB")
    heading(f"Seconds to prove every level, {which}", "plan", *columns)
    known = _known_levels() if fresh is None else {}
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        # The commands go first, since a command's peak memory starts from that of its parent.
        plan = ("-m", "layercake", "plan", *PLAN_RULES, "--time-limit", OUR_SECONDS)
        commands = {
            path: _median_run(partial(measure, *plan, path)) for path in _cases(fresh, Path(folder))
        }
        load_the_search()
        for path, command in commands.items():
            ours = _median_run(partial(_our_proof, path))
            peer = _median_run(partial(_peer_proof, path, command.output["measure"]))
            for levels in (peer.levels, known.get(path.name, [])):
                assert all(one == other for one, other in zip(ours.levels, levels)), path
            ratios.append(peer.seconds / ours.seconds)
            ratio = f"{ratios[-1]:.1f}"
            row(path.stem, ours, peer, ratio, _cell(command), f"{command.megabytes:.0f}")
    row("geometric mean", "", "", f"{statistics.geometric_mean(ratios):.1f}", "", "")


def many_seeds(fresh: int | None) -> None:
    """Time the proofs of many generated plans of the large kinds, since a few can take long."""
    load_the_search()
    first = fresh or 100  # the constants were chosen on lower seeds
    title = f"Seconds to prove every level, seeds {first} to {first + SEEDS_OF_EACH - 1}"
    heading(title, "kind", "proved", "median", "longest")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.json"
        for name in LARGE_KINDS:
            generate, size = KINDS[name]
            proofs = []
            for seed in range(first, first + SEEDS_OF_EACH):
                layercake.save(generate(*size, seed=seed), path)
                proofs.append(_our_proof(path))
            seconds = [proof.seconds for proof in proofs]
            proved = f"{sum(proof.is_whole for proof in proofs)} of {len(proofs)}"
            row(name, proved, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}")


def replan() -> None:
    """Time the stored change of plan, which the peer cannot state."""
    heading("Seconds to prove a change of plan", "case", "seconds", "MB")
    measure("-m", "baselines.optimum.search")
    known = json.loads((PLANS / "plans.optima").read_text())
    change = PLANS / "replan.json", "--from", PLANS / "replan-old.csv", "--give", "10%"
    run = measure("-m", "layercake", "plan", *change, *PLAN_RULES)
    assert len(run.output["changes"]["kept"]) == known["replan.json"]["kept"]
    row("replan, `--from` with `--give 10%`", _cell(run), f"{run.megabytes:.0f}")


def first_run() -> None:
    """Time a plan with an empty cache of compiled code, and again with what that left in it."""
    heading("Seconds for the first plan of an install", "poll", "first run", "second run", "ratio")
    command = ("-m", "layercake", "plan", PLANS / "bands-16.json", *PLAN_RULES, "--time-limit", 6)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache  # each section has a process of its own
        first, second = measure(*command), measure(*command)
    row("bands-16", _cell(first), _cell(second), f"{first.seconds / second.seconds:.1f} (target 5)")
