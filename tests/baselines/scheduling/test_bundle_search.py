"""The diagrams of agents' bundles, and the search over them, against brute force."""

from itertools import islice
from random import Random

import pytest

import layercake
from baselines.scheduling.bundle_search.search import BundleSearch
from baselines.scheduling.diagrams import NO_BLOCK, diagram_of, diagrams_of
from baselines.scheduling.leximin import fewest_blocks
from baselines.scheduling.local_search.warm_start import WarmStart
from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.limit import Limit
from baselines.scheduling.milp.targets import Target
from benchmarks.polls import poll, poll_with_needs
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.support import sweep, wait_for_kernels

FOREVER = Deadline(None)


def random_limit(random, columns):
    if random.random() < 0.5:
        first = random.choice(columns)
        return Limit(columns[columns.index(first) :][: random.randint(1, 4)], most=1)
    some = sorted(random.sample(columns, random.randint(1, len(columns))))
    weights = [random.randint(1, 3) for _ in some] if random.random() < 0.7 else None
    if random.random() < 0.3:
        return Limit(some, random.randint(1, 3), None, weights, or_none=random.random() < 0.5)
    return Limit(some, None, random.randint(0, 6), weights)


def keeps(bundle, limit):
    weights = limit.weights or [1] * len(limit.columns)
    total = sum(weight for column, weight in zip(limit.columns, weights) if column in bundle)
    enough = total >= (limit.least or 0) or (limit.or_none and not total)
    return enough and (limit.most is None or total <= limit.most)


def bundles_of(diagram):
    """Return the columns of every path, with the gain at its end."""
    reaching = {0: [frozenset()]}
    for tail, head, kind in diagram.arcs:
        choices = [set()] if kind == NO_BLOCK else [{column} for column in diagram.kinds[kind]]
        longer = [bundle | choice for bundle in reaching[tail] for choice in choices]
        reaching.setdefault(head, []).extend(longer)
    ends = range(diagram.first_end, len(diagram.gains))
    return {(bundle, diagram.gains[node]) for node in ends for bundle in reaching[node]}


def test_the_paths_of_a_diagram_are_exactly_the_legal_bundles():
    for seed in range(300):
        random = Random(seed)
        columns = range(5, 5 + random.randint(1, 8))
        limits = [random_limit(random, list(columns)) for _ in range(random.randint(0, 5))]
        gains = {column: random.randint(0, 3) for column in columns}
        enough = random.randint(0, 12)
        legal = set()
        for mask in range(2 ** len(columns)):
            bundle = frozenset(column for bit, column in enumerate(columns) if mask >> bit & 1)
            if all(keeps(bundle, limit) for limit in limits):
                legal.add((bundle, min(enough, sum(gains[column] for column in bundle))))
        diagram = diagram_of(columns, gains, limits, enough)
        assert (bundles_of(diagram) if diagram else set()) == legal, seed


@pytest.mark.parametrize("first", [0, *sweep(*range(60, 900, 60))])
def test_the_search_alone_reaches_the_tiny_optima_with_plans_that_pass_the_audit(first):
    wait_for_kernels()
    keys = [key for key in brute_plans.KEYS if key not in ("applicant", "need")]
    tried = reached = 0
    for seed in range(first, first + 60):
        random = Random(seed)
        data = brute_plans.with_random_terms(random, ["need", *random.sample(keys, 3)])
        instance = layercake.from_dict(brute_plans.on_the_clock(data))
        referee = referee_of(instance, slot=60, max_blocks=1)
        formulation = Formulation(referee.model, FOREVER)
        known = brute_plans.best_plan(data, {})
        if not (known and (diagrams := diagrams_of(formulation, FOREVER))):
            continue
        tried += 1
        steps = BundleSearch(formulation, diagrams).steps(
            Target(tuple(map(Rational, known[0]))), WarmStart([]), 0
        )
        for plan in islice(steps, 10):
            if plan is not None:
                assert referee.offer(plan), seed
                assert list(referee.levels()) == list(known[0]), seed
                reached += 1
    assert reached >= 0.9 * tried > 15, (reached, tried)


def test_the_search_keeps_to_a_count_of_blocks_and_avoids_costly_ones():
    wait_for_kernels()
    referee = referee_of(poll_with_needs(6, 2, 3, seed=0), slot=30, max_blocks=1)
    formulation = Formulation(referee.model, FOREVER)
    search = BundleSearch(formulation, diagrams_of(formulation, FOREVER))
    something_for_all = Target((), Rational(0))

    def found(start):
        return next(filter(None, islice(search.steps(something_for_all, start, 0), 10)), None)

    first = formulation.encode(found(WarmStart([])))
    costs = [1000 * (column in first) for column in range(len(formulation.candidates))]
    assert not set(first) & set(formulation.encode(found(WarmStart([], costs=costs))))
    assert len(found(WarmStart([], most_blocks=6))) == 6
    assert found(WarmStart([], most_blocks=5)) is None


@pytest.mark.parametrize(
    "instance",
    [
        *(poll_with_needs(12, 2, 4, seed) for seed in (0, 3, 4)),  # else 2 to 6 blocks too many
        poll(16, 3, 5, seed=3),  # here moves of single blocks find no better plan at all
    ],
)
def test_the_search_breaks_ties_nearly_as_well_as_the_milp(instance, monkeypatch):
    wait_for_kernels()

    def plan(most_candidates_solved):
        monkeypatch.setattr(fewest_blocks, "MOST_CANDIDATES_SOLVED", most_candidates_solved)
        return layercake.plan(instance, slot=30, min_block=60, options=layercake.Options(threads=1))

    searched, solved = plan(0), plan(10**6)
    assert sorted(searched.satisfaction.values()) == sorted(solved.satisfaction.values())
    assert searched.allocation.blocks <= solved.allocation.blocks + 1


@pytest.mark.parametrize(
    ("need", "require", "has_diagrams"),
    [(None, None, True), (None, "proportional", False), ("2h", "proportional", True)],
)
def test_a_plan_that_prices_cannot_prove_has_diagrams_only_with_needs(need, require, has_diagrams):
    evening = ["Mon 17:00", "Mon 21:00"]
    bands = [{"name": name, "values": {"Hall": [[*evening, 1]]}} for name in ("Brass", "Folk")]
    if need:
        bands[0]["need"] = need
    instance = layercake.from_dict(
        {"layers": [{"name": "Hall", "open": [evening]}], "agents": bands}
    )
    formulation = Formulation(referee_of(instance, slot=60, require=require).model, FOREVER)
    assert (diagrams_of(formulation, FOREVER) is not None) == has_diagrams
