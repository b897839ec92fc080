"""Running a study's rows on local processes or a Dask cluster."""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from layercake.model.errors import InputError
from layercake.study.design import Design
from layercake.study.folder import Journal, Row, open_study
from layercake.study.sandbox import run_row, stop_children
from layercake.study.summary import Summary

# An executor, and how many rows to keep it supplied with.
Pool = tuple[Executor, Callable[[], int]]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_study(
    design: Design, folder: Path, jobs: int, scheduler: str | None, progress: Callable[[str], None]
) -> Summary:
    """Run the rows that the folder lacks, then fill in the ratios and sum up."""
    design.check()
    if jobs < 1:
        raise InputError(f"--jobs: {jobs} is too few; give 1 or more")
    summary = Summary(design)
    with (
        _cluster(scheduler) if scheduler else _local(jobs) as pool,
        open_study(folder, design) as journal,
    ):
        _run_missing(design, journal, pool, progress)
        journal.rewrite(map(summary.add, journal.instances()))
    return summary


def _run_missing(
    design: Design, journal: Journal, pool: Pool, progress: Callable[[str], None]
) -> None:
    executor, width = pool
    left = at_start = sum(1 for _ in journal.missing())
    waiting = journal.missing()
    running: dict[Future[Row], int] = {}
    begun = reported = time.monotonic()
    room = width()
    while left:
        for row in islice(waiting, max(0, room - len(running))):
            running[executor.submit(run_row, design.task(row))] = row
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            journal.add(running.pop(future), _answer(future))
            left -= 1
        if (now := time.monotonic()) - reported >= 1 or not left:
            journal.sync()
            reported, room = now, width()
            done = f"{design.rows - left:,} of {design.rows:,} rows"
            rest = (now - begun) * left / (at_start - left) if left < at_start else None
            progress(
                done if rest is None else f"{done}, about {timedelta(seconds=round(rest))} left"
            )


def _answer(future: "Future[Row]") -> Row:
    """A row's own failure comes back as an answer, so an error here is the cluster's."""
    try:
        return future.result()
    except Exception as error:  # noqa: BLE001 - Dask passes on whatever its workers met
        raise InputError(
            f"a worker could not run a row ({type(error).__name__}: {error}); check that each has "
            "Layercake installed, then run the same command to resume"
        ) from None


@contextmanager
def _local(jobs: int) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(jobs)
    try:
        yield executor, lambda: 2 * jobs
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        stop_children()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; in the checkout, run pip install ".[dask]"'
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: {address} does not answer ({error}); start it with dask scheduler"
        ) from None

    def width() -> int:
        try:
            return 4 * max(1, int(sum(client.nthreads().values())))
        except (OSError, AttributeError, RuntimeError):
            mend = "start it again, then run the same command to resume"
            raise InputError(f"--scheduler: {address} has gone; {mend}") from None

    with client:
        yield client.get_executor(pure=False), width
