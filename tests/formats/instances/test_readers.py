"""Files as people save them, and files that are wrong."""

import datetime
import json
from fractions import Fraction
from random import Random

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import layercake
from layercake import InputError, Reading
from tests.support import HEADER, INPUTS, STORED, mangled, slow

CLEAN = (INPUTS / "clean.csv").read_text("utf-8")
ROWS = [line.split(",") for line in CLEAN.splitlines()]


def hours(write, start, end, **reading):
    instance = layercake.load(
        write("a.csv", f'{HEADER}Ada,Hall,"{start}","{end}",1\n'), Reading(**reading)
    )
    return instance.start, instance.end


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("9am", "12 p.m.", (540, 720)),
        ("9h00", "17h", (540, 1020)),
        ("9:00:30", "noon", (Fraction(1081, 2), 720)),
        ("9.30 Uhr", "24:00", (570, 1440)),
        ("10pm", "12am", (1320, 1440)),
        ("Tue 22:00", "06:00", (2760, 3240)),
        ("Sunday 22:00", "mon 2am", (9960, 10200)),
        ("mardi 9h", "mercredi 9h", (1980, 3420)),
        ("2027-03-01T23:00+01:00", "2027-03-01T23:00Z", (1380, 1440)),
        ("13/03/2027 09:00", "14/03/2027 09:00", (540, 1980)),
        ("1.3.2027 9:00", "2.3.2027 9:00", (540, 1980)),
        ("March 1st, 2027 9:00 AM", "2 Mar 2027 09:00", (540, 1980)),
        ("Mo, 1. März 2027 09:00", "10:00", (540, 600)),
        ("0.1", "2/5", (Fraction(1, 10), Fraction(2, 5))),
        ("-1e1", "0,5", (-10, Fraction(1, 2))),
    ],
)
def test_times_as_people_write_them(write, start, end, expected):
    assert hours(write, start, end) == expected


@pytest.mark.parametrize(
    ("start", "end", "said"),
    [
        ("9-00", "10:00", "is not a time; write 09:00"),
        ("25:00", "26:00", "not a time of day"),
        ("13pm", "14:00", "not a time of day"),
        ("9", "5pm", "write all times one way"),
        ("09:00", "09:00", "24:00"),
        ("5", "3", "not after the start"),
        ("1/3/2027 9:00", "2/3/2027 9:00", "`date_order="),
        ("1 March 9:00", "10:00", "`year`"),
        ("Tue 2027-03-01 9:00", "10:00", "is a Mon"),
        ("2027-02-30 9:00", "10:00", "is not a time"),
        ("2027-03-01 09:00Z", "2027-03-01 12:00", "`timezone`"),
        ("09:00-10:00", "11:00", "offset"),
        ("0", "1e999999999", "exponent"),
        ("0", "1" * 5000, "digits"),
    ],
)
def test_a_bad_time_is_refused_with_its_line_and_the_mend(write, start, end, said):
    with pytest.raises(InputError, match=f"a.csv line 2: .*{said}"):
        hours(write, start, end)


@pytest.mark.parametrize(
    ("time", "said"), [("2026-10-25 02:30", "twice"), ("2026-03-29 02:30", "never")]
)
def test_a_time_that_the_clock_change_makes_ambiguous(write, time, said):
    with pytest.raises(InputError, match=f"comes {said}"):
        hours(write, time, "06:00", timezone="Europe/Berlin")


def test_the_small_hours_belong_to_the_night_before(write):
    rows = "Ada,Dome,22:00,02:00,1\nAda,Dome,02:00,05:00,2\n"
    rows += "Ben,Dome,01:00,03:00,1\nBen,Dome,09:00,10:00,1\n"
    assert layercake.load(write("a.csv", HEADER + rows)).layers[0].openings == (
        (540, 600),
        (1320, 1740),
    )


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace("value\n", "value\n,,(hh:mm),(hh:mm),per hour\n"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".5", ",5"),
        "Wishes, spring term\n\n" + CLEAN + "Total,,,,13\n",
        "\n".join(",".join(reversed(row)) for row in ROWS),
        CLEAN.replace("agent,resource,start,end", "Team name,Room_ID,Start Time,End (local)"),
        CLEAN.replace("ë", "e\N{COMBINING DIAERESIS}", 1),
    ],
)
def test_the_same_instance_however_it_was_saved(write, content):
    assert layercake.load(write("a.csv", content)) == layercake.load(INPUTS / "clean.csv")


