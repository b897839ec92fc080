"""The order of the file decides nothing."""

from collections import Counter
from random import Random

import pytest

import layercake
from benchmarks.polls import poll
from layercake import Options
from tests import brute_plans
from tests.support import FAULTS, slow


def loser(seed, **more):
    result = layercake.plan(
        layercake.load(FAULTS / "last-loses.json"), options=Options(seed=seed), **more
    )
    return min(result.satisfaction, key=result.satisfaction.get), result


@pytest.mark.slow
def test_identical_agents_lose_equally_often():
    """Each count is within three standard deviations of 30."""
    losses = Counter(loser(seed)[0] for seed in range(90))
    assert len(losses) == 3 and all(17 <= count <= 43 for count in losses.values())


def test_the_plan_says_that_a_lot_decided():
    said = (
        "Ada, Ben and Cy asked for the same, so a lot decided among them (seed 7). "
        "With `rota=3` they can take equal turns."
    )
    assert said in loser(7)[1].outcome.notes
    assert "lot" not in str(loser(7, rota=3)[1].outcome.notes)


def test_keeping_blocks_comes_before_the_lot():
    name, first = loser(0)
    other = next(seed for seed in range(1, 20) if loser(seed)[0] != name)
    again, result = loser(other, old=first.allocation)
    assert again == name and "lot" not in str(result.outcome.notes)


def test_booking_in_turn_still_follows_the_file():
    assert {loser(seed)[1].first_come.satisfaction for seed in range(4)} == {(1, 1, 0)}


def outcome(document, random):
    shuffled = {
        key: random.sample(document[key], len(document[key])) for key in ("agents", "layers")
    }
    result = layercake.plan(layercake.from_dict(document | shuffled))
    assert result.status == "optimal"
    return result.satisfaction, sorted((p.agent, p.start, p.end) for p in result.allocation.pieces)


@pytest.mark.parametrize("seed", range(12))
def test_shuffling_a_tiny_file_changes_nobodys_times(seed):
    random = Random(seed)
    keys = random.sample(["need", "priority", "members", "applicant", "changeover", "parts"], 2)
    document = brute_plans.on_the_clock(brute_plans.with_random_terms(random, keys))
    assert outcome(document, random) == outcome(document, random)


@pytest.mark.parametrize("seed", [0, *slow(1, 2, 3)])
def test_shuffling_a_poll_changes_nobodys_satisfaction(seed):
    document, random = layercake.to_dict(poll(10, 2, 3, seed=seed)), Random(seed)
    assert outcome(document, random)[0] == outcome(document, random)[0]
