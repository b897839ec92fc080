"""Running a study's rows on local processes or a Dask cluster."""

import asyncio
import os
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.progress import Progress
from layercake.study.design import Design
from layercake.study.folder import Journal, Row, as_begun, open_study
from layercake.study.sandbox import run_row, stop_children
from layercake.study.summary import Summary

# A way to start a row, and how many rows to keep started.
Pool = tuple[Callable[[dict[str, Any]], "Future[Row]"], Callable[[], int]]
MOST_TRIES = 10  # of a row whose worker is lost
SECONDS_TO_FETCH = 10.0


def cores() -> int:
    """Return how many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_design(
    design: Design, folder: Path, jobs: int, scheduler: str | None, progress: Progress | None
) -> Summary:
    """Run the rows that the folder lacks, then fill in the ratios and sum up."""
    design.check()
    if jobs < 1:
        raise InputError(Message("`jobs`: {} is too few; give 1 or more", jobs))
    design = as_begun(design, folder)
    summary = Summary(design)
    with (
        _cluster(scheduler) if scheduler else _local(jobs) as pool,
        open_study(folder, design) as journal,
    ):
        _run_missing(design, journal, pool, progress)
        journal.rewrite(map(summary.add, journal.instances()))
    return summary


def _run_missing(design: Design, journal: Journal, pool: Pool, progress: Progress | None) -> None:
    submit, width = pool
    left = at_start = sum(1 for _ in journal.missing())
    waiting = journal.missing()
    running: dict[Future[Row], int] = {}
    lost: Counter[int] = Counter()
    begun = reported = time.monotonic()
    room = width()
    while left:
        for row in islice(waiting, max(0, room - len(running))):
            running[submit(design.task(row))] = row
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            row = running.pop(future)
            if (answer := _answer(future, lost[row])) is None:
                lost[row] += 1
                running[submit(design.task(row))] = row
            else:
                journal.add(row, answer)
                left -= 1
        if (now := time.monotonic()) - reported >= 1 or not left:
            journal.sync()
            reported = now
            room = width()
            text = f"{design.rows - left:,} of {design.rows:,} rows"
            if left < at_start:
                rest = (now - begun) * left / (at_start - left)
                text += f", about {timedelta(seconds=round(rest))} left"
            if progress:
                progress(text)


def _answer(future: "Future[Row]", times_lost: int) -> Row | None:
    """Return a row's answer, or `None` to run it again. An error here is the cluster's."""
    try:
        return future.result()
    except Exception as error:  # noqa: BLE001 - Dask passes on whatever its workers met
        if times_lost + 1 < MOST_TRIES:
            return None
        raise InputError(
            f"no worker could run a row in {MOST_TRIES} tries ({type(error).__name__}: {error}); "
            "check that each has Layercake installed, then run the same command to resume"
        ) from None


@contextmanager
def _local(jobs: int) -> Iterator[Pool]:
    executor = ThreadPoolExecutor(jobs)
    try:
        yield lambda task: executor.submit(run_row, task), lambda: 2 * jobs
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        stop_children()


@contextmanager
def _cluster(address: str) -> Iterator[Pool]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            Message('`scheduler` needs Dask; in the checkout, run pip install ".[dask]"')
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            Message(
                "`scheduler`: {} does not answer ({}); start it with dask scheduler",
                address,
                str(error),
            )
        ) from None

    def width() -> int:
        try:
            return 4 * max(1, int(sum(client.nthreads().values())))
        except (OSError, AttributeError, RuntimeError):
            mend = "start it again, then run the same command to resume"
            raise InputError(Message("`scheduler`: {} has gone; {}", address, mend)) from None

    async def answer(future: Any) -> Any:
        await dask.wait(future)
        # If its worker leaves just now, Dask may wait for the result for good.
        return await asyncio.wait_for(future, SECONDS_TO_FETCH)

    def submit(task: dict[str, Any]) -> "Future[Row]":
        """Start a row. Dask's own executor garbles a result that is lost, or never returns."""
        future = client.submit(run_row, task, pure=False)
        return asyncio.run_coroutine_threadsafe(answer(future), client.loop.asyncio_loop)

    with client:
        yield submit, width
