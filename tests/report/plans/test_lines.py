"""Applicants, wholes and set-up times, as each kind of output shows them."""

import json
import re
from datetime import datetime

import icalendar
import openpyxl
import pytest

import layercake
from layercake.report.drawing import scenes
from layercake.report.plans import plan_words
from layercake.report.plans.lines import lines

WISHES = """agent,resource,start,end,value
,Hall A,Mon 17:00,Mon 21:00,
,Stage,Mon 17:00,Mon 21:00,
,Hall B,Mon 17:00,Mon 21:00,
Seniors,Hall,Mon 19:00,Mon 21:00,1
Juniors,Hall B,Mon 17:00,Mon 21:00,1
Gym,Hall A,Mon 17:00,Mon 18:30,1
[Agents]
agent,need,applicant,setup
Seniors,1 x 2h,Lions,
Juniors,4h,Lions,
Gym,1h,,30m
[Resources]
resource,parts
Hall,Hall A; Hall B
"""
SIDE_BY_SIDE = WISHES.replace(",Stage,Mon 17:00,Mon 21:00,\n", "")


@pytest.fixture
def planned(write):
    return lambda text: layercake.plan(layercake.load(write("a.csv", text)))


def test_applicants_come_first_with_their_agents_under_them(planned):
    result = planned(WISHES)
    assert [(own.name, own.under, own.gets, own.asked) for own in lines(result)] == [
        ("Lions", False, "4h", "6h"),
        ("Juniors", True, "2h", "4h"),
        ("Seniors", True, "2h", "2h"),
        ("Gym", False, "1h", "1h"),
    ]
    assert plan_words.spread(result) == (
        "The clubs' satisfaction is from 67% to 100%, and Lions is worst off. "
        "Of 3 requests, 2 get all their hours."
    )


def test_a_check_shows_the_applicants_first(cli, write, tmp_path):
    wishes = write("a.csv", WISHES)
    cli("plan", wishes, "-o", tmp_path / "plan.csv")
    words = cli("check", wishes, tmp_path / "plan.csv").words
    assert re.search(r"Applicant Satisfaction Time \W* ?Lions 66.7% 4h Gym 100.0% 1h Agent", words)


def test_the_terminal_says_when_to_set_up(cli, write):
    words = cli("plan", write("a.csv", WISHES)).words
    assert "17:30–18:30 Gym (sets up from 17:00)" in words
    assert "Lions 4h 6h 67% Juniors 2h 4h 50% wanted time went to Seniors" in words


@pytest.mark.parametrize(
    ("text", "drawn"),
    [
        (SIDE_BY_SIDE, {"Hall A": [("block", 2)], "Hall B": [("rest", 1)]}),
        (WISHES, {"Hall A": [("block", 1)], "Stage": [], "Hall B": [("block", 1)]}),
    ],
)
def test_a_whole_is_drawn_across_its_parts(planned, text, drawn):
    lanes = scenes.by_layer(planned(text).audit)
    assert {
        lane.label: [(b.kind, b.lanes) for b in lane.bars if b.mark and b.mark.name == "Seniors"]
        for lane in lanes
    } == drawn
    assert [(b.start, b.end) for b in lanes[0].bars if b.kind == "margin"] == [(1020, 1050)]


def test_the_workbook_the_page_and_the_calendars_show_them(planned, tmp_path):
    result = planned(SIDE_BY_SIDE)
    for name in ("plan.xlsx", "plan.html", "plan.svg"):
        layercake.save(result, tmp_path / name)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    sheet = book["Timetable"]
    assert [cell.value for cell in sheet[2]] == ["Time", "Hall A", "Hall B"]
    assert sheet["B6"].value == "Seniors" and "B6:C6" in map(str, sheet.merged_cells.ranges)
    assert len({sheet[cell].fill.fgColor.rgb for cell in ("B3", "B4", "B5")}) == 3
    assert [row[0].value for row in book["Shares"]] == [
        "Agent",
        "Lions",
        "Juniors",
        "Seniors",
        "Gym",
    ]
    assert re.search(
        "Lions.*gets 4h of 6h, and has a satisfaction of 67%", (tmp_path / "plan.html").read_text()
    )
    layercake.save(result, tmp_path / "c.ics", day=datetime(2027, 3, 1).date(), one_per="room")
    events = icalendar.Calendar.from_ical((tmp_path / "c-Hall-A.ics").read_bytes()).walk("VEVENT")
    assert [(own["summary"], own.get("description")) for own in events] == [
        ("Gym: Hall A", "The room is also kept for 30m before, to set up."),
        ("Seniors: Hall", None),
    ]


def test_dated_labels_lose_their_weekday_only_in_the_newest_format(cli, write, tmp_path):
    dated = WISHES.replace("Mon", "2027-03-01")
    older = dated.split("[Agents]")[0]
    for text, pattern in ((older, r"Mon 2027-03-01 \d\d:\d0"), (dated, r"2027-03-01 \d\d:\d0")):
        path, saved = write("a.csv", text), tmp_path / "plan.json"
        cli("plan", path, "-o", saved)
        pieces = json.loads(saved.read_text())["pieces"]
        assert pieces and all(re.fullmatch(pattern, own["start_label"]) for own in pieces)
        assert len(cli("plan", path, "--from", saved, "--json").json["changes"]["kept"]) == len(
            pieces
        )


def test_the_rarer_terms_get_columns_only_when_asked_for(cli, tmp_path):
    def columns(*flags):
        cli("example", "rehearsal-week", "-o", path := tmp_path / "a.xlsx", *flags)
        assert layercake.load(path) == layercake.example("rehearsal-week")
        return [cell.value for cell in openpyxl.load_workbook(path)["Agents"][1]]

    usual = ["agent", "need", "priority", "min_block", "longest_block", "per_day", "members"]
    rare = ["applicant", "sessions", "at_least", "rest", "setup", "teardown", "optional", "quorum"]
    rare += ["can", "weight"]
    assert (columns(), columns("--all-terms")) == (usual, usual + rare)
