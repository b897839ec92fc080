"""Each file in tests/formats/inputs has one right result."""

import csv
from fractions import Fraction

import icalendar
import openpyxl
import pytest

import layercake
from layercake import Reading, Status
from layercake.methods.catalogue import CATALOGUE
from tests.support import INPUTS, assert_envy_free

AWKWARD = ["=1+1", "<b>R&D</b>", "Lee; $x_1$, Jr."]


def load(name, **reading):
    return layercake.load(INPUTS / name, Reading(**reading))


def test_clean():
    instance = load("clean.csv")
    assert [agent.name for agent in instance.agents] == ["Zoë", "Ben", "Chidi"]
    assert [layer.openings for layer in instance.layers] == [((540, 1020),)] * 2
    assert layercake.solve(instance).outcome.objective == pytest.approx(0.6948229, abs=1e-7)


@pytest.mark.parametrize("name", ["excel-europe.csv", "typed.csv", "workbook.xlsx"])
def test_the_same_instance_as_clean(name):
    assert load(name) == load("clean.csv")


def test_overnight(cli):
    assert load("overnight.csv").layers[0].openings == ((1320, 1800),)
    assert (
        "cuts at 02:00"
        in cli("solve", INPUTS / "overnight.csv", "--method", "cut-and-choose", "--explain").words
    )


@pytest.mark.parametrize(("zone", "minutes"), [("Europe/Berlin", 420), (None, 360)])
def test_clock_change(zone, minutes):
    pieces = layercake.solve(
        load("clock-change.csv", timezone=zone), "cut-and-choose"
    ).allocation.pieces
    assert [piece.end - piece.start for piece in pieces] == [minutes // 2] * 2


def test_awkward_names_stay_text(cli, tmp_path):
    instance = load("awkward-names.csv")
    assert len(instance.layers) == 3
    assert layercake.solve(instance).audit.min_share == 1
    outputs = [tmp_path / f"plan.{ending}" for ending in ("csv", "xlsx", "ics", "svg", "html")]
    ran = cli(
        "plan",
        INPUTS / "awkward-names.csv",
        "--date",
        "2027-03-01",
        *(f"-o{path}" for path in outputs),
    )
    assert all(name in ran.out for name in AWKWARD)
    table, book, calendar, chart, page = outputs
    assert [row[0] for row in csv.reader(table.read_text().splitlines())][1:] == [
        "'=1+1",
        *AWKWARD[1:],
    ]
    cells = [cell for sheet in openpyxl.load_workbook(book) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value in AWKWARD} == {"s"}
    assert sum(cell.value == "=1+1" for cell in cells) == 5
    events = icalendar.Calendar.from_ical(calendar.read_bytes()).walk("VEVENT")
    assert [str(event["summary"]).rsplit(": ", 1)[0] for event in events] == AWKWARD
    assert "Oblique" not in chart.read_text()  # matplotlib sets a formula's x in italics
    assert "<b>R&D" not in page.read_text() and "&lt;b&gt;R&amp;D" in page.read_text()
    for path in (table, book):
        assert cli("check", INPUTS / "awkward-names.csv", path).code == 0


def test_same_after_scaling():
    assert_envy_free(layercake.solve(load("same-after-scaling.csv"), "moving-knife").allocation)


def test_knife_jumps():
    result = layercake.solve(load("knife-jumps.csv"), "moving-knife")
    assert [piece for piece in result.allocation.pieces if piece.agent == "Chidi"] == [
        ("Chidi", "Top", 0, Fraction(7, 10))
    ]
    assert result.outcome.steps[0].knives == (Fraction(7, 10), Fraction(221, 80))
    assert "Chidi shouts" in result.outcome.steps[0].text


def test_wants_nothing(cli):
    ran = cli("solve", INPUTS / "wants-nothing.csv", "--json")
    assert "Chidi" in ran.err and ran.json["objective"] == 0.5
    for method in CATALOGUE:
        status = layercake.solve(load("wants-nothing.csv"), method).status
        assert status in (Status.DONE, Status.OPTIMAL) or method == "cut-and-choose"


def test_wide_range():
    instance = load("wide-range.csv")
    assert layercake.solve(instance).outcome.objective == pytest.approx(2 / 3, abs=1e-12)
    nash = layercake.solve(instance, "nash")
    assert nash.status is Status.OPTIMAL
    assert float(nash.shares["Ada"]) == pytest.approx(0.5, abs=1e-14)
    assert 0 < 1 - nash.shares["Ben"] < 2.1e-15


def test_more_rooms_than_people(cli):
    path = INPUTS / "more-rooms-than-people.csv"
    for method in (name for name, entry in CATALOGUE.items() if entry.fairness):
        ran = cli("solve", path, "--method", method, "--json")
        assert (ran.code, ran.json["status"], ran.json["pieces"]) == (3, "not-applicable", [])
    assert "3 layers are open at once" in ran.json["reason"]
    ran = cli("solve", path, "--json")
    assert ran.json["exact_shares"] == {"Ada": "1/3", "Ben": "1/3"}
    assert ran.json["audit"]["idle"] == 480 and "8h must stay idle" in ran.err


def test_rows_repeat():
    ada, ben = load("rows-repeat.csv").agents
    assert ada.densities == ben.densities


def test_rows_disagree(cli):
    ran = cli("show", INPUTS / "rows-disagree.csv")
    assert ran.code == 2 and "line 2 and line 4" in ran.err


@pytest.mark.parametrize("path", sorted(INPUTS.glob("poll-*")), ids=lambda path: path.name)
def test_four_layouts_of_one_poll(path):
    instance = layercake.import_poll(path, ["Hall", "Studio"], Reading(date_order="mdy"))
    assert [layer.openings for layer in instance.layers] == [((660, 780), (2100, 2220))] * 2
    for layer in (0, 1):
        values = {
            a.name: [a.densities[layer].at(t) for t in (660, 720, 2100, 2160)]
            for a in instance.agents
        }
        assert values == {"Ada": [2, 2, 0, 1], "Ben": [0, 2, 2, 0], "Chidi": [1, 0, 2, 2]}


def test_a_poll_with_dates_that_could_be_either_way_round(cli):
    ran = cli("import", "poll", INPUTS / "poll-times-down.tsv", "--resources", "Hall")
    assert ran.code == 2 and "3/1/27" in ran.err and "--date-order" in ran.err
