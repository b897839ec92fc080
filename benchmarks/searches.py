"""What each search and each special route gains: the same case with it, and with it switched off.

Each run has a process of its own: `python -m benchmarks.searches PART SEED on|off`.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import fmean, median
from typing import Any, NamedTuple
from unittest.mock import patch

import layercake
from baselines.optimum.models.placed import placed_models
from baselines.optimum.models.slots import Slots
from baselines.optimum.problem import Problem
from baselines.optimum.search import ANNEALING, AUCTION, BRANCH_AND_CUT, KERNELS
from baselines.scheduling import BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE, Scheduler
from baselines.solving.kernel_loader import Kernel
from benchmarks.common import DATA, INSTANCES, PLANS, have_data, heading, measure, row
from benchmarks.polls import poll
from layercake import Instance, Options, Result, Rules
from layercake.model.options import Deadline

SECONDS = 8.0
SEEDS = range(3)
SATNET_WEEK = "satnet/week-10.json"

Solve = Callable[..., Result]  # it takes `options`


# The cases


def _stored(name: str, objective: str, slots_per_slot: int | None = 1) -> Solve:
    """Return a contiguous solve on the instance's own grid, on a finer one, or on none."""
    slots = json.loads((INSTANCES / "max-min.optima").read_text())[f"{name}.json"]["slots"]
    rules = Rules(slots=slots_per_slot and slots * slots_per_slot, contiguous=True)
    return partial(layercake.solve, layercake.load(INSTANCES / f"{name}.json"), objective, rules)


def _stored_plan(name: str) -> Solve:
    return partial(layercake.plan, layercake.load(PLANS / f"{name}.json"), slot=30, min_block=60)


def _poll_with_needs(bands: int, rooms: int) -> Instance:
    document: Any = layercake.to_dict(poll(bands, rooms, 7, seed=0))
    agents = [agent | {"need": "4h", "min_block": "1h"} for agent in document["agents"]]
    return layercake.from_dict({"layers": document["layers"], "agents": agents})


def _satnet_week() -> Solve:
    return partial(layercake.plan, layercake.load(DATA / SATNET_WEEK), slot=15, max_blocks=2)


def _change_of_plan() -> Solve:
    """Return the change of a plan that was booked in turn into one that is nearly the fairest."""
    instance = _poll_with_needs(50, 5)
    rules = Rules(slot=30, max_blocks=1, fill=False)
    old = Scheduler(instance, rules).first_come(Deadline(None))
    return partial(layercake.plan, instance, slot=30, old=old)


# The switches


def _without_kernel(kernel: Kernel) -> Any:
    """Return a patch under which the kernel is never ready, as where it cannot be compiled."""
    is_ready, wait = Kernel.is_ready, Kernel.wait
    return patch.multiple(
        Kernel,
        is_ready=lambda self, *given, **more: self != kernel and is_ready(self, *given, **more),
        wait=lambda self, deadline: self != kernel and wait(self, deadline),
    )


def _skipping(function: str) -> Any:
    """Return a patch under which a function of `baselines` does nothing, and returns False."""
    return patch(f"baselines.{function}", lambda *_: False)


def _with_slot_models() -> Any:
    def models(problem: Problem, deadline: Deadline, near: Any) -> list[Slots]:
        slots = problem.in_slots()
        return [Slots(slots, deadline, slots.around(near))]

    return patch("baselines.optimum.routes.grid.segment_models", models)


def _with_placed_models() -> Any:
    return patch(
        "baselines.optimum.routes.any_time.models",
        lambda stage, deadline, near=(): placed_models(stage.problem, deadline, near),
    )


def _with_one_proof_at_a_time() -> Any:
    always_one = property(lambda _: 1, lambda *_: None)
    name = "baselines.scheduling.leximin.solver.LeximinSolver.proofs_at_once"
    return patch(name, always_one, create=True)


class Part(NamedTuple):
    """A part of a solver, a case that it is meant for, and the figure that it should improve."""

    case: str
    make_solve: Callable[[], Solve]
    switch_off: Callable[[], Any]
    figure: str = "lowest level"


