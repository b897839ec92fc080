"""The helper's own side. It ends when the server does, which closes its input."""

import _thread
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from layercake.app.helper import DONE, FAILED, NOTICE, STARTED, UPDATE
from layercake.child import Parent
from layercake.model.errors import LayercakeError
from layercake.model.notices import pass_on_notices

SECONDS_BETWEEN_UPDATES = 0.25
SECONDS_TO_STOP = 3.0  # after which a job that will not stop takes the process with it


class Worker:
    """The process that runs the app's tasks. A new task interrupts the one that is running."""

    def __init__(self) -> None:
        self._inbox: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self._news: tuple[int, Callable[[], Any]] | None = None
        self._running = self._wanted = 0
        signal.signal(signal.SIGINT, self._interrupt)
        self._parent = Parent(self._hear)

    def serve(self) -> None:
        """Run each task that comes, for good."""
        threading.Thread(target=self._report, daemon=True).start()
        pass_on_notices(lambda text: self._send(0, NOTICE, text))
        # So that the first solve finds the libraries loaded, and the local search on its way.
        from layercake.planning.steps import load_the_search

        threading.Thread(target=load_the_search, daemon=True).start()
        while True:
            number, task = self._inbox.get()
            with suppress(KeyboardInterrupt):
                if task and number == self._wanted:
                    self._run(number, task)

    def _interrupt(self, *_: object) -> None:
        if self._running not in (0, self._wanted):
            raise KeyboardInterrupt

    def _run(self, number: int, task: Any) -> None:
        self._send(number, STARTED, None)
        try:
            self._running = number
            ending = DONE, task(lambda news: setattr(self, "_news", (number, news)))
        except LayercakeError as error:
            ending = FAILED, error.message
        except Exception as error:  # noqa: BLE001 - it costs this solve, and is told to the user
            ending = FAILED, f"The solver failed ({type(error).__name__}: {error}); try again"
        finally:
            self._running = 0
        self._send(number, *ending)

    def _send(self, *message: object) -> None:
        self._parent.send(message)

    def _hear(self, message: tuple[int, Any]) -> None:
        self._wanted = message[0]
        self._inbox.put(message)
        if stopping := self._running:
            _thread.interrupt_main()
            threading.Timer(SECONDS_TO_STOP, self._give_up, [stopping]).start()

    def _give_up(self, number: int) -> None:
        if self._running == number != self._wanted:
            os._exit(1)

    def _report(self) -> None:
        while True:
            news, self._news = self._news, None
            if news and news[0] == self._wanted:
                self._send(news[0], UPDATE, news[1]())
            time.sleep(SECONDS_BETWEEN_UPDATES if news else 0.02)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(5)  # the page comes first
    Worker().serve()
