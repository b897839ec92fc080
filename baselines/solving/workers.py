"""Threads that can be waited for with a deadline, and whose errors are not lost."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Generic, Self, TypeVar

from layercake.model.errors import OutOfTimeError
from layercake.model.options import Deadline

# Spare cores wait this long, so that a quick proof gives the same answer every time.
HEAD_START = 1.0
# How long after the deadline a solver may take to hand over its last point, in seconds.
GRACE = 1.0
Value = TypeVar("Value")


class Worker(threading.Thread, Generic[Value]):
    """A thread that hands back one value, or `None` if it ran out of time."""

    def __init__(self, work: Callable[[], Value]) -> None:
        super().__init__(name="layercake worker")
        self._work = work
        self._value: Value | None = None
        self._error: BaseException | None = None
        self._done = threading.Event()

    def started(self) -> Self:
        self.start()
        return self

    def run(self) -> None:
        try:
            self._value = self._work()
        except OutOfTimeError:
            pass
        except BaseException as error:  # noqa: BLE001 - `result` raises it in the waiting thread
            self._error = error
        finally:
            self._done.set()

    def result(self, wait: float = 0) -> Value | None:
        """Return the work's value if it ends within `wait` seconds, or raise its error."""
        self._done.wait(wait)
        if self._error:
            raise self._error
        return self._value

    def finish(self, deadline: Deadline, grace: float) -> Value | None:
        """Wait until it ends, or until `grace` seconds after the deadline."""
        while not deadline.passed and not self._done.wait(min(0.05, deadline.left)):
            pass
        return self.result(grace)


def run_until(deadline: Deadline, work: Callable[[], Value]) -> tuple[Value | None, float, bool]:
    """Return the work's value if it ends in time, the time left, and whether Ctrl-C ended it."""
    worker = Worker(work)
    try:
        return worker.started().finish(deadline, GRACE), deadline.left, False
    except KeyboardInterrupt:
        deadline.cancel()
        return worker.finish(deadline, GRACE), 0.0, True
    finally:
        deadline.cancel()


def pause(seconds: float, deadline: Deadline) -> None:
    """Sleep for so many seconds, or until the deadline."""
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
            deadline.cancel()  # so that the block ends, and the error is raised
            raise

    workers = [Worker(partial(in_a_while, job)).started() for job in jobs]
    try:
        yield
    finally:
        deadline.cancel()
        for worker in workers:
            worker.finish(deadline, grace)


def exhaust(steps: Iterable[None]) -> None:
    """Take every step of a generator that works by side effects."""
    for _ in steps:
        pass
