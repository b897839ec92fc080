"""What a planner, and each person in her plan, gets to read."""

import re

import pytest

import layercake
from benchmarks.polls import poll
from layercake import Options
from layercake.report import figures
from layercake.report.drawing import scenes
from layercake.report.plans.plan_words import addressed_to
from layercake.report.plans.shortfalls import shortfalls
from tests.support import HEADER, STORED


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
    assert ran.out.startswith("This is proved to be the best plan")
    assert (
        "Only 20 of the 26 can be given any time, because no block may be shorter than 1h. "
        "With --min-block 30m, all 26 could."
    ) in ran.words
    assert "--time-limit" not in ran.out and "1/26" not in ran.out
    assert len(ran.out.splitlines()) <= 60 and max(map(len, ran.out.splitlines())) <= 100


def test_two_rooms_do_not_halve_her_satisfaction(cli, write):
    rows = [f"{who},{room},18:00,20:00,1\n" for who in "ABC" for room in ("Hall", "Studio")]
    path = write("a.csv", HEADER + "".join(rows))
    result = cli("plan", path, "--slot", "20m", "--max-blocks", 2, "--json").json
    assert result["satisfaction"] == dict.fromkeys("ABC", 2 / 3)
    assert re.search(
        r"A +1h20 +2h +67% +wanted time went to", cli("plan", path, "--slot", "20m").out
    )


@pytest.mark.parametrize(
    ("rows", "rules", "why"),
    [
        (
            "Ada,Hall,09:00,11:00,1\nBen,Hall,09:00,11:00,1\n",
            {},
            "Time that you wanted went to Ben.",
        ),
        ("Ada,Hall,09:00,12:00,1\n", {"max_time": 60}, "Nobody may have more than 1h."),
        (
            "Ada,Hall,09:00,09:30,1\nBen,Hall,10:00,12:00,1\n",
            {"min_block": 60},
            "You get none of the 30m that you asked for. What is free is shorter than 1h.",
        ),
        (
            ",Hall,09:00,13:00,\nAda,Hall,09:00,11:00,1\nAda,Hall,12:00,13:00,1\n",
            {},
            "The limit is 1 block each time a resource opens.",
        ),
    ],
)
def test_whoever_falls_short_is_told_why(write, rows, rules, why):
    result = plan_of(write, rows, **rules)
    assert why in addressed_to(result, 0, shortfalls(result)[0])


def test_a_plan_with_no_baseline_still_has_its_page(tmp_path):
    layercake.save(layercake.solve(layercake.example(), "leximin"), path := tmp_path / "a.html")
    assert "proved to be the best" in path.read_text("utf-8")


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
