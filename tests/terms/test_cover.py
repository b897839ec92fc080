"""Rosters as planners meet them: from a poll or a sheet to what is sent out."""

import json
from collections import Counter
from datetime import date, timedelta
from random import Random

import openpyxl
import pytest

import layercake
from baselines.scheduling.leximin import large
from benchmarks import physicians
from layercake import InputError, Options, Status
from layercake.report.documents import document
from tests.support import HEADER, real_data, slow, wait_for_kernels

MORNING, AFTERNOON = ["Sat 09:00", "Sat 13:00"], ["Sat 13:00", "Sat 17:00"]


def desk(*agents, **terms):
    hours = {"open": [[MORNING[0], AFTERNOON[1]]], "shifts": [MORNING, AFTERNOON]}
    return {"layers": [{"name": "Desk", "cover": True} | hours | terms], "agents": list(agents)}


def helper(name, **terms):
    return {"name": name, "can": ["Desk"]} | terms


def poll_of_volunteers(seed):
    random = Random(seed)
    days = (date(2027, 3, 1) + timedelta(number) for number in range(20))
    shifts = [f"{day} {hours}" for day in days for hours in ("09:00-13:00", "13:00-17:00")]
    answers = {}
    for number in range(30):
        keenness = random.uniform(0.15, 0.7)
        yes = ["Yes", "Yes", "If need be"]
        answers[f"Volunteer {number}"] = [
            random.choice(yes) if random.random() < keenness else "No" for _ in shifts
        ]
    rows = [["Name", *shifts], *([name, *cells] for name, cells in answers.items())]
    return shifts, answers, "".join(",".join(row) + "\n" for row in rows)


@pytest.mark.parametrize("seed", [0, *slow(1)])
def test_a_poll_becomes_an_even_roster_with_one_flag(seed, cli, write, tmp_path):
    wait_for_kernels()
    shifts, answers, text = poll_of_volunteers(seed)
    wishes = tmp_path / "wishes.json"
    assert cli("import", "poll", write("poll.csv", text), "--cover", "-o", wishes).code == 0
    result = cli("plan", wishes, "--json").json
    assert (result["status"], result["measure"], result["uncovered"]) == ("optimal", "hours", [])
    for piece in result["pieces"]:  # each is one shift, so nobody works all day
        shift = shifts.index(f"{piece['start_label']}-{piece['end_label'][-5:]}")
        assert answers[piece["agent"]][shift] != "No"
    assert Counter(Counter(piece["agent"] for piece in result["pieces"]).values()) == {1: 20, 2: 10}


def test_shifts_that_overlap_in_a_poll_are_all_filled(write):
    path = write("poll.csv", "Name,Sat 09:00-13:00,Sat 12:00-16:00\nAda,yes,yes\nBen,yes,no\n")
    result = layercake.plan(layercake.import_poll(path, cover=True))
    assert [piece[:2] for piece in result.allocation.pieces] == [
        ("Ada", "Duty (2)"),
        ("Ben", "Duty"),
    ]


@pytest.mark.parametrize("by_search", [False, True])
def test_time_that_nobody_asked_for_is_spread_evenly(by_search, monkeypatch):
    wait_for_kernels()
    monkeypatch.setattr(large, "MOST_LISTED_SLOTS", -1 if by_search else large.MOST_LISTED_SLOTS)
    hours = [[f"{day} 09:00", f"{day} 17:00"] for day in ("Mon", "Tue", "Wed")]
    layers = [{"name": "Desk", "cover": True, "open": hours, "count": 2}]
    instance = layercake.from_dict({"layers": layers, "agents": [helper(name) for name in "ABCD"]})
    result = layercake.plan(instance, slot=120, options=Options(time_limit=10))
    assert result.status is Status.OPTIMAL and not result.uncovered
    assert [result.audit.held(agent) for agent in range(4)] == [12 * 60] * 4


def test_cover_comes_before_a_wish_and_the_reason_says_so(cli, write):
    data = desk(helper("Ada", values={"Hall": [[*MORNING, 1]]}))
    data["layers"].append({"name": "Hall", "open": [MORNING]})
    ran = cli("plan", write("a.json", json.dumps(data)))
    assert "All 8h to cover has somebody." in ran.words
    assert "Ada 8h 8h 4h 0m 0% more would leave time uncovered" in ran.words


@pytest.mark.parametrize(
    ("agents", "reason", "ask"),
    [
        ([{"name": "Ada", "can": {"Desk": [MORNING]}}], "nobody can come", ["Ada"]),
        (
            [helper("Ada", need="4h", values={"Desk": [[*MORNING, 1]]})],
            "Ada can come, but the need of 4h is the limit",
            ["Ada"],
        ),
        (
            [{"name": "Ada", "can": {"Desk": [["Sat 09:00", "Sat 15:00"]]}, "need": "4h"}],
            "nobody can come for all of it",
            [],
        ),
    ],
)
def test_plan_and_check_both_say_what_is_uncovered_and_why(
    agents, reason, ask, cli, write, tmp_path
):
    path, saved = write("a.json", json.dumps(desk(*agents))), tmp_path / "plan.json"
    ran = cli("plan", path, "-o", saved)
    assert ran.code == 0 and f"Desk, Sat 13:00–17:00: {reason}." in ran.words
    times = {"start": "7980", "end": "8220", "start_label": "Sat 13:00", "end_label": "Sat 17:00"}
    gaps = [{"layer": "Desk", **times, "reason": reason, "ask": ask}]
    checked = cli("check", path, saved, "--json")
    assert json.loads(saved.read_text())["uncovered"] == gaps == checked.json["uncovered"]
    assert checked.code == 0


