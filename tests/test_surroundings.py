"""What we assume of shells, other libraries and users' own code."""

import copy
import csv
import os
import pickle
import statistics
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from gmpy2 import mpq

import layercake
from layercake import Options, Rules, Status
from layercake.report import figures
from tests.support import STORED

COMMAND = [sys.executable, "-m", "layercake"]


def test_shares_format_and_mix_with_fractions_and_times():
    result = layercake.solve(layercake.example("two-mornings"), "equal-turns")
    gap = layercake.pareto_gap(result.allocation).gap
    half, shares = Fraction(1, 2), list(result.shares.values())
    mean = statistics.mean(shares)
    for share in (*shares, mean, result.audit.min_share, sum(shares) / 2, 1 - shares[0]):
        assert f"{share:.1%} {share:.3f} {share:>4} {share}" == "50.0% 0.500  1/2 1/2"
        assert share == half == mpq(share) and hash(share) == hash(half) == hash(mpq(1, 2))
        assert share + half == half + share == Fraction(share) + share == 1
        assert pickle.loads(pickle.dumps(share)) == copy.deepcopy(share) == share
    start = result.allocation.pieces[0].start
    assert shares[0] * start == start * shares[0] == 270 and shares[0] < start > shares[0]
    assert f"{result.audit.max_envy:.0%} {result.audit.envy[0][1]:.0%} {gap:.0%}" == "0% 0% 0%"


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.parametrize(("second", "code"), [("Ben", 0), ("Ada", 1)])
def test_a_closed_pipe_leaves_the_exit_code_alone(write, second, code, flags):
    rows = f"agent,resource,start,end\nAda,Hall,09:00,17:00\n{second},Studio,09:00,17:00\n"
    command = [*COMMAND, "check", "two-mornings", write("a.csv", rows), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", code)


@pytest.mark.slow
def test_a_users_baselines_module_hides_ours_from_no_command(write, tmp_path):
    write("baselines.py", "def mine(instance): ...\n")

    def run(*arguments):
        here = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}
        return subprocess.run(arguments, capture_output=True, text=True, **here)

    study = "study --agents 2 --instances 1 --methods per-layer-even-paz --jobs 1 -o out"
    assert run(*COMMAND, *study.split()).returncode == 0
    with open(tmp_path / "out" / "results.csv") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["done"]
    assert run(*COMMAND, "solve", "two-mornings").returncode == 0
    own = run(*COMMAND, "solve", "two-mornings", "--method", "baselines:mine")
    assert own.returncode == 2 and "rename your module" in own.stderr
    script = run(sys.executable, "-c", "import layercake as lc; lc.solve(lc.example())")
    assert f"InputError: {tmp_path / 'baselines.py'} is imported as" in script.stderr


def test_nash_solves_in_threads_leave_the_warning_filters_alone():
    def solve(seed):
        return layercake.solve(layercake.generate("peaks", 3, 2, seed=seed), "nash").status

    solve(0)
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(solve, range(8))) == {Status.OPTIMAL}
    assert warnings.filters == before


def test_a_figure_shows_itself_in_a_notebook():
    assert figures.preferences(layercake.example())._repr_png_().startswith(b"\x89PNG")


def solve_with(solver, instance, rules, **options):
    try:
        return layercake.solve(instance, "max-min", rules, Options(solver=solver, **options))
    except layercake.InputError:
        pytest.skip(f"{solver} is not installed")


@pytest.mark.parametrize("gap", [1e-4, 0.2])
@pytest.mark.parametrize("solver", ["cbc", "glpk", "scip"])
def test_another_solver_finishes_under_a_time_limit_and_at_a_gap(solver, gap):
    instance, rules = layercake.generate("noise", 3, 2, segments=8), Rules(slots=8, contiguous=True)
    best = layercake.solve(instance, "max-min", rules).outcome.objective
    result = solve_with(solver, instance, rules, time_limit=59.5, gap=gap, plain=True)
    assert result.status is Status.OPTIMAL
    assert result.outcome.objective <= best <= result.outcome.bound
    assert result.outcome.bound <= result.outcome.objective * (1 + gap)


def test_glpks_stop_at_its_limit_is_no_proof():
    instance, rules = layercake.load(STORED / "alike-4x2.json"), Rules(slots=48, contiguous=True)
    result = solve_with("glpk", instance, rules, time_limit=1.9, plain=True)
    assert result.status in (Status.FEASIBLE, Status.NO_SOLUTION)
