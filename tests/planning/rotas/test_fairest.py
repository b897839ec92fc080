"""Rotas and the measure of hours, against known values and brute force."""

import re
from fractions import Fraction
from itertools import groupby
from random import Random

import openpyxl
import pytest

import layercake
from benchmarks.rotas import alike
from layercake import InputError, Options, Rules
from layercake.audit import broken_rules
from tests import brute_plans
from tests.brute_plans import KEYS
from tests.support import FAULTS, HEADER, STORED, slow, sweep

BOTH = "Ada,Hall,Mon 17:00,Mon 18:00,1\nBen,Hall,Mon 17:00,Mon 18:00,1\n"
LAST_LOSES = FAULTS / "last-loses.json"


def holds_in_each_week(result):
    weeks = map(layercake.Audit, result.allocation.weeks)
    return all(own.feasible and not any(broken_rules(own, result.rules)) for own in weeks)


@pytest.mark.parametrize(
    ("instance", "flags", "each"),
    [
        (layercake.load(LAST_LOSES), {"rota": 3}, "2/3"),
        (alike(2, 1, 2, "30m", need="2h"), {"rota": 2, "slot": 15}, "1/2"),
        (alike(26, 4, 5, need="1h", min_block="1h"), {"rota": 13}, "10/13"),
    ],
    ids=range(3),
)
def test_known_rotas(instance, flags, each):
    result = layercake.plan(instance, **flags)
    assert result.status == "optimal" and set(result.satisfaction.values()) == {Fraction(each)}
    assert len(result.allocation.weeks) == flags["rota"] and holds_in_each_week(result)
    for agent in range(len(instance.agents)):
        lean = [not week.bundles[agent] for week in result.allocation.weeks]
        assert not any(a and b for a, b in zip(lean, lean[1:] + lean[:1]))


@pytest.mark.parametrize("seed", [*range(10), *slow(*range(10, 90)), *sweep(*range(90, 600))])
def test_tiny_rotas_agree_with_brute_force(seed):
    random = Random(seed)
    data = brute_plans.with_random_terms(random, random.sample(KEYS, 3))
    rules = {"measure": "hours"} if seed % 2 else {}
    weeks = random.choice([1, 2, 3] if rules else [2, 2, 3])
    instance = layercake.from_dict(brute_plans.on_the_clock(data))
    if (right := brute_plans.best_rota(data, rules, weeks)) is None:
        try:
            refusal = layercake.plan(instance, slot=60, rota=weeks).outcome.reason
        except InputError as error:
            refusal = str(error)
        assert re.search("cannot (all )?hold|lower its at_least", refusal)
        return
    result = layercake.plan(instance, slot=60, rota=weeks, **rules)
    if not any(right) and not instance.fixed:
        assert result.status == "infeasible" and "nobody can be given" in result.outcome.reason
        return
    assert result.status == "optimal" and holds_in_each_week(result)
    assert [level.value for level in result.outcome.levels] == pytest.approx([*map(float, right)])


def test_what_need_not_change_is_the_same_in_every_week(write):
    """Each has a day of its own, and only Wednesday need alternate."""
    days = ("Mon", "Tue", "Wed")
    rows = [f"{who},Hall,{day} 17:00,{day} 18:00,1\n" for who in ("Ada", "Ben") for day in days]
    instance = layercake.load(write("a.csv", f"{HEADER}{''.join(rows)}Cy,Gym,Fri 9:00,Fri 17:00,1"))
    weeks = layercake.plan(instance, slot=60, need=180, rota=2).allocation.weeks
    steady = set(weeks[0].pieces) & set(weeks[1].pieces)
    assert sorted(piece.agent for piece in steady) == ["Ada", "Ben", "Cy"]


def test_unlike_agents_have_their_lean_weeks_apart(write):
    rows = BOTH + "Ben,Gym,Mon 17:00,Mon 17:30,1\n"
    rota = layercake.plan(
        layercake.load(write("a.csv", HEADER + rows)), need=60, min_block=60, rota=6
    )
    holders = [week.pieces[0].agent for week in rota.allocation.weeks]
    assert len(list(groupby(holders))) == 6


@pytest.mark.parametrize(
    ("agents", "rooms", "flags", "each"),
    [
        (3, 1, {"fill": True}, "1/3"),
        (1, 2, {"fill": True}, "1/2"),
        (3, 1, {"require": "proportional", "slot": 20}, "1/3"),
        (2, 1, {"require": "envy-free"}, "1/2"),
    ],
)
def test_idle_time_and_properties_count_in_each_week(agents, rooms, flags, each):
    result = layercake.plan(alike(agents, rooms, 2), **{"slot": 60, "rota": 3} | flags)
    assert result.status == "optimal" and set(result.shares.values()) == {Fraction(each)}
    assert holds_in_each_week(result)


def test_a_property_that_no_week_can_have_is_not_met_on_average():
    assert (
        layercake.plan(alike(3, 1, 2), slot=60, require="proportional", rota=3).status
        == "infeasible"
    )


