"""Terms in JSON, workbooks, tables and polls."""

from random import Random

import openpyxl
import pytest

import layercake
from layercake import InputError, Reading
from tests import brute_plans
from tests.brute_plans import KEYS
from tests.support import HEADER

ROWS = HEADER + "Ada,Court,Mon 17:00,Mon 21:00,1\nBen,Court,Mon 17:00,Mon 21:00,1\n"


@pytest.fixture
def under(write):
    instance = layercake.load(write("a.csv", ROWS))
    return lambda text: layercake.load_terms(write("terms.csv", text), instance)


@pytest.mark.parametrize("ending", ["json", "csv", "tsv", "xlsx"])
@pytest.mark.parametrize("clock", [False, True])
def test_every_conversion_keeps_every_term(tmp_path, ending, clock):
    for seed in range(8):
        data = brute_plans.with_random_terms(Random(seed), KEYS)
        data["agents"][0]["members"] = [["O'Neil, Jr."], ["=1+1", "Zoë"]][seed % 2]
        instance = layercake.from_dict(brute_plans.on_the_clock(data) if clock else data)
        layercake.save(instance, path := tmp_path / f"a.{ending}")
        again = layercake.load(path)
        assert (again, again.remarks) == (instance, ()), seed
        assert layercake.to_dict(again)["format"] == "layercake/3"


def test_the_first_format_has_no_terms():
    document = layercake.to_dict(layercake.example())
    assert document["format"] == "layercake/1"
    document["agents"][0] |= {"priority": "high", "member": "since May"}
    instance = layercake.from_dict(document)
    assert instance == layercake.example() and "layercake/2" in instance.warnings[0]


def test_show_prints_the_terms(cli):
    assert "Choir 3h 1h 1 Ada; Ben; Chidi" in cli("show", "rehearsal-week").words


