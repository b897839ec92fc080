"""Calendars, as a program that imports one after another would see them."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import icalendar
import pytest
import recurring_ical_events

import layercake
from benchmarks.polls import poll
from tests.support import HEADER, slow

BERLIN = ZoneInfo("Europe/Berlin")
SCHEDULE = "agent,resource,start,end\n"
WEEKLY = "--date 2027-03-15 --until 2027-04-18 --timezone Europe/Berlin".split()
WEEKLY += ["--skip", "2027-03-16,2027-04-05..2027-04-11"]
NIGHT = HEADER + "".join(f"{who},Dome,22:00,06:00,1\n" for who in ("Ada", "Ben"))


def events(path):
    return icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def imported(*paths):
    """What is left in a calendar that takes an event only if its SEQUENCE is higher."""
    known = {}
    for event in (event for path in paths for event in events(path)):
        if event["uid"] not in known or event["sequence"] > known[event["uid"]]["sequence"]:
            known[event["uid"]] = event
    calendar = icalendar.Calendar()
    for event in known.values():
        if event["status"] != "CANCELLED":
            calendar.add_component(event)
    return sorted(
        (
            str(own["summary"]),
            *(str(own[key].dt.astimezone(BERLIN))[:16] for key in ("dtstart", "dtend")),
        )
        for own in recurring_ical_events.of(calendar).between(date(2027, 1, 1), date(2028, 1, 1))
    )


def weekly(pieces):
    """What WEEKLY should make of them. The clocks go forward on 28 March."""
    mondays = [datetime(2027, 3, 15) + timedelta(weeks=week) for week in (0, 1, 2, 4)]
    found = [
        (
            f"{p['agent']}: {p['layer']}",
            *(str(monday + timedelta(minutes=int(p[key])))[:16] for key in ("start", "end")),
        )
        for p in pieces
        for monday in mondays
    ]
    return sorted(own for own in found if not own[1].startswith("2027-03-16"))


@pytest.mark.parametrize("ending", ["xlsx", *slow("csv", "json")])
def test_each_calendar_after_the_last_gives_exactly_the_new_plan(cli, tmp_path, ending):
    document = layercake.to_dict(poll(5, 2, 2, seed=1))
    versions = [document, document | {"agents": document["agents"][1:]}]
    without_room = [
        agent | {"values": {"Room 2": agent["values"]["Room 2"]}} for agent in document["agents"]
    ]
    versions.append({"layers": document["layers"][1:], "agents": without_room})
    calendars, old = [], []
    for number, version in enumerate(versions):
        layercake.save(layercake.from_dict(version), path := tmp_path / f"wishes-{number}.json")
        calendars.append(tmp_path / f"{number}.ics")
        schedule = tmp_path / f"{number}.{ending}"
        result = cli(
            "plan", path, *old, *WEEKLY, "-o", schedule, "-o", calendars[-1], "--json"
        ).json
        assert imported(*calendars) == weekly(result["pieces"])
        old = ["--from", schedule]
    assert "CANCELLED" in {event["status"] for event in events(calendars[1])}
    text = calendars[0].read_text()
    assert "BEGIN:VTIMEZONE" in text and "DTSTART;TZID=Europe/Berlin:" in text


def test_a_block_that_moves_within_its_day_keeps_its_uid_through_check(cli, write, tmp_path):
    for number, start in enumerate(["09:00", "10:00"]):
        schedule = write("a.csv", f"{SCHEDULE}Ada,Hall,{start},12:00\n")
        cli(
            "check",
            "two-mornings",
            schedule,
            "--date",
            "2027-03-01",
            "-o",
            tmp_path / f"{number}.ics",
        )
    (first,), (second,) = (events(tmp_path / f"{number}.ics") for number in range(2))
    assert first["uid"] == second["uid"] and first["sequence"] < second["sequence"] < 2**31


def test_a_block_that_stays_keeps_its_uid_when_an_earlier_one_that_day_goes(cli, write, tmp_path):
    old = write("old.csv", f"{SCHEDULE}Ada,Hall,09:00,10:00\nAda,Studio,14:00,15:00\n")
    new = write("new.csv", f"{SCHEDULE}Ada,Studio,14:00,15:00\n")
    dated = ["two-mornings", "--date", "2027-03-01", "--timezone", "Europe/Berlin"]
    paths = [tmp_path / f"{number}.ics" for number in range(3)]
    cli("check", *dated, old, "-o", paths[0])
    cli("check", *dated, new, "--from", old, "-o", paths[1], "-o", sent := tmp_path / "sent.csv")
    cli("check", *dated, sent, "-o", paths[2])
    assert events(paths[0])[1]["uid"] == events(paths[1])[1]["uid"] == events(paths[2])[0]["uid"]
    assert imported(*paths) == [("Ada: Studio", "2027-03-01 14:00", "2027-03-01 15:00")]


@pytest.mark.slow
def test_different_plans_share_no_uid(cli, write, tmp_path):
    def uids(name, *flags):
        path = write(name, HEADER + "Ada,Hall,Mon 09:00,Mon 10:00,1\n")
        cli("plan", path, "--date", "2027-03-01", *flags, "-o", out := tmp_path / "a.ics")
        return {event["uid"] for event in events(out)}

    assert uids("choir.csv") == uids("choir.csv") != uids("band.csv")
    assert uids("choir.csv") != uids("choir.csv", "--date", "2027-03-08")
    assert uids("choir.csv", "--name", "Spring") == uids("band.csv", "--name", "Spring")


def test_one_calendar_for_each_room_follows_a_block_that_changes_room(cli, write, tmp_path):
    old = write("old.csv", f"{SCHEDULE}Ada,Hall,09:00,10:00\n")
    new = write("new.csv", f"{SCHEDULE}Ada,Studio,09:00,10:00\n")
    flags = [
        "two-mornings",
        "--date",
        "2027-03-01",
        "--timezone",
        "Europe/Berlin",
        "--one-per",
        "room",
    ]
    cli("check", *flags, old, "-o", tmp_path / "a.ics")
    cli("check", *flags, new, "--from", old, "-o", tmp_path / "b.ics")
    hall, studio = (
        imported(*sorted(tmp_path.glob(f"?-{room}.ics"))) for room in ("Hall", "Studio")
    )
    assert (hall, studio) == ([], [("Ada: Studio", "2027-03-01 09:00", "2027-03-01 10:00")])


def test_one_calendar_for_each_person_stays_in_its_folder(write, tmp_path):
    names = ["../up", "a/b", "A b", "李雷", "?"]
    rows = "".join(f"{name},Hall,{9 + k}:00,{10 + k}:00,1\n" for k, name in enumerate(names))
    result = layercake.plan(layercake.load(write("a.csv", HEADER + rows)))
    paths = layercake.save(result, tmp_path / "plan.ics", day=date(2027, 3, 1), one_per="person")
    assert paths == [tmp_path / f"plan{end}.ics" for end in ("-up", "-a-b", "-A-b-2", "-李雷", "")]
    assert [[event["summary"] for event in events(path)] for path in paths] == [
        [f"{name}: Hall"] for name in names
    ]


def test_times_with_no_zone_get_a_warning(cli, tmp_path):
    flags = "plan", "two-mornings", "--date", "2027-03-01", "-o", tmp_path / "a.ics"
    assert "--timezone" in cli(*flags).err
    assert "warning" not in cli(*flags, "--timezone", "Europe/Berlin").err


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        ("--date 2027-03-27", "02:00 on 2027-03-28, which does not exist"),
        ("--date 2027-10-30", "02:00 on 2027-10-31, which comes twice"),
        ("--date 2027-03-06 --until 2027-04-30", "--skip 2027-03-27"),
    ],
)
def test_a_time_that_the_clocks_skip_or_repeat_is_refused(cli, write, tmp_path, dates, words):
    calendar, table = tmp_path / "a.ics", tmp_path / "b.csv"
    ran = cli(
        "plan",
        write("a.csv", NIGHT),
        *dates.split(),
        "--timezone",
        "Europe/Berlin",
        "-o",
        calendar,
        "-o",
        table,
    )
    assert ran.code == 2 and words in ran.err
    assert table.exists() and not calendar.exists()


def test_a_repeat_across_the_change_of_the_clocks_keeps_both_its_ends(cli, write, tmp_path):
    path = write("a.csv", HEADER + "Ada,Dome,Sat 22:00,Sun 06:00,1\n")
    flags = "--date 2027-03-20 --until 2027-04-03 --timezone Europe/Berlin".split()
    cli("plan", path, *flags, "-o", calendar := tmp_path / "a.ics")
    nights = [("03-20", "03-21"), ("03-27", "03-28"), ("04-03", "04-04")]
    assert imported(calendar) == [
        ("Ada: Dome", f"2027-{a} 22:00", f"2027-{b} 06:00") for a, b in nights
    ]
    assert ["rrule" in event for event in events(calendar)] == [True, False]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--until 2027-02-01 -o ICS", "before the first day"),
        ("--until 2027-04-01 --skip 2026-03-08 -o ICS", "not among the plan's dates"),
        ("--until 2999-01-01 -o ICS", "give an earlier --until"),
        ("--until 2027-04-01", "add -o plan.ics"),
    ],
)
def test_slips_in_the_dates_are_refused_before_any_work(cli, tmp_path, flags, words):
    given = (tmp_path / "a.ics" if word == "ICS" else word for word in flags.split())
    ran = cli("plan", "two-mornings", "--date", "2027-03-01", *given)
    assert (ran.code, ran.out) == (2, "") and words in ran.err
