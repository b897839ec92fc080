"""The helper's own side. It ends when the server does, which closes its input."""

import _thread
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from layercake.app.helper import DONE, FAILED, STARTED, UPDATE
from layercake.examples import example
from layercake.methods.baseline_package import claim_baselines
from layercake.model.errors import LayercakeError
from layercake.model.options import Options
from layercake.planning.plan import plan

BETWEEN_UPDATES, TIME_TO_STOP = 0.25, 3.0


class Worker:
    def __init__(self) -> None:
        # What a solver prints must not get among the messages.
        self._out = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        self._sending = threading.Lock()
        self._inbox: SimpleQueue[tuple[int, Any]] = SimpleQueue()
        self._news: tuple[int, Callable[[], Any]] | None = None
        self._running = self._wanted = 0

    def serve(self) -> None:
        signal.signal(signal.SIGINT, self._interrupt)
        for work in (self._listen, self._report):
            threading.Thread(target=work, daemon=True).start()
        # So that the first solve finds the libraries and the compiled search loaded.
        plan(example("rehearsal-week"), options=Options(time_limit=2))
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
            ending = FAILED, str(error)
        except Exception as error:  # noqa: BLE001 - it costs this solve, and is told to the user
            ending = FAILED, f"The solver failed ({type(error).__name__}: {error}); try again"
        finally:
            self._running = 0
        self._send(number, *ending)

    def _send(self, *message: object) -> None:
        with self._sending:
            self._out.write(pickle.dumps(message))
            self._out.flush()

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self._wanted, task = pickle.load(sys.stdin.buffer)
                self._inbox.put((self._wanted, task))
                if stopping := self._running:
                    _thread.interrupt_main()
                    threading.Timer(TIME_TO_STOP, self._give_up, [stopping]).start()
        os._exit(0)

    def _give_up(self, number: int) -> None:
        if self._running == number != self._wanted:
            os._exit(1)

    def _report(self) -> None:
        while True:
            news, self._news = self._news, None
            if news and news[0] == self._wanted:
                self._send(news[0], UPDATE, news[1]())
            time.sleep(BETWEEN_UPDATES if news else 0.02)


if __name__ == "__main__":
    claim_baselines()
    if hasattr(os, "nice"):
        os.nice(5)  # the page comes first
    Worker().serve()
