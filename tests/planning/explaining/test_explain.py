"""Every reason, bottleneck and suggestion against brute force."""

import copy
import re
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

import pytest

import layercake
from benchmarks.polls import poll
from layercake import Options
from layercake.planning import steps
from tests import brute_plans
from tests.brute_plans import KEYS
from tests.support import FAULTS, exact, slow, sweep, wait_for_kernels

SEEDS = [0, *slow(40, 60, 780), *sweep(20, *range(80, 780, 20), *range(800, 1500, 20))]


def fixed_of(data, agent):
    own = (b for b in data.get("fixed", ()) if b["agent"] == agent["name"])
    return [(b["layer"], b["start"], b["end"]) for b in own]


def best_beside(data, rules, agent, held):
    """The agent's best satisfaction while the others hold these blocks, by name."""
    others = (own for own in data["agents"] if own is not agent)
    taken = {cell for own in others for cell in brute_plans.claims(data, own, held(own))}
    return max(
        brute_plans.score(agent, blocks, "satisfaction")
        for blocks in brute_plans.bundles(data, agent, rules)
        if len(set(own := brute_plans.claims(data, agent, blocks))) == len(own)
        and taken.isdisjoint(own)
    )


def best_alone(data, rules, name):
    agent = next(own for own in data["agents"] if own["name"] == name)
    return best_beside(data, rules, agent, lambda other: fixed_of(data, other))


def lifted(data, rules, keys, name):
    data, rules = copy.deepcopy(data), {"max_blocks": 1} | rules
    for layer in data["layers"]:
        layer["open"] = brute_plans.open_hours(data, layer["name"])
    agent = next(agent for agent in data["agents"] if agent["name"] == name)
    for owner, key in product([data, rules, agent, *data["layers"]], keys):
        owner.pop(key, None)
    return data, {"max_blocks": None} | rules


def parts_of(data, name):
    return set(next(own for own in data["layers"] if own["name"] == name).get("parts", [name]))


def hours_of(result):
    held = {agent.name: [] for agent in result.instance.agents}
    for name, layer, start, end in result.allocation.pieces:
        held[name].append((layer, int(start / 60), int(end / 60)))
    return held


def planned(seed):
    random = Random(seed)
    data = brute_plans.with_random_terms(random, random.sample(KEYS, random.choice([2, 3, 5, 9])))
    rules = random.choice(
        [{}, {}, {"max_blocks": 2}, {"slot": 2}, {"max_time": 2}, {"min_block": 2}]
    )
    refused = any(own.get("longest_block", 9) < rules.get("min_block", 0) for own in data["agents"])
    if refused or not (known := brute_plans.best_plan(data, rules)) or not known[1]:
        return None
    minutes = {key: own * (1 if key == "max_blocks" else 60) for key, own in rules.items()}
    instance = layercake.from_dict(brute_plans.on_the_clock(data))
    return data, rules, layercake.plan(instance, **{"slot": 60} | minutes)


def check_reasons(data, rules, result, seen):
    reasons, held = result.explanation.reasons, hours_of(result)
    assert set(reasons) == {name for name, own in result.satisfaction.items() if own < 1}
    for agent in (own for own in data["agents"] if own["name"] in reasons):
        name = agent["name"]
        (alone, named, competitors, lost), gets = reasons[name], exact(result.satisfaction[name])
        assert exact(alone) == best_alone(data, rules, name)
        assert bool(named) == (alone < 1) and bool(competitors) == (exact(alone) > gets)
        assert best_alone(*lifted(data, rules, named, name), name) == 1
        for rest in combinations(named, len(named) - 1) if named else ():
            assert best_alone(*lifted(data, rules, rest, name), name) < 1

        def left(other, gone=competitors):
            return fixed_of(data, other) if other["name"] in gone else held[other["name"]]

        assert best_beside(data, rules, agent, left) == exact(alone)
        for holder, (layer, start, end) in lost:
            room, hours = data["layers"][layer]["name"], range(int(start / 60), int(end / 60))
            assert all(brute_plans.value(agent, room, hour) for hour in hours)
            there = [(a, b) for n, a, b in held[holder] if parts_of(data, n) & parts_of(data, room)]
            assert any(a <= hours[0] and hours[-1] < b for a, b in there)
        seen.update([*named, *["others"] * bool(competitors)])