def test_the_workbook_has_help_on_each_column_and_can_be_filled_in(cli, tmp_path):
    cli("example", "-o", path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    for sheet in ("Agents", "Resources", "Fixed"):
        assert all(cell.value.startswith("# ") for cell in book[sheet][2])
    book["Agents"]["B3"], book["Agents"]["A5"] = "2h", "Somebody who left"
    book.save(path)
    for reading in (None, Reading(sheet="Wishes")):
        assert [agent.terms.need for agent in layercake.load(path, reading).agents] == [
            120,
            None,
            None,
        ]


@pytest.mark.parametrize(
    "text",
    [
        "agent,need\nAda,1h30",
        "Name;Need (hours)\nada;1,5",
        "Needs\n\nneed\tband\n1:30\tAda",
        "who,need\nAda,90",
        "agent,need\nAda,01:30:00\nBen,",
    ],
)
def test_a_need_as_people_write_it(under, text):
    assert [agent.terms.need for agent in under(text).agents] == [90, None]


@pytest.mark.parametrize("count", ["2", "2.0", '"2,00"', "2E+00"])
def test_a_count_as_spreadsheets_write_it(under, count):
    assert under(f"agent,per day\nAda,{count}").agents[0].terms.per_day == 2


def test_a_count_stands_for_like_resources_with_their_hours_and_shifts(under):
    instance = under(
        "resource,count,open,shifts\nCourt,2,Mon 18:00-22:00,Mon 18:00-20:00; Mon 20:00 to 22:00\n"
        "[Fixed]\nagent,resource,day,start,end\nAda,Court 2,Mon,18:00,19:00\n"
    )
    document = layercake.to_dict(instance)
    shifts = [["Mon 18:00", "Mon 20:00"], ["Mon 20:00", "Mon 22:00"]]
    assert document["layers"] == [
        {"name": f"Court {k}", "open": [["Mon 18:00", "Mon 22:00"]], "shifts": shifts}
        for k in (1, 2)
    ]
    assert document["agents"][1]["values"]["Court 2"] == [["Mon 18:00", "Mon 21:00", 1]]
    assert document["fixed"] == [
        {"agent": "Ada", "layer": "Court 2", "start": "Mon 18:00", "end": "Mon 19:00"}
    ]
    assert "outside these hours" in instance.warnings[0]


def test_earlier_hours_move_the_first_day_of_a_dated_instance(write):
    instance = layercake.load(
        write("a.csv", HEADER + "Ada,Hall,2027-03-02 09:00,2027-03-02 10:00,1\n")
    )
    rows = "".join(f"Hall,2027-03-0{day} 09:00,2027-03-0{day} 12:00\n" for day in (1, 2))
    moved = layercake.load_terms(write("b.csv", f"resource,start,end\n{rows}"), instance)
    assert (str(moved.axis.first_day), moved.start) == ("2027-03-01", 540)
    assert moved.agents[0].densities[0].times == (1440 + 540, 1440 + 600)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("agent,need\nAdda,2h", 'line 2: the instance has no agent "Adda"; did you mean "Ada"?'),
        ("agent,ned\nAda,2h", 'the heading "ned" is unknown; did you mean "need"?'),
        ("agent,need,prority\nAda,2h,1", 'did you mean "priority"?'),
        ("agent,hours needed\nAda,2h", 'did you mean "need"?'),
        ("agnet,need\nAda,2h", 'did you mean "agent"?'),
        ("resource,change over\nCourt,5m", 'did you mean "changeover"?'),
        ("resource,need\nCourt,2h", "belongs in a table of agents"),
        ("agent,need\nAda,2", "could be hours or minutes; write 2h or 2m"),
        ("agent,min_block\nAda,0h", "is no time at all"),
        ("agent,need\nAda,2h\nAda,3h", "differs from"),
        ("agent,need\n,2h", "no agent is named"),
        ("agent,per day\nAda,1.5", "is not a count"),
        ("agent,members\nAda,Zoe,Yan", "more cells than the header"),
        ("resource,shifts\nCourt,Mon 17:00", "has no start and end"),
        ("agent,resource,start,end\nAda,Court,Mon 20:00,Mon 22:00", "Court is not open for all of"),
        ("agent,resource,start\nAda,Court,Mon 20:00", "no column is headed end"),
        ("colour,size\nred,3", "no table of terms"),
    ],
)
def test_slips_in_a_table_of_terms_are_refused(under, text, message):
    with pytest.raises(InputError) as refusal:
        under(text)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"ned": "2h"}, 'did you mean "need"?'),
        ({"priority": 0}, "agents[0].priority"),
        ({"members": "Ada"}, "expected a list"),
        ({"need": [1]}, "agents[0].need"),
    ],
)
def test_slips_in_json_are_refused(terms, message):
    document = layercake.to_dict(layercake.example()) | {"format": "layercake/2"}
    document["agents"][0] |= terms
    with pytest.raises(InputError) as refusal:
        layercake.from_dict(document)
    assert message in str(refusal.value)


def test_a_polls_options_can_be_whole_shifts(cli, write):
    poll = write("a.csv", "Name,Mon 17:00-19:00,Mon 19:00-20:30\nAda,Yes,Yes\nBen,Yes,Yes\n")
    cli(
        "import",
        "poll",
        poll,
        "--resources",
        "Hall",
        "--whole",
        "-o",
        path := poll.with_name("b.xlsx"),
    )
    pieces = cli("plan", path, "--json").json["pieces"]
    assert sorted(piece["end_label"] for piece in pieces) == ["Mon 19:00", "Mon 20:30"]


@pytest.mark.parametrize("row", ["{},note", "note,{}"])
def test_a_further_column_may_run_past_the_line_that_begins_a_table(row, write):
    lines = ["agent,resource,start,end,value", "[Agents],Hall,9:00,12:00,1"]
    lines += ["[Agents],,,,", "agent,need,,,", "[Agents],2h,,,"]
    (agent,) = layercake.load(write("a.csv", "\n".join(map(row.format, lines)))).agents
    assert (agent.name, agent.terms.need) == ("[Agents]", 120)