@pytest.mark.slow
def test_four_weeks_are_fairer_than_one_for_thirty_bands():
    instance = layercake.load(STORED / "plans" / "bands-30.json")
    week, rota = (layercake.plan(instance, rota=weeks) for weeks in (1, 4))
    assert rota.outcome.objective > week.outcome.objective and holds_in_each_week(rota)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json"])
def test_check_and_a_change_read_a_rota(ending, cli, tmp_path):
    made = cli(
        "plan", LAST_LOSES, "--rota", 3, "-o", path := tmp_path / f"a.{ending}", "--json"
    ).json
    assert sorted(piece["week"] for piece in made["pieces"]) == [1, 1, 2, 2, 3, 3]
    checked = cli("check", LAST_LOSES, path, "--json").json
    assert (checked["pieces"], checked["satisfaction"]) == (made["pieces"], made["satisfaction"])
    assert checked["ratio"] == 1
    again = cli("plan", LAST_LOSES, "--from", path, "--seed", 5, "--json").json
    assert again["pieces"] == made["pieces"] and not again["changes"]["removed"]
    single = cli("plan", LAST_LOSES, "--from", path, "--rota", 1, "--json").json
    assert len(single["changes"]["removed"]) == 4 and "week" not in single["pieces"][0]


def test_a_single_week_becomes_a_rota_with_few_moves():
    week = layercake.plan(instance := layercake.load(LAST_LOSES))
    changes = layercake.plan(instance, old=week.allocation, rota=3).changes
    assert (len(changes.kept), len(changes.removed), changes.proved) == (4, 2, True)


def test_a_fault_names_its_week_and_a_blank_week_is_every_week(cli, write):
    rows = "Ada,Hall,Mon 17:00,Mon 18:00,\nBen,Hall,Mon 18:00,Mon 19:00,1\n"
    rows += "Cy,Hall,Mon 17:00,Mon 18:00,{}"
    table = "agent,resource,start,end,Week\n" + rows
    ran = cli("check", LAST_LOSES, write("a.csv", table.format(2)), "--json")
    assert [fault["text"][:7] for fault in ran.json["faults"]] == ["Week 2:"]
    spelt = table.format("Week 02").replace(",1\n", ",1.0\n")
    assert cli("check", LAST_LOSES, write("a.csv", spelt), "--json").json["rota"] == 2
    assert '"two" is no week' in cli("check", LAST_LOSES, write("a.csv", table.format("two"))).err


def test_everybody_sees_which_weeks_are_theirs(cli, tmp_path):
    paths = [tmp_path / f"a.{ending}" for ending in ("xlsx", "html", "svg")]
    ran = cli("plan", LAST_LOSES, "--rota", 3, *(word for own in paths for word in ("-o", own)))
    rows = list(openpyxl.load_workbook(paths[0])["Turns"].values)[1:]
    schedule = list(openpyxl.load_workbook(paths[0])["Schedule"].values)[1:]
    for name, *hours in rows:
        weeks = [row[4] for row in schedule if row[0] == name]
        assert [own == "1h" for own in hours] == [week in weeks for week in "123"]
        assert " ".join([name, *hours]) in ran.words
        assert "You get 2h of the 3h that you need in 3 weeks" in paths[1].read_text()


@pytest.mark.parametrize(("agents", "weeks", "gets"), [(3, 2, "1/2"), (5, 3, "1/3")])
def test_the_shortest_rota_that_helps_is_suggested(agents, weeks, gets):
    instance = alike(agents, 1, 2, need="1h", min_block="1h")
    first = layercake.plan(instance).explanation.suggestions[0]
    assert first.setting == ("rota", weeks) and min(first.gains.values()) == (0, Fraction(gets))
    least = [
        min(layercake.plan(instance, rota=k).satisfaction.values()) for k in (weeks - 1, weeks)
    ]
    assert least == [0, Fraction(gets)]


def test_no_rota_is_suggested_where_priority_or_a_rule_is_the_cause(write):
    rows = BOTH + "[Agents]\nagent,priority\nAda,1\n"
    result = layercake.plan(layercake.load(write("a.csv", HEADER + rows)), need=60)
    assert "rota" not in [own.rule for own in result.explanation.suggestions]


@pytest.mark.parametrize("weeks", [0, 53, "3"])
def test_a_rota_of_no_sensible_length_is_refused(weeks):
    with pytest.raises(InputError, match="`rota`"):
        layercake.plan(layercake.load(LAST_LOSES), rota=weeks)


def test_in_hours_a_need_is_only_a_cap(cli, write):
    rows = "".join(f"{who},Hall,Mon 9:00,Mon 18:00,{k + 1}\n" for k, who in enumerate("ABC"))
    path = write("a.csv", f"{HEADER}{rows}[Agents]\nagent,need\nA,1h\nB,5h\nC,9h\n")
    result = layercake.plan(layercake.load(path), measure="hours", options=Options())
    assert [level.value for level in result.outcome.levels] == [1, 4, 4]
    said = cli("plan", path, "--measure", "hours", "-o", table := path.with_name("b.csv")).words
    assert "Counted in hours of their most wanted time, the least is 1h, for A." in said
    checked = layercake.check(
        layercake.load_schedule(table, result.instance), Rules(measure="hours")
    )
    assert (checked.result.ratio.low, checked.optimum.outcome.objective) == (1, 1)
