"""SatNet's five weeks, beside the two methods that were published with it."""

import json

from benchmarks.common import DATA, have_data, heading, measure, row
from benchmarks.satnet_rules import score

RULES = ("--slot", "15m", "--max-blocks", "2")
# Hours, and the root mean square and the largest of the unmet parts: Delta-MILP's, and then PPO's.
# docs/benchmarks.md gives the sources.
PUBLISHED = {
    10: ((822, 0.26, 0.48), (886, 0.28, 0.71)),
    20: ((1059, 0.21, 0.64), (1000, 0.27, 0.81)),
    30: ((983, 0.29, 0.64), (1100, 0.28, 0.85)),
    40: ((949, 0.40, 1.00), (1058, 0.39, 0.82)),
    50: ((816, 0.35, 0.60), (879, 0.36, 0.67)),
}


def run() -> None:
    """Plan each week for a minute, and score it by SatNet's rules."""
    if not have_data([f"satnet/week-{week}.json" for week in PUBLISHED]):
        return
    measure("-m", "baselines.optimum.search")
    columns = ("Δ-MILP", "PPO", "Layercake", "bound on the largest", "seconds", "MB")
    heading("SatNet: hours / root mean square unmet / largest unmet", "week", *columns)
    for week, published in PUBLISHED.items():
        path = DATA / "satnet" / f"week-{week}.json"
        measured = measure("-m", "layercake", "plan", path, *RULES, "--time-limit", 60, "--json")
        ours = score(json.loads(path.read_text()), measured.output["pieces"])
        cells = ["{:,} / {:.2f} / {:.2f}".format(*figures) for figures in published]
        cells += ["{:,.0f} / {:.3f} / {:.3f}".format(*ours), f"{1 - measured.output['bound']:.3f}"]
        row(week, *cells, f"{measured.seconds:.1f}", f"{measured.megabytes:.0f}")
