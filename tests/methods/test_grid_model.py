"""The grid MILP, with other people's objectives and constraints."""

from fractions import Fraction
from random import Random

import highspy
import pulp
import pytest

import layercake
from layercake import InputError, Options, Rules, Status
from layercake.report.comparisons.findings import comparison_findings
from tests import brute_force
from tests.support import random_instance, slow

RULES = [{}, {"contiguous": True}, {"fill": False, "max_blocks": 1}, {"require": "proportional"}]


def pair():
    return layercake.from_densities(
        {"Ada": {"Hall": [3, 1], "Studio": 1}, "Ben": {"Hall": 1, "Studio": [1, 2]}},
        open={"Studio": [(0.25, 1)]},
    )


def weighted(instance, rules, entitlements):
    model = layercake.grid_model(instance, rules)
    least = model.problem.add_variable("least")
    for agent, entitlement in entitlements.items():
        model.problem += model.share(agent) >= entitlement * least
    model.problem += least
    return model


@pytest.mark.parametrize("first", [0, *slow(16, 32)])
def test_weighted_max_min_agrees_with_brute_force(first):
    for seed in range(first, first + 16):
        random = Random(seed)
        instance = random_instance(random, random.choice([2, 3]), random.choice([1, 2]), segments=3)
        rules = Rules(slots=3, **RULES[seed % len(RULES)])
        weights = {agent: random.randint(1, 3) for agent in instance.claimants}
        known = max(
            (
                min(table[agent][agent] / weight for agent, weight in weights.items())
                for table in brute_force.share_tables(instance, rules)
            ),
            default=None,
        )
        result = weighted(instance, rules, weights).solve(Options(gap=0))
        if known is None:
            assert result.status is Status.INFEASIBLE, seed
            continue
        reached = min(result.audit.shares[agent] / weight for agent, weight in weights.items())
        assert (result.status, reached) == (Status.OPTIMAL, known), seed
        assert result.objective == pytest.approx(known) == pytest.approx(result.bound)


@pytest.mark.parametrize("solver", ["HiGHS", "cbc"])
def test_least_envy_by_hand_is_ours_even_with_a_constant(solver):
    instance, rules = layercake.generate("alike", 3, 2, segments=4, likeness=1), Rules(slots=4)
    model = layercake.grid_model(instance, rules)
    envy = model.problem.add_variable("envy", 0)
    for agent in range(3):
        for other in {0, 1, 2} - {agent}:
            model.problem += model.share(agent, of=other) - model.share(agent) <= envy
    model.problem.sense = pulp.LpMinimize
    model.problem += envy + 1
    result = model.solve(Options(solver=solver, gap=0))
    ours = layercake.solve(instance, "min-envy", rules)
    assert (result.status, result.audit.max_envy) == (Status.OPTIMAL, ours.audit.max_envy)
    assert ours.objective > 0 and result.objective == pytest.approx(1 + ours.objective)
    assert result.bound == pytest.approx(result.objective)


def test_holds_names_each_binary_and_is_zero_where_a_layer_is_closed():
    model = layercake.grid_model(pair(), Rules(slots=4))
    assert model.slots[1] == (Fraction(1, 4), Fraction(1, 2)) and len(model.holds) == 16
    assert model.holds["Ada", "Hall", 3].name == model.holds[0, 0, 3].name == "holds_Ada_Hall_3"
    model.problem += model.holds["Ben", "Hall", 0] == 1
    model.problem += pulp.lpSum(model.holds["Ada", "Studio", slot] for slot in range(4))
    result = model.solve()
    assert result.objective == 3 and result.shares["Ada"] == Fraction(3, 11)
    for key, said in [
        (("Adda", "Hall", 0), "Ada"),
        (("Ada", "Hall", 4), "from 0 to 3"),
        ("Ada", r"holds\[agent, layer, slot\]"),
    ]:
        with pytest.raises(InputError, match=said):
            model.holds[key]


def test_nothing_is_called_optimal_that_has_no_optimum():
    model = layercake.grid_model(pair(), Rules(slots=4))
    result = model.solve()
    assert (result.status, result.objective, result.audit.complete) == (Status.DONE, None, True)
    model.problem += model.problem.add_variable("free")
    assert "has no bound" in model.solve().outcome.reason
    model.problem += model.share("Ada") >= 0.99
    assert model.solve().status is Status.INFEASIBLE
    with pytest.raises(InputError, match="needs a grid"):
        layercake.grid_model(pair(), Rules())


def test_a_short_time_limit_gives_no_proof():
    instance = layercake.generate("peaks", 12, 4, seed=3)
    entitlements = dict.fromkeys(range(12), 1)
    result = weighted(instance, Rules(slots=48, contiguous=True), entitlements).solve(
        Options(time_limit=0.2)
    )
    assert result.status in (Status.FEASIBLE, Status.NO_SOLUTION) and result.outcome.out_of_time


def test_a_schedule_that_breaks_a_rule_is_not_handed_out():
    model = layercake.grid_model(pair(), Rules(slots=4))
    model.problem = pulp.LpProblem("no_rules", pulp.LpMaximize)
    model.problem += model.share("Ada") + model.share("Ben")
    result = model.solve()
    assert result.status is Status.FAILED and "fails the audit" in result.outcome.reason


def test_compare_takes_a_result_as_a_row_beside_the_optimum_of_its_rules():
    rules = Rules(slots=8, contiguous=True)
    result = weighted(pair(), rules, {"Ada": 2, "Ben": 1}).solve(name="entitled")
    comparison = layercake.compare(pair(), ["cut-and-choose", result])
    best = layercake.solve(pair(), "max-min", rules).audit.min_share
    row = comparison.rows()[1]
    assert (row["method"], row["status"]) == ("entitled", "optimal")
    assert row["ratio"] == pytest.approx(float(result.audit.min_share / best)) and row["ratio"] < 1
    assert any("under the same rules" in sentence for sentence in comparison_findings(comparison))
    with pytest.raises(InputError, match="another instance"):
        layercake.compare(layercake.example(), [result])


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("names", [("Ada", "Zoë K"), ("a b", "a-b"), ("張", "李")])
def test_a_written_model_has_readable_names_and_the_same_optimum(tmp_path, ending, names):
    instance = layercake.from_densities(dict(zip(names, ({"Hall": [3, 1]}, {"Hall": [1, 2]}))))
    rules = Rules(slots=4, contiguous=True, min_block=0.5, require="envy-free")
    layercake.write_model(instance, "max-min", rules, path := tmp_path / f"model.{ending}")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert -solver.getInfo().objective_function_value == pytest.approx(2 / 3)
    read = solver.getLp()
    assert not [
        name for name in (*read.col_names_, *read.row_names_) if name.startswith(("x", "row"))
    ]
    assert names[0] != "Ada" or "holds_ZoeK_Hall_3" in read.col_names_