PARTS = {
    "branch and cut": Part(
        "max-min, peaks-6x3, 1,440 slots",
        partial(_stored, "peaks-6x3", "max-min", 30),
        partial(_without_kernel, BRANCH_AND_CUT),
    ),
    "its dives": Part(
        "min-envy, alike-8x4, 1,440 slots",
        partial(_stored, "alike-8x4", "min-envy", 15),
        partial(patch, "baselines.optimum.routes.branching.FIRST_DIVING_STEPS", 0),
        "second level",
    ),
    "branch and bound, in its place": Part(
        "max-min, 6 agents on 3 layers, 48 segments of one slot",
        lambda: partial(
            layercake.solve,
            layercake.generate("peaks", 6, 3, segments=48),
            "max-min",
            Rules(slots=48, contiguous=True),
        ),
        partial(_skipping, "optimum.routes.branching._can_price_slots"),
    ),
    "coarser slots for annealing": Part(
        "max-min, noise-20x5, 1,440 slots",
        partial(_stored, "noise-20x5", "max-min", 15),
        partial(patch, "baselines.optimum.engine.annealer.Annealer._coarse_timetable", None),
    ),
    "tree searches for the total share": Part(
        "max-min, noise-3x3",
        partial(_stored, "noise-3x3", "max-min"),
        partial(_skipping, "optimum.efficiency.tie_break._settled_by_branching"),
    ),
    "annealing": Part(
        "max-min, noise-20x5",
        partial(_stored, "noise-20x5", "max-min"),
        partial(_without_kernel, ANNEALING),
    ),
    "auction of slots": Part(
        "max-min, noise-20x5",
        partial(_stored, "noise-20x5", "max-min"),
        partial(_without_kernel, AUCTION),
    ),
    "annealing of all levels at once": Part(
        "leximin, noise-20x5",
        partial(_stored, "noise-20x5", "leximin"),
        partial(_skipping, "optimum.engine.annealer.Annealer.polish_all_shares"),
    ),
    "MILP near annealing's result": Part(
        "max-min, noise-20x5, no grid",
        partial(_stored, "noise-20x5", "max-min", None),
        partial(_skipping, "optimum.engine.annealer.Annealer._solve_neighbourhood"),
    ),
    "model by segments, on a grid": Part(
        "nash, peaks-4x3, four times the slots",
        partial(_stored, "peaks-4x3", "nash", 4),
        _with_slot_models,
    ),
    "model by segments, with no grid": Part(
        "max-min, peaks-4x3", partial(_stored, "peaks-4x3", "max-min", None), _with_placed_models
    ),
    "matchings as columns": Part(
        "max-min, any cuts, 12 agents on 6 layers of 1,000 segments",
        lambda: partial(layercake.solve, layercake.generate("noise", 12, 6, segments=1000)),
        partial(_skipping, "optimum.models.mixtures.suits"),
    ),
    "candidate blocks, with no terms": Part(
        "plan bands-8",
        partial(_stored_plan, "bands-8"),
        partial(_skipping, "optimum.routes.candidate_blocks.suits"),
    ),
    "local search": Part(
        "plan bands-16", partial(_stored_plan, "bands-16"), partial(_without_kernel, LOCAL_SEARCH)
    ),
    "search over bundles": Part(
        "plan needs-60", partial(_stored_plan, "needs-60"), partial(_without_kernel, BUNDLE_SEARCH)
    ),
    "branch and price": Part(
        "plan terms-24", partial(_stored_plan, "terms-24"), partial(_without_kernel, PRICING)
    ),
    "ruin and recreate": Part(
        "plan SatNet's week 10", _satnet_week, partial(_without_kernel, RUIN_AND_RECREATE)
    ),
    "ruin and recreate, on a poll": Part(
        "plan 120 bands with needs, slots of 10m",
        lambda: partial(layercake.plan, _poll_with_needs(120, 8), slot=10),
        partial(_without_kernel, RUIN_AND_RECREATE),
    ),
    "two proofs at once": Part(
        "plan terms-14", partial(_stored_plan, "terms-14"), _with_one_proof_at_a_time
    ),
    "LP starts for fewer blocks": Part(
        "plan bands-30",
        partial(_stored_plan, "bands-30"),
        lambda: patch("baselines.scheduling.leximin.fewest_blocks.MOST_CANDIDATES_RELAXED", 0),
        "blocks",
    ),
    "local search for blocks that stay": Part(
        "change a plan of 50 bands",
        _change_of_plan,
        partial(_skipping, "scheduling.kept_blocks._search"),
        "blocks that stay",
    ),
}


def _measure_here(part: Part, seed: int, switched_on: bool) -> dict[str, Any]:
    for kernel in (*KERNELS, BUNDLE_SEARCH, LOCAL_SEARCH, PRICING, RUIN_AND_RECREATE):
        kernel.wait(Deadline(None))
    # A first solve imports what the timed one needs.
    layercake.solve(layercake.generate("noise", 3, 2), "max-min", Rules(slots=24, contiguous=True))
    solve = part.make_solve()
    if not switched_on:
        part.switch_off().start()
    begun = time.perf_counter()
    result = solve(options=Options(time_limit=SECONDS, seed=seed))
    return {
        "seconds": time.perf_counter() - begun,
        "proved": result.status == "optimal",
        "lowest level": result.outcome.objective or 0,
        "second level": result.outcome.levels[-1].value if result.outcome.levels else 0,
        "blocks": result.allocation.blocks if result.allocation else 0,
        "blocks that stay": len(result.changes.kept) if result.changes else 0,
    }


def _cell(runs: list[dict[str, Any]], figure: str) -> str:
    value = f"{fmean(run[figure] for run in runs):.4g}"
    proofs = sum(run["proved"] for run in runs)
    if not proofs:
        return f"{value}, not proved"
    seconds = median(run["seconds"] for run in runs)
    if proofs < len(runs):
        return f"{value}, {seconds:.2f} s, {proofs} of {len(runs)} proved"
    return f"{value}, proved in {seconds:.2f} s"


def run() -> None:
    """Print each part's mean figure and median time over the seeds, with it and without it."""
    measure("-m", "baselines.optimum.search")
    heading("What each search gains", "part", "case", "figure", "with it", "without it")
    for name, part in PARTS.items():
        if part.make_solve is _satnet_week and not have_data([SATNET_WEEK]):
            continue
        cells = []
        for switch in ("on", "off"):
            runs = [measure("-m", __name__, name, seed, switch).output for seed in SEEDS]
            cells.append(_cell(runs, part.figure))
        row(name, part.case, part.figure, *cells)


if __name__ == "__main__":
    figures = _measure_here(PARTS[sys.argv[1]], int(sys.argv[2]), sys.argv[3] == "on")
    print(json.dumps(figures), flush=True)
    os._exit(0)  # a solver that is past its limit must not hold up the next run
