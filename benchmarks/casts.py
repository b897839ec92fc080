"""A dance company: a poll of its people, and a grid of its casts."""

from random import Random

from layercake.model.axis import WEEKDAYS

TIMES = [(day, hour) for day in WEEKDAYS[:6] for hour in range(14, 22)]


def company(seed: int, people: int = 40, groups: int = 21) -> tuple[str, str]:
    """Return a poll and a grid of casts, as CSV. Each person misses some evenings."""
    random = Random(seed)
    names = [f"Dancer {number + 1}" for number in range(people)]
    poll = [["Name", *(f"{day} {hour}:00-{hour + 1}:00" for day, hour in TIMES)]]
    for name in names:
        away = {
            day: sorted(random.sample(range(14, 23), 2)) for day in random.sample(WEEKDAYS[:6], 2)
        }
        busy = {(day, hour) for day, hours in away.items() for hour in range(*hours)}
        poll.append([name, *("No" if time in busy else "Yes" for time in TIMES)])
    grid = [["Dance", "Minutes", *names]]
    for number in range(groups):
        cast = random.sample(names, random.choice([2, 3, 4, 6, 8, 12]))
        marks = dict.fromkeys(cast[:6], "x") | dict.fromkeys(cast[6:], "optional")
        ticks = (marks.get(name, "") for name in names)
        grid.append([f"Dance {number + 1}", str(random.randrange(25, 121)), *ticks])
    first, second = ("".join(",".join(row) + "\n" for row in rows) for rows in (poll, grid))
    return first, second
