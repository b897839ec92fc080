"""Verdicts where ties, near ties and values of very different sizes could fool a solver."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

import layercake
from baselines.optimum.engine import annealer, milp
from baselines.solving.highs import Highs
from baselines.solving.program import Answer, Program
from layercake import Options, Rules, Status
from layercake.model.options import Deadline
from tests import brute_force
from tests.support import ROOT, slow

OBJECTIVES = ["max-min", "min-envy", "leximin", "utilitarian", "nash"]
# With no grid, envy of about 1e-12 decides this one. It may end unproved, if it says so.
TOO_FINE = {1737}


def case(name):
    return layercake.load(ROOT / "tests" / "baselines" / "optimum" / "verdicts" / f"{name}.json")


@pytest.mark.parametrize(
    ("name", "objective", "rules", "levels"),
    [
        ("tied-leximin", "leximin", Rules(contiguous=True), [0.5, 0.5, 1]),
        ("capped", "max-min", Rules(slot="1/4", contiguous=True, max_time=1.5, fill=False), [0.75]),
        ("tiny-nash", "nash", Rules(min_block=2), [100_001**-0.5]),
        ("near-ties", "utilitarian", Rules(slot=1, min_block=1, require="proportional"), [1.16448]),
        ("one-slot", "leximin", Rules(slot=1.5, contiguous=True, fill=False), [0, 0, 0, 1]),
        (
            "one-block",
            "utilitarian",
            Rules(contiguous=True, min_block=1, max_time=1.5, require="envy-free", fill=False),
            [0],
        ),
        ("wide-envy", "min-envy", Rules(slot=1, fill=False), [0, 4_000_000 / 8_000_001]),
        ("near-alike", "max-min", Rules(slots=16, contiguous=True), [0.19188]),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_known_optima(name, objective, rules, levels, threads):
    result = layercake.solve(case(name), objective, rules, Options(threads=threads))
    assert result.status is Status.OPTIMAL
    assert [level.value for level in result.outcome.levels] == pytest.approx(levels, rel=1e-5)


def test_infeasible_rules_are_explained_on_a_grid_large_enough_to_anneal():
    rules = Rules(slot=1, contiguous=True, require="proportional")
    result = layercake.solve(case("thirty-four-slots"), "max-min", rules)
    assert result.status is Status.INFEASIBLE and "drop `require`" in result.outcome.reason


def test_a_plan_for_one_slot_is_proved():
    result = layercake.plan(case("one-slot"), slot=1.5)
    assert (result.status, result.audit.ranked_shares) == (Status.OPTIMAL, (0, 0, 0, 1))


@pytest.mark.parametrize("seed", range(10))
def test_a_row_of_long_whole_numbers_admits_exactly_the_points_that_obey_it(seed):
    random = Random(seed)
    entries = [random.choice([-1, 1, 1]) * (10**15 + random.randrange(3)) for _ in range(4)]
    low = sum(entry * random.randrange(2) for entry in entries) + random.randrange(2)
    for point in product(range(2), repeat=4):
        program = Program(Deadline(None))
        columns = [program.variable(value, value, integer=True) for value in point]
        program.whole_row(list(zip(columns, entries)), low)
        answer = Highs(program, relaxed=False).solve_mip(0, lambda _: None, presolve=True)
        obeys = sum(entry * value for entry, value in zip(entries, point)) >= low
        assert (answer.values is not None) == obeys


def test_a_verdict_that_a_known_schedule_contradicts_is_no_proof(monkeypatch):
    monkeypatch.setattr(milp.Highs, "solve_mip", lambda *_, **__: Answer(bound=-float("inf")))
    result = layercake.solve(case("tied-leximin"), "leximin", Rules(contiguous=True))
    assert result.status is Status.FEASIBLE
    assert "more time would not close it" in result.outcome.notes[-1]
    assert not result.outcome.out_of_time


def tie_heavy(random):
    """Heights by agent, layer and segment; a layer's open segments; rules; and a grid to try."""
    agents, layers = random.choice([(2, 1), (3, 1), (4, 1), (2, 2), (3, 2), (2, 3)])
    segments = random.choice([2, 3, 4] if layers == 1 else [2, 2, 3])
    heights = random.choice([(0, 1)] * 5 + [(0, 1, 2), (0, 1, 10**6), (10**6, 10**6 + 1, 10**4)])
    opened = [[k == 0 or random.random() < 0.85 for k in range(segments)] for _ in range(layers)]
    values = []
    for _ in range(agents):
        own = [[random.choice(heights) * is_open for is_open in row] for row in opened]
        values.append(random.choice(values) if values and random.random() < 0.35 else own)
    if not any(map(any, values[0])):
        values[0][0][0] = 1
    slots = segments * (2 if segments * layers <= 4 else 1)
    rules = {
        "slots": random.choice([None, slots]),
        "max_blocks": random.choice([None, 1, 1, 2] if layers == 1 else [None, 1, 1]),
        "max_time": random.choice([None, None, None, 1, 1.5]),
        "require": random.choice([None, None, None, "envy-free", "proportional"]),
        "fill": random.random() < 0.6,
    }
    if rules["slots"] or rules["max_blocks"] == 1 or layers == 1:
        rules["min_block"] = random.choice([None, None, 1, 1.5])
    return values, opened, Rules(**rules), slots


