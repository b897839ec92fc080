"""Instances and schedules survive writing and reading."""

from datetime import datetime, timedelta
from random import Random

import pytest

import layercake
from layercake import InputError, Reading
from layercake.formats import files
from tests.support import random_instance, slow

NAMES = [
    "Ada",
    "=1+1",
    "'=quoted",
    "@home",
    'O"Neil, Jr.',
    "Zoë",
    "李雷",
    "12",
    "Total",
    "a;b",
    "#1",
    "-",
]
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def timed_instance(random, kind):
    """A random instance on an axis of this kind, often across midnight or a clock change."""
    document = layercake.to_dict(random_instance(random, 3, 2))
    origin = datetime(2026, 10, 24, random.choice([6, 20])) + timedelta(days=random.randrange(2))
    step = timedelta(
        minutes=random.choice([7, 60]) if kind == "clock" else random.choice([7, 60, 400])
    )

    def written(at):
        moment = origin + step * int(3 * layercake.model.rational.rational(at))
        return {
            "number": at,
            "clock": f"{moment:%H:%M}",
            "weekday": f"{DAYS[moment.weekday()]} {moment:%H:%M}",
            "date": str(moment),
            "zoned": f"{moment}Z",
        }[kind]

    rows = [row for layer in document["layers"] for row in layer["open"]]
    for agent, name in zip(document["agents"], random.sample(NAMES, 3)):
        agent["name"] = name
        rows += [row for own in agent["values"].values() for row in own]
    for row in rows:
        row[:2] = map(written, row[:2])
    return layercake.from_dict(
        document, Reading(timezone="Europe/Berlin" if kind == "zoned" else None)
    )


@pytest.mark.parametrize("ending", ["json", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("kind", ["number", "clock", "weekday", "date", "zoned"])
@pytest.mark.parametrize("seeds", [range(8), *slow(range(8, 25))], ids=str)
def test_instances_and_schedules_come_back_exactly(tmp_path, kind, ending, seeds):
    path = tmp_path / f"file.{ending}"
    reading = Reading(timezone="Europe/Berlin" if kind == "zoned" and ending != "json" else None)
    for seed in seeds:
        instance = timed_instance(Random(seed), kind)
        layercake.save(instance, path)
        assert layercake.load(path, reading) == instance, seed
        result = layercake.solve(instance, ["slide-and-match", "per-layer-even-paz"][seed % 2])
        layercake.save(result, path)
        assert layercake.load_schedule(path, instance) == result.allocation, seed


def test_rounded_times_alone_make_no_overlap(tmp_path):
    for seed in range(25):
        instance = timed_instance(Random(seed), "clock")
        layercake.save(layercake.solve(instance, "slide-and-match"), path := tmp_path / "a.tsv")
        rows = [line.split("\t")[:4] for line in path.read_text("utf-8").splitlines()]
        path.write_text("\n".join("\t".join(row) for row in rows if row[2] != row[3]), "utf-8")
        audit = layercake.Audit(layercake.load_schedule(path, instance))
        assert audit.feasible and audit.complete


@pytest.mark.slow
def test_cuts_with_hundreds_of_digits_come_back(tmp_path):
    result = layercake.solve(layercake.generate("noise", 250, 3), "slide-and-match")
    assert max(len(str(piece.end)) for piece in result.allocation.pieces) > 300
    for ending in ("json", "csv"):
        layercake.save(result, path := tmp_path / f"a.{ending}")
        assert layercake.load_schedule(path, result.instance) == result.allocation


def test_a_failed_write_leaves_the_old_file_and_nothing_else(write, tmp_path, monkeypatch):
    path = write("a.json", "precious")

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(files.os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        layercake.save(layercake.example(), path)
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [
        ("a.json", "precious")
    ]
