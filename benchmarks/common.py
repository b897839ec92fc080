"""What every benchmark shares: instances, tables, and measuring a process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parent.parent
INSTANCES = ROOT / "benchmarks" / "instances"
PLANS = INSTANCES / "plans"
PLAN_RULES = ("--slot", "30m", "--min-block", "1h", "--json")
# Other people's data, which the repository does not hold.
DATA = Path(os.environ.get("LAYERCAKE_DATA", ROOT.parent / "shared" / "data"))


class Measured(NamedTuple):
    """The wall time and peak memory of a process, and the JSON that it printed, if any."""

    seconds: float
    megabytes: float
    output: Any


def measure(*arguments: object, root: Path = ROOT) -> Measured:
    """Run Python with these arguments, and measure it."""
    with tempfile.TemporaryFile("w+") as out:
        begun = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=out, cwd=root)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - begun
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"failed: {' '.join(command)}")
        out.seek(0)
        text = out.read()
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(seconds, megabytes, json.loads(text) if text.startswith("{") else None)


def heading(title: str, *columns: str) -> None:
    """Print the title and the header of a Markdown table."""
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def have_data(names: Sequence[str]) -> bool:
    """Return whether these files of outside data are there, and say so if not."""
    if missing := [name for name in names if not (DATA / name).exists()]:
        print(f"\nSkipped: {missing[0]} is not in {DATA}; set LAYERCAKE_DATA to its folder.")
    return not missing
