"""Branch and cut alone, against brute force and against solvers that share nothing with it."""

from functools import partial
from itertools import islice
from random import Random

import numpy as np
import pytest

import layercake
from baselines.optimum.branch_and_cut import deepening
from baselines.optimum.branch_and_cut.tree import Tree
from baselines.optimum.driver import solve_goals
from baselines.optimum.engine.stages import take_goals_in_turn
from baselines.optimum.goals import goals_of
from baselines.optimum.routes import grid
from baselines.solving.workers import exhaust
from layercake import Options, Rules, Status
from tests import brute_force
from tests.support import (
    assert_feasible_and_complete,
    most_blocks,
    random_instance,
    slow,
    sweep,
    wait_for_kernels,
)

EXACTLY = Options(gap=0, threads=1)
OBJECTIVES = ["max-min", "min-envy", "utilitarian"]


def alone(instance, objective, rules, steps=deepening.branch_and_cut, options=EXACTLY):
    """Solve with no other search, and no MILP to fall back on."""
    wait_for_kernels()
    route = partial(take_goals_in_turn, work=lambda stage: exhaust(steps(stage)))
    return solve_goals(instance, goals_of(objective, instance), rules, options, route=route)


def with_highs(instance, objective, rules):
    state = solve_goals(instance, goals_of(objective, instance), rules, EXACTLY, route=grid.run)
    assert state.settled
    return state.incumbent.scores


@pytest.mark.parametrize("seed", [*range(24), *slow(*range(24, 60)), *sweep(*range(60, 600))])
def test_it_agrees_with_brute_force(seed):
    random = Random(seed)
    agents, tracks = random.choice([(2, 1), (2, 2), (3, 1), (3, 2), (2, 3)])
    instance = random_instance(random, agents, tracks, segments=2, alike=random.choice([0, 0, 2]))
    rules = Rules(
        slots=random.choice([4, 5]) + (agents + tracks < 5) * 3,
        contiguous=seed % 4 > 0,
        require=random.choice([None, None, "envy-free", "proportional"]),
    )
    tables = list(brute_force.share_tables(instance, rules))
    for objective in OBJECTIVES:
        state = alone(instance, objective, rules)
        assert state.settled and state.infeasible == (not tables)
        if tables:
            table = brute_force.table_of(state.best.allocation)
            assert table in tables
            best = max(brute_force.score(objective, other) for other in tables)
            assert brute_force.score(objective, table) == pytest.approx(best, rel=2e-6, abs=0)


@pytest.mark.parametrize("family", ["peaks", "noise", "alike", "sparse", "staggered"])
@pytest.mark.parametrize("seed", [0, *slow(1, 2), *sweep(*range(3, 20))])
def test_it_agrees_with_highs_on_a_fine_grid(family, seed):
    instance = layercake.generate(family, 3, 2 + seed % 2, segments=4, seed=seed)
    rules = Rules(slots=(240, 1440, 101)[seed % 3], contiguous=True)
    objective = "min-envy" if family in ("peaks", "noise") else "max-min"
    state = alone(instance, objective, rules)
    assert state.settled
    assert state.incumbent.scores == with_highs(instance, objective, rules)


def test_blocks_that_admit_no_order_are_searched_again_in_shorter_runs(monkeypatch):
    splits = []
    split_off = Tree.split_off
    monkeypatch.setattr(
        Tree, "split_off", lambda tree, runs: splits.append(runs) or split_off(tree, runs)
    )
    for seed in range(6):
        instance = layercake.generate("noise", 3, 3, segments=2, seed=seed)
        rules = Rules(slots=8, contiguous=True)
        plain = layercake.solve(
            instance, "max-min", rules, Options(plain=True, solver="cbc", gap=0)
        )
        state = alone(instance, "max-min", rules)
        assert state.settled and state.best.min_share == plain.audit.min_share
    assert splits


@pytest.mark.parametrize("seed", range(4))
def test_no_bound_rests_on_the_tableau_being_accurate(seed, monkeypatch):
    instance = layercake.generate("noise", 3, 2, segments=6, seed=seed)
    rules = Rules(slots=60, contiguous=True)
    optimum = alone(instance, "max-min", rules).best.min_share
    random = np.random.default_rng(seed)
    explore = Tree.explore

    def with_errors(tree, least, nodes=None):
        verdict = explore(tree, least, 1)
        tableaus = tree._search.tableaus
        tableaus.rates[0] *= random.choice([1, 1, 1, 0, 0.9], tableaus.rates[0].shape)
        return verdict

    monkeypatch.setattr(Tree, "explore", with_errors)
    steps = lambda stage: islice(deepening.branch_and_cut(stage), 2000)  # noqa: E731
    assert alone(instance, "max-min", rules, steps).bound((0, ())) >= float(optimum)


def test_dives_find_a_good_schedule_and_claim_no_bound():
    instance = layercake.generate("noise", 5, 3, seed=72)
    rules = Rules(slots=1440, contiguous=True)
    state = alone(instance, "max-min", rules, lambda stage: islice(deepening.dives(stage), 30))
    assert state.best.min_share > 0.98 * 0.293968
    assert state.bound((0, ())) == float(min(state.problem.solo))


@pytest.mark.parametrize(
    ("family", "agents", "layers", "seed"),
    [("noise", 5, 3, 72), ("alike", 4, 2, 73), *slow(("peaks", 6, 3, 74))],
)
@pytest.mark.parametrize("objective", ["max-min", "min-envy"])
def test_a_day_by_the_minute_is_proved_between_a_coarser_grid_and_any_cuts(
    family, agents, layers, seed, objective
):
    instance = layercake.generate(family, agents, layers, seed=seed)
    coarse, fine = (
        layercake.solve(instance, objective, Rules(slots=slots, contiguous=True))
        for slots in (96, 1440)
    )
    assert coarse.status is fine.status is Status.OPTIMAL
    assert_feasible_and_complete(fine.allocation)
    assert most_blocks(fine.allocation) == 1
    assert fine.audit.envy_free or objective == "max-min"
    any_cuts = layercake.solve(instance, "max-min").audit.min_share
    assert coarse.audit.min_share < fine.audit.min_share <= fine.outcome.levels[-1].bound < any_cuts


@pytest.mark.parametrize("objective", ["max-min", "min-envy"])
def test_no_bound_on_the_way_is_above_that_of_any_cuts(objective):
    instance = layercake.generate("noise", 4, 2, seed=5)
    seen = []
    rules = Rules(slots=1440, contiguous=True)
    layercake.solve(instance, objective, rules, Options(watch=seen.append, threads=1))
    any_cuts = layercake.solve(instance, "max-min").outcome.bound
    # The first report comes before anything has been solved.
    assert seen[1:]
    assert all(outcome.levels[-1].bound <= any_cuts for outcome in seen[1:])


def test_like_agents_cannot_split_an_odd_number_of_slots_without_envy():
    instance = layercake.from_densities([[[1], [1]]] * 3)
    result = layercake.solve(instance, "min-envy", Rules(slots=1000, contiguous=True))
    assert result.status is Status.OPTIMAL
    assert sorted(2000 * share for share in result.audit.shares) == [666, 667, 667]
