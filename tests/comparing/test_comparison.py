import re
import subprocess
import sys

import pytest
from rich.cells import cell_len

import layercake
from layercake import Options, Rules, Status
from layercake.examples import EXAMPLES
from layercake.methods.results import Ratio
from layercake.report.comparisons import findings
from tests import own_methods
from tests.support import INPUTS, STORED, slow


@pytest.mark.parametrize("name", [*sorted(EXAMPLES.keys() - {"sports-hall"}), *slow("sports-hall")])
def test_each_example_fits_100_columns(cli, name):
    ran = cli("compare", name)
    assert ran.code == 0 and "failed" not in ran.out
    assert max(map(cell_len, ran.out.splitlines())) <= 100
    assert "Schedule: max-min, contiguous" in ran.out and "The fairest schedule" in ran.words


def test_the_rows_their_classes_and_the_costs(cli):
    document = cli("compare", "--slots", 8, "--json").json
    rows = {
        (r["method"], r["rules"]["slots"], r["rules"]["contiguous"]): r for r in document["results"]
    }
    free, anytime, grid, both = (
        rows["max-min", slots, c]["objective"] for slots in (None, 8) for c in (False, True)
    )
    assert both <= min(anytime, grid) and max(anytime, grid) <= free
    assert rows["min-envy", 8, True]["status"] == "optimal"
    for method, optimum in (
        ("slide-and-match", anytime),
        ("perfect-rotation", free),
        ("per-layer-even-paz", free),
    ):
        row = rows[method, None, False]
        assert row["ratio"] == pytest.approx(row["audit"]["usable_min_share"] / optimum)
    assert rows["slide-and-match", None, False]["queries"]["short_eval"] > 0
    assert document["costs"]["contiguity"]["low"] == pytest.approx(1 - anytime / free)
    assert document["costs"]["grid"]["low"] == pytest.approx(1 - grid / free)
    assert all(
        row["ratio"] <= 1 and row["pareto_gap"] >= 0 for row in rows.values() if row["pieces"]
    )


def test_against_an_unproved_optimum_a_ratio_is_a_range():
    comparison = layercake.compare(
        layercake.load(STORED / "noise-20x5.json"),
        ["slide-and-match"],
        options=Options(time_limit=0.5),
    )
    (result,) = comparison.results
    assert not result.ratio.proved and result.ratio.low < result.ratio.high <= 1
    assert "–" in str(result.ratio)
    assert "optimum range" in comparison._repr_html_()


def test_a_narrow_range_does_not_look_proved():
    assert str(Ratio(0.9997, 1.0, False, Rules())) == "99.9–100.0%"


def test_own_methods_get_the_same_knives_counts_and_audit(cli):
    names = [f"tests.own_methods:{name}" for name in ("raises", "first_takes_half", "boasts")]
    failed, own, boast = cli(
        "compare", INPUTS / "overnight.csv", "--methods", ",".join(names), "--json"
    ).json["results"]
    assert failed["status"] == "failed" and "ZeroDivisionError: on purpose" in failed["reason"]
    assert (own["queries"], own["ratio"], own["audit"]["envy_free"]) == ({"short_cut": 1}, 1, True)
    assert boast["status"] == "done"
    (result,) = layercake.compare(layercake.example(), [own_methods.greedy]).results
    assert result.method == "greedy" and not result.audit.feasible


def test_per_layer_cutting_is_said_to_work_where_it_does():
    comparison = layercake.compare(layercake.load(INPUTS / "overnight.csv"))
    assert "happens to work" in findings.per_layer_finding(comparison)


def test_a_protocol_says_when_it_breaks_the_rules_given():
    result = layercake.solve(layercake.example(), "perfect-rotation", Rules(contiguous=True))
    assert result.status is Status.DONE and "takes no rules" in result.outcome.notes[0]


