"""Ruin and recreate, and the bound beside it, against brute force and the audit."""

import json
from random import Random

import pytest

import layercake
from baselines.scheduling.leximin import bounds, coarse_bound, large
from baselines.scheduling.model.translation import allocation_from
from baselines.scheduling.recreate.search import Recreator
from benchmarks import satnet
from benchmarks.polls import poll
from benchmarks.satnet_rules import score
from layercake import Audit, Options, Status
from layercake.audit import broken_rules
from layercake.model.options import Deadline
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.brute_plans import KEYS
from tests.support import STORED, real_data, slow, sweep, wait_for_kernels

FOREVER = Deadline(None)


@pytest.fixture(autouse=True)
def kernels():
    wait_for_kernels()


def tiny(seed):
    random = Random(seed)
    data = brute_plans.with_random_terms(random, random.sample(KEYS, random.choice([1, 3, 5, 9])))
    rules = random.choice(
        [{}, {"max_blocks": 2}, {"max_blocks": None}, {"slot": 2}, {"max_time": 2}]
    )
    minutes = {key: own and own * (1 if key == "max_blocks" else 60) for key, own in rules.items()}
    return data, rules, {"slot": 60, "max_blocks": 1} | minutes


@pytest.mark.parametrize("first", [*slow(0, 40), *sweep(*range(80, 1000, 40))])
def test_the_search_alone_finds_the_tiny_optima_and_the_bound_holds(first):
    tried = exact = tight = 0
    for data, rules, minutes in map(tiny, range(first, first + 40)):
        known = brute_plans.best_plan(data, rules, tie_breaks=True)
        if not known or (rules.get("slot") and "at_least" in str(data)):
            continue
        referee = referee_of(layercake.from_dict(brute_plans.on_the_clock(data)), **minutes)
        state = referee.state
        search = Recreator(referee, FOREVER)
        for _ in range(3):
            search.sweep(FOREVER)
        search.break_ties(FOREVER, 1)
        found = brute_plans.figures_of(state.best, state.rules.measure or "share")
        assert found[0] <= known[0], data
        tried, exact = tried + 1, exact + (found == known)
        if found[0] == known[0] and (place := state.first_unproved()) is not None:
            filed = []
            state.tighten = lambda key, bound, filed=filed: filed.append(bound)
            bounds.tighten(referee.model, state, coarse_bound.lowest_score, FOREVER)
            assert filed[0] >= known[0][place] - 1e-12, data
            tight += filed[0] < state.bound(state.key(place))
    assert exact >= 0.9 * tried > 20 and tight > 3, (exact, tried, tight)


def ragged(random):
    """Off the grid, open for days, and with every term at once."""

    def time(minute):
        return f"2027-03-{1 + minute // 1440:02} {minute // 60 % 24:02}:{minute % 60:02}"

    def stretches(count):
        marks = sorted(random.sample(range(40, 5000), 2 * count))
        return [[time(a), time(b)] for a, b in zip(marks[::2], marks[1::2])]

    whole_time = [[time(7), time(5100)]]
    layers = [{"name": name, "open": whole_time} for name in "AB"]
    layers += [
        {
            "name": "C",
            "open": whole_time,
            "shifts": [[time(7 + 60 * k), time(127 + 60 * k)] for k in range(60) if k % 7],
        }
    ]
    layers += [{"name": "AB", "parts": ["A", "B"]}, {"name": "D", "open": stretches(3)}]
    for layer in random.sample(layers, 2):
        layer["changeover"] = f"{random.choice([10, 25, 60])}m"
    draws = {
        "need": (52, 200, 333, 900), "min_block": (20, 52), "longest_block": (52, 150, 400),
        "at_least": (40, 50), "rest": (30, 1800), "setup": (5, 45), "teardown": (7, 30),
    }  # fmt: skip
    agents = []
    for k in range(14):
        wanted = random.sample(["A", "B", "C", "AB"], 2)
        values = {n: [[*own, random.randint(1, 3)] for own in stretches(4)] for n in wanted}
        agent = {
            "name": f"A{k}",
            "values": values | {"D": [[*own, 1] for own in layers[-1]["open"]]},
        }
        agent |= {
            key: f"{random.choice(own)}m" for key, own in draws.items() if random.random() < 0.5
        }
        agent |= {
            key: random.randint(1, 3) for key in ("per_day", "sessions") if random.random() < 0.4
        }
        agents.append(agent | {"members": random.sample("VWXYZ", 1)})
    fixed = [{"agent": "A0", "layer": "AB", "start": time(1001), "end": time(1051)}]
    return layercake.from_dict({"layers": layers, "agents": agents, "fixed": fixed})


