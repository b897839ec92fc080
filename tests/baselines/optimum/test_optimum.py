"""The optimiser against brute force, known values and its own reference models."""

import json
from fractions import Fraction
from random import Random

import pytest

import layercake
from baselines.optimum.engine import annealer
from baselines.optimum.routes import any_time, branching
from layercake import Options, Rules, Status
from layercake.methods.runner import prepare
from tests import brute_force
from tests.support import (
    STORED,
    assert_envy_free,
    assert_feasible_and_complete,
    assert_proportional,
    most_blocks,
    random_instance,
    real_data,
    slow,
)

OBJECTIVES = ["max-min", "min-envy", "leximin", "utilitarian", "nash"]
KNOWN = json.loads((STORED / "max-min.optima").read_text())
RULES = {
    "free": {},
    "contiguous": {"contiguous": True},
    "two blocks": {"max_blocks": 2},
    "min block": {"min_block": "2/3"},
    "contiguous min block": {"contiguous": True, "min_block": "2/3"},
    "envy-free": {"require": "envy-free"},
    "contiguous proportional": {"contiguous": True, "require": "proportional"},
    "max time": {"max_time": "4/3", "fill": False},
    "filled max time": {"max_time": "5/3"},
    "planner": {"contiguous": True, "fill": False},
}


def tiny(seed, slots):
    random = Random(seed)
    while True:
        agents, tracks = random.choice([(2, 1), (2, 2), (3, 1), (3, 2), (2, 3)])
        instance = random_instance(random, agents, tracks, segments=3)
        if len(brute_force.grid_of(instance, slots)) <= (5 if agents + tracks == 5 else 7):
            return instance


@pytest.mark.parametrize("seed", [0, 1, *slow(2, 3)])
@pytest.mark.parametrize("name", RULES)
def test_every_model_agrees_with_brute_force(name, seed, monkeypatch):
    rules = Rules(slots=3 + seed % 2, **RULES[name])
    instance = tiny(f"{name} {seed}", rules.slots)
    tables = list(brute_force.share_tables(instance, rules))
    for objective in OBJECTIVES:
        # The plain model, the tuned models, and the tuned models with the compiled searches.
        for plain, tiny_up_to in ((True, 10**9), (False, 10**9), (False, 0)):
            monkeypatch.setattr(annealer, "MOST_AGENT_SLOTS_WITHOUT_ANNEALING", tiny_up_to)
            options = Options(plain=plain, gap=0, threads=1)
            result = layercake.solve(instance, objective, rules, options)
            assert result.status is (Status.OPTIMAL if tables else Status.INFEASIBLE), result
            if tables:
                table = brute_force.table_of(result.allocation)
                assert table in tables
                best = max(brute_force.score(objective, other) for other in tables)
                found = brute_force.score(objective, table)
                assert list(map(float, found)) == pytest.approx(list(map(float, best)), rel=2e-6)


