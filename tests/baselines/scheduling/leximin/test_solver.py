"""The leximin solver's state has one owner, whatever its threads do."""

import threading
import time

import pytest

import layercake
from baselines.scheduling import Scheduler
from baselines.scheduling.leximin.solver import LeximinSolver
from baselines.scheduling.local_search import search as local_search
from baselines.scheduling.milp.formulation import Formulation
from layercake import Options, Rules, Status
from layercake.model.options import Deadline
from tests.baselines.scheduling.support import referee_of
from tests.support import FAULTS, STORED, wait_for_kernels


def plan_the_race():
    instance, rules = layercake.load(FAULTS / "race.json"), Rules(slot=30, max_blocks=2, fill=False)
    return Scheduler(instance, rules.but(measure="satisfaction")).fairest(Options())


@pytest.mark.slow
def test_the_model_is_never_replaced_under_the_local_search(monkeypatch):
    """The search is slow to set up and finds nothing, so the MILP's plans must split pools."""
    splits, searchers = [], set()
    split, set_up = Formulation.with_pool_split, local_search.LocalSearch.__init__

    def noted_split(model, pool):
        splits.append(threading.current_thread())
        return split(model, pool)

    def slow_set_up(search, model):
        searchers.add(threading.current_thread())
        set_up(search, model)
        time.sleep(0.3)

    wait_for_kernels()
    usual = plan_the_race()
    monkeypatch.setattr(Formulation, "with_pool_split", noted_split)
    monkeypatch.setattr(local_search.LocalSearch, "__init__", slow_set_up)
    monkeypatch.setattr(local_search, "repair", lambda *_: False)
    result = plan_the_race()
    assert result.status is Status.OPTIMAL, result.reason
    assert result.levels == usual.levels
    assert splits and set(splits) == searchers


def test_an_answer_is_not_read_on_a_model_that_has_replaced_its_own():
    referee = referee_of(layercake.load(FAULTS / "race.json"), threads=2, slot=30)
    state = referee.state
    solver = LeximinSolver(referee, deadline := Deadline(None))
    milp = solver.milp(0, deadline)
    milp.start(wait=True)
    assert milp.answer().values
    pool = max(solver.model.pools, key=lambda pool: len(pool.layers))
    solver.formulation = solver.formulation.with_pool_split(pool)
    solver.accept(0, milp.target, milp)
    assert not state.best and not state.stalled


def test_a_milp_can_pause_after_its_lp_and_then_go_on_or_free_its_core():
    referee = referee_of(layercake.load(FAULTS / "race.json"), slot=30)
    solver = LeximinSolver(referee, deadline := Deadline(None))
    solver.spare_core = threading.Semaphore(1)
    given_up, resumed = solver.milp(0, deadline), solver.milp(0, deadline)
    for milp in (given_up, resumed):
        milp.start(only_lp=True)
        assert milp.answer(wait=0.3) is None
    given_up.close()
    resumed.start()
    assert resumed.answer(wait=60).values


@pytest.mark.parametrize("threads", [1, 2])
def test_a_plan_that_counts_as_large_has_the_same_levels(threads, monkeypatch):
    wait_for_kernels()
    instance = layercake.load(STORED / "plans" / "bands-8.json")
    usual = layercake.plan(instance, slot=30, min_block=60)
    monkeypatch.setattr("baselines.scheduling.leximin.solver.NONZEROS_OF_A_LONG_PROOF", 0)
    large = layercake.plan(instance, slot=30, min_block=60, options=Options(threads=threads))
    assert large.status is Status.OPTIMAL
    assert large.audit.ranked_shares == usual.audit.ranked_shares
