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
from tests.support import FAULTS, wait_for_kernels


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