@pytest.mark.parametrize("family", ["peaks", "noise", "alike", "sparse", "staggered"])
@pytest.mark.parametrize("seed", [0, *slow(1, 2)])
def test_branch_and_bound_agrees_with_the_plain_model(family, seed, monkeypatch):
    monkeypatch.setattr(annealer, "MOST_AGENT_SLOTS_WITHOUT_ANNEALING", 0)
    instance = layercake.generate(family, 3 + seed % 2, 2 + seed // 2, segments=5, seed=seed)
    rules = Rules(slots=9 + seed, contiguous=True)
    plain, tuned = (
        layercake.solve(instance, "max-min", rules, Options(plain=plain, gap=0, threads=1))
        for plain in (True, False)
    )
    assert plain.status is tuned.status is Status.OPTIMAL
    assert plain.audit.min_share == tuned.audit.min_share


@pytest.mark.parametrize("family", ["peaks", "noise", "alike", "sparse", "staggered"])
@pytest.mark.parametrize("objective", ["min-envy", "max-min"])
def test_branch_and_bound_alone_keeps_a_cap_on_envy(family, objective, monkeypatch):
    monkeypatch.setattr(annealer, "MOST_AGENT_SLOTS_WITHOUT_ANNEALING", 0)
    monkeypatch.setattr(branching, "FIRST_BRANCHING_STEPS", 10**6)
    for seed in range(3):
        instance = layercake.generate(family, 3, 2, segments=4, seed=seed)
        rules = Rules(
            slots=4, contiguous=True, require="envy-free" * (objective == "max-min") or None
        )
        scores = [
            brute_force.score(objective, t) for t in brute_force.share_tables(instance, rules)
        ]
        result = layercake.solve(instance, objective, rules, Options(gap=0, threads=1))
        assert result.status is (Status.OPTIMAL if scores else Status.INFEASIBLE)
        if scores:
            table = brute_force.table_of(result.allocation)
            assert brute_force.score(objective, table) == max(scores)


def proven(kind, quick):
    return [
        pytest.param(
            name,
            kind,
            marks=[] if name.removesuffix(".json") in quick or not quick else [pytest.mark.slow],
        )
        for name, known in KNOWN.items()
        if known.get(kind, {}).get("proven")
    ]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *proven("any_cuts", ()),
        *proven("contiguous_grid", ()),
        *proven("contiguous_any_time", ("peaks-3x2", "alike-4x2", "sparse-5x3")),
    ],
)
def test_the_proven_figures_are_matched(name, kind):
    prepare("max-min")
    known = KNOWN[name][kind]
    rules = Rules(
        contiguous=kind != "any_cuts", slots=KNOWN[name]["slots"] if "grid" in kind else None
    )
    result = layercake.solve(layercake.load(STORED / name), "max-min", rules)
    assert result.status is Status.OPTIMAL
    assert_feasible_and_complete(result.allocation)
    assert kind == "any_cuts" or most_blocks(result.allocation) == 1
    assert result.outcome.objective == pytest.approx(
        known["best"], rel=2e-6 if kind == "any_cuts" else 1e-4
    )
    assert result.outcome.bound >= known["best"] - 1e-7


@pytest.mark.slow
def test_the_plain_model_matches_a_proven_figure():
    instance, known = layercake.load(STORED / "peaks-3x2.json"), KNOWN["peaks-3x2.json"]
    for kind, rules in (
        ("any_cuts", Rules()),
        ("contiguous_grid", Rules(slots=48, contiguous=True)),
    ):
        result = layercake.solve(instance, "max-min", rules, Options(plain=True))
        assert result.status is Status.OPTIMAL
        assert result.outcome.objective == pytest.approx(known[kind]["best"], rel=1e-4)


@pytest.mark.parametrize("seed", [*range(3), *slow(*range(3, 12))])
def test_cuts_at_any_time_lie_between_a_grid_and_any_cuts_on_both_models(seed, monkeypatch):
    instance = random_instance(Random(seed), 3, 2 + seed % 2, segments=3)
    objective = OBJECTIVES[seed % 5].replace("min-envy", "max-min")

    def best(**rules):
        result = layercake.solve(instance, objective, Rules(**rules))
        assert result.status is Status.OPTIMAL, result
        assert_feasible_and_complete(result.allocation)
        assert most_blocks(result.allocation) <= rules.get("max_blocks", 99)
        return result.outcome.objective

    by_segments = best(max_blocks=1)
    assert best(max_blocks=1, slots=10) <= by_segments * 1.0002
    assert by_segments <= best(max_blocks=2) * 1.0002 <= best() * 1.0004
    monkeypatch.setattr(any_time, "SEGMENT_MODELS", 0)
    assert best(max_blocks=1) == pytest.approx(by_segments, rel=2e-4)


def test_min_block_with_cuts_at_any_time():
    instance = layercake.from_densities({"Ada": [[1, 0, 0, 0]], "Ben": [[1, 1, 1, 1]]}, end=4)
    assert layercake.solve(instance, "max-min").audit.min_share == Fraction(4, 5)
    result = layercake.solve(instance, "max-min", Rules(min_block="3/2"))
    assert (result.status, result.audit.min_share) == (Status.OPTIMAL, Fraction(5, 8))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("require", ["envy-free", *slow("proportional")])
@pytest.mark.parametrize("contiguous", [False, True])
def test_a_required_property_holds_exactly(objective, require, contiguous):
    for seed in range(2 if contiguous else 8):
        instance = random_instance(Random(seed), 3 if contiguous else 4, 2, segments=3)
        result = layercake.solve(instance, objective, Rules(require=require, contiguous=contiguous))
        assert result.status is Status.OPTIMAL, (seed, result.outcome)
        assert_feasible_and_complete(result.allocation)
        (assert_envy_free if require == "envy-free" else assert_proportional)(result.allocation)


