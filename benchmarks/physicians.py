"""Two years of overnight duties, each month planned after the last, beside published rosters."""

import json
import statistics
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.common import DATA, Measured, have_data, heading, measure, row

Month = dict[str, Any]

RULES = ("--measure", "share", "--time-limit", 10)
# Requests granted, and the worst-off physician's part. docs/benchmarks.md gives the source.
PUBLISHED = {
    "each month by itself": (4318, 0.373),
    "long-term fairness, linear": (4318, 0.480),
    "long-term fairness, non-linear": (4318, 0.512),
}


def granted_requests(month: Month, pieces: Sequence[dict[str, str]]) -> Counter[str]:
    """Check a roster by the benchmark's rules alone, and count each physician's wishes met."""
    nights = sorted((layer["name"], *night) for layer in month["layers"] for night in layer["open"])
    booked = sorted((piece["layer"], piece["start_label"], piece["end_label"]) for piece in pieces)
    assert booked == nights, "every duty has one physician"
    held = defaultdict(set)
    for piece in pieces:
        held[piece["agent"]].add((piece["start_label"], piece["layer"]))
    granted: Counter[str] = Counter()
    for agent in month["agents"]:
        duties = held[agent["name"]]
        assert {layer for _, layer in duties} <= {*agent["can"]}, "nobody works unqualified"
        days = sorted(date.fromisoformat(start[:10]).toordinal() for start, _ in duties)
        assert all(later - earlier > 1 for earlier, later in pairwise(days)), "a day of rest"
        weekends = [(day - 1) // 7 for day in days if (day - 1) % 7 >= 5]
        assert all(later - earlier > 1 for earlier, later in pairwise(weekends)), "a weekend off"
        wishes = {(wish[0], layer) for layer, rows in agent["values"].items() for wish in rows}
        granted[agent["name"]] = len(duties & wishes)
    return granted


def random_month(first: date, conflicts: float, seed: object, physicians: int = 85) -> Month:
    """Return four weeks like the benchmark's. A request repeats another's with this chance."""
    random = Random(f"{seed} {first}")
    nights = [
        [f"{first + timedelta(day)} 16:00", f"{first + timedelta(day + 1)} 08:00"]
        for day in range(28)
    ]
    duties = [f"Duty {number}" for number in range(1, physicians // 14 + 1)]
    asked: defaultdict[str, list[int]] = defaultdict(list)
    agents = []
    for number in range(physicians):
        can = [duties[number % len(duties)]]
        if number % 5 == 0 and len(duties) > 1:
            can.append(duties[(number + 1) % len(duties)])
        wishes: dict[int, str] = {}
        for _ in range(random.randint(0, 7)):
            duty = random.choice(can)
            fresh = [night for night in range(28) if night not in asked[duty]]
            repeats = asked[duty] and (not fresh or random.random() < conflicts)
            wishes[night := random.choice(asked[duty] if repeats else fresh)] = duty
            asked[duty].append(night)
        values = {
            duty: [[*nights[night], 1] for night in sorted(wishes) if wishes[night] == duty]
            for duty in can
        }
        terms = {"can": can, "min_block": "16h", "rest": "24h"}
        agents.append({"name": f"Physician {number + 1}", "values": values} | terms)
    weekends = {"times": [["Sat 00:00", "Sun 24:00"]], "per": "2 weeks", "most": 1}
    return {
        "format": "layercake/4",
        "layers": [{"name": duty, "cover": True, "open": nights} for duty in duties],
        "agents": agents,
        "quotas": [{"name": "no two weekends running"} | weekends],
    }


def _plan_in_turn(name: str, months: Iterable[Month]) -> None:
    made: Counter[str] = Counter()
    granted: Counter[str] = Counter()
    runs: list[Measured] = []
    with tempfile.TemporaryDirectory() as folder:
        wishes, last = Path(folder, "month.json"), Path(folder, "last.json")
        for month in months:
            wishes.write_text(json.dumps(month))
            after = ("--after", last) if runs else ()
            runs.append(measure("-m", "layercake", "plan", wishes, *RULES, *after, "--json"))
            last.write_text(json.dumps(runs[-1].output))
            granted.update(granted_requests(month, runs[-1].output["pieces"]))
            made.update(
                {one["name"]: sum(map(len, one["values"].values())) for one in month["agents"]}
            )
    worst = min(granted[physician] / count for physician, count in made.items() if count)
    proved = sum(run.output["status"] == "optimal" for run in runs)
    seconds = [run.seconds for run in runs]
    row(
        name,
        f"{granted.total():,} of {made.total():,}",
        f"{worst:.1%}",
        f"{proved} of {len(runs)}",
        f"{statistics.median(seconds):.1f}, {max(seconds):.1f}",
        f"{max(run.megabytes for run in runs):.0f}",
    )


def run(fresh: int | None) -> None:
    """Plan the benchmark's months or, with a seed, half a year at each of three conflict rates."""
    measure("-m", "baselines.optimum.search")
    columns = ("requests granted", "the worst-off's part", "months proved")
    heading("Physicians", "rosters", *columns, "seconds: median, longest", "MB")
    if fresh is not None:
        for conflicts in (0.1, 0.5, 0.9):
            firsts = (date(2027, 1, 4) + timedelta(weeks=4 * number) for number in range(6))
            months = (random_month(first, conflicts, fresh) for first in firsts)
            _plan_in_turn(f"conflict rate {conflicts}", months)
    elif have_data(["physicians"]):
        for name, (granted, worst) in PUBLISHED.items():
            row(f"published: {name}", f"{granted:,}", f"{worst:.1%}", "", "", "")
        paths = sorted((DATA / "physicians").glob("2*.json"))
        _plan_in_turn("Layercake", (json.loads(path.read_text()) for path in paths))
