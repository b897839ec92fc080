"""Plans against brute force and stored optima."""

import json
from fractions import Fraction
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import levels, solver
from baselines.scheduling.milp import proofs
from baselines.solving.highs import Highs
from baselines.solving.program import NO_POINT
from benchmarks.polls import poll
from layercake import Options, Rules, Status
from tests import brute_plans
from tests.support import STORED, slow, wait_for_kernels

PLANS = STORED / "plans"
KNOWN = json.loads((PLANS / "plans.optima").read_text())


def check_tiny_plan(seed, monkeypatch):
    random = Random(seed)
    data = brute_plans.tiny_poll(random)
    rules = random.choice(
        [{}, {}, {"min_block": 2}, {"max_time": 2}, {"max_blocks": 2}, {"max_blocks": None}]
    )
    shares, blocks = brute_plans.best_plan(data, rules)
    wait_for_kernels()
    monkeypatch.setattr(solver, "FEW_BLOCKS", 0 if seed % 2 else 10**6)
    options = Options(threads=1 + seed // 2 % 2)
    result = layercake.plan(layercake.from_dict(data), slot=1, **rules, options=options)
    if not blocks:
        assert result.status is Status.INFEASIBLE
        return
    assert result.status is Status.OPTIMAL
    assert (result.audit.ranked_shares, result.allocation.blocks) == (shares, blocks), (seed, data)


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 20, 40])
def test_tiny_plans_have_the_best_shares_in_the_fewest_blocks(first, monkeypatch):
    for seed in range(first, first + 20):
        check_tiny_plan(seed, monkeypatch)


@pytest.mark.sweep
@pytest.mark.parametrize("first", range(60, 1060, 100))
def test_a_thousand_tiny_plans(first, monkeypatch):
    for seed in range(first, first + 100):
        check_tiny_plan(seed, monkeypatch)


@pytest.mark.parametrize("name", ["crowded-26", "bands-8", *slow("bands-16", "bands-30")])
def test_the_stored_levels_are_proved(name):
    wait_for_kernels()
    instance = layercake.load(PLANS / f"{name}.json")
    result = layercake.plan(instance, slot=30, min_block=60, options=Options(time_limit=300))
    assert result.status is Status.OPTIMAL
    assert list(result.audit.ranked_shares) == list(map(Fraction, KNOWN[f"{name}.json"]["levels"]))
    for bundle in result.allocation.bundles:
        assert not {span.start for span in bundle} & {span.end for span in bundle}


def test_a_milp_that_runs_out_of_nodes_proves_nothing_and_starts_again(monkeypatch):
    answers = []
    solve_mip = Highs.solve_mip

    def noted(highs, *given, **more):
        answers.append(solve_mip(highs, *given, **more))
        return answers[-1]

    monkeypatch.setattr(Highs, "solve_mip", noted)
    monkeypatch.setattr(proofs, "NODES_OF_EACH_TRY", (0, 10**6))
    for seed in range(0, 20, 2):  # with an even seed, the MILP must find every plan
        check_tiny_plan(seed, monkeypatch)
    assert any(answer.values is None and answer != NO_POINT for answer in answers)


def test_the_pool_is_split_where_its_blocks_admit_no_rooms():
    """Ada's two visits need both rooms, so Ben cannot stay in one all day."""
    wishes = {"Ada": [1, 0, 0, 1], "Ben": [1, 1, 1, 1], "Chidi": [0, 1, 1, 0]}
    instance = layercake.from_densities({name: [row] * 2 for name, row in wishes.items()}, end=4)
    result = layercake.plan(instance, slot=1)
    assert result.status is Status.OPTIMAL
    assert set(result.satisfaction.values()) == {1} and result.allocation.blocks == 5


def test_solve_and_check_take_the_same_route(monkeypatch):
    taken, run = [], levels.run
    monkeypatch.setattr(levels, "run", lambda *given: taken.append(run(*given)))
    instance, rules = poll(5, 2, 2, seed=0), Rules(slot=60, contiguous=True)
    assert layercake.solve(instance, "leximin", rules).status is Status.OPTIMAL
    planned = layercake.solve(instance, "leximin", rules.but(fill=False))
    checked = layercake.check(planned.allocation, rules.but(fill=False))
    assert (checked.result.ratio.low, checked.result.ratio.proved, len(taken)) == (1, True, 3)


@pytest.mark.slow
def test_a_plan_too_large_to_prove_serves_everybody_and_has_a_bound():
    wait_for_kernels()
    result = layercake.plan(poll(120, 8, 7, seed=0), slot=30, options=Options(time_limit=4))
    assert result.status is Status.FEASIBLE and result.outcome.out_of_time
    assert 0 < result.outcome.objective <= result.outcome.bound
    for bundle in result.allocation.bundles:
        assert not {span.start for span in bundle} & {span.end for span in bundle}
