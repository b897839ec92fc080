"""Time limits, Ctrl-C, other solvers and model files."""

import json
import signal
import subprocess
import sys
import threading

import highspy
import pulp
import pytest

import layercake
from baselines.solving.workers import Worker
from layercake import Options, Rules, Status
from tests.support import STORED, assert_feasible_and_complete, slow

HARD = STORED / "alike-8x4.json"
RULES = [
    Rules(),
    Rules(contiguous=True),
    Rules(slots=96, contiguous=True),
    Rules(slots=96, min_block=1),
]


@pytest.mark.parametrize("objective", ["max-min", "min-envy", "leximin", "nash"])
@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("plain", [False, *slow(True)])
def test_a_hundredth_of_a_second_gives_a_feasible_allocation_or_none(objective, rules, plain):
    instance = layercake.load(STORED / "noise-20x5.json")
    result = layercake.solve(instance, objective, rules, Options(time_limit=0.01, plain=plain))
    assert result.status in (Status.FEASIBLE, Status.NO_SOLUTION)
    if result.allocation:
        assert_feasible_and_complete(result.allocation)
        assert objective != "max-min" or result.outcome.bound >= 0.0862676


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("rules", RULES[:2])
def test_never_worse_than_a_protocol_that_obeys_the_rules(rules, threads):
    instance = layercake.load(HARD)
    result = layercake.solve(instance, "max-min", rules, Options(time_limit=0.01, threads=threads))
    assert result.audit.min_share >= layercake.solve(instance, "slide-and-match").audit.min_share


@pytest.mark.parametrize("plain", [False, True])
def test_a_time_limit_gives_a_bound_and_never_the_word_optimal(plain):
    heard = []
    options = Options(time_limit=2, plain=plain, progress=heard.append)
    result = layercake.solve(layercake.load(HARD), "max-min", RULES[2], options)
    assert result.status is Status.FEASIBLE or (plain and result.status is Status.NO_SOLUTION)
    if result.allocation:
        assert result.outcome.objective < result.outcome.bound >= 0.1346308
        assert "gap" in heard[-1]


def test_ctrl_c_returns_the_best_so_far():
    program = (
        "import sys, layercake\n"
        "from layercake.report.documents import document\n"
        "options = layercake.Options(progress=lambda text: print(text, file=sys.stderr, "
        "flush=True))\n"
        f"instance = layercake.load({str(HARD)!r})\n"
        "result = layercake.solve(instance, rules=layercake.Rules(slots=96, "
        "contiguous=True), options=options)\n"
        "import json; print(json.dumps(document(result)))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen([sys.executable, "-c", program], preexec_fn=restore, **pipes) as child:
        assert "bound" in child.stderr.readline()
        child.send_signal(signal.SIGINT)
        result = json.loads(child.communicate(timeout=120)[0])
    assert result["status"] == "feasible"
    assert result["audit"]["feasible"] and result["audit"]["contiguous"]


def test_ctrl_c_just_as_the_solve_starts_stops_it(monkeypatch):
    start, started = Worker.start, []

    def interrupted(worker):
        start(worker)
        started.append(worker)
        if threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    monkeypatch.setattr(Worker, "start", interrupted)
    result = layercake.solve(layercake.load(HARD), rules=RULES[2], options=Options(time_limit=90))
    started[0].join(60)
    assert result.outcome.interrupted and not started[0].is_alive()


def test_another_solver_gives_the_same_optimum():
    instance, rules = layercake.example(), Rules(slots=8, contiguous=True)
    try:
        other = layercake.solve(instance, "min-envy", rules, Options(solver="cbc"))
    except layercake.InputError:
        pytest.skip("CBC is not installed; PuLP 4 does not bundle it")
    assert other.status is Status.OPTIMAL
    assert (
        other.outcome.levels[1].value
        == layercake.solve(instance, "min-envy", rules).outcome.levels[1].value
    )


def test_a_missing_solver_gets_an_install_hint(cli):
    if pulp.getSolver("MOSEK").available():
        pytest.skip("MOSEK is installed")
    ran = cli("solve", "music-school", "--solver", "mosek")
    assert ran.code == 2 and "pip install mosek" in ran.err


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("rules", [[], ["--contiguous"], ["--contiguous", "--slots", 8]])
def test_a_written_model_has_the_same_optimum(cli, tmp_path, ending, rules):
    path = tmp_path / f"model.{ending}"
    ours = cli("solve", "music-school", *rules, "--write-model", path, "--json").json
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    assert -solver.getObjectiveValue() == pytest.approx(ours["objective"], rel=3e-4)


@pytest.mark.slow
def test_a_model_too_large_gets_a_suggestion(cli):
    ran = cli("solve", STORED / "peaks-40x8.json", "--slots", 90_000, "--max-blocks", 2)
    assert ran.code == 2 and "coarser" in ran.err
    ran = cli("solve", "music-school", "--slots", 10**9)
    assert ran.code == 2 and "coarser" in ran.err