def hour(day, clock):
    return 24 * (day == "Tue") + int(clock)


def changed(data, rules, suggestion):
    """The change as its words state it; None if it is to a part of an hour."""
    data, rules, text = copy.deepcopy(data), dict(rules), suggestion.change
    key = suggestion.rule
    names, rooms = re.findall(r"\bA\d", text), re.findall(r"Hall|Studio|Stage|All\b", text)
    when = re.search(r"(Mon|Tue) (\d+):00–(\d+):00", text)
    if when:
        start = hour(when[1], when[2])
        end = start + (int(when[3]) - int(when[2])) % 24
    if key == "room":
        like = next(own for own in data["layers"] if own["name"] == rooms[0])
        data["layers"].append(like | {"name": "New", "open": [[start, end]], "parts": []})
        for agent in data["agents"]:
            rows = [row for row in agent["values"].get(rooms[0], ()) if start <= row[0] < end]
            agent["values"] = agent["values"] | {"New": rows}
    elif key == "fixed":
        gone = (names[0], rooms[0])
        data["fixed"] = [b for b in data["fixed"] if (b["agent"], b["layer"]) != gone]
    elif key in ("shifts", "changeover"):
        for layer in (own for own in data["layers"] if own["name"] in rooms):
            del layer[key]
    elif number := re.search(r" (\d+)(h\b| booking| session)", text):
        for owner in [own for own in data["agents"] if own["name"] in names] or [rules]:
            owner[key] = int(number[1])
    else:
        return None
    return data, rules


def reachable(data, rules, floors):
    """Whether some plan gives every agent its floor of satisfaction."""
    plans = {frozenset()}
    for agent in data["agents"]:
        options = {
            frozenset(own)
            for blocks in brute_plans.bundles(data, agent, rules)
            if brute_plans.score(agent, blocks, "satisfaction") >= floors[agent["name"]]
            and len(set(own := brute_plans.claims(data, agent, blocks))) == len(own)
        }
        plans = {taken | own for taken, own in product(plans, options) if taken.isdisjoint(own)}
    return bool(plans)


def check_rota(data, rules, result, suggestion, ranked):
    """It is for the worst-off of one priority, among those whom others keep from more."""
    priority = {agent["name"]: agent.get("priority") for agent in data["agents"]}
    (tier,) = {priority[name] for name in suggestion.gains}
    reasons = result.explanation.reasons
    held_back = [name for name in reasons if reasons[name].competitors and priority[name] == tier]
    assert {ranked[name] for name in suggestion.gains} == {min(ranked[name] for name in held_back)}
    fairest_rota = brute_plans.best_rota(data, rules, suggestion.setting.value)
    assert fairest_rota > brute_plans.best_plan(data, rules)[0]


def check_suggestions(data, rules, result, seen):
    now = {name: exact(own) for name, own in result.satisfaction.items()}
    ranked = result.shares if result.measure == "share" else result.satisfaction
    for club in {own.get("applicant") for own in data["agents"]} - {None}:
        names = [own["name"] for own in data["agents"] if own.get("applicant") == club]
        ranked |= dict.fromkeys(names, result.applicants[club])
    worst = min((ranked[name] for name in now if now[name] < 1), default=None)
    assert len(result.explanation.suggestions) <= 3
    for suggestion in result.explanation.suggestions:
        for name, (before, after) in suggestion.gains.items():
            assert exact(before) == now[name] < exact(after)
        if suggestion.rule == "rota":
            check_rota(data, rules, result, suggestion, ranked)
            continue
        for name in suggestion.gains:
            assert ranked[name] == worst or now[name] == min(now.values())
        if not (eased := changed(data, rules, suggestion)):
            continue
        gains = {name: exact(after) for name, (_, after) in suggestion.gains.items()}
        floors = {name: own * suggestion.nobody_loses for name, own in now.items()} | gains
        assert reachable(*eased, floors), suggestion
        if suggestion.rule != "room":  # which changes what a share is
            assert brute_plans.best_plan(*eased)[0] > brute_plans.best_plan(data, rules)[0]
        seen[f"suggested {suggestion.rule}"] += 1