def instance_of(values, opened, backwards=False):
    def steps(row):
        end = len(row)
        return [
            [end - k - 1, end - k, x] if backwards else [k, k + 1, x] for k, x in enumerate(row)
        ]

    return layercake.from_dict(
        {
            "layers": [
                {"name": f"L{k}", "open": [step[:2] for step in steps(row) if step[2]]}
                for k, row in enumerate(opened)
            ],
            "agents": [
                {
                    "name": f"A{a}",
                    "values": {
                        f"L{k}": [s for s in steps(row) if s[2]] for k, row in enumerate(own)
                    },
                }
                for a, own in enumerate(values)
            ],
        }
    )


def beats(one, other):
    """In the order of the goals, by more than rounding; a hair's lead settles nothing."""
    for first, second in zip(one, other):
        if first != second:
            return first - second > 2e-6 * abs(second) + 2e-8
    return False


def check_tie_heavy(seed, monkeypatch):
    random = Random(seed)
    values, opened, rules, slots = tie_heavy(random)
    objective = OBJECTIVES[seed % 5]
    instance = instance_of(values, opened)
    span = instance.end - instance.start
    tables = brute_force.share_tables(instance, rules.but(slots=int(slots * span / len(opened[0]))))
    known = max((brute_force.score(objective, table) for table in tables), default=None)
    if rules.on_grid:
        rules = rules.but(slots=None, slot=Fraction(len(opened[0]), slots))

    scores = []
    for mirrored in (False, True):
        monkeypatch.setattr(
            annealer, "MOST_AGENT_SLOTS_WITHOUT_ANNEALING", 0 if mirrored and seed % 3 == 0 else 100
        )
        agents = random.sample(values, len(values)) if mirrored else values
        options = Options(gap=0, threads=1)
        result = layercake.solve(instance_of(agents, opened, mirrored), objective, rules, options)
        if result.status is Status.FEASIBLE and seed in TOO_FINE:
            assert not result.outcome.out_of_time and result.outcome.bound >= known[0]
            return
        assert result.status in (Status.OPTIMAL, Status.INFEASIBLE), (seed, rules, result.outcome)
        found = result.allocation
        scores.append(found and brute_force.score(objective, brute_force.table_of(found)))

    context = (seed, objective, rules, known, scores)
    if None in scores:
        assert scores == [None, None] and known is None, context
        return
    # With no grid, brute force tries only some of the cuts, so it is a floor.
    for one, other in product([*scores, known] if known else scores, scores):
        assert not beats(one, other), context
    if rules.on_grid and objective in ("max-min", "min-envy", "leximin"):
        assert scores == [known, known], context
    elif rules.on_grid:
        assert not beats(scores[0], known), context


@pytest.mark.parametrize("first", [10, *slow(0, 20, 30)])
def test_tie_heavy_instances(first, monkeypatch):
    for seed in range(first, first + 10):
        check_tie_heavy(seed, monkeypatch)


@pytest.mark.parametrize("seed", [2182, 2237, 2712, 3022])
def test_rules_that_leave_no_block_to_choose(seed, monkeypatch):
    check_tie_heavy(seed, monkeypatch)


@pytest.mark.sweep
@pytest.mark.parametrize("first", range(40, 3040, 20))
def test_thousands_of_tie_heavy_instances(first, monkeypatch):
    for seed in range(first, first + 20):
        check_tie_heavy(seed, monkeypatch)
