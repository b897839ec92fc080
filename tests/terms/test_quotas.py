"""Quotas: what they count, how they are read, and how they hold as weeks repeat."""

import json

import pytest

import layercake
from layercake import InputError
from tests.support import HEADER

WEEKEND = {"name": "one weekend in two", "times": [["Sat", "Sun"]], "per": "2 weeks", "most": 1}


def wanting_all(hours, *quotas, names=("Ada",), **more):
    wishes = {"Hall": [[*opening, 1] for opening in hours]}
    agents = [{"name": name, "values": wishes} for name in names]
    return {"layers": [{"name": "Hall", "open": hours}], "agents": agents, "quotas": quotas} | more


def starts(data, **settings):
    result = layercake.plan(layercake.from_dict(data), **settings)
    return [result.instance.axis.label(piece.start) for piece in result.allocation.pieces]


def test_weekday_times_recur_in_a_dated_plan_and_weeks_start_on_monday():
    days = ["07", "08", "13", "20"]  # a Sunday, a Monday and two Saturdays
    hours = [[f"2027-03-{day} 09:00", f"2027-03-{day} 10:00"] for day in days]
    assert starts(wanting_all(hours, WEEKEND)) == [
        "Sun 2027-03-07 09:00",
        "Mon 2027-03-08 09:00",
        "Sat 2027-03-20 09:00",
    ]


def test_prime_time_keeps_to_the_clock_when_that_changes():
    hours = [[f"2027-03-{day} 17:00", f"2027-03-{day} 22:00"] for day in (27, 28)]
    prime = {"name": "prime", "times": [["18:00", "22:00"]], "per": "1 day", "most": "2h"}
    result = layercake.plan(
        layercake.from_dict(wanting_all(hours, prime, timezone="Europe/Berlin"))
    )
    axis = result.instance.axis
    held = [axis.hours_label(piece.start, piece.end) for piece in result.allocation.pieces]
    assert held == ["17:00–20:00"] * 2


def test_a_reason_names_the_quota_and_a_suggestion_raises_it(cli, write):
    quota = "[Quotas]\nname,most,times\nprime time,2h,18:00-22:00\n"
    ran = cli("plan", write("a.csv", f"{HEADER}Ada,Hall,Mon 18:00,Mon 22:00,1\n{quota}"))
    assert 'the quota "prime time" allows 2h' in ran.words
    assert 'Raise the quota "prime time" to 3h: Ada could go from 50% to 75%' in ran.words


def test_check_shows_a_breach_with_its_blocks(cli, write):
    hours = [[f"2027-03-{day} 09:00", f"2027-03-{day} 10:00"] for day in ("07", "13")]
    path = write("a.json", json.dumps(wanting_all(hours, WEEKEND)))
    rows = "".join(f"Ada,Hall,{start},{end}\n" for start, end in hours)
    ran = cli("check", path, write("b.csv", f"agent,resource,start,end\n{rows}"), "--json")
    assert ran.code == 1
    assert [fault["text"] for fault in ran.json["faults"]] == [
        'Ada has 2 bookings under the quota "one weekend in two", which allows 1 booking in 2 '
        "weeks (from Sun 2027-03-07 09:00 and Sat 2027-03-13 09:00)"
    ]


def test_a_week_that_could_not_repeat_says_so_and_a_rota_can(cli, write, tmp_path):
    data = wanting_all([["Sat 09:00", "Sat 13:00"]], WEEKEND, names=("Ada", "Ben"))
    plan = ("plan", write("a.json", json.dumps(data)))
    season = ("--date", "2027-03-01", "--until", "2027-04-01", "-o", tmp_path / "a.ics")
    assert "repeated, it would break a quota. With --rota 2" in cli(*plan).words
    assert "--until repeats this plan, which breaks a term" in cli(*plan, *season).err
    ran = cli(*plan, "--rota", 2, *season, "--json")
    assert ran.code == 0 and sorted(piece["agent"] for piece in ran.json["pieces"]) == [
        "Ada",
        "Ben",
    ]


def test_a_run_of_days_goes_on_from_sunday_to_monday():
    hours = [["Mon 09:00", "Mon 10:00"], ["Sun 09:00", "Sun 11:00"]]
    assert starts(wanting_all(hours, {"most": 1, "per": "2 days"})) == ["Sun 09:00"]


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"agents": []}, "this quota names nobody; list some"),
        ({"agents": ["Adam"]}, 'has no agent "Adam"; did you mean "Ada"'),
        ({"layers": ["Gym"]}, 'has no resource "Gym"'),
        ({"most": 1.5}, "neither a number of bookings nor a length; write 2 or 2h"),
        ({"most": -1}, "neither a number of bookings nor a length"),
        ({"per": "a month"}, "is no number of days or weeks; write 3 days or 2 weeks"),
        ({"per": "0 days"}, "is no number of days or weeks"),
        ({"times": [["2027-03-06 09:00", "2027-03-06 12:00"]]}, "does not fit this instance"),
    ],
)
def test_an_unclear_quota_is_refused(change, error):
    with pytest.raises(InputError, match=rf"quotas\[0\].*{error}"):
        layercake.from_dict(wanting_all([["Sat 09:00", "Sat 13:00"]], WEEKEND | change))


def test_a_quota_for_times_that_are_closed_gets_a_warning():
    instance = layercake.from_dict(wanting_all([["Mon 09:00", "Mon 13:00"]], WEEKEND))
    assert "nothing is open at the times of" in instance.warnings[0]
