"""Threads that can be waited for with a deadline, and whose errors are not lost."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# Spare cores wait this long, so that a quick proof gives the same answer every time.
HEAD_START = 1.0


class Worker(threading.Thread):
    """Starts at once. Running out of time is a normal way for it to end."""

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(name="layercake worker")
        self._work = work
        self._error: BaseException | None = None
        self._done = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._work()
        except OutOfTimeError:
            pass
        except BaseException as error:  # noqa: BLE001 - `finish` raises it in the waiting thread
            self._error = error
        finally:
            self._done.set()

    def finish(self, deadline: Deadline, grace: float) -> None:
        """Wait until it ends, or until `grace` seconds after the deadline."""
        while not deadline.passed and not self._done.wait(min(0.05, deadline.left)):
            pass
        self._done.wait(grace)
        if self._error:
            raise self._error


def pause(seconds: float, deadline: Deadline) -> None:
    nap = deadline.part(most=seconds)
    while not nap.passed:
        time.sleep(min(0.005, nap.left))


@contextmanager
def beside(
    deadline: Deadline,
    jobs: Iterable[Callable[[], None]],
    after: float = HEAD_START,
    grace: float = 0.5,
) -> Iterator[None]:
    """Run each job on a thread of its own while the block runs. Leaving it ends `deadline`."""

    def in_a_while(job: Callable[[], None]) -> None:
        pause(after, deadline)
        deadline.check()
        try:
            job()
        except OutOfTimeError:
            pass
        except BaseException:
            deadline.cancel()  # so that the block ends, and the error is heard
            raise

    workers = [Worker(partial(in_a_while, job)) for job in jobs]
    try:
        yield
    finally:
        deadline.cancel()
        for worker in workers:
            worker.finish(deadline, grace)


def side_by_side(jobs: Sequence[Callable[[], None]], deadline: Deadline, threads: int) -> None:
    """Run them all, at once if there are threads enough."""
    if threads < len(jobs):
        for job in jobs:
            job()
    else:
        for worker in [Worker(job) for job in jobs]:
            worker.finish(deadline, grace=0)


def exhaust(steps: Iterable[None]) -> None:
    for _ in steps:
        pass
