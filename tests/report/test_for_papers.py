"""Tables and figures that a paper can take as they are."""

import pandas
import pytest

import layercake
from layercake import Allocation
from layercake.report import figures


def greedy(instance):
    return Allocation(instance, [instance.tracks[0]] * 2)


greedy.__name__ = "[50% of a_b & c]"


@pytest.fixture(scope="module")
def comparison():
    methods = ["cut-and-choose", "three-by-three", "per-layer-even-paz", greedy, "nash"]
    return layercake.compare(layercake.example("two-mornings"), methods)


def test_the_rows_are_plain_and_the_csv_has_the_same(comparison, tmp_path):
    rows = comparison.rows()
    kinds = {type(value) for row in rows for value in row.values()}
    assert kinds <= {str, float, int, bool, type(None)} and len({tuple(row) for row in rows}) == 1
    assert [row["usable_min_share"] for row in rows] == [0.5, None, 0.25, None, 0.5]
    assert [row["ratio"] for row in rows] == [1, None, 0.5, None, 1]
    assert [row["feasible"] for row in rows] == [True, None, False, False, True]
    assert [row["proportional"] for row in rows] == [True, None, False, None, True]
    (path,) = layercake.save(comparison, tmp_path / "table.csv")
    columns = ["method", "min_share", "ratio", "blocks", "bound"]
    pandas.testing.assert_frame_equal(
        pandas.read_csv(path)[columns], pandas.DataFrame(rows)[columns]
    )


def test_the_latex_table_has_booktabs_rules_and_keeps_names_as_text(comparison, tmp_path):
    text = layercake.save(comparison, tmp_path / "table.tex")[0].read_text()
    assert all(rule in text for rule in (r"\toprule", r"\midrule", r"\bottomrule"))
    assert r"per-layer-even-paz* & 25.0\% & 50.0\% & any cuts & 50.0\%" in text
    assert r"{}[50\% of a\_b \& c] (not feasible) & -- &" in text
    assert text.isascii() and "three-by-three" not in text


def test_the_command_writes_both(cli, tmp_path):
    paths = tmp_path / "a.tex", tmp_path / "a.csv"
    ran = cli("compare", "two-mornings", "--methods", "equitable", "-o", paths[0], "-o", paths[1])
    assert ran.code == 0 and all("equitable" in path.read_text() for path in paths)


def test_no_pdf_has_a_type_3_font(comparison, tmp_path):
    figures.closeness(comparison).savefig(tmp_path / "drawn.pdf")
    layercake.save(comparison.results[0], tmp_path / "saved.pdf")
    for path in tmp_path.glob("*.pdf"):
        assert b"/FontFile2" in path.read_bytes() and b"/Type3" not in path.read_bytes()
