"""Ordinary inputs, planned with no flags."""

import json
from random import Random

import pytest

import layercake
from baselines.optimum.routes import candidate_blocks
from baselines.scheduling.leximin import solver
from benchmarks.casts import company
from layercake import Status
from layercake.model.rational import Rational
from layercake.planning import grid, shortage
from layercake.terms.ranking import Ranking
from tests import brute_plans
from tests.support import FAULTS, HEADER, slow, sweep, wait_for_kernels


def test_a_room_that_is_open_for_a_month_can_be_booked_each_day(cli):
    result = cli("plan", FAULTS / "microscopes.csv", "--json").json
    assert result["status"] == "optimal" and set(result["satisfaction"].values()) == {1}


@pytest.mark.parametrize("flags", [["--contiguous"], *slow(["--max-blocks", 1])])
def test_a_limit_that_is_given_is_for_the_whole_opening(cli, flags):
    result = cli("plan", FAULTS / "microscopes.csv", *flags, "--json").json
    assert result["audit"]["contiguous"] and round(result["objective"], 2) == 0.47


@pytest.mark.parametrize("route", ["blocks", "slots"])
@pytest.mark.parametrize(("closes", "blocks"), [("Tue 09:00", 1), ("Tue 10:00", 2)])
def test_the_days_count_apart_only_in_an_opening_of_over_24_hours(
    write, monkeypatch, route, closes, blocks
):
    monkeypatch.setattr(candidate_blocks, "MOST_CANDIDATE_SLOTS", 10**6 if route == "blocks" else 0)
    times = ["Mon 09:00,Mon 10:00", "Mon 20:00,Mon 21:00", "Tue 08:00,Tue 09:00"]
    rows = f",Hall,Mon 09:00,{closes},\n" + "".join(f"Ada,Hall,{own},1\n" for own in times)
    result = layercake.plan(layercake.load(write("a.csv", HEADER + rows)))
    assert (result.status, result.allocation.blocks) == (Status.OPTIMAL, blocks)
    assert not layercake.check(result.allocation, result.rules).faults


def test_sessions_of_odd_lengths_are_served_in_full(cli, tmp_path):
    path = FAULTS / "odd-length.csv"
    result = cli("plan", path, "--json", "-o", saved := tmp_path / "plan.csv").json
    assert result["status"] == "optimal" and set(result["satisfaction"].values()) == {1}
    assert cli("check", path, saved, "--slot", "5m").code == 0


@pytest.mark.parametrize(
    ("times", "faults"), [("17:45,Mon 18:45", []), ("17:30,Mon 18:30", ["grid"])]
)
def test_a_block_of_an_odd_length_still_starts_on_the_grid(cli, write, times, faults):
    schedule = write("a.csv", f"agent,resource,start,end\nAda,Hall,Mon {times}\n")
    checked = cli("check", FAULTS / "still-free.json", schedule, "--slot", "45m", "--json").json
    assert [fault["kind"] for fault in checked["faults"]] == faults


def test_an_hour_that_fits_no_whole_slots_is_given(cli):
    result = cli("plan", FAULTS / "still-free.json", "--slot", "45m", "--json").json
    assert [(piece["start_label"], piece["end_label"]) for piece in result["pieces"]][1:] == [
        ("Mon 17:00", "Mon 17:45")
    ]
    assert result["satisfaction"] == {"Ada": 1 / 3, "Ben": 1}


@pytest.mark.parametrize("first", [0, *slow(20, 40), *sweep(*range(60, 1000, 20))])
def test_odd_lengths_agree_with_brute_force(first, monkeypatch):
    wait_for_kernels()
    for seed in range(first, first + 20):
        random = Random(seed)
        keys = ["need", "min_block", "longest_block", "changeover", "fixed", "priority"]
        data = brute_plans.with_random_terms(random, random.sample(keys, random.choice([2, 4])))
        step = random.choice([2, 3])
        if (known := brute_plans.best_plan(data, {"slot": step})) and known[1]:
            monkeypatch.setattr(solver, "FEW_BLOCKS", random.choice([0, 10**6]))
            instance = layercake.from_dict(brute_plans.on_the_clock(data))
            result = layercake.plan(instance, slot=60 * step)
            reached = Ranking(instance, result.measure).levels(result.audit.shares)
            assert (result.status, reached) == (Status.OPTIMAL, known[0]), (seed, step, data)


@pytest.mark.parametrize("first", [0, *slow(15), *sweep(*range(30, 600, 15))])
def test_a_whole_need_may_end_off_our_own_grid(first, monkeypatch):
    wait_for_kernels()
    for seed in range(first, first + 15):
        random = Random(seed)
        keys = ["min_block", "longest_block", "changeover", "fixed", "away", "sessions"]
        data = brute_plans.with_random_terms(random, ["need", *random.sample(keys, 2)])
        rules = {"slot": 2, "exact_needs": any(own.get("need", 0) % 2 for own in data["agents"])}
        if (known := brute_plans.best_plan(data, rules)) and known[1]:
            monkeypatch.setattr(solver, "FEW_BLOCKS", random.choice([0, 10**6]))
            monkeypatch.setattr(grid, "planning_slot", lambda *_: Rational(120))
            monkeypatch.setattr(grid, "slot_for_all_needs", lambda *_: None)  # too fine a grid
            monkeypatch.setattr(shortage, "shorter_lengths", lambda *_: [])
            instance = layercake.from_dict(brute_plans.on_the_clock(data))
            result = layercake.plan(instance)
            reached = Ranking(instance, result.measure).levels(result.audit.shares)
            assert (result.status, reached) == (Status.OPTIMAL, known[0]), (seed, data)