def test_somebody_who_is_elsewhere_is_not_asked():
    result = layercake.plan(layercake.from_dict(desk(helper("Ada"), count=2)))
    told = {(gap.reason, gap.ask) for gap in result.uncovered}
    assert told == {("Ada can come, but is elsewhere", ())}


def test_check_says_who_is_free_and_who_never_offered(cli, write):
    path = write("a.json", json.dumps(desk(helper("Ada"), {"name": "Ben", "values": {}})))
    ran = cli(
        "check", path, write("b.csv", "agent,resource,start,end\nBen,Desk,Sat 9:00,Sat 13:00\n")
    )
    assert ran.code == 1
    assert (
        "Ben holds Desk, Sat 09:00–13:00, but neither asked for that nor can take it" in ran.words
    )
    assert "Ada is free then, and can come" in ran.words and "covers 4h more" in ran.words


def test_what_is_uncovered_stands_in_the_page_and_the_workbook(cli, tmp_path):
    page, book = tmp_path / "roster.html", tmp_path / "roster.xlsx"
    ran = cli("plan", "volunteer-desk", "-o", page, "-o", book)
    assert "3h of 30h is uncovered" in ran.words and "UNCOVERED" in ran.out
    assert page.read_text("utf-8").count('class="bar uncovered"') == 1
    sheets = openpyxl.load_workbook(book)
    (_, (_, where, why, ask)) = sheets["Uncovered"].values
    assert (where, ask) == ("Desk", "Ben") and 'the quota "one shift at weekends" allows 3h' in why
    assert sum(row.count("Uncovered") for row in sheets["Timetable"].values) == 1
    assert cli("check", "volunteer-desk", book).code == 0


def test_a_calendar_says_that_a_duty_was_not_asked_for(tmp_path):
    result = layercake.plan(layercake.from_dict(desk(helper("Ada"))))
    (path,) = layercake.save(result, tmp_path / "a.ics", day=date(2027, 3, 1))
    assert "Ada did not ask for this duty" in path.read_text()


def test_a_sheet_may_list_people_who_ask_for_nothing(cli, write):
    terms = "[Agents]\nagent,can\nAda,Desk\nBen,Desk Sat\n"
    terms += "[Resources]\nresource,cover,count\nDesk,yes,2\n"
    result = cli(
        "plan", write("a.csv", f"{HEADER},Desk,Sat 09:00,Sat 13:00,\n{terms}"), "--json"
    ).json
    assert (result["status"], result["uncovered"], result["levels"]) == ("optimal", [], [])


def test_can_needs_cover_from_the_file_or_the_flag(cli, write):
    path = write("a.json", json.dumps(desk(helper("Ada"), cover=None)))
    ran = cli("plan", path)
    assert ran.code == 2 and "Ada can take Desk, but that is not to be covered" in ran.err
    ran = cli("plan", path, "--cover")
    assert (ran.code, ran.err) == (0, "")
    with pytest.raises(InputError, match=r"agents\[0\].can: Ada can take Desk, but that is not"):
        layercake.from_dict(desk(helper("Ada"), cover=False))


def test_a_very_long_stint_gets_a_note(cli, write):
    shifts = [["Sat 00:00", "Sat 08:00"], ["Sat 08:00", "Sat 16:00"], ["Sat 16:00", "Sat 24:00"]]
    data = desk(helper("Ada"), helper("Ben"), open=[["Sat 00:00", "Sat 24:00"]], shifts=shifts)
    plan = ("plan", write("a.json", json.dumps(data)))
    assert "is on duty for 16h at a stretch. To limit that, set --longest-block" in cli(*plan).words
    assert "at a stretch" not in cli(*plan, "--max-blocks", 2).words


def test_fill_is_refused_beside_cover(cli):
    assert "--fill would book people who said no" in cli("plan", "volunteer-desk", "--fill").err


def test_months_of_physicians_keep_the_rules_and_the_record_adds_up():
    wait_for_kernels()
    last, granted = None, Counter()
    for first in (date(2027, 1, 4), date(2027, 2, 1)):
        month = physicians.random_month(first, 0.5, seed=0, physicians=14)
        last = layercake.plan(layercake.from_dict(month), measure="share", after=last)
        assert last.status is Status.OPTIMAL
        granted.update(physicians.granted_requests(month, document(last)["pieces"]))
    assert {name: record.had for name, record in last.record.items()} == {
        name: 16 * count for name, count in granted.items()
    }


@pytest.mark.slow
def test_a_real_month_of_physicians_is_covered_and_proved(cli):
    wait_for_kernels()
    path = real_data("physicians/2015-11-02.json")
    result = cli("plan", path, "--measure", "share", "--time-limit", 120, "--json").json
    granted = physicians.granted_requests(json.loads(path.read_text()), result["pieces"])
    assert result["status"] == "optimal" and granted.total() > 150
