"""Groups whose people are sometimes away: values, files, reasons and calendars."""

import json
from datetime import date
from fractions import Fraction

import icalendar
import pytest

import layercake
from layercake import Allocation, InputError, Rules, Span
from layercake.report.documents import document
from layercake.report.plans import plan_words, reason_words
from layercake.terms import without

TUE = 24 * 60


def company(*agents, **away):
    away = away or {"Ada": ["Tue 12:15", "Tue 24:00"], "Ben": ["Tue 10:00", "Tue 11:30"]}
    return layercake.from_dict(
        {
            "layers": [{"name": "Hall", "open": [["Tue 10:00", "Tue 14:00"]]}],
            "people": [{"name": name, "away": [times]} for name, times in away.items()],
            "agents": list(agents),
        }
    )


FINALE = {"name": "Finale", "members": ["Ada"], "optional": ["ben", "Chidi", "=Dana"]}


def rows(agent):
    return [(int(a - TUE), int(b - TUE), Fraction(str(h))) for a, b, h in agent.densities[0].rows()]


@pytest.mark.parametrize(
    ("quorum", "values"),
    [("75%", [(600, 690, Fraction(3, 4)), (690, 735, 1)]), ("0.8", [(690, 735, 1)])],
)
def test_values_are_scaled_by_who_is_there(quorum, values):
    instance = company(FINALE | {"quorum": quorum})
    assert rows(instance.agents[0]) == rows(without(instance).agents[0]) == values


def test_a_quorum_is_no_head_count():
    with pytest.raises(InputError, match=r"quorum.*write it like 50% or 2/3"):
        company(FINALE | {"quorum": 3})


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_a_saved_cast_is_scaled_only_once(ending, tmp_path):
    instance = company(FINALE | {"quorum": "2/3"}, {"name": "Duet", "optional": ["Ada", "Ben"]})
    (path,) = layercake.save(instance, tmp_path / f"a.{ending}")
    assert layercake.load(path) == instance and not layercake.load(path).warnings
    assert ending != "json" or json.loads(path.read_text())["format"] == "layercake/3"


def test_a_sheet_of_wishes_may_still_be_called_people(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.title = "People"
    book.active.append(["agent", "resource", "start", "end", "value"])
    book.active.append(["Ada", "Hall", "09:00", "10:00", 1])
    book.create_sheet("Notes").append(["Ask Ada"])
    book.save(tmp_path / "a.xlsx")
    assert [own.name for own in layercake.load(tmp_path / "a.xlsx").agents] == ["Ada"]


def test_every_output_says_who_misses_a_booking(cli, tmp_path):
    (path,) = layercake.save(company(FINALE | {"need": "2h"}), tmp_path / "a.json")
    outputs = [own for name in ("p.csv", "p.html", "p.json") for own in ("-o", tmp_path / name)]
    assert "10:15–12:15 Finale (without ben)" in cli("plan", path, *outputs).words
    assert (tmp_path / "p.csv").read_text().endswith("Tue 12:15,ben\n")
    assert "without ben" in (tmp_path / "p.html").read_text()
    assert json.loads((tmp_path / "p.json").read_text())["pieces"][0]["missing"] == ["ben"]
    assert "is feasible" in cli("check", path, tmp_path / "p.csv").words


def test_a_name_among_the_missing_is_no_formula(tmp_path):
    instance = company(FINALE, **{"=Dana": ["Tue 00:00", "Tue 24:00"]})
    (path,) = layercake.save(layercake.plan(instance), tmp_path / "p.csv")
    assert path.read_text().endswith(",'=Dana\n")


def test_unwanted_time_is_not_handed_to_a_group_that_cannot_meet():
    solo = {"name": "Solo", "values": {"Hall": [["Tue 10:00", "Tue 11:00", 1]]}}
    result = layercake.plan(company(FINALE, solo), fill=True, max_blocks=2)
    assert [own.end for own in result.allocation.pieces if own.agent == "Finale"] == [TUE + 735]
    assert not layercake.plan(company(FINALE), fill=True).allocation


def test_a_check_names_who_is_away():
    instance = company(FINALE, {"name": "Trio", "optional": ["Ben", "Eli"], "quorum": "60%"})
    spans = [[Span(0, TUE + 720, TUE + 780)], [Span(0, TUE + 600, TUE + 660)]]
    assert [own.text for own in layercake.check(Allocation(instance, spans), Rules()).faults] == [
        "Trio's block of Hall, Tue 10:00–11:00, is below its quorum of 60%, as Ben is away",
        "Finale's block of Hall, Tue 12:00–13:00, cannot be held, as Ada is away",
    ]


@pytest.mark.parametrize("terms", [{"need": "1 x 1h"}, {}])
def test_reasons_name_the_person_who_shuts_a_group_out(terms):
    duet = {"name": "Duet", "members": ["Ada", "Ben", "Eli"]} | terms
    away = {"Ada": ["Tue 09:00", "Tue 13:30" if terms else "Tue 15:00"]}
    away |= {"Ben": ["Tue 10:00", "Tue 12:00"]}
    result = layercake.plan(company(duet, {"name": "Solo", "members": ["Eli"]}, **away))
    assert "it could meet Tue 12:00–13:00, but Ada is away" in reason_words.why_not_more(result, 0)
    assert "Duet gets nothing, because even at its best time Ada is away." in plan_words.spread(
        result
    )
    assert (
        "You could meet Tue 12:00–13:00, but Ada is away."
        in reason_words.addressed_to(result, 0)[0]
    )
    assert document(result)["absences"]["Duet"]["people"] == ["Ada"]


def test_only_as_many_are_named_as_the_quorum_lacks():
    choir = {"name": "Choir", "optional": ["Ada", "Ben", "Eli", "Fay"], "quorum": "50%"}
    away = {name: ["Tue 00:00", "Tue 24:00"] for name in ("Ada", "Ben", "Eli")}
    result = layercake.plan(company(choir, {"name": "Solo", "members": ["Fay"]}, **away))
    assert reason_words.why_not_more(result, 0).endswith("but Ada is away")


def test_each_member_has_a_calendar_of_what_they_can_come_to(tmp_path):
    away = {"Ben": ["Tue 00:00", "Tue 24:00"], "Chidi": ["Tue 10:00", "Tue 13:30"]}
    instance = company(FINALE | {"need": "1 x 2h"}, {"name": "Solo", "members": ["Ada"]}, **away)

    def events(result):
        paths = layercake.save(result, tmp_path / "p.ics", day=date(2027, 3, 1), one_per="member")
        return {
            path.stem: [
                (str(own["summary"]), str(own.get("description", "")))
                for own in icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")
            ]
            for path in paths
        }

    finale = ("Finale: Hall", "ben and Chidi are away.")
    first = layercake.plan(instance)
    assert events(first) == {
        "p-Ada": [("Solo: Hall", ""), finale],
        "p-ben": [],
        "p-Chidi": [finale],
        "p-Dana": [finale],
    }
    again = layercake.check(first.allocation, old=first.allocation).result
    assert events(again)["p-ben"] == [("Cancelled: Finale: Hall", "")]
