"""Reading files, writing the page, and running studies."""

import csv
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import layercake
from benchmarks.common import INSTANCES, heading, measure, row


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    begun = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - begun


def _wishes(path: Path, rows: int) -> None:
    """Twenty agents and four rooms over ever more half-hours."""
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["agent", "resource", "start", "end", "value"])
        for k in range(rows):
            start = datetime(2027, 1, 1) + timedelta(minutes=30 * (k // 20))
            writer.writerow(
                [f"A{k % 20}", f"R{k % 7 % 4}", start, start + timedelta(minutes=30), 1 + k % 9]
            )


def reading() -> None:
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


def page() -> None:
    instance = layercake.load(INSTANCES / "peaks-12x6.json")
    comparison = layercake.compare(instance, options=layercake.Options(time_limit=2))
    heading("The page for 12 agents and 6 layers", "seconds added", "MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.html"
        row(f"{_seconds(layercake.save, comparison, path):.2f}", f"{path.stat().st_size / 1e6:.2f}")


def study() -> None:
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
