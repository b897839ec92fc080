"""Sentences about what could be, against brute force and in cases where they were once untrue."""

import copy
import re
from random import Random

import pytest

import layercake
from layercake import InputError
from layercake.report.documents import document
from tests import brute_plans
from tests.support import FAULTS, slow, sweep

AROUND_ABSENCES = "setup teardown fixed min_block shifts changeover at_least need parts".split()


def plan_of(data, **rules):
    """The plan, or None where the random terms cannot hold or give nobody anything."""
    try:
        result = layercake.plan(layercake.from_dict(brute_plans.on_the_clock(data)), **rules)
    except InputError:
        return None
    return result if result.allocation else None


@pytest.mark.parametrize("first", [0, *slow(30), *sweep(*range(60, 900, 30))])
def test_a_group_could_meet_when_it_is_said_to(first):
    checked = 0
    for seed in range(first, first + 120):
        # Thirty seeds usually make enough claims. More are drawn only when they do not.
        if seed >= first + 30 and checked > 3:
            break
        random = Random(seed)
        keys = [random.choice(["away", "quorum"]), "need", *random.sample(AROUND_ABSENCES, 2)]
        data = brute_plans.with_random_terms(random, keys)
        result = plan_of(data, slot=60)
        for name, claim in document(result).get("absences", {}).items() if result else ():
            there = copy.deepcopy(data)
            there["people"] = [one for one in data["people"] if one["name"] not in claim["people"]]
            brute_plans._count_who_is_there(there)
            group = next(agent for agent in there["agents"] if agent["name"] == name)
            taken = {
                cell
                for other in there["agents"]
                for block in there.get("fixed", ())
                if other is not group and block["agent"] == other["name"]
                for cell in brute_plans.claims(
                    there, other, [(block["layer"], block["start"], block["end"])]
                )
            }
            start, end = int(claim["start"]) // 60, int(claim["end"]) // 60
            assert any(
                taken.isdisjoint(cells) and any(a <= start and end <= b for _, a, b in blocks)
                for blocks, cells, _ in brute_plans.choices(there, group, {})
            ), (seed, name)
            checked += 1
    assert checked > 3


@pytest.mark.parametrize("first", [0, *slow(50), *sweep(25, *range(75, 750, 25))])
def test_a_rota_gives_the_equal_turns_that_were_promised(first):
    promised = 0
    for seed in range(first, first + 25):
        random = Random(seed)
        data = brute_plans.with_random_terms(random, random.sample(AROUND_ABSENCES, 1))
        data["agents"] = [*data["agents"][:3], data["agents"][0] | {"name": "A9"}]
        data.pop("fixed", None)
        result = plan_of(data, slot=60)
        for note in result.outcome.notes if result else ():
            if weeks := re.search(r"With `rota=(\d+)` they can take equal turns", note):
                shares = plan_of(data, slot=60, rota=int(weeks[1])).shares
                assert len({shares[name] for name in re.findall(r"A\d", note)}) == 1, seed
                promised += 1
    assert promised > 2


@pytest.mark.parametrize("name", ["others-teardown.json", "wrong-teardown.json"])
def test_the_teardown_of_a_fixed_booking_is_part_of_that_booking(cli, name, tmp_path):
    ran = cli("plan", FAULTS / name, "--json", "-o", tmp_path / "plan.html")
    assert ran.json["reasons"] == {"Choir": {"alone": 0.5, "rules": ["fixed"], "competitors": []}}
    page = (tmp_path / "plan.html").read_text()
    assert "s fixed booking is in the way (Hall Mon 18:00–19:00, with 30m to clear up" in page
    assert "until 19:30" in page and "15m to clear up" not in page


def test_a_meeting_that_could_be_leaves_time_to_set_up(cli):
    claim = cli("plan", FAULTS / "could-meet.json", "--json").json["absences"]["Band"]
    assert (claim["start_label"], claim["end_label"]) == ("Mon 18:30", "Mon 19:30")


def test_nobody_is_blamed_whose_coming_would_not_help(cli):
    said = cli("plan", FAULTS / "blame-absence.json").words
    assert "Ada" not in said
    assert "no booking may be shorter than 2h and Choir's fixed booking is in the way" in said


def test_a_rota_is_fair_to_the_teams_of_one_club():
    instance = layercake.load(FAULTS / "club-turns.json")
    assert "With `rota=2` they can take equal turns" in str(layercake.plan(instance).outcome.notes)
    assert layercake.plan(instance, rota=2).satisfaction == {"Juniors": 0.5, "Seniors": 0.5}


def test_equal_turns_are_not_promised_where_the_fairest_rota_has_none():
    notes = layercake.plan(layercake.load(FAULTS / "unequal-turns.json"), slot=60).outcome.notes
    assert "a lot decided" in str(notes) and "equal turns" not in str(notes)


@pytest.mark.parametrize("teams", [1, 2])
def test_a_lot_between_identical_clubs_is_owned_up_to(teams):
    data = layercake.to_dict(layercake.load(FAULTS / "lot-with-clubs.json"))
    data["agents"] = [
        team | {"name": f"{team['applicant']} {number}", "members": [f"{team['applicant']} coach"]}
        for team in data["agents"]
        for number in range(teams)
    ]
    names = "Red and Blue" if teams > 1 else "Red 0 and Blue 0"
    notes = layercake.plan(layercake.from_dict(data)).outcome.notes
    assert any(note.startswith(f"{names} asked for the same, so a lot decided") for note in notes)


def test_a_quorum_with_no_effect_is_named(cli, write):
    said = (
        "quorum of 50% has no effect, as all its members must come anyway; a quorum counts optional"
    )
    assert said in cli("plan", FAULTS / "quorum-alone.json").err
    text = (
        (FAULTS / "quorum-alone.json").read_text().replace('"away":[["Tue 17', '"away":[["Tue 18')
    )
    ran = cli("plan", write("a.json", text))
    assert ran.code == 0 and said in ran.err
    assert "quorum" not in cli("plan", write("b.json", text.replace("members", "optional"))).err


def test_halves_that_lack_the_changeover_of_their_hall_are_named(cli):
    plan = ("plan", FAULTS / "hall-changeover.csv", "--slot", "15m")
    assert (
        "of 30m holds only between its own bookings, and not against North or South"
        in cli(*plan).err
    )
    mended = cli(*plan, "--changeover", "30m")
    assert not mended.err and "17:00–18:45 Handball" in mended.words