def test_xls_ods_and_a_later_sheet(tmp_path):
    old = xlwt.Workbook()
    old.add_sheet("Notes").write(0, 0, "Read me")
    sheet, clock = old.add_sheet("Wishes"), xlwt.easyxf(num_format_str="hh:mm")
    open_ = opendocument.OpenDocumentSpreadsheet()
    grid = table.Table(name="Wishes")
    for line, row in enumerate(ROWS):
        grid.addElement(cells := table.TableRow())
        for column, cell in enumerate(row):
            if ":" in cell:
                sheet.write(line, column, datetime.time.fromisoformat(cell), clock)
                cells.addElement(
                    table.TableCell(valuetype="time", timevalue=f"PT{cell[:2]}H00M00S")
                )
            else:
                sheet.write(line, column, float(cell) if cell[0].isdigit() else cell)
                cells.addElement(typed := table.TableCell(valuetype="string"))
                typed.addElement(text.P(text=cell))
    open_.spreadsheet.addElement(grid)
    old.save(tmp_path / "a.xls")
    open_.save(tmp_path / "a.ods")
    for name in ("a.xls", "a.ods"):
        assert layercake.load(tmp_path / name) == layercake.load(INPUTS / "clean.csv")


def workbook(path, rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats.items():
        book.active[cell].number_format = number_format
    book.save(path)
    return path


@pytest.mark.parametrize("number_format", ["hh:mm", "[h]:mm"])
def test_a_time_cell_of_24_hours_and_a_column_of_days(tmp_path, number_format):
    rows = [
        ["Day", *ROWS[0]],
        [datetime.date(2027, 3, 1), "Ada", "Hall", datetime.time(9), 1, 1.234],
    ]
    instance = layercake.load(workbook(tmp_path / "a.xlsx", rows, E2=number_format))
    assert (instance.axis.first_day, instance.start, instance.end) == (
        datetime.date(2027, 3, 1),
        540,
        1440,
    )
    assert instance.agents[0].densities[0].heights == (Fraction(1234, 1000),)


def test_one_far_off_cell_does_not_take_all_memory(tmp_path):
    path = workbook(tmp_path / "a.xlsx", ROWS)
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"] = "stray"
    book.save(path)
    with pytest.raises(InputError, match="stray cells"):
        layercake.load(path)


def test_an_unclear_encoding_or_decimal_mark_names_its_option(write):
    path = write("a.csv", CLEAN.replace("Zoë", "Зоя").encode("cp1251"))
    with pytest.raises(InputError, match=r"line 2: .*`encoding`.*Зоя"):
        layercake.load(path)
    assert layercake.load(path, Reading(encoding="cp1251")).agents[0].name == "Зоя"
    path = write("b.csv", HEADER.replace(",", ";") + "Ada;Hall;0;1;1,234\n")
    with pytest.raises(InputError, match=r"line 2: .*`decimal="):
        layercake.load(path)
    assert layercake.load(path, Reading(decimal="point")).agents[0].total == 1234


def document(values="[[0, 1, 1]]", layer="Hall", second="Ben"):
    return (
        '{"format": "layercake/1", "layers": [{"name": "Hall", "open": [[0, 1]]}],\n'
        f'"agents": [{{"name": "Ada", "values": {{"{layer}": {values}}}}}, '
        f'{{"name": "{second}", "values": {{}}}}]}}'
    )


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.json", document()[:-3], "line 2, column"),
        (
            "a.json",
            document("[[0, 1, -1]]"),
            "agents[0].values.Hall[0] (Ada): the value -1 is negative",
        ),
        ("a.json", document("[[0, 1, NaN]]"), "agents[0].values.Hall[0] (Ada)"),
        ("a.json", document("[[0, Infinity, 1]]"), "agents[0].values.Hall[0]"),
        ("a.json", document("[[0, 1, true]]"), "Hall[0][2]"),
        ("a.json", document("[[0, 1]]"), "[start, end, value]"),
        ("a.json", document(layer="Hal"), 'unknown layer "Hal"; did you mean "Hall"?'),
        ("a.json", document(second="Ada"), 'agents[1]: the name "Ada" repeats agents[0]'),
        ("a.json", document().replace("/1", "/5"), "layercake/4"),
        ("a.json", document().replace('"open"', '"opens"'), 'did you mean "open"'),
        ("a.json", document().replace('"values": {}', '"values": {}, "values": {}'), "repeated"),
        ("a.json", "[" * 100_000, "nesting"),
        ("a.json", "", "empty"),
        ("a.json", "null", "expected an object"),
        ("a.csv", "", "empty"),
        ("a.csv", HEADER, "line 1: no rows"),
        ("a.csv", HEADER + "Ada,Hall,0,1,inf\n", "line 2"),
        ("a.csv", HEADER + "Ada,Hall,0,1,\n", "line 2: the value is empty"),
        ("a.csv", HEADER + "Ada,Hall,0,1,2,5\n", "line 2: there are more cells"),
        (
            "a.csv",
            HEADER + "Ada,Hall,0,1,1\n,Hall,1,2,3\n",
            "line 3: there is a value but no agent",
        ),
        ("a.csv", HEADER + 'Ada,Hall,0,1,1\n"Ben,Hall,0,1,1\n', "line 3: a quote is never closed"),
        ("a.csv", HEADER + "Ada,Hall,0,1,0\n", "no agent values"),
        (
            "a.csv",
            "agent,resource,start,end,keenness\nAda,Hall,0,1,5\n",
            '"keenness" holds numbers',
        ),
        (
            "a.csv",
            HEADER + "".join(f"A{k},Hall,0,1,1\n" for k in range(2001)),
            "2,001 agents is over the limit",
        ),
        ("a.xlsx", b"PK\x03\x04 no workbook", "not a readable workbook"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_bad_input_exits_2_and_names_the_place(cli, write, name, content, said):
    ran = cli("compare", write(name, content))
    assert (ran.code, ran.out) == (2, "")
    assert name in ran.err and said in ran.err


def test_time_outside_opening_hours_is_left_out_with_a_warning(write):
    instance = layercake.load(write("a.csv", HEADER + ",Hall,0,1,\nAda,Hall,0,5,1\n"))
    assert instance.agents[0].total == 1
    assert "outside its opening hours" in instance.warnings[0]


@pytest.mark.parametrize(
    "path", [*sorted(INPUTS.iterdir()), STORED / "noise-3x3.json"], ids=lambda path: path.name
)
@pytest.mark.parametrize("count", [50, *slow(150)])
def test_mangled_files_raise_only_our_errors(write, path, count):
    random, refused = Random(path.name), 0
    reading = Reading(date_order="mdy", timezone="Europe/Berlin")
    readers = [
        lambda p: layercake.load(p, reading),
        lambda p: layercake.import_bookings(p, "day", reading),
    ]
    if "poll" in path.name:
        readers = [lambda p: layercake.import_poll(p, ["Hall"], reading)]
    for _ in range(count):
        broken = write(f"a{path.suffix}", mangled(random, path.read_bytes()))
        for read in readers:
            try:
                read(broken)
            except InputError:
                refused += 1
    assert refused


@pytest.mark.parametrize("ending", ["csv", "json"])
@pytest.mark.parametrize("name", ["observatory", "music-school"])
def test_mangled_schedules_raise_only_our_errors(write, tmp_path, name, ending):
    instance, random, refused = layercake.example(name), Random(0), 0
    layercake.save(
        layercake.solve(instance, "slide-and-match"), path := tmp_path / f"good.{ending}"
    )
    for _ in range(300):
        try:
            schedule = layercake.load_schedule(
                write(f"a.{ending}", mangled(random, path.read_bytes())), instance
            )
            json.dumps([witness.text for witness in layercake.Audit(schedule).witnesses()])
        except InputError:
            refused += 1
    assert refused


@pytest.mark.filterwarnings("ignore::layercake.LayercakeWarning")  # test_densities.py has these
def test_functions_and_arrays_become_instances():
    instance = layercake.from_densities(
        {"Ada": {"Hall": lambda t: 3 * t * t}, "Ben": {"Hall": np.array([0.1, 0.3])}}, cells=2
    )
    assert [agent.densities[0].heights for agent in instance.agents] == [
        (0.25, 1.75),
        (Fraction(1, 10), Fraction(3, 10)),
    ]
    assert (
        layercake.from_densities(np.ones((3, 2, 5), int)).summary() == "3 agents, 2 layers, 0 to 1"
    )
    with pytest.raises(InputError, match=r"A1 on L1: .*negative"):
        layercake.from_densities([[lambda t: t - 0.5]])


def test_longer_text_in_a_code_page_is_read_with_a_warning(write):
    names = ["Анна Петрова", "Иван Смирнов", "Мария Соколова", "Дмитрий Кузнецов", "Елена Волкова"]
    rows = "".join(f"{name},Большой зал,09:00,12:00,1\n" for name in names)
    instance = layercake.load(write("a.csv", (HEADER + rows).encode("cp1251")))
    assert [agent.name for agent in instance.agents] == names
    assert "`encoding`" in instance.warnings[0]