@pytest.mark.parametrize("method", ["slide-and-match", "long-knives"])
def test_a_protocol_imports_no_solver_or_plotting_library(method):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "layercake",
        "solve",
        "music-school",
        "--method",
        method,
        "--explain",
    ]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rsplit("|", 1)[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "networkx" in imported and "Queries:" in ran.stdout
    assert not imported & {"highspy", "pulp", "cvxpy", "scipy", "numba", "matplotlib", "baselines"}


def test_a_tiny_optimum_on_a_grid_loads_no_compiler():
    command = [sys.executable, "-X", "importtime", "-m", "layercake", "solve"]
    command += [STORED / "peaks-3x2.json", "--slots", "12", "--contiguous"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rsplit("|", 1)[-1].strip().split(".")[0] for line in ran.stderr.splitlines()}
    assert "highspy" in imported and "(proved)" in ran.stdout
    assert not imported & {"pulp", "cvxpy", "scipy", "numba", "matplotlib", "networkx"}


@pytest.mark.parametrize(
    "arguments",
    [
        "solve music-school --method slide-and-mach",
        "solve music-school --method no.such:thing",
        "solve music-school --slots 0",
        "solve music-school --slot soon",
        "solve music-school --slots 4 --slot 1h",
        "solve music-school --time-limit nan",
        "solve music-school --gap -1",
        "solve music-school --timezone Mars/Base",
        "solve music-school --encoding rot13",
        "solve music-school -o out.docx",
        "solve music-school -o no/such/folder.csv",
        "solve missing.csv",
        "example nope",
        "generate --family nope",
        "generate --agents 0",
        "frobnicate",
    ],
)
def test_bad_usage_exits_2(cli, arguments):
    ran = cli(*arguments.split())
    assert (ran.code, ran.out) == (2, "") and "error" in ran.err


def test_a_closed_pipe_loses_no_file(tmp_path):
    path = tmp_path / "plan.csv"
    command = [sys.executable, "-m", "layercake", "plan", "two-mornings", "-o", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert b"Traceback" not in child.stderr.read()
    assert path.read_text().startswith("agent,resource,start,end")


@pytest.mark.parametrize("method", ["long-knives", "perfect-rotation"])
def test_the_figures_in_a_comparisons_first_sentence_agree(method):
    first = findings.comparison_findings(layercake.compare(layercake.example(), [method]))[0]
    share, optimum, ratio = map(float, re.findall(r"([\d.]+)%", first))
    assert share / optimum == pytest.approx(ratio / 100, abs=0.002)


def test_the_demo_leads_with_the_paper_and_shows_each_yardstick(cli):
    ran = cli("compare")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert (
        lines[1] == "The paper's recursive-halving gives the worst-off agent 74.6% of the optimum."
    )
    titles = ["THE PAPER'S PROTOCOLS", "BEYOND THE PAPER", "NAIVE DIVISION", "THE OPTIMUM"]
    assert [line for line in lines if line.isupper() and " " in line and ":" not in line] == titles
    assert "three-by-three 33.3% 47.3% any cuts 70.5%" in ran.words
    assert "recursive-halving 33.3% 44.7% contiguous 74.6%" in ran.words
    assert "Ben is booked in both Hall and Studio, 13:20–17:00" in ran.words
    told = ["The paper's protocol recursive-halving", "Cutting each", "Beyond the paper, ask-and"]
    assert sorted(told, key=ran.words.index) == told


def test_every_figure_in_the_findings_is_that_of_a_row():
    instance = layercake.generate("noise", 4, 2, segments=5, seed=3)
    comparison = layercake.compare(instance, ["long-knives", "recursive-halving"])
    contiguous = layercake.solve(instance, "max-min", Rules(contiguous=True)).audit.min_share
    paper, beyond, *_ = findings.comparison_findings(comparison)
    for sentence, result in zip((beyond, paper), comparison.results):
        share = result.audit.min_share
        figures = [f"{figure:.1%}" for figure in (share, contiguous, share / contiguous)]
        assert result.method in sentence and re.findall(r"[\d.]+%", sentence) == figures


def test_it_says_so_when_none_of_the_papers_protocols_applies():
    instance = layercake.generate("noise", 2, 3, segments=2)
    first, *_ = findings.comparison_findings(layercake.compare(instance, rules=Rules(slots=2)))
    assert first == "None of the paper's protocols applies here."
    only_one = layercake.compare(instance, ["cut-and-choose", "equal-turns"])
    assert "paper" not in " ".join(findings.comparison_findings(only_one))


def test_one_layer_given_to_two_agents_has_no_share_and_no_ratio(cli, tmp_path):
    methods = ["--methods", "tests.own_methods:gives_all_the_first_layer,per-layer-even-paz"]
    impossible, naive = cli("compare", *methods, "--json").json["results"]
    assert not impossible["audit"]["feasible"] and "Hall is given to both" in impossible["reason"]
    assert impossible["ratio"] is impossible["ratio_range"] is impossible["pareto_gap"] is None
    assert impossible["audit"]["min_share"] is impossible["audit"]["usable_min_share"] is None
    assert impossible["shares"] == impossible["usable_shares"] == {}
    assert not naive["audit"]["feasible"] and naive["ratio"] == pytest.approx(0.424, abs=1e-3)

    ran = cli("compare", *methods, "-o", tmp_path / "a.html", "-o", tmp_path / "a.svg")
    assert re.search(r"YOUR OWN \S+ not feasible", ran.words)
    assert "Your own" not in (tmp_path / "a.html").read_text("utf-8")
    comparison = layercake.compare(layercake.example(), [own_methods.gives_all_the_first_layer])
    assert "%" not in comparison.summary() and comparison.results[0].ratio is None


@pytest.mark.parametrize(
    "command", [["compare", "--methods"], ["solve", "music-school", "--method"]]
)
def test_an_error_in_ones_own_function_keeps_its_traceback(cli, command):
    ran = cli(*command, "tests.own_methods:raises")
    line = own_methods.raises.__code__.co_firstlineno + 1
    assert f'own_methods.py", line {line}, in raises\n    raise ZeroDivisionError' in ran.err
    assert "runner.py" not in ran.err
    outcome = layercake.solve(layercake.example(), own_methods.raises).outcome
    assert (
        outcome.reason == f"ZeroDivisionError: on purpose (own_methods.py line {line}, in raises)"
    )
    assert outcome.traceback in ran.err


def test_an_error_as_ones_own_module_loads_names_its_line(cli, write, monkeypatch):
    monkeypatch.syspath_prepend(write("broken_at_import.py", "\nsize = 1 / 0\n").parent)
    ran = cli("solve", "music-school", "--method", "broken_at_import:mine")
    assert ran.code == 2 and "broken_at_import.py line 2" in ran.err
