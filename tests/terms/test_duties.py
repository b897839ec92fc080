"""Plans and checks under the terms of duties, against brute force."""

import re
from contextlib import suppress
from itertools import product
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import solver
from baselines.scheduling.recreate.search import Recreator
from layercake import Allocation, Audit, InputError, Options, Result, Rules, Span, Status
from layercake.audit import broken_rules
from layercake.model.options import Deadline
from tests import brute_duties, brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.brute_plans import DUTY_KEYS, KEYS
from tests.support import slow, sweep, wait_for_kernels

RULES = [{}, {}, {"max_blocks": 2}, {"max_blocks": None}, {"measure": "share"}]
RULES += [{"measure": "hours"}, {"measure": "satisfaction"}]


def check_tiny(random, data, monkeypatch, weeks=1):
    rules = random.choice(RULES)
    instance = layercake.from_dict(brute_plans.on_the_clock(data))
    known = brute_duties.best_plan(data, rules, weeks)
    wait_for_kernels()
    monkeypatch.setattr(solver, "FEW_BLOCKS", random.choice([0, 10**6]))
    settings = rules | {
        "slot": 60,
        "rota": weeks,
        "options": Options(threads=random.choice([1, 2])),
    }
    if known is None:
        with suppress(InputError):
            assert layercake.plan(instance, **settings).status is Status.INFEASIBLE, data
        return
    result = layercake.plan(instance, **settings)
    if result.status is Status.INFEASIBLE:  # nobody can be given anything
        nothing = [0] * len(data["agents"])
        assert known == (0, brute_duties.levels(data, nothing, result.measure, weeks)), data
        return
    assert result.status is Status.OPTIMAL, (result.outcome, rules, data)
    assert brute_duties.figures_of(data, result) == known, (rules, data)
    left = sum(gap.end - gap.start for gap in result.uncovered)
    assert left == 60 * (weeks * len(brute_duties.hours_to_cover(data)) - known[0]), data
    for gap in result.uncovered:
        hours = range(int(gap.start) // 60, int(gap.end) // 60)
        rooms = [
            one["name"]
            for one in data["layers"]
            if gap.layer in (one["name"], *one.get("parts", ()))
        ]
        able = [
            agent["name"]
            for agent, room in product(data["agents"], rooms)
            if all(brute_plans.may_hold(agent, room, hour) for hour in hours)
        ]
        assert "is free" not in gap.reason and "are free" not in gap.reason, (gap, data)
        if "no whole shift" not in gap.reason:
            assert gap.reason.startswith("nobody can come") == (not able), (gap, data)
            assert set(re.findall(r"A\d", gap.reason)) == set(able), (gap, data)
    assert [level.value for level in result.outcome.levels] == list(map(float, known[1]))


@pytest.mark.parametrize("key", DUTY_KEYS)
@pytest.mark.parametrize("first", [0, *slow(3), *sweep(*range(6, 90, 3))])
def test_each_term_alone_agrees_with_brute_force(key, first, monkeypatch):
    for seed in range(first, first + 3):
        random = Random(f"{key} {seed}")
        check_tiny(random, brute_duties.with_random_duties(random, [key]), monkeypatch)


def mixed_keys(random):
    new = random.sample(DUTY_KEYS, random.randint(1, len(DUTY_KEYS)))
    return new + random.sample(KEYS, random.choice([0, 1, 2, 4]))


@pytest.mark.parametrize("first", [0, *slow(10, 20), *sweep(*range(30, 1000, 10))])
def test_mixes_with_the_older_terms_agree_with_brute_force(first, monkeypatch):
    for random in map(Random, range(first, first + 10)):
        check_tiny(random, brute_duties.with_random_duties(random, mixed_keys(random)), monkeypatch)


@pytest.mark.parametrize("first", [0, *slow(4), *sweep(*range(8, 200, 4))])
def test_rotas_agree_with_brute_force(first, monkeypatch):
    for random in map(Random, range(first, first + 4)):
        keys = [*random.sample(DUTY_KEYS, 2), "quotas"]
        data = brute_duties.with_random_duties(random, keys, ([[9, 11]], [[23, 25]]))
        check_tiny(
            random,
            data,
            monkeypatch,
            weeks=random.choice([2, 3]) if len(data["layers"]) == 1 else 2,
        )


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_the_terms_come_back_from_every_format(ending, tmp_path):
    for random in map(Random, range(8)):
        data = brute_duties.with_random_duties(random, DUTY_KEYS + random.sample(KEYS, 3))
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        assert layercake.to_dict(instance)["format"] == "layercake/4"
        (path,) = layercake.save(instance, tmp_path / f"wishes.{ending}")
        assert layercake.load(path) == instance, data


@pytest.mark.parametrize("key", ["quotas", "cover", "can"])
def test_the_audit_finds_a_breach_exactly_where_brute_force_does(key):
    kinds = set()
    for random in map(Random, range(10)):
        data = brute_duties.with_random_duties(random, [key])
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        names = [layer["name"] for layer in data["layers"]]
        free = {"max_blocks": None}
        anything = list(brute_plans.bundles(data, {"name": "", "values": {}, "can": names}, free))
        for index, agent in enumerate(data["agents"]):
            legal = list(brute_plans.bundles(data, agent, free))
            for blocks in random.sample(anything, 8) + random.choices(legal, k=4):
                bundles = [[] for _ in data["agents"]]
                bundles[index] = [Span(name, 60 * start, 60 * end) for name, start, end in blocks]
                audit = Audit(Allocation(instance, bundles))
                found = {fault.kind for fault in broken_rules(audit, Rules(fill=False))}
                keeps = blocks in legal and brute_duties.keeps_quotas(data, agent, [blocks])
                assert keeps == (not found), (data, blocks)
                assert audit.covered_time == 60 * brute_duties.covered_by(data, blocks)
                kinds |= found
    assert key in kinds


@pytest.mark.parametrize("first", [0, *slow(4), *sweep(*range(8, 200, 4))])
def test_a_change_of_plan_covers_the_most_and_then_keeps_the_most(first):
    for random in map(Random, range(first, first + 4)):
        data = brute_duties.with_random_duties(random, ["can", *random.sample(DUTY_KEYS, 2)])
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        old, bundles = set(), []
        for agent in data["agents"]:
            blocks = random.choice(list(brute_plans.bundles(data, agent, {})))
            old |= {(agent["name"], *block) for block in blocks}
            bundles.append([Span(name, 60 * start, 60 * end) for name, start, end in blocks])
        outcomes = brute_duties.outcomes(data, {}, old=old)
        most, fresh, _ = max(outcomes)
        known = max(
            (kept, levels)
            for covered, levels, kept in outcomes
            if covered == most and all(5 * new >= 4 * level for new, level in zip(levels, fresh))
        )
        result = layercake.plan(instance, slot=60, old=Allocation(instance, bundles))
        assert result.status is Status.OPTIMAL, data
        assert brute_duties.figures_of(data, result) == (most, known[1]), data
        assert len(result.changes.kept) == known[0], data


@pytest.mark.parametrize("first", [*slow(0), *sweep(*range(25, 500, 25))])
def test_ruin_and_recreate_alone_finds_the_tiny_optima(first):
    wait_for_kernels()
    exact = []
    for random in map(Random, range(first, first + 25)):
        data = brute_duties.with_random_duties(random, mixed_keys(random))
        if not (known := brute_duties.best_plan(data, {})):
            continue
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        referee = referee_of(instance, slot=60, max_blocks=1)
        search = Recreator(referee, Deadline(None))
        for _ in range(3):
            search.sweep(Deadline(None))
        plan = Result(instance, "leximin", referee.state.so_far(), referee.state.rules)
        found = brute_duties.figures_of(data, plan)
        assert (
            found <= known
            and referee.model.coverable * referee.model.timescale.tick >= 60 * known[0]
        )
        exact.append(found == known)
    assert sum(exact) >= 0.9 * len(exact) > 15
