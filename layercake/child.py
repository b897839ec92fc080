"""A child process of our own, and messages to and from it. The app and the studies both use it."""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from layercake.methods.baseline_package import claim_baselines

SIZE_BYTES = 8


def _write(pipe: IO[bytes], message: object) -> None:
    data = pickle.dumps(message)
    pipe.write(len(data).to_bytes(SIZE_BYTES) + data)
    pipe.flush()


def _read(pipe: IO[bytes]) -> Any:
    """Return the next message. Raise `EOFError` if the other side has gone, even in mid-message."""
    head = pipe.read(SIZE_BYTES)
    size = int.from_bytes(head)
    data = pipe.read(size)
    if len(head) < SIZE_BYTES or len(data) < size:
        raise EOFError
    return pickle.loads(data)


class Child:
    """The parent's side. `module` is run as a program, and makes a `Parent`."""

    def __init__(self, module: str, environment: Mapping[str, str] | None = None) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the parent
        )

    def send(self, message: object) -> None:
        """Send a message. That the child has gone is noticed only by `receive`."""
        assert self.process.stdin is not None
        with suppress(OSError):
            _write(self.process.stdin, message)

    def receive(self) -> Any:
        """Wait for the child's next message, or raise `EOFError` if it has gone."""
        assert self.process.stdout is not None
        return _read(self.process.stdout)

    def stop(self) -> None:
        """Kill the child, and wait for it to end."""
        self.process.kill()
        self.process.wait()


class Parent:
    """The child's side. `hear` gets each message on a thread whose end also ends the process."""

    def __init__(self, hear: Callable[[Any], None]) -> None:
        self._sending = threading.Lock()
        # The pipes leave the standard streams, so that a print cannot get among the messages.
        incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        # On Windows, loading NumPy or SciPy hangs while another thread waits on piped standard
        # input (numpy issue 24290). So that is emptied, and NumPy is loaded before anybody waits.
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        import_module("numpy")
        claim_baselines()
        threading.Thread(target=_listen, args=(incoming, hear), daemon=True).start()

    def send(self, message: object) -> None:
        """Send a message, or end this process if the parent has gone."""
        with self._sending:
            try:
                _write(self._outgoing, message)
            except OSError:
                os._exit(0)


def _listen(incoming: IO[bytes], hear: Callable[[Any], None]) -> None:
    try:
        while True:
            hear(_read(incoming))
    except EOFError:
        os._exit(0)
    except BaseException:  # noqa: BLE001 - a child that hears nothing would run for good
        traceback.print_exc()
    finally:
        os._exit(1)
