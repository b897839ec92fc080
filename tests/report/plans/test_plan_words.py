"""What a planner, and each person in the plan, gets to read."""

import json
import re

import openpyxl
import pytest

import layercake
from benchmarks.polls import poll
from layercake import Options
from layercake.report import figures
from layercake.report.drawing import scenes
from layercake.report.plans.plan_words import verdict
from layercake.report.plans.reason_words import addressed_to
from tests.support import FAULTS, HEADER, STORED


def plan_of(write, rows, **rules):
    return layercake.plan(layercake.load(write("a.csv", HEADER + rows)), **rules)


@pytest.mark.parametrize(
    ("rules", "slot"), [({}, 60), ({"min_block": 60}, 30), ({"max_time": 90}, 30)]
)
def test_an_hourly_poll_gets_hours_or_half_hours(rules, slot):
    result = layercake.plan(poll(6, 2, 3, seed=0), **rules, options=Options(time_limit=0.5))
    assert result.rules.slot == slot


@pytest.mark.parametrize(("people", "slot"), [(2, 30), (3, 15), (6, 10)])
def test_the_grid_is_finer_only_to_serve_somebody_and_says_so(write, people, slot):
    result = plan_of(write, "".join(f"P{k},Hall,09:00,10:00,1\n" for k in range(people)))
    assert result.rules.slot == slot and result.audit.min_share
    said = f"steps of {slot}m, because steps of 30m would leave {people - 2} more with nothing"
    assert any(said in note for note in result.outcome.notes) == (slot < 30)


def test_the_verdict_comes_first_and_says_how_many_can_be_served(cli):
    ran = cli("plan", STORED / "plans" / "crowded-26.json", "--min-block", "1h")
    assert ran.out.startswith("This is the fairest possible plan")
    assert (
        "Only 20 of the 26 can be given any time, because no booking may be shorter than 1h. "
        "With --min-block 30m, all 26 could."
    ) in ran.words
    assert "--time-limit" not in ran.out and "1/26" not in ran.out
    # How many suggestions are found depends on the clock, and each may take two lines.
    suggestions = ran.out.count("\n - ")
    assert suggestions <= 3 and len(ran.out.splitlines()) <= 56 + 2 * suggestions
    assert max(map(len, ran.out.splitlines())) <= 100


def test_two_rooms_do_not_halve_satisfaction(cli, write):
    rows = [f"{who},{room},18:00,20:00,1\n" for who in "ABC" for room in ("Hall", "Studio")]
    path = write("a.csv", HEADER + "".join(rows))
    result = cli("plan", path, "--slot", "20m", "--max-blocks", 2, "--json").json
    assert result["satisfaction"] == dict.fromkeys("ABC", 2 / 3)
    assert re.search(
        r"A +1h20 +2h +33% +67% +wanted time went to", cli("plan", path, "--slot", "20m").out
    )


@pytest.mark.parametrize(
    ("rows", "rules", "why"),
    [
        (
            "Ada,Hall,09:00,11:00,1\nBen,Hall,09:00,11:00,1\n",
            {},
            "Time that you wanted went to Ben.",
        ),
        ("Ada,Hall,09:00,12:00,1\n", {"max_time": 60}, "because nobody may have more than 1h."),
        (
            "Ada,Hall,09:00,09:30,1\nBen,Hall,10:00,12:00,1\n",
            {"min_block": 60},
            "You get none of the 30m that you asked for. Even with nobody else there you could "
            "get no more, because no booking may be shorter than 1h.",
        ),
        (
            ",Hall,09:00,13:00,\nAda,Hall,09:00,11:00,1\nAda,Hall,12:00,13:00,1\n",
            {},
            "because the limit is one booking per room per day.",
        ),
    ],
)
def test_whoever_falls_short_is_told_why(write, rows, rules, why):
    result = plan_of(write, rows, **rules)
    assert why in " ".join(addressed_to(result, 0))


def test_a_plan_with_no_baseline_still_has_its_page(tmp_path):
    layercake.save(layercake.solve(layercake.example(), "leximin"), path := tmp_path / "a.html")
    assert "fairest possible plan" in path.read_text("utf-8")


def test_all_days_share_one_time_axis(write):
    rows = "Ada,Hall,Mon 08:00,Mon 12:00,1\nBen,Hall,Tue 10:00,Tue 20:00,1\n"
    result = plan_of(write, rows)
    monday, tuesday = (day.ticks(result.instance.axis, 8) for day in scenes.panels(result.instance))
    assert monday == tuesday and monday[0] == (0, "08:00")


