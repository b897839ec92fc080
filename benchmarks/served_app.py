"""The app as a process of its own, for the tests and the benchmark to drive."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Served(NamedTuple):
    """An app that is running, and its address."""

    address: str
    process: "subprocess.Popen[str]"


@contextmanager
def served(folder: Path, *arguments: object) -> Iterator[Served]:
    """Run `layercake serve` in a folder while the `with` block runs."""
    command = [sys.executable, "-m", "layercake", "serve", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        [*command, *map(str, arguments)], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout is not None
        try:
            yield Served(process.stdout.readline().strip(), process)
        finally:
            process.kill()
