"""Plans and checks under the terms of duties, against brute force."""

from contextlib import suppress
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import solver
from layercake import InputError, Options, Status
from tests import brute_duties, brute_plans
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
