from fractions import Fraction
from random import Random

import pytest

import layercake
from layercake.model.spans import duration
from tests.support import assert_feasible_and_complete, most_blocks, random_instance, worth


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


@pytest.mark.parametrize("method", ["even-paz", "last-diminisher", "selfridge-conway"])
def test_the_steps_tell_each_layer_in_turn_and_every_share_in_them_is_true(method, cli):
    instance = layercake.example("music-school")
    result = layercake.solve(instance, f"per-layer-{method}")
    given = [(step.text, *award) for step in result.outcome.steps for award in step.given]
    assert [spans[0].layer for *_, spans in given] == sorted(spans[0].layer for *_, spans in given)
    for text, agent, (span,) in given:
        holder = instance.agents[agent]
        part = worth(holder, [span]) / worth(holder, [instance.openings[span.layer]])
        assert text.startswith(holder.name) and f"{float(part):.1%} of what" in text
    told = cli("solve", "music-school", "--method", f"per-layer-{method}", "--explain").words
    assert result.outcome.steps[0].text in told and "No step looked at another layer" in told
