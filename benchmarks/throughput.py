"""Reading files, writing the page, and running studies."""

import csv
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from random import Random

import layercake
from benchmarks import layouts
from benchmarks.common import INSTANCES, heading, measure, row

FOUR_HOURS = [(start, start + 60) for start in range(540, 780, 60)]


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    begun = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - begun


def _wishes(path: Path, rows: int) -> None:
    """Write the wishes of twenty agents for four rooms, over ever more half-hours."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["agent", "resource", "start", "end", "value"])
        for number in range(rows):
            start = datetime(2027, 1, 1) + timedelta(minutes=30 * (number // 20))
            writer.writerow(
                [
                    f"A{number % 20}",
                    f"R{number % 7 % 4}",
                    start,
                    start + timedelta(minutes=30),
                    1 + number % 9,
                ]
            )


def reading() -> None:
    """Time the readers on ever longer tables."""
    sizes = (1_000, 10_000, 100_000)
    heading("Seconds to read", "rows", "csv", "xlsx", "json", "bare `csv.reader`")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"wishes.{ending}" for ending in ("csv", "xlsx", "json")]
        for rows in sizes:
            _wishes(paths[0], rows)
            for path in paths[1:]:
                layercake.save(layercake.load(paths[0]), path)
            times = [min(_seconds(layercake.load, path) for _ in range(2)) for path in paths]
            bare = _seconds(lambda: list(csv.reader(paths[0].read_text().splitlines())))
            row(f"{rows:,}", *(f"{seconds:.3f}" for seconds in (*times, bare)))


def importing() -> None:
    """Time each layout with ten times the people, and with ten times the times."""
    heading(
        "Seconds to import", "layout", "200 people, 24 times", "10 times the people",
        "10 people, 480 times", "10 times the times", "bare `csv.reader`, the last",
    )  # fmt: skip
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "poll.csv"
        for writer in layouts.WRITERS:
            times = []
            for people, count in ((200, 24), (2000, 24), (10, 480), (10, 4800)):
                hours = [(540, 600)] if writer is layouts.whole_days else FOUR_HOURS
                slots = layouts.slots_on(range(count // len(hours)), hours)
                random = Random(0)
                votes = {f"P{number}": random.choices((0, 2), k=count) for number in range(people)}
                path.write_text(layouts.text_of(writer(slots, votes)), newline="")
                read = partial(layercake.import_poll, parts=layouts.parts_of(slots))
                times.append(min(_seconds(read, path, "Hall") for _ in range(2)))
            bare = _seconds(lambda: list(csv.reader(path.read_text().splitlines())))
            row(
                writer.__name__.replace("_", " "), *(f"{seconds:.3f}" for seconds in (*times, bare))
            )
        heading("Seconds to import bookings", "file", "1,000", "10,000")
        for kind, write in (("log", _wishes), ("calendar", _events)):
            times = []
            for rows in (1_000, 10_000):
                write(path, rows)
                times.append(_seconds(layercake.import_bookings, path))
            row(kind, *(f"{seconds:.2f}" for seconds in times))


def _events(path: Path, count: int) -> None:
    """Write a calendar in which one event in a hundred repeats each week, without end."""
    events = (
        f"BEGIN:VEVENT\nUID:{number}\nSUMMARY:A{number % 20}\nLOCATION:R{number % 7}\n"
        "DURATION:PT1H\n"
        f"DTSTART:{datetime(2027, 1, 1) + timedelta(hours=number):%Y%m%dT%H%M%S}\n"
        + ("" if number % 100 else "RRULE:FREQ=WEEKLY\n")
        + "END:VEVENT\n"
        for number in range(count)
    )
    path.write_text(f"BEGIN:VCALENDAR\n{''.join(events)}END:VCALENDAR\n")


def page() -> None:
    """Time the comparison page, and weigh it."""
    instance = layercake.load(INSTANCES / "peaks-12x6.json")
    comparison = layercake.compare(instance, options=layercake.Options(time_limit=2))
    heading("The page for 12 agents and 6 layers", "seconds added", "MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.html"
        row(f"{_seconds(layercake.save, comparison, path):.2f}", f"{path.stat().st_size / 1e6:.2f}")


def study() -> None:
    """Time studies on one worker and on two."""
    heading("Studies", "methods", "instances", "workers", "seconds", "MB in the largest process")
    times = []
    for methods, instances, jobs in (
        ("long-knives,max-min", 120, 1),
        ("long-knives,max-min", 120, 2),
        ("perfect-rotation", 400, 2),
        ("perfect-rotation", 4000, 2),
    ):
        with tempfile.TemporaryDirectory() as folder:
            seconds, megabytes, _ = measure(
                "-m", "layercake", "study", "--agents", 3, "--layers", 2, "--methods", methods,
                "--instances", instances, "--jobs", jobs, "-o", folder,
            )  # fmt: skip
        times.append(seconds)
        row(methods, f"{instances:,}", jobs, f"{seconds:.1f}", f"{megabytes:.0f}")
    print(f"\nTwo workers are {times[0] / times[1]:.2f} times as fast as one (target 1.7).")
