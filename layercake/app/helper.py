"""A child process for solving, so that a crash costs one solve and the page never waits."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, NamedTuple

from layercake.child import Child

STARTED, UPDATE, DONE, FAILED, NOTICE = "started", "update", "done", "failed", "notice"
Hear = Callable[[str, Any], None]


class _Job(NamedTuple):
    number: int
    task: object
    hear: Hear


class Helper:
    """Runs one job at a time. `hear` is called under `lock`, and never once its job is stopped."""

    def __init__(self, lock: "threading.RLock", changed: Callable[[], None]) -> None:
        self._lock, self._changed = lock, changed
        self.notice = ""  # why the job is taking long, until there is news of it
        self._child: Child | None = None
        self._job: _Job | None = None
        self._count = 0
        self._started = self._closed = False
        self._outbox: SimpleQueue[object] = SimpleQueue()

    @property
    def busy(self) -> bool:
        return self._job is not None

    def warm_up(self) -> None:
        with self._lock:
            if self._child or self._closed:
                return
            self._child = Child("layercake.app.worker")
            self._outbox = SimpleQueue()
            for work, arguments in ((self._listen, ()), (_feed, (self._outbox,))):
                threading.Thread(target=work, args=(self._child, *arguments), daemon=True).start()

    def run(self, task: object, hear: Hear) -> None:
        """Any job that is running is stopped."""
        with self._lock:
            self._count += 1
            self._job, self._started = _Job(self._count, task, hear), False
            self.warm_up()
            self._outbox.put((self._count, task))

    def stop(self) -> None:
        with self._lock:
            if self._job:
                self._job = None
                self._outbox.put((0, None))

    def close(self) -> None:
        with self._lock:
            self._job, self._closed = None, True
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
            job, self._job, self._child = self._job, None, None
            if job and heard and not self._started:
                # The child gave up on an earlier job that would not stop.
                self.run(job.task, job.hear)
            elif job:
                job.hear(FAILED, "The solver stopped unexpectedly; nothing is lost, so try again")


def _feed(child: Child, outbox: "SimpleQueue[object]") -> None:
    """A pipe holds little, and a child that is starting reads nothing."""
    while (message := outbox.get()) is not None:
        child.send(message)
