"""Seeded hourly polls: bands tick part of some evenings, and any of the like rooms will do."""

from random import Random
from typing import Any

import layercake
from layercake import Instance
from layercake.model.axis import WEEKDAYS

FIRST_HOUR = 17
LAST_HOUR = 22


def poll(bands: int, rooms: int, days: int, seed: int) -> Instance:
    """Return a poll of so many bands, for so many rooms and evenings."""
    random = Random(f"{bands} {rooms} {days} {seed}")
    names = [f"Room {room + 1}" for room in range(rooms)]

    def ticks() -> list[list[object]]:
        rows: list[list[object]] = []
        for day in [day for day in WEEKDAYS[:days] if random.random() < 0.6] or WEEKDAYS[:1]:
            hours = random.randint(2, LAST_HOUR - FIRST_HOUR)
            first = random.randint(FIRST_HOUR, LAST_HOUR - hours)
            for hour in range(first, first + hours):
                rows.append(
                    [f"{day} {hour}:00", f"{day} {hour + 1}:00", random.choice([1, 2, 2, 2])]
                )
        return rows

    evenings = [[f"{day} {FIRST_HOUR}:00", f"{day} {LAST_HOUR}:00"] for day in WEEKDAYS[:days]]
    return layercake.from_dict(
        {
            "layers": [{"name": name, "open": evenings} for name in names],
            "agents": [
                {"name": f"Band {band + 1}", "values": dict.fromkeys(names, ticks())}
                for band in range(bands)
            ],
        }
    )


def _weekly_ticks(random: Random, days: int) -> list[list[Any]]:
    """Return a band's wishes, for anything from one of the evenings to all of them."""
    rows = []
    for day in sorted(random.sample(range(days), random.randint(1, days))):
        hours = random.randint(2, LAST_HOUR - FIRST_HOUR)
        first = random.randint(FIRST_HOUR, LAST_HOUR - hours)
        for hour in range(first, first + hours):
            times = (f"{WEEKDAYS[day]} {hour}:00", f"{WEEKDAYS[day]} {hour + 1}:00")
            rows.append([*times, random.choice([1, 2, 2, 2])])
    return rows


def _with_needs(random: Random, bands: int, rooms: int, days: int) -> dict[str, Any]:
    names = [f"Room {room + 1}" for room in range(rooms)]
    evenings = [[f"{day} {FIRST_HOUR}:00", f"{day} {LAST_HOUR}:00"] for day in WEEKDAYS[:days]]
    return {
        "layers": [{"name": name, "open": evenings} for name in names],
        "agents": [
            {
                "name": f"Band {band + 1}",
                "values": dict.fromkeys(names, _weekly_ticks(random, days)),
                "need": random.choice(["2h", "3h", "4h", "6h"]),
                "longest_block": "3h",
                "per_day": 1,
            }
            for band in range(bands)
        ],
    }


def poll_with_needs(bands: int, rooms: int, days: int, seed: int) -> Instance:
    """Return a poll like the stored `needs` ones: each band needs some hours, a day at a time."""
    random = Random(f"needs {bands} {rooms} {days} {seed}")
    return layercake.from_dict(_with_needs(random, bands, rooms, days))


def poll_with_terms(bands: int, rooms: int, days: int, seed: int) -> Instance:
    """Return a poll like the stored `terms` ones, with unlike rooms, tiers and shared players."""
    random = Random(f"terms {bands} {rooms} {days} {seed}")
    data = _with_needs(random, bands, rooms, days)
    best, *_, last = data["layers"]
    best["changeover"] = "30m"
    shifts = (("17:00", "19:00"), ("19:00", "20:30"), ("20:30", "22:00"))
    last["shifts"] = [
        [f"{day} {time}" for time in shift] for day in WEEKDAYS[:days] for shift in shifts
    ]
    for number, band in enumerate(data["agents"]):
        wishes = band["values"][best["name"]]
        band["values"][best["name"]] = [[start, end, value + 1] for start, end, value in wishes]
        band["members"] = [f"Player {player}" for player in random.sample(range(3 * bands), 3)]
        if number % 5 == 0:
            band["priority"] = 1
        if number % 4 == 1:
            band["min_block"] = "1h30"
    start, end, _ = data["agents"][1]["values"][best["name"]][0]
    data["fixed"] = [{"agent": "Band 2", "layer": best["name"], "start": start, "end": end}]
    return layercake.from_dict(data)
