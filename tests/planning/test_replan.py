"""Changing a published plan."""

import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import openpyxl
import pytest

import layercake
from baselines.scheduling import Scheduler
from baselines.scheduling.leximin import solver
from benchmarks.polls import poll
from layercake import Allocation, Audit, Options, Rules, Span, Status
from layercake.audit import broken_rules
from layercake.audit.rules import legal_so_far
from layercake.model.blocks import allocation_of, blocks_of
from layercake.model.options import Deadline
from layercake.planning.old_plan import what_is_left
from layercake.terms import without
from layercake.terms.ranking import Ranking
from tests import brute_plans
from tests.brute_plans import KEYS
from tests.support import FAULTS, HEADER, STORED, slow, sweep, wait_for_kernels

PLANS = STORED / "plans"
SCHEDULE = "agent,resource,start,end\n"


def check_tiny_change(seed, monkeypatch):
    random = Random(seed)
    keys = random.sample(
        ["need", "priority", "per_day", "members", "changeover", "min_block"],
        random.choice([0, 1, 3]),
    )
    data = brute_plans.with_random_terms(random, keys)
    data["agents"] = data["agents"][:3]
    instance = layercake.from_dict(brute_plans.on_the_clock(data))
    # The old plan answered other wishes, so its blocks may now clash or be unwanted.
    rooms = {"layers": [{"name": own["name"], "open": own["open"]} for own in data["layers"]]}
    plan = [
        random.choice(
            list(
                brute_plans.bundles(
                    rooms, {"name": "", "values": random.choice(data["agents"])["values"]}, {}
                )
            )
        )
        for _ in data["agents"]
    ]
    names = [layer["name"] for layer in data["layers"]]
    old = Allocation(
        instance, [[Span(names.index(n), 60 * a, 60 * b) for n, a, b in own] for own in plan]
    )
    blocks = {(agent["name"], *block) for agent, own in zip(data["agents"], plan) for block in own}
    give = random.choice([0, Fraction(1, 10), Fraction(1, 3), Fraction(1, 2), 1])
    known = brute_plans.best_change(data, {}, blocks, give)

    wait_for_kernels()
    monkeypatch.setattr(solver, "FEW_BLOCKS", random.choice([0, 10**6]))
    options = Options(threads=random.choice([1, 2]))
    result = layercake.plan(instance, slot=60, old=old, give=give, options=options)
    if not result.allocation:
        assert not any(known[1])
        return
    assert result.status is Status.OPTIMAL and result.changes.proved
    levels = Ranking(instance, result.measure).levels(result.audit.shares)
    assert (len(result.changes.kept), levels) == known, (seed, give, data, blocks)


@pytest.mark.parametrize("first", [0, *slow(15, 30), *sweep(*range(45, 510, 15))])
def test_tiny_changes_agree_with_brute_force(first, monkeypatch):
    for seed in range(first, first + 15):
        check_tiny_change(seed, monkeypatch)


@pytest.mark.slow
def test_the_stored_case_keeps_23_of_33_and_says_what_changed(cli, tmp_path):
    wait_for_kernels()
    files = [tmp_path / f"new.{ending}" for ending in ("json", "html", "xlsx")]
    ran = cli(
        "plan", PLANS / "replan.json", "--from", PLANS / "replan-old.csv", "--give", "10%",
        "--slot", "30m", "--min-block", "1h", "--time-limit", 600,
        *(word for file in files for word in ("-o", file)),
    )  # fmt: skip
    result = json.loads(files[0].read_text())
    changes = result["changes"]
    assert (result["status"], len(changes["kept"]), len(changes["removed"])) == ("optimal", 23, 10)
    assert len(changes["added"]) == len(result["pieces"]) - 23
    calmest, chosen, fresh = changes["choices"]
    assert calmest["kept"] > chosen["kept"] == 23 > fresh["kept"]
    assert calmest["least_satisfaction"] < 0.9 * 5 / 7 <= chosen["least_satisfaction"]
    assert fresh["least_satisfaction"] == 5 / 7
    assert ran.out.startswith("23 of the 33 bookings of the old plan stay. No more can (proved)")
    assert '"Band 3" is no longer there' in ran.err
    gone = "Cancelled: Wed 17:00–19:00 in Room 2."
    sheet = dict(openpyxl.load_workbook(files[2])["Changes"].values)
    assert sheet["Band 3"] == gone and sheet["Newcomers"].startswith("New: ")
    assert gone in ran.words and gone in files[1].read_text("utf-8")
    same = [name for name, text in sheet.items() if text == "No change."]
    assert same and f"No change for {same[0]}" in ran.words


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_with_nothing_changed_every_block_stays(cli, tmp_path, ending):
    layercake.save(poll(5, 2, 2, seed=3), path := tmp_path / "poll.json")
    first = cli("plan", path, "--seed", 7, "-o", old := tmp_path / f"old.{ending}", "--json").json
    second = cli("plan", path, "--from", old, "--json").json
    assert second["pieces"] == first["pieces"] and second["status"] == "optimal"
    assert second["changes"]["removed"] == second["changes"]["added"] == []


