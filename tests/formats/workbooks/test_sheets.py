"""One sheet gives one result in xlsx, xls and ods."""

import datetime

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

import layercake
from layercake import InputError, Reading

ERROR, FORMULA, ABOVE, LEFT = "#REF!", "=1+1", object(), object()
HOUR = datetime.timedelta(hours=1)
HEADER = ["agent", "resource", "start", "end", "value"]
POLL = ["Name", "Mon 17:00-18:00", "Mon 18:00-19:00"]


def merges(rows):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell is ABOVE or cell is LEFT:
                yield r - (cell is ABOVE), c - (cell is LEFT), r, c


def filled(rows):
    for r, row in enumerate(rows):
        yield from ((r, c, own) for c, own in enumerate(row) if own not in (ABOVE, LEFT, ""))


def write_xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Old" else "visible"
        for r, c, cell in filled(rows):
            sheet.cell(r + 1, c + 1, cell)
            if isinstance(cell, datetime.timedelta):
                sheet.cell(r + 1, c + 1).number_format = "hh:mm"
        for top, left, bottom, right in merges(rows):
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def write_xls(path, sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        sheet.visibility = title == "Old"
        for top, left, bottom, right in merges(rows):
            sheet.merge(top, bottom, left, right)
        for r, c, cell in filled(rows):
            if isinstance(cell, datetime.timedelta):
                sheet.write(r, c, cell / HOUR / 24, xlwt.easyxf(num_format_str="hh:mm"))
            elif cell == ERROR:
                sheet.row(r).set_cell_error(c, ERROR)
            else:
                sheet.write(r, c, xlwt.Formula(cell[1:]) if cell == FORMULA else cell)
    book.save(path)


def ods_cell(cell, spans):
    if cell is ABOVE or cell is LEFT:
        return table.CoveredTableCell()
    if isinstance(cell, datetime.timedelta):
        return table.TableCell(valuetype="time", timevalue=f"PT{cell // HOUR:02d}H00M00S")
    if cell == FORMULA:
        return table.TableCell(formula=f"of:{cell}")
    formula = {"formula": "of:=#REF!"} if cell == ERROR else {}
    made = table.TableCell(valuetype="string", **spans, **formula)
    made.addElement(text.P(text=cell))
    return made


def write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    hidden = style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(hidden)
    for title, rows in sheets.items():
        sheet = table.Table(name=title, **({"stylename": hidden} if title == "Old" else {}))
        spans = {
            (top, left): {"numberrowsspanned": r - top + 1, "numbercolumnsspanned": c - left + 1}
            for top, left, r, c in merges(rows)
        }
        for r, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for c, cell in enumerate(row):
                line.addElement(ods_cell(cell, spans.get((r, c), {})))
        book.spreadsheet.addElement(sheet)
    book.save(path)


@pytest.fixture(params=["xlsx", "xls", "ods"])
def book(request, tmp_path):
    def made(rows, **others):
        path = tmp_path / f"a.{request.param}"
        globals()[f"write_{request.param}"](path, {**others, "Now": rows})
        return path

    return made


def rows_of(instance):
    return {agent.name: list(agent.densities[0].rows()) for agent in instance.agents}


def test_merged_cells_count_in_every_place_that_they_cover(book):
    rows = [HEADER, ["Ada", "Hall", "09:00", "10:00", "1"], [ABOVE, ABOVE, "11:00", "12:00", "1"]]
    assert rows_of(layercake.load(book(rows))) == {"Ada": [(540, 600, 1), (660, 720, 1)]}
    poll = layercake.import_poll(book([POLL, ["Ada", "Yes", LEFT]]), ["Hall"])
    assert rows_of(poll) == {"Ada": [(1020, 1140, 2)]}


def test_times_past_midnight(book):
    rows = [
        HEADER,
        ["Ada", "Hall", 20 * HOUR, 24 * HOUR, "1"],
        ["Ben", "Hall", 22 * HOUR, 26 * HOUR, "1"],
    ]
    assert rows_of(layercake.load(book(rows))) == {
        "Ada": [(1200, 1440, 1)],
        "Ben": [(1320, 1560, 1)],
    }


@pytest.mark.parametrize(("fault", "said"), [(ERROR, "#REF!"), (FORMULA, "no saved value")])
def test_a_faulty_cell_is_refused_where_it_is_used_and_only_there(book, fault, said):
    row = ["Ada", "Hall", "09:00", "10:00", "1", fault]
    assert rows_of(layercake.load(book([[*HEADER, "Notes"], row]))) == {"Ada": [(540, 600, 1)]}
    with pytest.raises(InputError, match=f"cell A3: .*{said}"):
        layercake.load(book([[*HEADER, "Notes"], row, [fault, *row[1:]]]))


def test_a_hidden_sheet_is_read_only_when_asked_for(book):
    now, old = ([HEADER, [name, "Hall", "09:00", "10:00", "1"]] for name in ("Ada", "Ben"))
    path = book(now, Old=old)
    assert list(rows_of(layercake.load(path))) == ["Ada"]
    assert list(rows_of(layercake.load(path, Reading(sheet="Old")))) == ["Ben"]


def test_the_zero_that_a_program_saves_for_a_formula_is_no_value(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["Ada", "Hall", "09:00", "10:00"])
        sheet.write_formula(1, 4, FORMULA, value=2)
        sheet.write_row(2, 0, ["Ben", "Hall", "09:00", "10:00", FORMULA])
    with pytest.raises(InputError, match=r"cell E3: .*no saved value"):
        layercake.load(path)