def test_the_picture_of_a_week_has_a_row_for_each_day_and_a_key():
    result = layercake.plan(poll(5, 2, 3, seed=0))
    figure = figures.timeline(result)
    assert [axes.get_title("left") for axes in figure.axes] == ["Mon", "Tue", "Wed"]
    assert sum(len(axes.texts) for axes in figure.axes) == result.allocation.blocks
    assert [text.get_text() for text in figure.legends[0].texts] == list(result.shares)


def first_lines(cli, name, *flags):
    return " ".join(cli("plan", FAULTS / name, *flags).out.split("\n\n")[0].split())


def test_somebody_with_a_need_and_no_open_time_is_in_the_first_lines(cli):
    said = first_lines(cli, "need-but-no-time.csv")
    assert "Opening gets nothing, because no time was marked at which a room is open" in said
    assert "Opening none 1h 0%" in cli("plan", FAULTS / "need-but-no-time.csv").words


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("blame-rule.json", "the limit is one booking per room per day"),
        ("blame-shift.json", "Hall can be booked only in whole shifts"),
    ],
)
def test_nobody_is_blamed_for_what_a_rule_does(cli, tmp_path, name, why):
    ran = cli("plan", FAULTS / name, "-o", page := tmp_path / "a.html")
    for text in (ran.words, page.read_text("utf-8")):
        assert why in text and "went to" not in text and "somebody else as" not in text


def test_time_is_not_said_to_be_free_if_it_cannot_be_booked(cli):
    words = cli("plan", FAULTS / "still-free.json", "--slot", "45m").words
    assert "Ada 1h 3h" in words and "still free" not in words


def test_booking_in_turn_is_compared_tier_by_tier(cli):
    said = first_lines(cli, "just-as-well.json")
    assert "Booking in turn would leave Ben, with priority 1, with nothing." in said


def test_booking_in_turn_is_not_praised_for_what_it_takes_from_a_priority(write):
    rows = "Ada,Hall,09:00,12:00,1\nBen,Hall,09:00,12:00,1\n"
    terms = "[Agents]\nagent,need,priority\nAda,2h,\nBen,2h,1\n"
    assert verdict(plan_of(write, rows + terms))[-1] == (
        "Booking in turn would give the worst-off with priority 1 a satisfaction of 50%, "
        "against 100% here."
    )


@pytest.mark.parametrize(
    ("rows", "terms", "said"),
    [
        (
            ",Hall,09:00,13:00,\nAda,Hall,09:00,11:00,1\nAda,Hall,12:00,13:00,1\n",
            "",
            "By default the limit is one booking per room per day, which holds Ada back. Allow 2 "
            "bookings per room per day (--max-blocks 2): Ada could go from 67% to 100%.",
        ),
        (
            "Ada,Hall,09:00,10:00,1\nAda,Gym,10:00,11:00,1\n",
            "[Agents]\nagent,need\nAda,1h52\n",
            "By default time is given out in steps of 15m, which holds Ada back.",
        ),
    ],
)
def test_a_default_that_costs_somebody_time_is_in_the_first_lines(cli, write, rows, terms, said):
    path = write("a.csv", HEADER + rows + terms)
    assert said in first_lines(cli, path)
    assert "By default" not in first_lines(cli, path, "--max-blocks", 1, "--slot", "30m")


def test_the_bottleneck_is_named_with_its_days(cli, write):
    rows = [f"{who},Hall,{day} 18:00,{day} 20:00,1\n" for who in "ABC" for day in ("Tue", "Thu")]
    path = write("a.csv", HEADER + "".join(rows) + "D,Hall,Mon 18:00,Mon 22:00,1\n")
    said = "A, B and C need 6h between them, but can come at only 4h of room time, on Tue and Thu."
    assert said in cli("plan", path, "--need", "2h").words


def test_people_are_listed_worst_off_first_with_the_figure_that_was_ranked(cli, tmp_path):
    layercake.save(poll(6, 2, 2, seed=1), path := tmp_path / "a.json")
    files = [tmp_path / f"plan.{ending}" for ending in ("json", "html", "xlsx")]
    ran = cli("plan", path, *(f"-o{file}" for file in files))
    shares = json.loads(files[0].read_text())["shares"]
    order = sorted(shares, key=shares.get)
    assert order != list(shares)
    rows = re.findall(r"^(Band \d) +\w+ +\w+ +(\d+)%", ran.out, re.MULTILINE)
    assert rows == [(name, f"{100 * shares[name]:.0f}") for name in order]
    assert re.findall(r"(Band \d)</h3>", files[1].read_text("utf-8").split("<details")[1]) == order
    assert [row[0] for row in openpyxl.load_workbook(files[2])["Shares"].values][1:] == order
