"""Programs and files from every release keep working."""

import csv
import json
import shutil

import icalendar
import pytest

import layercake
from layercake.app.exports import export
from layercake.app.work_file import work_from, work_text
from layercake.formats.source import open_source
from tests.released.surface import MID_SEASON, ROTA, SEASON, STUDY, surface
from tests.support import ROOT

ENDINGS = ["json", "csv", "tsv", "xlsx"]


def each_release(having="surface.json"):
    folders = sorted(path.parent for path in ROOT.glob(f"tests/released/*/{having}"))
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


def events(content):
    """Each event's UID, with what it says and when."""
    keys = ("summary", "dtstart", "dtend", "rrule", "status")
    found = icalendar.Calendar.from_ical(content).walk("VEVENT")
    return {
        str(event["uid"]): {key: event[key].to_ical() for key in keys if key in event}
        for event in found
    }


@each_release()
def test_names_arguments_flags_and_keys_stay(release):
    then, now = set(json.loads((release / "surface.json").read_text())), surface()
    assert [line for line in then - now if not line.endswith(" is required")] == []
    demanded = (line for line in now - then if line.endswith(" is required"))
    owners = {line: line.split("(")[0].split(" -")[0] for line in demanded}
    assert [line for line, owner in owners.items() if {owner, f"{owner} -h"} & then] == []


def assert_open_whole(instance_path, schedule_path):
    instance = layercake.load(instance_path)
    stated, saved = (
        json.loads(path.with_suffix(".json").read_text()) for path in (instance_path, schedule_path)
    )
    assert layercake.to_dict(instance) == stated
    pieces = layercake.load_schedule(schedule_path, instance).pieces
    assert [(*map(str, piece), piece.week) for piece in pieces] == [
        (piece["agent"], piece["layer"], piece["start"], piece["end"], piece.get("week", 1))
        for piece in saved["pieces"]
    ]


@each_release()
@pytest.mark.parametrize("ending", ENDINGS)
def test_saved_instances_and_schedules_open_whole(release, ending):
    assert_open_whole(release / f"instance.{ending}", release / f"schedule.{ending}")


@each_release("terms.json")
@pytest.mark.parametrize("ending", ENDINGS)
def test_saved_terms_and_plans_open_whole(release, ending):
    assert_open_whole(release / f"terms.{ending}", release / f"plan.{ending}")


@each_release("clubs.json")
@pytest.mark.parametrize("ending", ENDINGS)
def test_saved_clubs_and_rotas_open_whole(release, ending):
    assert_open_whole(release / f"clubs.{ending}", release / f"rota.{ending}")


@each_release("rota.ics")
def test_a_rota_that_was_sent_is_changed_in_mid_season_as_it_was_then(release, cli, tmp_path):
    earlier = ["--from", release / "rota.xlsx", "--sent", release / "rota.ics"]
    new = tmp_path / "rota.ics"
    ran = cli("plan", release / "clubs.json", *ROTA, *SEASON, *earlier, *MID_SEASON, "-o", new)
    assert ran.code == 0
    assert events(new.read_bytes()) == events((release / "rota-changed.ics").read_bytes()) != {}


@each_release("plan.ics")
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_calendar_that_was_sent_is_updated_in_place(release, ending, cli, tmp_path):
    old, new = release / f"plan.{ending}", tmp_path / "plan.ics"
    assert cli("plan", release / "terms.json", "--from", old, *SEASON, "-o", new).code == 0
    assert events(new.read_bytes()) == events((release / "plan.ics").read_bytes()) != {}


@each_release("work.json")
def test_the_apps_file_opens_whole_and_sends_the_same_events(release):
    work, _ = work_from(open_source(release / "work.json", layercake.Reading()))
    then, now = json.loads((release / "work.json").read_text()), json.loads(work_text(work))
    assert work.proof.status == "optimal" and work.before and work.sent
    assert contains(now, then)
    sent = export(work, "timetable.ics", "Pinned", "Europe/Berlin")
    assert events(sent.content) == events((release / "work.ics").read_bytes()) != {}


def contains(now, then):
    """Whether all of `then` is in `now`, which may have more keys and another order."""
    if isinstance(then, dict) and isinstance(now, dict):
        return all(key in now and contains(now[key], value) for key, value in then.items())
    if isinstance(then, list) and isinstance(now, list):
        return len(now) == len(then) and all(any(contains(a, b) for a in now) for b in then)
    return now == then


@each_release()
def test_a_study_resumes(release, cli, tmp_path):
    results = shutil.copytree(release / "study", tmp_path / "study") / "results.csv"
    lines = results.read_text().splitlines(keepends=True)
    results.write_text("".join(lines[:-2]))
    assert cli(*STUDY, results.parent).code == 0
    old, new = (list(csv.DictReader(text)) for text in (lines, results.read_text().splitlines()))
    assert [row["status"] for row in new] == [row["status"] for row in old]
    assert [row["seconds"] for row in new[:-2]] == [row["seconds"] for row in old[:-2]]
