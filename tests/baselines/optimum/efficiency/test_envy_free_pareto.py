"""Envy-freeness and Pareto optimality together."""

import time
from fractions import Fraction

import pytest

import layercake
from layercake import Options, Rules, Status
from layercake.audit.certificates import verified
from tests.brute_matchings import assert_certified, tiny
from tests.support import (
    assert_envy_free,
    assert_feasible_and_complete,
)


@pytest.mark.parametrize("seed", range(40))
def test_envy_free_and_pareto_optimal_exactly(seed):
    allocation = layercake.solve(tiny(seed, 5), "envy-free-pareto").allocation
    assert_feasible_and_complete(allocation)
    assert_envy_free(allocation)
    assert_certified(allocation, "pareto")


def test_twelve_agents_on_six_layers_and_the_time_limit():
    result = layercake.solve(layercake.generate("alike", 12, 6), "envy-free-pareto")
    assert result.audit.envy_free and result.audit.complete and verified(result.allocation)
    large, begun = layercake.generate("noise", 60, 8, segments=40), time.monotonic()
    stopped = layercake.solve(large, "envy-free-pareto", options=Options(time_limit=0.2))
    assert (stopped.status, stopped.allocation) == (Status.NO_SOLUTION, None)
    assert time.monotonic() - begun < 10


def test_the_search_goes_on_where_the_fairest_envy_free_allocation_is_dominated():
    hard = 0
    for seed in range(60):
        instance = layercake.generate("noise", 4, 4, segments=1, seed=seed)
        fairest = layercake.solve(instance, "max-min", Rules(require="envy-free"))
        if layercake.pareto_gap(fairest.allocation).gap:
            hard += 1
            allocation = layercake.solve(instance, "envy-free-pareto").allocation
            assert_envy_free(allocation)
            assert_certified(allocation, "pareto")
    assert hard >= 3


def test_the_search_keeps_the_worst_off_in_mind_after_its_first_round():
    instance = layercake.generate("staggered", 8, 3, segments=6, seed="1_4")
    fairest = layercake.solve(instance, "max-min", Rules(require="envy-free"))
    assert layercake.pareto_gap(fairest.allocation).gap
    found = layercake.solve(instance, "envy-free-pareto")
    assert found.audit.min_share > 0.95 * fairest.audit.min_share


def test_no_contiguous_allocation_of_the_smallest_example_is_pareto_optimal():
    instance = layercake.from_densities([[[1, 0, 1]], [[0, 1, 0]]])
    assert layercake.solve(instance).audit.shares == (1, 1)
    best = layercake.solve(instance, "utilitarian", Rules(contiguous=True))
    assert (best.status, sum(best.audit.shares)) == (Status.OPTIMAL, Fraction(3, 2))
