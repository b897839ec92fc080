"""The bound from prices on time, against brute force and against known values."""

from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import bounds, coarse_bound, priced_bound
from layercake.model.options import Deadline
from tests import brute_duties, brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.support import sweep

FOREVER = Deadline(None)


@pytest.fixture
def few_rounds(monkeypatch):
    monkeypatch.setattr(priced_bound, "ROUNDS", 120)


def check_first_tier(referee, levels):
    """Assert that each place of the first tier is bounded, and return how near the lowest is."""
    model = referee.model
    tier = model.tiers[0]
    ceilings = {party: model.parties[party].score(model.ceilings) for party in tier}
    by_ceiling = sorted(tier, key=ceilings.get)
    found = []
    for place in range(min(2, len(tier))):
        bound = priced_bound.lowest_score(model, by_ceiling[place:], FOREVER)
        found.append(max([bound, *(ceilings[party] for party in by_ceiling[:place])]))
        assert found[-1] >= levels[place]
    return found[0] - levels[0]


@pytest.mark.parametrize("first", [0, *sweep(*range(50, 1000, 50))])
def test_it_holds_under_any_terms_and_is_often_near(few_rounds, first):
    gaps = []
    for seed in range(first, first + 50):
        random = Random(seed)
        keys = random.sample(brute_plans.KEYS, random.choice([1, 3, 5, 9]))
        data = brute_plans.with_random_terms(random, keys)
        max_blocks = random.choice([1, 2, None])
        if known := brute_plans.best_plan(data, {"max_blocks": max_blocks}):
            instance = layercake.from_dict(brute_plans.on_the_clock(data))
            referee = referee_of(instance, slot=60, max_blocks=max_blocks)
            gaps.append(check_first_tier(referee, known[0]))
    assert len(gaps) > 30 and sum(gap < 0.03 for gap in gaps) > 5, gaps


@pytest.mark.parametrize("first", [0, *sweep(*range(20, 400, 20))])
def test_it_holds_with_weights_and_records(few_rounds, first):
    for seed in range(first, first + 20):
        data = brute_duties.with_random_duties(Random(seed), ["weight", "record", "need"])
        referee = referee_of(
            layercake.from_dict(brute_plans.on_the_clock(data)), slot=60, max_blocks=1
        )
        result = layercake.plan(referee._instance, slot=60, max_blocks=1)
        assert brute_duties.figures_of(data, result) == brute_duties.best_plan(data, {})
        assert referee.state.offer(result.allocation)
        check_first_tier(referee, referee.levels())


def one_room_for_three():
    """Each needs two hours and an hour to set up, between 10 and 16. So at most two can meet."""
    terms = {"need": "2h", "min_block": "2h", "setup": "1h"}
    return layercake.from_dict(
        {
            "layers": [{"name": "Dish", "open": [["Mon 00:00", "Mon 24:00"]]}],
            "agents": [
                {"name": name, "values": {"Dish": [["Mon 10:00", "Mon 16:00", 1]]}} | terms
                for name in ("Ada", "Ben", "Chidi")
            ],
        }
    )


def test_it_sees_that_set_up_comes_right_before_a_block():
    model = referee_of(one_room_for_three(), slot=60).model
    assert priced_bound.lowest_score(model, range(3), FOREVER) == pytest.approx(2 / 3, abs=0.01)
    assert coarse_bound.lowest_score(model, range(3), FOREVER) > 0.75


def test_too_many_blocks_or_no_time_leave_the_bound_as_it_was(monkeypatch):
    referee = referee_of(one_room_for_three(), slot=60)
    referee.offer([])
    bounds.tighten(referee.model, referee.state, priced_bound.lowest_score, Deadline(0))
    with monkeypatch.context() as patch:
        patch.setattr(priced_bound, "MOST_BLOCKS", 3)
        bounds.tighten(referee.model, referee.state, priced_bound.lowest_score, FOREVER)
    assert referee.state.level(0).bound == 1
    bounds.tighten(referee.model, referee.state, priced_bound.lowest_score, FOREVER)
    assert 2 / 3 <= referee.state.level(0).bound < 0.68
