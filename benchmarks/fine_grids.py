"""Contiguous max-min and least envy as the grid gets finer, up to a day by the minute."""

import math
from itertools import product
from statistics import geometric_mean, median

import layercake
from benchmarks.common import heading, row
from benchmarks.optimum import PEERS, peers_beside, score, warm_up
from layercake.study.families import FAMILIES

OBJECTIVES = ("max-min", "min-envy")
GRIDS = (12, 24, 96, 1440)
SECONDS = 20.0
# By name: the family, the agents, the layers and the likeness.
RACED = {
    "noise 5x3": ("noise", 5, 3, 0.8),
    "alike 4x2": ("alike", 4, 2, 0.8),
    "95% alike 4x2": ("alike", 4, 2, 0.95),
}
SIZES = ((4, 2), (5, 3), (6, 3))
INSTANCES_OF_A_KIND = 5
TARGET_SECONDS = 5.0
SHORT_SECONDS = 2.0


def against_slots(fresh: int | None) -> None:
    """Time the proofs of both objectives on each grid, beside the peers."""
    warm_up()
    for objective in OBJECTIVES:
        optimum = "least envy; smallest share" if objective == "min-envy" else "optimum"
        heading(f"Seconds to prove {objective}", "instance", "slots", optimum, "tuned", *PEERS)
        speed_ups = []
        for place, (name, (family, agents, layers, likeness)) in enumerate(RACED.items()):
            seed = 72 + place if fresh is None else fresh
            instance = layercake.generate(family, agents, layers, likeness=likeness, seed=seed)
            for slots in GRIDS:
                ours = score("tuned", instance, objective, slots, SECONDS)
                peers = peers_beside(ours, instance, objective, slots, SECONDS)
                reached = ours.reached(objective).removesuffix(" proved")
                row(name, f"{slots:,}", reached, ours.time(), *(peer.time() for peer in peers))
                fastest = min(
                    SECONDS, *(peer.seconds if peer.proved else SECONDS for peer in peers)
                )
                speed_ups.append(fastest / ours.seconds)
        print(
            f"\nGeometric mean: {geometric_mean(speed_ups):.0f} times as fast as the fastest peer "
            f"(target 10); at the least, {min(speed_ups):.1f} times."
        )


def by_the_minute(fresh: int | None) -> None:
    """Time proofs on 1,440 slots, and set a short solve there beside the optimum on 96."""
    warm_up()
    columns = ("median", "longest", f"over {TARGET_SECONDS:.0f} s", "below 96 slots after 2 s")
    heading("Seconds to a proof on 1,440 slots", "family", "solves", *columns)
    first_seed = 3000 if fresh is None else fresh
    seeds = range(first_seed, first_seed + INSTANCES_OF_A_KIND)
    for family in FAMILIES:
        times = []
        worse = 0
        for size, seed, objective in product(SIZES, seeds, OBJECTIVES):
            instance = layercake.generate(family, *size, seed=seed)
            fine = score("tuned", instance, objective, 1440, SECONDS)
            times.append(fine.seconds if fine.proved else math.inf)
            if fine.seconds > SHORT_SECONDS / 2:
                fine = score("tuned", instance, objective, 1440, SHORT_SECONDS)
            coarse = score("tuned", instance, objective, 96, SECONDS)
            worse += fine.rank(objective) < coarse.rank(objective)
        late = sum(seconds > TARGET_SECONDS for seconds in times)
        longest = f">{SECONDS:.0f}" if math.inf in times else f"{max(times):.2f}"
        row(family, len(times), f"{median(times):.2f}", longest, late, worse)
