"""Weights, and the record that goes from plan to plan."""

import json
from fractions import Fraction

import pytest

import layercake
from layercake import InputError
from tests.support import HEADER

EVENING = [["Mon 18:00", "Mon 19:00"]]


def one_evening(*names, **terms):
    wishes = {"Hall": [[*EVENING[0], 1]]}
    return {
        "layers": [{"name": "Hall", "open": EVENING, "shifts": EVENING}],
        "agents": [{"name": name, "values": wishes} | terms.get(name, {}) for name in names],
    }


def holder(result):
    (piece,) = result.allocation.pieces
    return piece.agent


@pytest.mark.parametrize("measure", ["share", "satisfaction", "hours"])
def test_whoever_lost_last_time_wins_next(measure):
    instance = layercake.from_dict(one_evening("Ada", "Ben", "Chidi"))
    last, winners = None, []
    for _ in range(6):
        last = layercake.plan(instance, measure=measure, after=last)
        winners.append(holder(last))
    assert sorted(winners[:3]) == sorted(winners[3:]) == ["Ada", "Ben", "Chidi"]
    assert set(last.record.values()) == {(2, 6)}


@pytest.mark.parametrize("ending", ["json", "xlsx"])
def test_the_absent_keep_their_record_and_a_newcomer_has_none(ending, cli, write, tmp_path):
    record = {"record": {"had": "1h20", "best": "3h"}}
    first = write("a.json", json.dumps(one_evening("Ada", "Ben", Ada=record)))
    second = write("b.json", json.dumps(one_evening("ben", "Chidi")))
    last = tmp_path / f"last.{ending}"
    assert cli("plan", first, "-o", last).code == 0
    assert cli("plan", second, "--after", last, "--json").json["record"] == {
        "ben": {"had": "1h", "best": "2h"},
        "Chidi": {"had": "1h", "best": "1h"},
        "Ada": {"had": "1h20", "best": "4h"},
    }


def test_a_record_that_is_no_whole_minute_is_carried_exactly(tmp_path):
    values = {"Hall": [["Mon 18:00", "Mon 19:00", 7], ["Mon 19:00", "Mon 20:00", 1]]}
    instance = layercake.from_dict(
        {"layers": [{"name": "Hall"}], "agents": [{"name": "Ada", "values": values}]}
    )
    (path,) = layercake.save(layercake.plan(instance), tmp_path / "last.xlsx")
    assert layercake.plan(instance, after=path).record["Ada"] == (Fraction(16, 7),) * 2


def test_a_reason_says_when_the_record_decided_and_only_then(cli, write):
    record = {"record": {"had": "2h", "best": "2h"}}
    path = write("a.json", json.dumps(one_evening("Ada", "Ben", Ada=record)))
    assert "the record of earlier plans decided for Ben" in cli("plan", path).words
    assert cli("plan", path, "--json").json["reasons"]["Ada"]["record_decided_for"] == "Ben"
    served_first = one_evening("Ada", "Ben", Ada=record, Ben={"priority": 1})
    assert "decided for" not in cli("plan", write("b.json", json.dumps(served_first))).words


def test_a_schedule_that_was_edited_leaves_its_own_record(cli, write):
    path = write("a.json", json.dumps(one_evening("Ada", "Ben")))
    edited = write("b.csv", "agent,resource,start,end\nBen,Hall,Mon 18:00,Mon 19:00\n")
    last = write("last.csv", "agent,had,best\nBen,3,4\n")
    record = cli("check", path, edited, "--after", last, "--json").json["record"]
    assert record == {"Ada": {"had": "0h", "best": "1h"}, "Ben": {"had": "4h", "best": "5h"}}


def test_a_last_plan_with_no_record_is_refused(cli, write):
    path = write("a.json", json.dumps(one_evening("Ada", "Ben")))
    ran = cli("plan", path, "--after", write("last.csv", HEADER))
    assert ran.code == 2 and "last.csv: this holds no record; give the JSON" in ran.err


def test_twice_the_weight_gets_twice_the_time(cli, write):
    rows = "".join(f"{name},Hall,Mon 17:00,Mon 20:00,1\n" for name in ("Ada", "Ben"))
    ran = cli("plan", write("a.csv", f"{HEADER}{rows}[Agents]\nagent,weight\nAda,2\n"))
    assert "Ada 2h 3h 33% 67%" in ran.words and "Ben 1h 3h 33% 33%" in ran.words
    assert "Counting weights, each has a standing of 33%." in ran.words


@pytest.mark.parametrize("weight", [0, -1, "heavy", "1e9"])
def test_a_weight_must_be_a_number_above_0(weight):
    with pytest.raises(InputError, match=r"agents\[0\].weight: .* cannot be a weight; give"):
        layercake.from_dict(one_evening("Ada", Ada={"weight": weight}))


def test_the_agents_of_an_applicant_must_agree_on_the_weight():
    club = {"applicant": "Lions", "need": "1h"}
    data = one_evening("Ada", "Ben", Ada=club | {"weight": 2}, Ben=club)
    with pytest.raises(InputError, match="both of Lions, but differ in weight"):
        layercake.plan(layercake.from_dict(data))