def test_needs_of_any_minutes_are_met_in_full(write):
    poll, casts = company(2)
    instance = layercake.import_poll(write("p.csv", poll), ["Hall"], groups=write("c.csv", casts))
    result = layercake.plan(instance)
    held = [sum(own.end - own.start for own in bundle) for bundle in result.allocation.bundles]
    assert held == [agent.terms.need for agent in instance.agents]
    assert (result.status, result.rules.slot, result.allocation.blocks) == (Status.OPTIMAL, 15, 21)


def test_blank_needs_get_a_warning_that_names_them(cli):
    ran = cli("plan", FAULTS / "blank-need.csv")
    assert "warning: No need is given for Polka or Jig" in ran.err
    assert not cli("plan", FAULTS / "blank-need.csv", "--need", "1h").err


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_need_of_0_means_no_time(cli, write, tmp_path, ending):
    text = (FAULTS / "blank-need.csv").read_text().replace(",\n", ",0\n")
    layercake.save(layercake.load(write("a.csv", text)), path := tmp_path / f"b.{ending}")
    for ran in (
        cli("plan", path, "--json"),
        cli("plan", FAULTS / "blank-need.csv", "--need", 0, "--json"),
    ):
        held = {
            piece["agent"]: int(piece["end"]) - int(piece["start"]) for piece in ran.json["pieces"]
        }
        assert (held, len(ran.json["levels"]), ran.err) == ({"Tango": 60, "Waltz": 60}, 2, "")


def test_needs_that_are_all_0_are_refused(cli):
    ran = cli("plan", "two-mornings", "--need", 0)
    assert ran.code == 2 and "every need is 0" in ran.err


def test_the_default_grid_fits_a_fixed_booking_when_all_time_is_handed_out(cli):
    result = cli("plan", FAULTS / "fill-fixed.json", "--fill", "--json").json
    assert result["status"] == "optimal" and result["audit"]["complete"]


def test_a_given_grid_that_misses_a_fixed_booking_names_it(cli):
    ran = cli("plan", FAULTS / "fill-fixed.json", "--fill", "--slot", "30m", "--json")
    assert (ran.code, ran.json["status"]) == (3, "infeasible")
    assert "Ada in Hall Mon 17:00–17:40 does not fit" in ran.err and "use a finer --slot" in ran.err


def test_finer_steps_are_not_credited_with_time_that_a_priority_takes(cli):
    ran = cli("plan", FAULTS / "priority-steps.json", "--json")
    assert ran.json["rules"]["slot"] == "30" and "more with nothing" not in ran.err


def test_finer_steps_are_taken_where_a_priority_leaves_time_for_them(cli, write):
    document = json.loads((FAULTS / "priority-steps.json").read_text())
    document["agents"][0]["need"] = "30m"
    ran = cli("plan", write("a.json", json.dumps(document)), "--json")
    assert all(ran.json["shares"].values())
    assert "steps of 15m, because steps of 30m would leave 1 more with nothing" in ran.err


@pytest.mark.parametrize(
    ("needs", "rules", "minutes"),
    [
        ((40, 7, 7, 6), {}, 60),
        ((50, 23, 17, 30), {}, 120),
        ((40, 7, 7, 6), {"changeover": 5}, 75),
        ((38, 7, 7, 6), {}, 60),
    ],
)
def test_odd_needs_that_just_fit_are_all_met(needs, rules, minutes):
    hours = [["Tue 11:00", f"Tue {11 + minutes // 60}:{minutes % 60:02}"]]
    wishes = {"Hall": [[*hours[0], 1]]}
    agents = [{"name": f"A{k}", "values": wishes, "need": f"{n}m"} for k, n in enumerate(needs)]
    instance = layercake.from_dict({"layers": [{"name": "Hall", "open": hours}], "agents": agents})
    assert set(layercake.plan(instance, **rules).satisfaction.values()) == {1}


def test_odd_needs_with_time_to_spare_start_at_round_times(write):
    text = (FAULTS / "odd-minutes.csv").read_text()
    assert set(layercake.plan(layercake.load(write("a.csv", text))).satisfaction.values()) == {1}
    result = layercake.plan(layercake.load(write("b.csv", text.replace("12:00", "13:00"))))
    assert set(result.satisfaction.values()) == {1}
    assert not any(piece.start % 15 for piece in result.allocation.pieces)


def test_a_finer_slot_that_is_advised_fits_every_need():
    result = layercake.plan(layercake.load(FAULTS / "odd-minutes.csv"), slot=15)
    assert ("slot", "1m") in [one.setting for one in result.explanation.suggestions]