@pytest.mark.parametrize("seed", [*range(6), *sweep(*range(6, 200))])
def test_every_plan_on_the_way_keeps_the_rules(seed):
    random = Random(seed)
    rules = random.choice([{"max_blocks": 1, "daily": True}, {"max_blocks": 2}, {"max_time": 500}])
    referee = referee_of(ragged(random), slot=random.choice([20, 30, 60]), **rules)
    search, blocks = Recreator(referee, FOREVER), []
    walk, layout = search._walks[0], search._layout
    for _ in range(25):
        walk.run(0, 0.0)
        walk.set_prices(0, 0.5)
        walk.run(200, 1.0)
        audit = Audit(
            allocation_from(referee.model, referee._instance, layout.blocks_of(walk.objective.plan))
        )
        assert audit.feasible and not list(broken_rules(audit, referee.state.rules))
        levels = referee._levels.of(audit)
        assert sorted(walk._backlog.parties["score"]) == pytest.approx(list(map(float, levels)))
        blocks.append(audit.allocation.blocks)
        assert blocks[-1] == walk._board.tally[0]["blocks"]  # so none have merged
    assert min(blocks) > 8


def test_a_sweep_can_be_repeated():
    def swept():
        referee = referee_of(poll(12, 2, 3, seed=1), slot=30, need=120)
        Recreator(referee, FOREVER).sweep(FOREVER)
        return referee.incumbent()

    assert swept() == swept()


@pytest.fixture
def all_large(monkeypatch):
    monkeypatch.setattr(large, "MOST_LISTED_SLOTS", -1)


def test_a_large_plan_is_never_called_optimal_on_the_search_alone(all_large):
    instance = layercake.load(STORED / "plans" / "hall-14.json")
    result = layercake.plan(instance, slot=30, options=Options(time_limit=2))
    assert result.status is Status.FEASIBLE
    assert 0.5 < result.outcome.objective <= 5 / 8 <= result.outcome.bound < 1


def test_a_large_plan_that_serves_everybody_ends_at_once(all_large):
    result = layercake.plan(poll(4, 3, 7, seed=1), need=60, options=Options(time_limit=600))
    assert result.status is Status.OPTIMAL and result.allocation.blocks == 4


@pytest.mark.slow
def test_a_large_change_of_plan_keeps_nearly_all_that_can_stay(all_large):
    instance, old = (
        layercake.load(STORED / "plans" / "replan.json"),
        STORED / "plans" / "replan-old.csv",
    )
    options = Options(time_limit=5)
    result = layercake.plan(instance, slot=30, min_block=60, old=old, give="10%", options=options)
    assert len(result.changes.kept) >= 20  # 23 is proved the most, under the best floors
    assert not any(broken_rules(result.audit, result.rules))


@pytest.mark.slow
def test_a_week_of_satnet_keeps_its_rules_and_is_fairer_than_the_published_plans(cli):
    path = real_data("satnet/week-10.json")
    result = cli("plan", path, *satnet.RULES, "--time-limit", 10, "--json").json
    hours, unmet, largest = score(json.loads(path.read_text()), result["pieces"])
    assert all(hours > a and unmet < b and largest < c for a, b, c in satnet.PUBLISHED[10])
    assert (
        largest == pytest.approx(1 - result["objective"]) and result["objective"] < result["bound"]
    )


def test_the_bound_is_nothing_where_no_block_fits():
    data = {
        "format": "layercake/2",
        "layers": [{"name": "Hall", "open": [["Mon 17:00", "Mon 19:00"]]}],
        "agents": [{"name": "Ada", "values": {"Hall": [["Mon 17:00", "Mon 17:30", 1]]}}],
    }
    referee = referee_of(layercake.from_dict(data), slot=60, min_block=60)
    Recreator(referee, FOREVER).sweep(FOREVER)
    assert coarse_bound._Buckets(referee.model, FOREVER).shares == [[]]
