"""A study's folder: its settings, and its rows, each on disk as soon as it is done."""

import csv
import io
import json
import os
import platform
from array import array
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from layercake.formats.files import replacing, write_whole
from layercake.formats.tables.names import tidy
from layercake.model.errors import InputError
from layercake.model.words import listed
from layercake.study.design import Design
from layercake.version import __version__

FORMAT = "layercake-study/1"
COLUMNS = (
    "instance family agents layers seed method rules status min_share max_envy usable_min_share "
    "usable_max_envy double_booked feasible blocks queries objective bound judged_by ratio "
    "ratio_low ratio_high seconds reason row"
).split()
GUARANTEE_COLUMNS = ("complete", "contiguous", "proportional", "envy_free")
LIBRARIES = ("highspy", "pulp", "cvxpy", "numpy", "numba", "networkx", "gmpy2")
# Rows that were asked for, and optima that are only there as yardsticks.
FILES = {True: "results.csv", False: "optima.csv"}
# A study from an earlier release lacks these keys.
SETTINGS_IF_ABSENT: dict[str, Any] = {
    "pareto": False,
    "queries": None,
    "sources": {},
    "generators": {},
    "protocols": {},
    "redraws": False,
    "guarantees": False,
}
Row = dict[str, Any]


def _line(cells: Iterable[object]) -> bytes:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerow(
        "" if cell is None else tidy(str(cell)) for cell in cells
    )
    return out.getvalue().encode()


class Journal:
    """A study's rows on disk. They are appended in any order, and memory holds only offsets."""

    def __init__(self, folder: Path, design: Design, stack: ExitStack) -> None:
        self._folder = folder
        self._design = design
        self._stack = stack
        self._columns = list(COLUMNS)
        if design.pareto:
            self._columns.append("pareto_gap")
        if design.guarantees:
            self._columns += GUARANTEE_COLUMNS
        self._starts = array("q", [-1]) * design.rows
        self._files = {
            asked: self._open(FILES[asked]) for asked in {spec.asked for spec in design.specs}
        }

    def _parsed(self, line: bytes) -> Row:
        return dict(zip(self._columns, next(csv.reader([line.decode()])), strict=True))

    def _open(self, name: str) -> BinaryIO:
        path = self._folder / name
        if not path.exists():
            write_whole(path, _line(self._columns))
        file = self._stack.enter_context(path.open("rb+"))
        for number, line in enumerate(iter(file.readline, b""), 1):
            start = file.tell() - len(line)
            if not line.endswith(b"\n"):
                file.truncate(start)  # a kill cut this row short, so it runs again
                continue
            is_ours = line == _line(self._columns) if number == 1 else self._index(line, start)
            if not is_ours:
                raise InputError(
                    f"{path} line {number}: this is not a row of the study; delete the line, "
                    "or start again in a new folder"
                )
        return file

    def _index(self, line: bytes, start: int) -> bool:
        try:
            row = self._parsed(line)
            identity = self._design.identity(int(row["row"]))
        except (ValueError, IndexError, StopIteration, csv.Error):
            return False
        self._starts[identity["row"]] = start
        return all(row[key] == str(value) for key, value in identity.items())

    def missing(self) -> Iterator[int]:
        """Yield the numbers of the rows that are not yet done."""
        return (row for row, start in enumerate(self._starts) if start < 0)

    def add(self, row: int, answer: Row) -> None:
        """Append a row's answer to its file."""
        file = self._files[self._design.spec_of(row).asked]
        self._starts[row] = file.seek(0, os.SEEK_END)
        file.write(_line(map((self._design.identity(row) | answer).get, self._columns)))
        file.flush()

    def sync(self) -> None:
        """Make sure that what was appended is on the disk."""
        for file in self._files.values():
            os.fsync(file.fileno())

    def instances(self) -> Iterator[list[Row]]:
        """Yield the rows of each instance in turn, in the order of the design's specs."""
        specs = self._design.specs
        for first in range(0, len(self._starts), len(specs)):
            rows = []
            for start, spec in zip(self._starts[first : first + len(specs)], specs):
                self._files[spec.asked].seek(start)
                rows.append(self._parsed(self._files[spec.asked].readline()))
            yield rows

    def rewrite(self, instances: Iterable[list[Row]]) -> None:
        """Put these rows in place of the journal, which is then closed."""
        with ExitStack() as stack:
            files = {}
            for asked in self._files:
                scratch = stack.enter_context(replacing(self._folder / FILES[asked]))
                files[asked] = stack.enter_context(scratch.open("wb"))
                files[asked].write(_line(self._columns))
            for rows in instances:
                for row, spec in zip(rows, self._design.specs):
                    files[spec.asked].write(_line(row[column] for column in self._columns))
            for file in self._files.values():
                file.close()


def as_begun(design: Design, folder: Path) -> Design:
    """Return the design, with the draws and the columns of any study that is in this folder."""
    try:
        settings = SETTINGS_IF_ABSENT | json.loads((folder / "study.json").read_bytes())["settings"]
    except (OSError, ValueError, KeyError, TypeError):
        return design  # `open_study` says what is wrong, if anything is
    return replace(
        design, redraws=bool(settings["redraws"]), guarantees=bool(settings["guarantees"])
    )


@contextmanager
def open_study(folder: Path, design: Design) -> Iterator[Journal]:
    """Lock a study's folder, and give its journal. The folder must be new, or this study's."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / ".lock", timeout=0))
            _claim(folder, design)
            yield Journal(folder, design, stack)
        except Timeout:
            raise InputError(
                f"{folder}: a study is running there; wait, or choose another folder"
            ) from None
        except OSError as error:
            mend = "free some space or choose another folder, then run it again to resume"
            raise InputError(f"{folder}: cannot be written ({error.strerror}); {mend}") from None


def _change(setting: str, earlier: object) -> str:
    if setting in ("generators", "protocols"):
        return f"the code of your {setting} was another"
    return f"{setting} was {earlier}"


def _claim(folder: Path, design: Design) -> None:
    """Record the settings, or make sure that they are the ones recorded."""
    path = folder / "study.json"
    settings = json.loads(json.dumps(design.recorded()))
    versions = {"python": platform.python_version(), "layercake": __version__}
    versions |= {name: version(name) for name in LIBRARIES}
    saved = {"format": FORMAT, "settings": settings, "versions": []}
    if path.exists():
        try:
            saved = json.loads(path.read_bytes())
            then = SETTINGS_IF_ABSENT | saved["settings"]
            changed = [_change(key, then[key]) for key in settings if then[key] != settings[key]]
            saved["versions"] = list(saved["versions"])
        except (ValueError, KeyError, TypeError):
            changed = ["its study.json is not ours"]
        if changed:
            raise InputError(
                f"{folder}: holds a different study ({listed(changed)}); choose another folder"
            )
    elif any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise InputError(f"{folder}: holds other files; give a new or empty folder")
    if versions not in saved["versions"]:
        saved["versions"].append(versions)
        write_whole(path, json.dumps(saved, indent=1) + "\n")