def test_an_old_plan_in_json_survives_its_first_day_closing(cli, write, tmp_path):
    days = [f"Ada,Hall,2027-03-0{day} 09:00,2027-03-0{day} 10:00,1\n" for day in (1, 2)]
    cli("plan", write("a.csv", HEADER + "".join(days)), "-o", old := tmp_path / "old.json")
    shorter = write("b.csv", HEADER + days[1])
    changes = cli("plan", shorter, "--from", old, "--json").json["changes"]
    labels = [[piece["start_label"] for piece in changes[key]] for key in ("kept", "removed")]
    assert labels == [["Tue 2027-03-02 09:00"], ["Mon 2027-03-01 09:00"]]
    earlier = layercake.plan(layercake.load(tmp_path / "a.csv")).allocation
    assert len(layercake.plan(layercake.load(shorter), old=earlier).changes.kept) == 1


def test_check_says_what_moved(cli, write):
    old = write("old.csv", SCHEDULE + "Ada,Hall,09:00,11:00\nBen,Studio,09:00,11:00\n")
    new = write("new.csv", SCHEDULE + "Ada,Hall,10:00,12:00\nBen,Studio,09:00,11:00\n")
    words = cli("check", "two-mornings", new, "--from", old).words
    assert "Ada 09:00–11:00 in Hall moves to 10:00–12:00. No change for Ben." in words


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--give 10%", "name the old one with --from"),
        ("--from OLD --give 20", "such as 20%"),
        ("--from OLD -o OLD", "would be lost"),
    ],
)
def test_slips_in_a_change_are_refused(cli, write, flags, message):
    old = write("old.csv", SCHEDULE + "Ada,Hall,09:00,11:00\n")
    ran = cli("plan", "two-mornings", *(old if word == "OLD" else word for word in flags.split()))
    assert ran.code == 2 and message in ran.err


@pytest.mark.parametrize("seconds", [0.001, 2])
def test_with_nothing_changed_a_large_plan_stays_whole_at_any_time_limit(seconds):
    instance, old = layercake.load(FAULTS / "replan-30.json"), FAULTS / "replan-30-old.csv"
    changes = layercake.plan(instance, old=old, options=Options(time_limit=seconds)).changes
    assert (len(changes.kept), changes.removed, changes.added) == (48, (), ())


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [0.001, 5])
def test_when_one_of_120_leaves_only_their_blocks_go(seconds):
    document = layercake.to_dict(poll(120, 9, 7, seed=1))
    layers = [layer | {"changeover": "30m"} for layer in document["layers"]]
    agents = [agent | {"need": "2h", "min_block": "1h"} for agent in document["agents"]]
    everybody, rest = (
        layercake.from_dict({"layers": layers, "agents": own}) for own in (agents, agents[1:])
    )
    old = Scheduler(everybody, Rules(slot=30, max_blocks=1, fill=False)).first_come(Deadline(None))
    # With no fairness to give up, time limits would differ in the floors that they find.
    result = layercake.plan(rest, old=old, give=1, options=Options(time_limit=seconds))
    assert {piece.agent for piece in result.changes.removed} == {"Band 1"}
    assert len(result.changes.kept) > 100


@pytest.mark.slow
def test_what_is_left_of_an_old_plan_is_legal_and_cannot_be_added_to():
    dropped = 0
    for seed in range(60):
        random = Random(seed)
        data = brute_plans.with_random_terms(random, random.sample(KEYS, 4))
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        rules = Rules(slot=60, max_blocks=1, fill=False)
        if not brute_plans.best_plan(data, {}):
            continue
        old = layercake.plan(without(instance), slot=60, max_blocks=2).allocation
        left = what_is_left(old.pieces, instance, rules)
        kept = blocks_of(left.legal)

        def is_legal(blocks, instance=instance, rules=rules):
            audit = Audit(allocation_of(instance, blocks))
            whole = audit.allocation.blocks == len(blocks)
            return whole and audit.feasible and not any(broken_rules(audit, rules))

        others = set(blocks_of(old)) - set(kept)
        # A fixed booking may be too little by itself.
        assert legal_so_far(Audit(left.legal), rules)
        assert (is_legal(kept) or (instance.fixed and "at_least" in str(data))) and not any(
            is_legal([*kept, block]) for block in others
        )
        dropped += len(others)
    assert dropped > 20


def test_ctrl_c_in_the_first_step_of_a_change_is_not_forgotten(monkeypatch):
    instance, solve = poll(5, 2, 2, seed=3), Scheduler.keep_most
    old, calls = layercake.plan(instance).allocation, []

    def interrupted_once(*given, **more):
        calls.append(outcome := solve(*given, **more))
        return replace(outcome, interrupted=len(calls) == 1)

    monkeypatch.setattr(Scheduler, "keep_most", interrupted_once)
    result = layercake.plan(instance, old=old)
    assert result.outcome.interrupted and not result.changes.removed


def test_blocks_of_odd_lengths_stay(cli, tmp_path):
    cli("plan", FAULTS / "odd-length.csv", "-o", old := tmp_path / "old.csv")
    changes = cli("plan", FAULTS / "odd-length.csv", "--from", old, "--json").json["changes"]
    assert (len(changes["kept"]), changes["removed"]) == (3, [])
