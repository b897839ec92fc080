"""Wherever Ctrl-C or the time limit strikes, what comes back is legal, and claims nothing untrue.

Nothing here is timed. The stop is made to come at the nth wait for a solver, or at the nth look at
the clock, for one n after another.
"""

import threading
from functools import cache
from itertools import count

import pytest

import layercake
from baselines.solving.workers import Worker
from benchmarks.polls import poll
from layercake import Options, Rules, Status
from layercake.audit import broken_rules
from layercake.model import clock
from tests.support import slow, wait_for_kernels

POLL = poll(6, 1, 2, seed=1)
SMALL = layercake.generate("noise", 3, 2, seed=5)


@cache
def old_plan():
    return layercake.plan(poll(6, 1, 2, seed=2), slot=60).allocation


JOBS = {
    "plan": lambda options: layercake.plan(POLL, slot=60, options=options),
    "plan with needs": lambda options: layercake.plan(POLL, need=120, options=options),
    "rota": lambda options: layercake.plan(POLL, slot=60, need=120, rota=2, options=options),
    "change": lambda options: layercake.plan(POLL, slot=60, old=old_plan(), options=options),
    "contiguous grid": lambda options: layercake.solve(
        SMALL, "max-min", Rules(slots=24, contiguous=True), options
    ),
    "contiguous": lambda options: layercake.solve(
        SMALL, "max-min", Rules(contiguous=True), options
    ),
    "leximin": lambda options: layercake.solve(SMALL, "leximin", Rules(slots=6), options),
}


@cache
def undisturbed(job):
    wait_for_kernels()
    result = JOBS[job](Options(time_limit=120))
    assert result.status is Status.OPTIMAL
    return result


def assert_honest(result, truth):
    if not result.allocation:
        assert result.status is Status.NO_SOLUTION
        return
    assert result.audit.feasible
    assert list(broken_rules(result.audit, result.rules)) == []
    reached = [level.value for level in result.outcome.levels]
    best = [level.value for level in truth.outcome.levels]
    if result.status is Status.OPTIMAL:
        assert reached == pytest.approx(best, rel=2e-4)
    elif reached and not result.changes:
        assert result.outcome.bound >= best[0] * (1 - 1e-6)


def press_ctrl_c_at_wait(monkeypatch, number):
    """Return a list that is no longer empty once Ctrl-C has been pressed."""
    finish, waits, pressed = Worker.finish, count(), []
    tester = threading.current_thread()

    def interrupted(worker, deadline, grace):
        if threading.current_thread() is tester and next(waits) == number:
            pressed.append(number)
            raise KeyboardInterrupt
        return finish(worker, deadline, grace)

    monkeypatch.setattr(Worker, "finish", interrupted)
    return pressed


@pytest.mark.parametrize("job", JOBS)
def test_ctrl_c_at_any_wait_for_a_solver(job):
    truth, results = undisturbed(job), 0
    for number in range(6):
        with pytest.MonkeyPatch.context() as monkeypatch:
            pressed = press_ctrl_c_at_wait(monkeypatch, number)
            try:
                result = JOBS[job](Options(time_limit=120))
            except KeyboardInterrupt:
                continue  # there was nothing to return yet
        assert_honest(result, truth)
        results += bool(pressed)
        if not pressed:
            break
    assert results > 0


@pytest.mark.parametrize("job", JOBS)
@pytest.mark.parametrize("looks", [(1, 30, 300), *slow(((3, 10, 60, 100, 200, 600, 1500),))])
def test_the_time_runs_out_at_any_look_at_the_clock(job, looks):
    truth, now = undisturbed(job), clock.now
    for last_in_time in looks:
        seen = count()

        def jumping(seen=seen, last_in_time=last_in_time):
            return now() + (1000 if next(seen) >= last_in_time else 0)

        with pytest.MonkeyPatch.context() as monkeypatch:
            monkeypatch.setattr(clock, "now", jumping)
            result = JOBS[job](Options(time_limit=120))
        assert next(seen) > 0
        assert_honest(result, truth)


def test_ctrl_c_in_a_comparison_keeps_the_rows_that_are_done(monkeypatch):
    press_ctrl_c_at_wait(monkeypatch, 0)
    comparison = layercake.compare(SMALL, ["slide-and-match", "max-min"])
    assert comparison.results[0].audit.proportional


def test_ctrl_c_with_nothing_to_show_ends_the_command_quietly(cli, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("layercake.cli.arguments.load", interrupted)
    assert cli("plan", "wishes.csv") == (130, "", "layercake: stopped\n")


def test_ctrl_c_in_a_plan_still_writes_the_best_so_far(cli, monkeypatch, tmp_path):
    layercake.save(POLL, tmp_path / "poll.json")
    pressed = press_ctrl_c_at_wait(monkeypatch, 0)
    ran = cli("plan", tmp_path / "poll.json", "-o", tmp_path / "plan.csv")
    assert pressed and ran.code == 0
    assert layercake.check(layercake.load_schedule(tmp_path / "plan.csv", POLL)).faults == ()


def test_ctrl_c_in_the_search_for_a_worst_case_keeps_the_worst_so_far(cli, monkeypatch):
    pressed = press_ctrl_c_at_wait(monkeypatch, 12)
    ran = cli("worst-case", "--method", "cut-and-choose", "--agents", 2, "--layers", 2, "--json")
    assert pressed and ran.code == 0
    assert 0 < ran.json["worst_found"] <= 1 and ran.json["tried"] < 500
