"""A child process for solving, so that a crash costs one solve and the page never waits."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple

from layercake.child import Child

# The kinds of message from the child.
STARTED = "started"
UPDATE = "update"
DONE = "done"
FAILED = "failed"
NOTICE = "notice"

Hear = Callable[[str, Any], None]


class _Job(NamedTuple):
    number: int
    task: object
    hear: Hear


class Helper:
    """A runner of one job at a time. `hear` is called under `lock`, and never after a stop."""

    def __init__(self, lock: "threading.RLock", changed: Callable[[], None]) -> None:
        self._lock = lock
        self._changed = changed
        self.notice = ""  # why the job is taking long, until there is news of it
        self._child: Child | None = None
        self._job: _Job | None = None
        self._count = 0
        self._started = self._closed = False
        self._outbox: SimpleQueue[object] = SimpleQueue()

    @property
    def busy(self) -> bool:
        """Whether a job is running."""
        return self._job is not None

    def warm_up(self) -> None:
        """Start the child, unless it is there already."""
        with self._lock:
            if self._child or self._closed:
                return
            self._child = Child("layercake.app.worker")
            self._outbox = SimpleQueue()
            threading.Thread(target=self._listen, args=[self._child], daemon=True).start()
            threading.Thread(target=_feed, args=[self._child, self._outbox], daemon=True).start()

    def run(self, task: object, hear: Hear) -> None:
        """Start a job, in place of any that is running."""
        with self._lock:
            self._count += 1
            self._job = _Job(self._count, task, hear)
            self._started = False
            self.warm_up()
            self._outbox.put((self._count, task))

    def stop(self) -> None:
        """Stop the job that is running, if any."""
        with self._lock:
            if self._job:
                self._job = None
                self._outbox.put((0, None))

    def close(self) -> None:
        """End the child for good."""
        with self._lock:
            self._job = None
            self._closed = True
            if self._child:
                self._child.process.kill()

    def _listen(self, child: Child) -> None:
        heard = False
        with suppress(EOFError, OSError):
            while True:
                number, kind, news = child.receive()
                heard = True
                with self._lock:
                    self.notice = news if kind == NOTICE else ""
                    if kind == NOTICE:
                        self._changed()
                    elif (job := self._job) and job.number == number:
                        self._started = True
                        self._job = None if kind in (DONE, FAILED) else job
                        job.hear(kind, news)
        child.stop()
        with self._lock:
            self._outbox.put(None)
            job = self._job
            self._job = self._child = None
            if job and heard and not self._started:
                # The child gave up on an earlier job that would not stop.
                self.run(job.task, job.hear)
            elif job:
                job.hear(FAILED, "The solver stopped unexpectedly; nothing is lost, so try again")


def _feed(child: Child, outbox: "SimpleQueue[object]") -> None:
    """Send messages from a thread: a pipe holds little, and a starting child reads nothing."""
    while (message := outbox.get()) is not None:
        child.send(message)
