"""The app as a process of its own, for the tests and the benchmark to drive."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Served(NamedTuple):
    address: str
    process: "subprocess.Popen[str]"


@contextmanager
def served(folder: Path, *arguments: object) -> Iterator[Served]:
    command = [sys.executable, "-m", "layercake", "serve", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        [*command, *map(str, arguments)], cwd=folder, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout is not None
        try:
            yield Served(process.stdout.readline().strip(), process)
        finally:
            process.kill()
