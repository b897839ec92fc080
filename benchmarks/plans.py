"""Whole `plan` commands, beside the first release and the plain slot model, level by level."""

import json
import os
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from itertools import takewhile
from pathlib import Path

import layercake
from benchmarks.common import PLAN_RULES, PLANS, Measured, heading, measure, row
from benchmarks.polls import poll
from benchmarks.released import FIRST, checkouts

SIZES = {
    "crowded-26": (26, 4, 1),
    "bands-8": (8, 2, 3),
    "bands-16": (16, 3, 5),
    "bands-30": (30, 3, 7),
}
# A peer is stopped once it has taken this many times as long as we did.
PATIENCE = 11


def _cases(fresh: int | None, folder: Path) -> Iterator[Path]:
    for name, size in SIZES.items():
        if fresh is not None:
            layercake.save(poll(*size, seed=fresh), folder / f"{name}.json")
        yield (PLANS if fresh is None else folder) / f"{name}.json"


def _proved(run: Measured) -> list[float]:
    """Return the levels from the bottom up to the first that is not proved."""
    levels = takewhile(lambda level: level["proved"], run.output.get("levels", ()))
    return [level["value"] for level in levels]


def _cell(run: Measured) -> str:
    if run.output["status"] == "optimal":
        return f"{run.seconds:.1f}"
    return f">{run.seconds:.0f} ({len(_proved(run))} proved)"


def run(fresh: int | None) -> None:
    """Race the proofs of whole plans."""
    which = "stored polls" if fresh is None else f"polls generated with seed {fresh}"
    heading(f"Seconds to prove every level, {which}", "poll", "now", "MB", FIRST, "HiGHS", "CP-SAT")
    with checkouts(FIRST) as roots:
        for path in _cases(fresh, roots[FIRST]):
            plan = ("-m", "layercake", "plan", path, *PLAN_RULES)
            ours = measure(*plan)
            limit = PATIENCE * ours.seconds
            peers = [
                measure(*plan, "--time-limit", limit, root=roots[FIRST]),
                measure(*plan, "--time-limit", limit, "--plain"),
                measure("-m", "benchmarks.cp_sat_leximin", path, 30, 60, limit),
            ]
            for peer in peers:
                for our_level, their_level in zip(_proved(ours), _proved(peer)):
                    assert abs(our_level - their_level) <= 1e-4 * our_level, path
            row(path.stem, _cell(ours), f"{ours.megabytes:.0f}", *map(_cell, peers))


def terms() -> None:
    """Time the stored cases with needs and other terms, which no peer here can state."""
    heading("Seconds to prove every level, with terms", "case", "seconds", "MB")
    known = json.loads((PLANS / "plans.optima").read_text())
    measure("-m", "baselines.optimum.search")
    known |= json.loads((PLANS / "hall.optima").read_text())
    for name in ("needs-16", "needs-30", "terms-14", "hall-14"):
        run = measure("-m", "layercake", "plan", PLANS / f"{name}.json", *PLAN_RULES)
        assert _proved(run) == [float(Fraction(level)) for level in known[f"{name}.json"]["levels"]]
        row(name, _cell(run), f"{run.megabytes:.0f}")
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
