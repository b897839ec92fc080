"""Ordinary inputs, planned with no flags."""

import pytest

import layercake
from baselines.optimum.leximin import levels
from layercake import Status
from tests.support import FAULTS, HEADER


def test_a_room_that_is_open_for_a_month_can_be_booked_each_day(cli):
    result = cli("plan", FAULTS / "microscopes.csv", "--json").json
    assert result["status"] == "optimal" and set(result["satisfaction"].values()) == {1}


@pytest.mark.parametrize("flags", [["--contiguous"], ["--max-blocks", 1]])
def test_a_limit_that_is_given_is_for_the_whole_opening(cli, flags):
    result = cli("plan", FAULTS / "microscopes.csv", *flags, "--json").json
    assert result["audit"]["contiguous"] and round(result["objective"], 2) == 0.47


@pytest.mark.parametrize("route", ["blocks", "slots"])
@pytest.mark.parametrize(("closes", "blocks"), [("Tue 09:00", 1), ("Tue 10:00", 2)])
def test_the_days_count_apart_only_in_an_opening_of_over_24_hours(
    write, monkeypatch, route, closes, blocks
):
    monkeypatch.setattr(levels, "MOST_SLOTS", 10**6 if route == "blocks" else 0)
    times = ["Mon 09:00,Mon 10:00", "Mon 20:00,Mon 21:00", "Tue 08:00,Tue 09:00"]
    rows = f",Hall,Mon 09:00,{closes},\n" + "".join(f"Ada,Hall,{own},1\n" for own in times)
    result = layercake.plan(layercake.load(write("a.csv", HEADER + rows)))
    assert (result.status, result.allocation.blocks) == (Status.OPTIMAL, blocks)
    assert not layercake.check(result.allocation, result.rules).faults
