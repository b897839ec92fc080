"""Optima that nothing dominates, and the weights that prove it."""

import json
import math
import subprocess
import sys
from fractions import Fraction
from random import Random

import networkx as nx
import pytest

import layercake
from baselines.optimum.driver import solve_goals
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import RankedShare, TotalShare
from baselines.optimum.models import mixtures
from baselines.optimum.search.branch_and_bound import raise_total
from baselines.optimum.search.timetable import Timetable
from layercake import Options, Rules, Status
from layercake.audit.certificates import heaviest_matching
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from tests import brute_force
from tests.brute_matchings import assert_certified, most_total, tiny
from tests.support import (
    assert_feasible_and_complete,
    random_instance,
    real_data,
    slow,
    wait_for_kernels,
)


@pytest.mark.parametrize("by_weights", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_with_any_cuts_max_min_has_the_highest_total_and_both_certificates(
    seed, by_weights, monkeypatch
):
    monkeypatch.setattr(mixtures, "suits", lambda problem: by_weights)
    result = layercake.solve(instance := tiny(seed))
    assert result.status is Status.OPTIMAL and len(result.outcome.levels) == 1
    assert_feasible_and_complete(result.allocation)
    assert_certified(result.allocation, "max_min")
    assert_certified(result.allocation, "pareto")
    total = float(sum(result.audit.shares))
    assert total == pytest.approx(most_total(instance, result.audit.min_share), abs=1e-6)
    for objective in ("leximin", "utilitarian", "nash")[seed % 3 :][:1]:
        assert_certified(layercake.solve(instance, objective).allocation, "pareto")


@pytest.mark.parametrize("seed", range(16))
def test_on_a_tiny_grid_an_objective_takes_the_highest_total_that_it_can(seed):
    random = Random(seed)
    instance = random_instance(random, 3, 2, segments=2)
    rules = Rules(slots=3, contiguous=bool(seed % 2))
    objective = ("max-min", "min-envy")[seed // 2 % 2]

    def rank(table):
        return brute_force.score(objective, table), sum(row[a] for a, row in table.items())

    result = layercake.solve(instance, objective, rules, Options(gap=0))
    best = max(map(rank, brute_force.share_tables(instance, rules)))
    assert result.status is Status.OPTIMAL and rank(brute_force.table_of(result.allocation)) == best


@pytest.mark.parametrize("seed", [*range(40), *slow(*range(40, 200))])
def test_nash_takes_the_highest_total_that_keeps_its_product(seed):
    random = Random(seed)
    instance = random_instance(random, random.choice([2, 3, 3]), random.choice([1, 2]), segments=2)
    rules = Rules(slots=random.choice([2, 3]), contiguous=bool(seed % 2))

    def rank(table):
        shares = [row[agent] for agent, row in table.items()]
        return math.prod(shares), sum(shares)

    result = layercake.solve(instance, "nash", rules, Options(gap=0))
    best = max(map(rank, brute_force.share_tables(instance, rules)))
    assert rank(brute_force.table_of(result.allocation)) == best


def test_nash_prefers_a_higher_total_to_even_shares_of_the_same_product():
    """Cutting after one slot gives 1/2 and 1/2, and after two 1 and 1/4."""
    instance = layercake.from_densities([[[1, 1, 0]], [[2, 1, 1]]])
    for seed in range(3):
        result = layercake.solve(
            instance, "nash", Rules(slots=3, contiguous=True), Options(seed=seed)
        )
        assert sum(result.audit.shares) == 1.25


@pytest.mark.parametrize("seed", [*range(6), *slow(*range(6, 40))])
def test_branch_and_bound_finds_the_highest_total_at_the_best_smallest_share(seed):
    instance = random_instance(Random(seed), 3, 2, segments=3)
    rules = Rules(slots=4, contiguous=True, require=[None, "envy-free"][seed % 2])
    wait_for_kernels()
    state = solve_goals(instance, [RankedShare()], rules, Options(gap=0))
    if not state.best:
        assert not any(brute_force.share_tables(instance, rules))
        return
    side = OptimumState(state.problem, [RankedShare(), TotalShare()], Options(gap=0))
    side.offer(state.best.allocation)
    assert raise_total(Stage(side, 1, Deadline(None)), Timetable(state.problem), 10**6)
    every = (
        [row[a] for a, row in own.items()] for own in brute_force.share_tables(instance, rules)
    )
    assert (side.best.min_share, sum(side.best.shares)) == max((min(s), sum(s)) for s in every)


def test_the_park_days_optima_waste_only_what_contiguity_costs():
    rows = layercake.compare(layercake.load(real_data("park-day.json")), ["max-min"]).results
    gaps = {row.rules.contiguous: round(float(row.pareto.gap), 3) for row in rows}
    assert gaps == {False: 0, True: 0.113}


def test_the_heaviest_matching_is_that_of_networkx():
    random = Random(0)
    for _ in range(300):
        layers = [
            {a: random.choice([1, 2, random.randrange(99)]) for a in random.sample(range(6), size)}
            for size in random.choices(range(7), k=random.randint(0, 6))
        ]
        graph = nx.Graph()
        graph.add_weighted_edges_from(
            (a, ~k, w) for k, own in enumerate(layers) for a, w in own.items()
        )
        best = sum(graph.edges[pair]["weight"] for pair in nx.max_weight_matching(graph))
        assert (
            heaviest_matching([{a: Rational(w) for a, w in own.items()} for own in layers]) == best
        )


@pytest.fixture
def solved(cli):
    return cli("solve", "music-school", "--json").json


def test_check_verifies_certificates_with_no_solver_loaded(solved, write):
    path = write("a.json", json.dumps(solved))
    program = (
        "import sys; from layercake.cli.main import main\n"
        f"main(['check', 'music-school', {str(path)!r}]); assert 'highspy' not in sys.modules"
    )
    words = " ".join(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert "max-min holds" in words and "Pareto-optimal holds" in words


@pytest.mark.parametrize("claim", ["max_min", "pareto"])
@pytest.mark.parametrize("change", ["weights", "piece", "zero", "name"])
def test_a_changed_weight_or_piece_makes_a_certificate_fail(cli, solved, write, claim, change):
    weights, hair = solved["certificates"][claim]["weights"], Fraction(1, 10**30)
    if change == "piece":
        solved["pieces"][0]["end"] = str(Fraction(solved["pieces"][0]["end"]) - hair)
    elif change == "weights":
        for name, sign in (("Ada", 1), ("Ben", -1)):
            weights[name] = str(Fraction(weights[name]) + sign * hair)
    elif change == "zero":
        weights.update(dict.fromkeys(weights, 0))
    else:
        del weights["Ada"]
    ran = cli("check", "music-school", write("a.json", json.dumps(solved)), "--json")
    assert ran.code == 0 and not ran.json["certificate_checks"][claim]["holds"]


def test_a_malformed_certificate_is_bad_input(cli, solved, write):
    solved["certificates"]["pareto"]["weights"]["Ada"] = "heavy"
    ran = cli("check", "music-school", write("a.json", json.dumps(solved)))
    assert ran.code == 2 and "certificates.pareto.weights" in ran.err
