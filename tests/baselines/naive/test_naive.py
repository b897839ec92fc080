from fractions import Fraction
from random import Random

import pytest

import layercake
from layercake.model.spans import duration
from tests.support import assert_feasible_and_complete, most_blocks, random_instance


def on_each_layer(method, agents):
    """Each agent's value for each bundle's part of one layer."""
    for seed in range(60):
        instance = random_instance(Random(seed), agents, 3)
        result = layercake.solve(instance, method)
        assert result.audit.complete
        assert {clash.kind for clash in result.audit.clashes} <= {"double-booked"}
        for layer in range(len(instance.layers)):
            parts = [
                [s for s in bundle if s.layer == layer] for bundle in result.allocation.bundles
            ]
            for index, agent in enumerate(instance.agents):
                yield index, [agent.share(part) for part in parts]


@pytest.mark.parametrize("method", ["per-layer-even-paz", "per-layer-last-diminisher"])
@pytest.mark.parametrize("agents", [1, 2, 3, 5])
def test_proportional_on_each_layer(method, agents):
    assert all(seen[own] * agents >= sum(seen) for own, seen in on_each_layer(method, agents))


def test_selfridge_conway_is_envy_free_on_each_layer():
    assert all(
        seen[own] == max(seen) for own, seen in on_each_layer("per-layer-selfridge-conway", 3)
    )


def test_two_like_agents_get_a_half_on_paper_and_a_quarter_in_use():
    audit = layercake.solve(layercake.example("two-mornings"), "per-layer-even-paz").audit
    assert audit.shares == (Fraction(1, 2),) * 2
    assert audit.usable.shares == (Fraction(1, 4),) * 2
    assert audit.double_booked == 480


@pytest.mark.parametrize("seed", range(30))
def test_equal_turns_is_feasible_and_contiguous(seed):
    allocation = layercake.solve(random_instance(Random(seed), 4, 3), "equal-turns").allocation
    assert_feasible_and_complete(allocation)
    assert most_blocks(allocation) == 1


@pytest.mark.parametrize("layers", [2, 5])
def test_equal_turns_gives_equal_time(layers):
    result = layercake.solve(layercake.generate("peaks", 3, layers), "equal-turns")
    assert result.audit.feasible
    assert {duration(bundle) for bundle in result.allocation.bundles} == {4 * min(layers, 3)}
