"""Each compiled kernel does the same when it is run as Python.

Numba checks no index, and Python checks all. This is also how the kernels count in `make coverage`.
"""

from copy import deepcopy
from random import Random

import numpy as np
import pytest

import layercake
from baselines.optimum.branch_and_cut import kernel, tree
from baselines.optimum.branch_and_cut.deepening import branch_and_cut
from baselines.optimum.engine.stages import Stage
from baselines.optimum.engine.state import OptimumState
from baselines.optimum.goals import goals_of
from baselines.optimum.problem import Problem
from baselines.optimum.search import annealing, auction, branching
from baselines.optimum.search.annealing_rounds import AnnealingRounds
from baselines.optimum.search.branch_and_bound import branch_and_bound
from baselines.optimum.search.opening_table import OpeningTable
from baselines.optimum.search.paths import new_tables
from baselines.optimum.search.timetable import Timetable
from baselines.scheduling import Keep
from baselines.scheduling.branch_and_price import pricing
from baselines.scheduling.bundle_search import search as bundle_search
from baselines.scheduling.local_search import search as local_search
from baselines.scheduling.recreate import walk
from baselines.scheduling.recreate.search import Recreator
from benchmarks.polls import poll
from layercake import Options, Rules
from layercake.model.options import Deadline
from tests import brute_plans
from tests.baselines.scheduling.support import referee_of
from tests.brute_plans import KEYS
from tests.support import STORED, wait_for_kernels

FOREVER = Deadline(None)


def as_python_needs_it(argument):
    """Numba reads a record's fields as attributes, and NumPy does so only in a record array."""
    if isinstance(argument, np.ndarray) and argument.dtype.names:
        return argument.view(np.dtype((np.record, argument.dtype)))
    if hasattr(argument, "_fields"):
        return argument._make(map(as_python_needs_it, argument))
    return argument


def arrays_in(argument):
    if isinstance(argument, tuple | list):
        for item in argument:
            yield from arrays_in(item)
    elif isinstance(argument, np.ndarray) and argument.dtype.names:
        yield from (argument[name] for name in argument.dtype.names)
    elif isinstance(argument, np.ndarray):
        yield argument


@pytest.fixture
def shadow(monkeypatch):
    """Run a kernel's first calls twice more, cut short, on copies: as Python, and compiled."""
    wait_for_kernels()
    pairs = []

    def install(module, name, place_of_length=None, length=None, calls=3):
        function = getattr(module, name)

        def shadowed(*arguments):
            if len(pairs) < calls:
                short = list(arguments)
                if length is not None:
                    short[place_of_length] = length
                compiled, plain = deepcopy(short), deepcopy(short)
                with np.errstate(over="ignore"):  # the random numbers wrap around
                    answer = function.py_func(*map(as_python_needs_it, plain))
                pairs.append(((answer, plain), (function(*compiled), compiled)))
            return function(*arguments)

        monkeypatch.setattr(module, name, shadowed)

    yield install
    assert pairs
    for (answer, plain), (compiled_answer, compiled) in pairs:
        assert answer == pytest.approx(compiled_answer)
        for one, other in zip(arrays_in(plain), arrays_in(compiled), strict=True):
            np.testing.assert_allclose(one.astype(float), other.astype(float), atol=1e-9)


def stage_of(objective, rules, family="noise", agents=4):
    instance = layercake.generate(family, agents, 2, segments=6, seed=3)
    state = OptimumState(Problem.of(instance, rules), goals_of(objective, instance), Options())
    state.find_ceilings()
    return Stage(state, 0, Deadline(None))


@pytest.mark.parametrize(
    ("objective", "rules"),
    [
        ("max-min", Rules(slots=12, contiguous=True)),
        ("min-envy", Rules(slots=12, contiguous=True)),
        ("nash", Rules(slots=12, max_blocks=2, min_block=1, require="proportional")),
        ("utilitarian", Rules(slots=12, max_time=3, fill=False)),
    ],
)
def test_annealing(shadow, objective, rules):
    shadow(annealing, "_anneal", 4, 400, calls=2)
    stage = stage_of(objective, rules, "staggered")
    next(AnnealingRounds(stage, Timetable(stage.problem), 0).rounds(FOREVER))


def test_annealing_of_all_levels_at_once(shadow):
    shadow(annealing, "_anneal", 4, 400, calls=2)
    stage = stage_of("leximin", Rules(slots=12, contiguous=True))
    AnnealingRounds(stage, Timetable(stage.problem), 0).polish_all_shares(FOREVER)


@pytest.mark.parametrize("require", [None, "envy-free"])
def test_branch_and_bound(shadow, require):
    shadow(branching, "_explore", 1, 3, calls=2)
    stage = stage_of("max-min", Rules(slots=10, contiguous=True, require=require), "alike", 3)
    for _ in branch_and_bound(stage, Timetable(stage.problem)):
        pass


@pytest.mark.parametrize(
    ("objective", "rules"),
    [
        ("max-min", Rules(slots=36, contiguous=True)),
        ("min-envy", Rules(slots=12, contiguous=True)),
        ("utilitarian", Rules(slots=25, require="envy-free")),
    ],
)
def test_branch_and_cut(shadow, monkeypatch, objective, rules):
    monkeypatch.setattr(tree, "MOST_SAVED_NODES", 40)
    monkeypatch.setattr(tree, "MOST_CUTS", 400)
    shadow(kernel, "explore", 0, 25, calls=2)
    for _ in branch_and_cut(stage_of(objective, rules, agents=3)):
        pass


def test_the_auction(shadow):
    shadow(auction, "bid", 1, np.geomspace(0.05, 1, 60))
    problem = stage_of("max-min", Rules(slots=12, contiguous=True)).problem
    table = OpeningTable(problem, Timetable(problem))
    state = auction.new_auction(table.value, table.live, np.ones(4), 1)
    auction.bid(state, np.ones(1), *new_tables(*table.live.shape))


def test_the_local_search(shadow):
    shadow(local_search, "repair", 2, 40, calls=6)
    instance = layercake.load(STORED / "plans" / "bands-8.json")
    layercake.plan(instance, slot=30, min_block=60, options=Options(threads=1))


def test_the_search_over_bundles(shadow):
    shadow(bundle_search, "rebundle", 2, 20, calls=12)
    instance = layercake.load(STORED / "plans" / "needs-16.json")
    layercake.plan(instance, slot=30, min_block=60, options=Options(threads=1))


def test_the_pricing_of_bundles(shadow):
    shadow(pricing, "price_bundles")
    instance = layercake.load(STORED / "plans" / "needs-16.json")
    layercake.plan(instance, slot=30, min_block=60, options=Options(threads=1))


@pytest.mark.parametrize("seed", range(6))
def test_ruin_and_recreate_under_any_terms(shadow, seed):
    shadow(walk, "recreate", 3, 60)
    data = brute_plans.with_random_terms(Random(seed), KEYS[seed % 2 :: 2])
    referee = referee_of(layercake.from_dict(brute_plans.on_the_clock(data)), slot=30, max_blocks=2)
    Recreator(referee, FOREVER).sweep(FOREVER)


def test_ruin_and_recreate_with_blocks_to_keep(shadow):
    instance = poll(8, 2, 2, seed=0)
    old = layercake.plan(instance, slot=60, options=Options(threads=1)).allocation
    shadow(walk, "recreate", 3, 60, calls=2)
    referee = referee_of(instance, keep=Keep(frozenset(old.pieces)), slot=30, max_blocks=1)
    Recreator(referee, FOREVER).sweep(FOREVER)
