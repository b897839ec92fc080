"""Branch and price, against brute force and against the MILP."""

from collections import Counter
from itertools import combinations
from random import Random

import numpy as np
import pytest

import layercake
from baselines.scheduling.branch_and_price import master, tree
from baselines.scheduling.branch_and_price.choices import Choices
from baselines.scheduling.branch_and_price.pricing import Pricing
from baselines.scheduling.branch_and_price.seats import Seats
from baselines.scheduling.diagrams import diagrams_of
from baselines.scheduling.leximin.searches import Searches
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Pool
from baselines.scheduling.model.translation import allocation_from
from baselines.solving.program import NO_POINT, PrecisionError
from benchmarks.polls import poll, poll_with_needs, poll_with_terms
from layercake import Audit, Options, Status
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.support import slow, sweep, wait_for_kernels

FOREVER = Deadline(None)
A_HAIR = Rational(1, 10**30)
TERMS = [key for key in brute_plans.KEYS if key not in ("applicant", "need")]


@pytest.fixture(autouse=True)
def _compiled():
    wait_for_kernels()


def choices_of(formulation, highest=None):
    diagrams = diagrams_of(formulation, FOREVER, highest)
    return diagrams and Choices(formulation, diagrams)


def tiny_cases(seeds, always=("need",)):
    """Yield a referee, its choices, and the levels that brute force finds."""
    for seed in seeds:
        random = Random(seed)
        data = brute_plans.with_random_terms(random, [*always, *random.sample(TERMS, 3)])
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        referee = referee_of(instance, slot=60, max_blocks=1)
        known = brute_plans.best_plan(data, {})
        if known and (choices := choices_of(Formulation(referee.model, FOREVER))):
            yield referee, choices, tuple(map(Rational, known[0]))


def plan_that_meets(choices, target, highest=None):
    """Settle a target, splitting any pool whose layers do not fit the blocks that are found."""
    while (answer := tree.settle(choices, target, FOREVER)) != NO_POINT:
        formulation = choices.formulation
        plan = formulation.decode(formulation.candidates.chosen(answer.values))
        if not isinstance(plan, Pool):
            return plan
        choices = choices_of(formulation.with_pool_split(plan), highest)
    return None


@pytest.mark.parametrize("first", [0, *sweep(*range(60, 1800, 60))])
def test_each_tiny_level_is_reached_and_cannot_be_passed(first):
    places = 0
    for referee, choices, levels in tiny_cases(range(first, first + 60)):
        for place, level in enumerate(levels):
            places += 1
            assert plan_that_meets(choices, Target(levels[:place], level)) is None
            if place and levels[place - 1] == level:
                continue
            plan = plan_that_meets(choices, Target(levels[:place], level - A_HAIR))
            audit = Audit(allocation_from(referee.model, referee._instance, plan))
            assert referee.state.accepts(audit)
            assert referee._levels.of(audit)[: place + 1] == levels[: place + 1]
    assert places > 50


@pytest.mark.parametrize("first", [0, *sweep(*range(40, 600, 40))])
def test_diagrams_that_count_only_just_past_a_level_settle_it(first):
    smaller = 0
    for _, uncut, levels in tiny_cases(range(first, first + 40), always=()):
        for place, level in enumerate(levels):
            held = levels[:place]
            highest = max([*held, level])  # a later tier's level may be the lower
            choices = choices_of(uncut.formulation, highest)
            smaller += len(choices.network.arcs) < len(uncut.network.arcs)
            assert plan_that_meets(choices, Target(held, level), highest) is None
            assert plan_that_meets(choices, Target(held, level - A_HAIR), highest) is not None
    assert smaller > 10


def test_diagrams_are_made_anew_for_a_level_past_what_they_count():
    wishes = {f"Band {number}": [[1] * 12] for number in range(6)}
    referee = referee_of(layercake.from_densities(wishes, end=12), slot=1, max_blocks=1)
    searches = Searches(Formulation(referee.model, FOREVER), FOREVER)

    def most_counted(level):
        choices = searches.choices(Target((), level), FOREVER, Options())
        return choices.gains[0].max()

    assert most_counted(Rational(0)) < 11
    assert most_counted(Rational(11, 12)) == 12


def test_no_prices_refute_a_target_that_some_plan_meets():
    random = np.random.default_rng(0)
    tried = 0
    for _, choices, levels in tiny_cases(range(30)):
        seats = Seats(choices, Target(levels[:-1], levels[-1] - A_HAIR))
        pricing = Pricing(choices, seats)
        barred = np.arange(seats.stop) == seats.forbidden
        for scale in (1e-9, 1, 1e15):
            for _ in range(20):
                prices = scale * random.integers(-1, 3, len(pricing.most)).astype(float)
                assert pricing.cheapest_bundles(prices, barred) is not None
                tried += 1
    assert tried > 500


def test_no_two_blocks_of_a_clique_pass_the_audit_together():
    referee = referee_of(poll_with_terms(5, 3, 1, seed=1), slot=60, max_blocks=1)
    choices = choices_of(Formulation(referee.model, FOREVER))
    blocks, fixed = choices.formulation.candidates.blocks, list(referee.model.fixed_blocks)
    cliques = choices.conflicts.overfull_cliques(np.random.default_rng(0).random(len(blocks)))

    def is_legal(*columns):
        plan = {*fixed, *(blocks[column] for column in columns)}
        allocation = allocation_from(referee.model, referee._instance, plan)
        # Two blocks that touch would count as a third candidate.
        return allocation.blocks == len(plan) and referee.state.accepts(Audit(allocation))

    pairs = {pair for clique in cliques for pair in combinations(sorted(clique), 2)}
    assert len(pairs) > 100 and not any(is_legal(*pair) for pair in pairs)
    assert any(is_legal(*pair) for pair in combinations(range(len(blocks)), 2))


def levels_of(instance):
    result = layercake.plan(instance, slot=30, min_block=60, options=Options(time_limit=300))
    assert result.status is Status.OPTIMAL
    return result.outcome.levels


@pytest.fixture
def work(monkeypatch):
    """Count the trees, and their cuts and branches."""
    counts = Counter()

    def count(owner, name):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: counts.update([name]) or function(*given))

    count(Pricing, "follow_demand")
    count(master.Master, "add_cuts")
    count(tree, "_best_split")
    return counts


@pytest.mark.parametrize("first", [*slow(0), *sweep(*range(3, 90, 3))])
def test_with_no_search_to_help_it_the_tree_finds_the_levels_of_the_milp(first, monkeypatch, work):
    instances = [poll_with_terms(9, 3, 3, seed) for seed in range(first, first + 3)]
    instances += [poll_with_needs(9, 2, 3, first), poll(6, 2, 2, first)]
    with monkeypatch.context() as patch:
        patch.setattr(Searches, "choices", lambda *_: None)
        by_the_milp = list(map(levels_of, instances))
    assert not work
    monkeypatch.setattr(Searches, "by_bundles", lambda *_: iter(()))
    assert list(map(levels_of, instances)) == by_the_milp
    assert work["add_cuts"] and work["_best_split"]


def test_the_milp_takes_over_where_the_floats_fail(monkeypatch, work):
    def fail(*_):
        raise PrecisionError

    instance = poll_with_terms(6, 3, 3, seed=0)
    usual = levels_of(instance)
    monkeypatch.setattr(Pricing, "follow_demand", fail)
    assert work["follow_demand"] and levels_of(instance) == usual