def test_a_property_that_misses_by_a_hair_is_never_passed_off_as_exact():
    instance = layercake.from_densities(
        {"Ada": [[10**12 + 1, 10**12]], "Ben": [[10**12 + 1, 10**12]]}, end=2
    )
    on_grid = layercake.solve(instance, "max-min", Rules(slots=2, require="envy-free"))
    assert on_grid.status is Status.INFEASIBLE
    anywhere = layercake.solve(instance, "max-min", Rules(min_block=1, require="envy-free"))
    assert anywhere.status is Status.FEASIBLE
    assert "residue is 5e-13" in anywhere.outcome.notes[0]


@pytest.mark.parametrize("objective", ["max-min", "min-envy", "leximin", "nash"])
@pytest.mark.parametrize(
    "rules", [Rules(), Rules(contiguous=True), Rules(slots=6, contiguous=True)]
)
@pytest.mark.parametrize("plain", [False, True])
def test_three_like_agents_get_exactly_a_third(objective, rules, plain):
    instance = layercake.from_densities([[3, 7]] * 3)
    result = layercake.solve(instance, objective, rules, Options(plain=plain))
    assert result.status is Status.OPTIMAL
    if plain and objective == "nash" and rules == Rules(contiguous=True):
        # Tangents alone, with no protocol to start from, find the flat top only within the gap.
        assert result.outcome.objective == pytest.approx(1 / 3, rel=1e-4)
    else:
        assert set(result.audit.shares) == {Fraction(1, 3)}


def test_leximin_and_nash_with_any_cuts_have_their_known_values():
    instance = layercake.from_densities([[[1, 0, 0]], [[1, 0, 0]], [[0, 1, 0]], [[0, 1, 3]]])
    half = Fraction(1, 2)
    assert layercake.solve(instance, "leximin").audit.shares == (
        half,
        half,
        Fraction(4, 5),
        Fraction(4, 5),
    )
    assert layercake.solve(instance, "nash").audit.shares == (half, half, 1, Fraction(3, 4))
    assert layercake.solve(instance, "utilitarian").outcome.objective == 2.75


def test_a_grid_that_meets_neither_preferences_nor_opening_hours():
    instance = layercake.example("meeting-rooms")
    result = layercake.solve(instance, "max-min", Rules(slots=7, contiguous=True))
    assert_feasible_and_complete(result.allocation)
    assert {at for piece in result.allocation.pieces for at in piece[2:]} <= set(
        brute_force.grid_of(instance, 7)
    )


def test_the_pareto_gap_comes_with_a_witness():
    instance = layercake.from_densities({"Ada": [[3, 1]], "Ben": [[1, 3]]})
    gap = layercake.pareto_gap(layercake.solve(instance, "perfect-rotation").allocation)
    assert (gap.gap, gap.proved) == (Fraction(1, 2), True)
    assert layercake.pareto_gap(gap.witness).gap == 0
    for seed in range(15):
        start = layercake.solve(random_instance(Random(seed), 4, 3), "slide-and-match")
        gap = layercake.pareto_gap(start.allocation)
        better = layercake.Audit(gap.witness)
        assert gap.proved and better.feasible
        assert all(new >= old for new, old in zip(better.shares, start.audit.shares))
        assert sum(better.shares) - sum(start.audit.shares) == gap.gap
    with pytest.raises(layercake.InputError, match="not feasible"):
        layercake.pareto_gap(
            layercake.solve(layercake.example("two-mornings"), "per-layer-even-paz").allocation
        )


def test_the_park_day(cli):
    rows = cli(
        "compare",
        real_data("park-day.json"),
        "--slots",
        28,
        "--methods",
        "max-min,min-envy",
        "--json",
    ).json["results"]
    found = {
        (r["method"], r["rules"]["slots"], r["rules"]["contiguous"]): r["objective"] for r in rows
    }
    assert found["max-min", None, False] == pytest.approx(0.3134021, abs=1e-7)
    assert found["max-min", 28, True] == pytest.approx(0.3134021, abs=1e-7)
    assert found["min-envy", 28, True] == 0


@pytest.mark.slow
def test_the_antenna_week():
    result = layercake.solve(layercake.load(real_data("antenna-week.csv")), "max-min")
    assert result.status is Status.OPTIMAL
    assert result.audit.feasible and result.audit.complete
    assert result.outcome.objective == pytest.approx(0.1470913, abs=1e-7)
