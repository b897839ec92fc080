"""The model against brute force, with no solver in between."""

from fractions import Fraction
from random import Random

import pytest

import layercake
from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.model.compiler import compile_model
from baselines.scheduling.model.model import Pool
from baselines.scheduling.recreate.search import Recreator
from layercake import Rules
from layercake.model.options import Deadline
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.brute_plans import KEYS
from tests.support import wait_for_kernels

RULES = Rules(slot=60, fill=False)


@pytest.mark.parametrize("seed", range(30))
def test_every_legal_block_is_a_candidate_and_no_bundle_passes_the_ceiling(seed):
    random = Random(seed)
    keys = random.sample([key for key in KEYS if key != "fixed"], 5)
    data = brute_plans.with_random_terms(random, keys)
    instance = layercake.from_dict(brute_plans.on_the_clock(data))
    model = compile_model(instance, RULES)
    candidates = Candidates(model, Deadline(None))
    time = model.timescale.time
    listed = {
        (block.agent, instance.layers[layer].name, time(block.start) / 60, time(block.end) / 60)
        for block, pool in zip(candidates.blocks, candidates.pools)
        for layer in pool.layers
    }
    for index, agent in enumerate(data["agents"]):
        for blocks in brute_plans.bundles(data, agent, {"max_blocks": None}):
            assert {(index, *block) for block in blocks} <= listed
            assert brute_plans.score(agent, blocks, "share") <= Fraction(str(model.ceilings[index]))


def test_a_rota_pools_like_rooms_within_each_week_and_scores_the_mean():
    instance = layercake.from_densities({"Ada": [[1, 2]] * 2, "Ben": [[2, 1]] * 2}, end=2)
    model = compile_model(instance, Rules(slot=1, fill=False), weeks=3)
    assert model.pools == (Pool((0, 1), 0, 2), Pool((2, 3), 0, 2), Pool((4, 5), 0, 2))
    assert model.parties[1].weights == dict.fromkeys([1, 3, 5], Fraction(1, 3))
    used = [{use.resource for w in agent.windows for use in w.uses} for agent in model.agents]
    assert used[0].isdisjoint(used[2] | used[3] | used[4] | used[5])


def test_a_day_ends_at_midnight_after_the_clocks_change():
    """On this Monday, 00:00 is 23:00 of the Sunday by a count of whole days of 24 hours."""
    hours = [
        ["2027-03-28 22:00", "2027-03-28 23:00", 1],
        ["2027-03-29 00:00", "2027-03-29 01:00", 1],
    ]
    instance = layercake.from_dict(
        {
            "timezone": "Europe/Berlin",
            "layers": [{"name": "Lab", "open": [["2027-03-27 00:00", "2027-03-30 00:00"]]}],
            "agents": [{"name": "Ada", "values": {"Lab": hours}, "per_day": 1}],
        }
    )
    wait_for_kernels()
    referee = referee_of(instance, slot=60)
    Recreator(referee, Deadline(None)).sweep(Deadline(None))
    assert referee.state.best.shares == (1,)