def check_bottleneck(data, result, seen):
    rooms = [layer["name"] for layer in data["layers"]]
    agents = [agent for agent in data["agents"] if "need" in agent]

    def needed(group):
        marked = (
            {h for h in range(48) if any(brute_plans.value(a, n, h) for n in rooms)} for a in group
        )
        return sum(min(agent["need"], len(hours)) for agent, hours in zip(group, marked))

    def usable(group, best_only):
        def wants(agent, room, at):
            tops = [max(brute_plans.value(agent, own, h) for own in rooms) for h in range(48)]
            least = max(sorted(tops)[-agent["need"]], tops[at]) if best_only else 0
            return 0 != brute_plans.value(agent, room, at) >= least

        def seated(agent, seat, at):
            """A whole counts as its first part."""
            return any(wants(agent, own, at) for own in rooms if min(parts_of(data, own)) == seat)

        seats = [*{min(parts_of(data, own)) for own in rooms}, *[None] * len(group)]
        return sum(
            max(
                sum(seated(agent, room, at) for agent, room in zip(group, places))
                for places in set(permutations(seats, len(group)))
            )
            for at in {h for start, end in data["layers"][0]["open"] for h in range(start, end)}
        )

    groups = [own for size in range(2, len(agents) + 1) for own in combinations(agents, size)]
    tight = result.explanation.bottleneck
    for best_only in (False, True):
        least = min((Fraction(usable(own, best_only), needed(own)) for own in groups), default=1)
        if least < 1 and any(own.competitors for own in result.explanation.reasons.values()):
            group = [agent for agent in agents if agent["name"] in tight.agents]
            stated = (tight.needed, tight.usable, tight.best_only)
            assert stated == (60 * needed(group), 60 * usable(group, best_only), best_only)
            assert exact(tight.usable / tight.needed) == least
            seen["bottleneck"] += 1
            return
    assert tight is None


@pytest.mark.parametrize("first", SEEDS)
def test_every_reason_and_suggestion_agrees_with_brute_force(first):
    wait_for_kernels()
    seen = Counter()
    for data, rules, result in filter(None, map(planned, range(first, first + 20))):
        check_reasons(data, rules, result, seen)
        check_suggestions(data, rules, result, seen)
        check_bottleneck(data, result, seen)
        assert result.summary()  # every reason can be put into words
    assert seen["others"] and len(seen) > 5, seen
    assert seen["suggested room"] or first == 680, seen  # those twenty happen to call for none


@pytest.mark.parametrize(
    ("name", "reasons"),
    [
        ("blame-rule.json", {"Ada": {"alone": 0.5, "rules": ["max_blocks"], "competitors": []}}),
        ("blame-shift.json", {"Ada": {"alone": 0, "rules": ["shifts"], "competitors": []}}),
        ("need-but-no-time.csv", {"Opening": {"alone": 0, "rules": ["wishes"], "competitors": []}}),
        ("just-as-well.json", {"Ada": {"alone": 1, "rules": [], "competitors": ["Ben"]}}),
    ],
)
def test_the_reasons_in_the_json(cli, name, reasons):
    assert cli("plan", FAULTS / name, "--json").json["reasons"] == reasons


def test_with_no_time_left_nobody_is_blamed(cli, tmp_path):
    layercake.save(poll(30, 3, 5, seed=0), path := tmp_path / "a.json")
    old = tmp_path / "old.csv"
    layercake.save(layercake.plan(layercake.load(path), options=Options(time_limit=1)), old)
    result = cli("plan", path, "--from", old, "--time-limit", 0.0001, "--json").json
    unknown = {"alone": None, "rules": [], "competitors": []}
    assert result["reasons"] and all(own == unknown for own in result["reasons"].values())


def test_ctrl_c_during_the_reasons_leaves_the_plan(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(steps, "each_alone", interrupted)
    result = layercake.plan(layercake.load(FAULTS / "blame-rule.json"))
    assert result.status == "optimal" and result.explanation.reasons["Ada"].alone is None
