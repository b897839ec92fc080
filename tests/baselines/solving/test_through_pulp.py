"""Solvers that PuLP knows: which are refused, and what Ctrl-C leaves."""

import threading

import pulp
import pytest

import layercake
from baselines.solving import through_pulp
from baselines.solving.state import SolveState
from baselines.solving.workers import Worker
from layercake import InputError, Options, Rules, Status


@pytest.fixture
def more_solvers(monkeypatch):
    """As in PuLP 4, with one that we have never heard of and that has no whole variables."""
    known, get_solver = pulp.listSolvers(), pulp.getSolver
    others = {"CLARABEL": False, "CPSAT": True, "RELAXER": False, "NEWCOMER": True}

    def solver(name, **settings):
        if name in others:
            return pulp.HiGHS(mip=others[name], msg=False)
        return get_solver(name, **settings)

    monkeypatch.setattr(pulp, "listSolvers", lambda: [*known, *others])
    monkeypatch.setattr(pulp, "getSolver", solver)


@pytest.mark.usefixtures("more_solvers")
def test_a_solver_that_cannot_solve_our_models_is_neither_used_nor_advised():
    for name in ("clarabel", "cpsat", "relaxer"):
        with pytest.raises(InputError, match=f"{name} cannot solve our models") as refusal:
            through_pulp.find_solver(name)
        advice = refusal.value.message.clauses[-1]
        assert "HiGHS" in advice and "NEWCOMER" in advice
        assert not any(unfit in advice for unfit in ("CLARABEL", "CPSAT", "RELAXER"))
    assert through_pulp.find_solver("newcomer") == "NEWCOMER"


def test_ctrl_c_keeps_the_incumbent_of_the_plain_model(monkeypatch):
    has_incumbent = threading.Event()
    offer, finish = SolveState.offer, Worker.finish

    def offered(state, allocation, **more):
        if better := offer(state, allocation, **more):
            has_incumbent.set()
        return better

    def interrupted(worker, deadline, grace):
        if not deadline.passed:
            assert has_incumbent.wait(60)
            raise KeyboardInterrupt
        return finish(worker, deadline, grace)

    monkeypatch.setattr(SolveState, "offer", offered)
    monkeypatch.setattr(Worker, "finish", interrupted)
    instance = layercake.generate("alike", 5, 2, likeness=0.95, seed=1)  # a proof takes very long
    rules = Rules(slots=24, contiguous=True)
    result = layercake.solve(instance, "max-min", rules, Options(plain=True))
    assert result.status is Status.FEASIBLE and result.outcome.interrupted
    assert result.audit.feasible and result.audit.contiguous
