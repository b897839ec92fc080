"""Seeded hourly polls: bands tick part of some evenings, and any of the like rooms will do."""

from random import Random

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
