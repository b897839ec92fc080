"""Changeovers and rests hold from the end of one week to the start of the next."""

import json
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import solver
from baselines.scheduling.recreate.search import Recreator
from layercake import Audit, InputError, Status
from layercake.audit import broken_rules
from layercake.model.options import Deadline
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.support import FAULTS, HEADER, slow, wait_for_kernels

SEAM = FAULTS / "week-seam.csv"
SEASON = ("--date", "2027-03-01", "--until", "2027-03-14", "--timezone", "Europe/Berlin")


def bookings(allocation):
    label = allocation.instance.axis.span_label
    return {(piece.agent, label(piece.start, piece.end)) for piece in allocation.pieces}


def over_the_seam(seed):
    """A tiny poll on two days, and the same with those called Sunday and Monday."""
    random = Random(seed)
    keys = [
        random.choice(["rest", "changeover"]),
        random.choice(["rest", "parts", "fixed", "need"]),
    ]
    data = brute_plans.with_random_terms(random, keys, hours=[[[20, 23], [24, 27]]])
    for layer in data["layers"]:
        if "changeover" in layer:
            layer["changeover"] += 1
    text = json.dumps(brute_plans.on_the_clock(data))
    return data, layercake.from_dict(json.loads(text.replace("Mon", "Sun").replace("Tue", "Mon")))


@pytest.mark.parametrize("first", [0, *slow(12, 24, 36)])
def test_the_seam_is_like_any_other_midnight(first, monkeypatch):
    wait_for_kernels()
    for seed in range(first, first + 12):
        monkeypatch.setattr(solver, "FEW_BLOCKS", seed % 2 * 10**6)
        data, instance = over_the_seam(seed)
        if known := brute_plans.best_plan(data, {}):
            result = layercake.plan(instance, slot=60)
            assert result.status is Status.OPTIMAL
            assert brute_plans.figures_of(result.audit, result.measure)[0] == known[0], seed
        else:
            with pytest.raises(InputError, match=r"cannot (all )?hold"):
                layercake.plan(instance, slot=60)


def test_the_changeover_is_kept_and_checked(cli, write):
    result = layercake.plan(layercake.load(SEAM), changeover=60)
    assert bookings(result.allocation) == {
        ("Nights", "Sun 22:00–23:30"),
        ("Earlies", "Mon 00:30–02:00"),
    }
    ran = cli("check", SEAM, SEAM, "--changeover", "1h")
    assert ran.code == 1
    assert "From one week to the next, Lab needs 1h between Nights" in ran.words


@pytest.mark.parametrize("dates", [("Mon", "Sun"), ("2027-03-01", "2027-03-07")])
def test_each_week_of_a_rota_leaves_room_for_the_next(dates, write):
    first, last = dates
    rows = f"Earlies,Lab,{first} 00:00,{first} 02:00,1\nNights,Lab,{last} 22:00,{last} 24:00,1\n"
    instance = layercake.load(write("a.csv", HEADER + rows))
    result = layercake.plan(instance, changeover=60, min_block=120, rota=4)
    held = [{piece.agent for piece in week.pieces} for week in result.allocation.weeks]
    assert result.status is Status.OPTIMAL and set(result.satisfaction.values()) == {0.5}
    assert not any("Nights" in held[week - 1] and "Earlies" in held[week] for week in range(4))


def test_a_dated_week_that_breaks_the_seam_is_not_repeated(cli, write, tmp_path):
    rows = "A,Lab,2027-03-01 00:00,2027-03-01 02:00,1\nB,Lab,2027-03-07 22:00,2027-03-07 24:00,1\n"
    path, calendar = write("a.csv", HEADER + rows), tmp_path / "a.ics"
    ran = cli("plan", path, "--changeover", "1h", *SEASON[2:], "-o", calendar)
    assert ran.code == 2 and not calendar.exists()
    assert "From one week to the next" in ran.err and "weekdays" in ran.err


def test_nobody_holds_a_room_so_long_that_its_own_changeover_is_lost(write):
    instance = layercake.load(write("a.csv", HEADER + "Ada,Lab,Mon 00:00,Sun 24:00,1\n"))
    result = layercake.plan(instance, slot=720, changeover=720, max_blocks=1)
    assert result.status is Status.OPTIMAL and result.audit.held(0) == 13 * 720


@pytest.mark.parametrize("weeks", [1, 3])
def test_ruin_and_recreate_keeps_the_seam(weeks, write):
    wait_for_kernels()
    rows = "".join(f"{name},{room},Mon 00:00,Sun 24:00,1\n" for name in "ABCD" for room in "XY")
    instance = layercake.load(write("a.csv", HEADER + rows))
    referee = referee_of(instance, weeks=weeks, slot=180, changeover=300, rest=900, max_blocks=None)
    offered = []
    offer = referee.state.offer
    referee.state.offer = lambda plan: offered.append(plan) or offer(plan)
    search = Recreator(referee, Deadline(None))
    for _ in range(3):
        search.sweep(Deadline(None))
    assert offered and referee.state.best.min_share
    for plan in offered:
        assert not list(broken_rules(Audit(plan), referee.state.rules))
