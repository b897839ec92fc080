"""Results go to standard output; warnings and progress to standard error."""

import errno
import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TextIO

from layercake.model.instance import Instance
from layercake.model.remarks import by_kind
from layercake.report.documents import json_text
from layercake.report.flags import in_flags

# Exit codes.
DONE = 0
INFEASIBLE = 1
BAD_INPUT = 2
NO_ALLOCATION = 3
INTERRUPTED = 130

MOST_WARNINGS = 20


class _Pipe(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows's word
                raise
            return len(data)


def forgiving(stream: TextIO) -> TextIO:
    """Return a stream that takes any character, and does not fail if its reader leaves."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if not stream.isatty():
        pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
        stream = io.TextIOWrapper(pipe, stream.encoding, line_buffering=stream is sys.stderr)
    stream.reconfigure(errors="backslashreplace")
    return stream


def warn(text: str, kind: str = "warning") -> None:
    """Print a message on standard error, with its settings spelled as flags."""
    printable = "".join(letter if letter.isprintable() else " " for letter in in_flags(text))
    print(f"{kind}: {printable}", file=sys.stderr)


def print_traceback(text: str | None) -> None:
    """Print the traceback of a user's own function on standard error, if there is one."""
    if text:
        print(text, end="", file=sys.stderr)


@cache
def notify(text: str) -> None:
    """Print a notice, once however often it comes."""
    warn(text, "layercake")


def warn_all(texts: Sequence[str], kind: str = "warning") -> None:
    """Print these messages, or the first of them and how many more there are."""
    for text in texts[:MOST_WARNINGS]:
        warn(text, kind)
    if len(texts) > MOST_WARNINGS:
        warn(f"and {len(texts) - MOST_WARNINGS} more", kind)


def warn_in_short(texts: Sequence[str], instance: Instance, *, every: bool = False) -> None:
    """Print one warning of each kind, unless `every` one is asked for."""
    if every:
        for text in texts:
            warn(text)
    else:
        warn_all([line for line, _ in by_kind(texts, instance.names)])


def print_json(document: object) -> None:
    """Print a document as JSON on standard output."""
    print(json_text(document))


@contextmanager
def live_line() -> Iterator[Callable[[str], None] | None]:
    """Give a function that rewrites one line of progress, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=5
    ) as bar:
        task = bar.add_task("working; Ctrl-C stops with the best so far")
        yield lambda text: bar.update(task, description=text)
