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

DONE, INFEASIBLE, BAD_INPUT, NO_ALLOCATION, INTERRUPTED = 0, 1, 2, 3, 130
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
    """The stream, taking any character. If its reader leaves, the command keeps its exit code."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if not stream.isatty():
        pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
        stream = io.TextIOWrapper(pipe, stream.encoding, line_buffering=stream is sys.stderr)
    stream.reconfigure(errors="backslashreplace")
    return stream


def warn(text: str, kind: str = "warning") -> None:
    printable = "".join(c if c.isprintable() else " " for c in in_flags(text))
    print(f"{kind}: {printable}", file=sys.stderr)


@cache
def notify(text: str) -> None:
    """Each only once."""
    warn(text, "layercake")


def warn_all(texts: Sequence[str], kind: str = "warning") -> None:
    for text in texts[:MOST_WARNINGS]:
        warn(text, kind)
    if len(texts) > MOST_WARNINGS:
        warn(f"and {len(texts) - MOST_WARNINGS} more", kind)


def warn_in_short(texts: Sequence[str], instance: Instance, *, every: bool = False) -> None:
    """One of each kind, unless `every` one is asked for."""
    if not every:
        return warn_all([line for line, _ in by_kind(texts, instance.names)])
    for text in texts:
        warn(text)
    return None


def print_json(document: object) -> None:
    print(json_text(document))


@contextmanager
def live_line() -> Iterator[Callable[[str], None] | None]:
    """One line of progress that rewrites itself, if standard error is a terminal."""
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
