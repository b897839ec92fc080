import datetime
import json

import icalendar
import openpyxl
import pytest

import layercake
from tests.support import HEADER, INPUTS, slow


def test_plan_prints_the_verdict_the_timetable_and_each_ones_hours(cli):
    ran = cli("plan", INPUTS / "clean.csv")
    assert ran.code == 0
    for words in (
        "fairest possible plan under your rules (proved)",
        "Who, and when",
        "Gets Asked Share Satisfaction",
        "steps of 30m",
    ):
        assert words in ran.words


def test_nobody_gets_time_they_value_at_0_unless_asked(write):
    instance = layercake.load(
        write(
            "a.csv", HEADER + ",Hall,09:00,12:00,\nAda,Hall,09:00,10:00,1\nBen,Hall,11:00,12:00,1\n"
        )
    )
    assert [piece[2:] for piece in layercake.plan(instance).allocation.pieces] == [
        (540, 600),
        (660, 720),
    ]
    assert layercake.plan(instance, fill=True).audit.complete


def test_max_time_and_more_resources_than_agents(cli):
    result = cli("plan", INPUTS / "more-rooms-than-people.csv", "--max-time", "2h30", "--json").json
    assert result["exact_shares"] == {"Ada": "5/48", "Ben": "5/48"}


def test_an_agent_whom_no_schedule_can_serve_is_named_and_spoils_nothing(cli, write):
    rows = "Ada,Hall,09:00,09:30,1\nBen,Hall,09:00,13:00,1\nChidi,Hall,09:00,13:00,1\n"
    ran = cli("plan", write("a.csv", HEADER + rows), "--min-block", "1h", "--json")
    assert ran.json["exact_shares"] == {"Ada": "0", "Ben": "1/2", "Chidi": "1/2"}
    assert ran.json["status"] == "optimal" and ran.json["reasons"]["Ada"]["rules"] == ["min_block"]


@pytest.mark.parametrize(
    ("rules", "mend"),
    [
        (["--fill", "--max-time", "1h"], "raise --max-time"),
        (["--require", "proportional", "--min-block", "5h"], "shorten --min-block"),
        (["--min-block", "9h"], "shorten --min-block"),
    ],
)
def test_rules_that_cannot_be_met_get_the_one_to_relax(cli, rules, mend):
    ran = cli("plan", INPUTS / "wants-nothing.csv", *rules)
    assert ran.code == 3 and mend in ran.err


@pytest.mark.parametrize("ending", ["xlsx", *slow("csv", "json")])
@pytest.mark.parametrize("command", [["plan"], ["solve", "--method", "long-knives"]])
def test_an_exported_schedule_checks_clean(cli, tmp_path, command, ending):
    path = tmp_path / f"out.{ending}"
    made = cli(*command, "observatory", "-o", path, "--json").json
    checked = cli("check", "observatory", path, "--contiguous", "--json", "--time-limit", 3)
    assert (checked.code, checked.json["faults"]) == (0, [])
    assert checked.json["exact_shares"] == made["exact_shares"]


def test_a_hand_edited_workbook_lists_each_clash(cli, tmp_path):
    cli("solve", "two-mornings", "--method", "cut-and-choose", "-o", path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book["Schedule"][2]] == ["Ada", "Hall", "09:00", "17:00"]
    book["Schedule"].append(["Ada", "Studio", datetime.time(13), "2pm"])
    book.save(path)
    ran = cli("check", "two-mornings", path, "-o", tmp_path / "again.csv")
    assert ran.code == 1 and not (tmp_path / "again.csv").exists()
    assert "Ada is booked in both Hall and Studio, 13:00–14:00" in ran.words
    assert "Studio is given to both Ben and Ada, 13:00–14:00" in ran.words


def test_a_schedule_from_another_tool_gets_its_distance_from_the_optimum(cli, write):
    path = write("a.csv", "Room;From;To;Who\nhall;9am;1pm;ada\nStudio;9am;5pm;Ben\n")
    assert "reaches 50.0% of that" in cli("check", "two-mornings", path).words
    pieces = [{"agent": "Ada", "layer": "Attic", "start": "540", "end": "600"}]
    ran = cli("check", "two-mornings", write("a.json", json.dumps({"pieces": pieces})))
    assert ran.code == 2 and 'pieces[0]: the instance has no resource "Attic"' in ran.err


def events(path):
    found = icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
    return [(event["dtstart"].dt.isoformat(), event["dtend"].dt.isoformat()) for event in found]


def test_calendars(cli, tmp_path):
    path = tmp_path / "a.ics"
    ran = cli("plan", INPUTS / "overnight.csv", "-o", path)
    assert (ran.code, ran.out) == (2, "") and "--date" in ran.err
    cli("plan", INPUTS / "overnight.csv", "-o", path, "--date", "2027-03-01")
    assert events(path) == [
        ("2027-03-01T22:00:00", "2027-03-02T02:00:00"),
        ("2027-03-02T02:00:00", "2027-03-02T06:00:00"),
    ]
    cli("plan", INPUTS / "clock-change.csv", "--timezone", "Europe/Berlin", "-o", path)
    assert events(path) == [
        ("2026-10-24T22:00:00+00:00", "2026-10-25T01:30:00+00:00"),
        ("2026-10-25T01:30:00+00:00", "2026-10-25T05:00:00+00:00"),
    ]
    cli(
        "solve",
        "observatory",
        "--method",
        "equal-turns",
        "-o",
        path,
        "--date",
        "2027-03-01",
        "--timezone",
        "Asia/Tokyo",
    )
    assert (events(path)[0][0], events(path)[-1][1]) == (
        "2027-03-01T11:00:00+00:00",
        "2027-03-03T19:00:00+00:00",
    )


def test_the_workbook_to_fill_in_is_an_instance(cli, tmp_path):
    assert cli("example", "-o", path := tmp_path / "wishes.xlsx").code == 0
    assert layercake.load(path) == layercake.example()


def test_the_input_is_never_overwritten(cli, write):
    path = write("a.csv", (INPUTS / "clean.csv").read_bytes())
    assert cli("plan", path, "-o", path).code == 2
    assert path.read_bytes() == (INPUTS / "clean.csv").read_bytes()


def test_bare_times_in_a_schedule_follow_a_clock_change(cli, write):
    path = write("a.csv", "agent,resource,start,end\nAda,Dome,00:00,04:00\nBen,Dome,04:00,06:00\n")
    ran = cli("check", INPUTS / "clock-change.csv", path, "--timezone", "Europe/Berlin", "--json")
    assert ran.json["exact_shares"] == {"Ada": "5/7", "Ben": "2/7"}
