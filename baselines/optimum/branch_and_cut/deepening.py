"""Optimising a stage's goal by branch and cut, aiming high first and then lower.

A tree asks whether any schedule beats a target, and it grows fast as the target falls. So each
target is set for a tree a few times as large as the last, and the first schedules that are found
are nearly the best. This is iterative deepening with controlled growth (Sarkar and others, 1991).
"""

import math
from collections.abc import Generator, Iterator
from random import Random

from baselines.optimum.branch_and_cut.kernel import FOUND, GAVE_UP, OPEN, REFUTED
from baselines.optimum.branch_and_cut.tree import Tree
from baselines.optimum.engine.question import HAIR, Question
from baselines.optimum.engine.stages import Stage
from baselines.optimum.goals import LeastEnvy
from baselines.optimum.models.amounts import in_turns
from baselines.optimum.models.segments import in_unbroken_blocks
from layercake.model.rational import Rational

# How far each target lies below the last. All these settings were chosen on generated instances.
FIRST_STEP_IN_SLOTS = 0.25
GROWTH_OF_TREES = 3.0
MOST_GROWTH_OF_STEPS = 1.4
SMALLEST_TREE = 30  # added to each size, so that the growth of tiny trees says little
# A tree is given up for a higher target once it has this many times the nodes of all before it.
PATIENCE = 4
LEAST_PATIENCE_IN_NODES = 2000
SMALLEST_STEP_IN_SLOTS = 0.5  # a target this near the bound is never given up
# Each perturbs the LPs in another way, in case floats could not settle a node.
ATTEMPTS = 3
# A tree that has had to split runs this often starts again with one more run, up to a limit.
MOST_SPLITS = 3
MOST_RUNS_ADDED = 12
# A dive aims between these parts of the way from the incumbent to the bound.
AIM_OF_DIVES = (0.1, 0.7)
NODES_OF_A_DIVE = 300


def branch_and_cut(stage: Stage, stream: int = 0) -> Iterator[None]:
    """Search, and yield after each stretch of work. Give up on what is too close for floats.

    Each `stream` takes another path through the trees.
    """
    question = Question(stage)
    for attempt in range(ATTEMPTS):
        if stage.deadline.passed:
            return
        tree = Tree(stage.problem, question.demands, (stage.options.seed, stream, attempt))
        if (yield from _deepen(stage, question, tree)) != GAVE_UP:
            return


def dives(stage: Stage) -> Iterator[None]:
    """Look for better schedules in the first nodes of one tree after another. It proves nothing."""
    question = Question(stage)
    tree = Tree(stage.problem, question.demands, (stage.options.seed,))
    bound = tree.solve_root(question.least(question.lowest_target))
    random = Random(stage.options.seed)
    while not stage.deadline.passed:
        cutoff = question.to_beat(question.lowest_target)
        gap = min(bound, stage.bound) - float(cutoff)
        target = cutoff + Rational(random.uniform(*AIM_OF_DIVES) * gap)
        tree.restart()
        yield from _search(stage, question, tree, target, tree.visited + NODES_OF_A_DIVE)
        yield


def _deepen(stage: Stage, question: Question, tree: Tree) -> Generator[None, None, int]:
    """Lower the target tree by tree, until the stage is proved. Return how the last tree ended."""
    reach_of_root = tree.solve_root(question.least(question.lowest_target))
    if isinstance(stage.goal, LeastEnvy):
        reach_of_root = 0.0  # with any cuts nobody need envy, so the LP says nothing
    slot = 1 / tree.slots
    step = 0.0  # the bound itself is often reached, above all where it is no envy
    last_size = SMALLEST_TREE
    most_runs = len(stage.problem.sizes) + MOST_RUNS_ADDED
    while not (stage.deadline.passed or stage.state.proved(stage.index)):
        ceiling = Rational(min(stage.bound, reach_of_root))
        target = question.to_beat(ceiling - Rational(step) - HAIR)
        visited = tree.visited
        most_nodes = math.inf
        if ceiling - target > SMALLEST_STEP_IN_SLOTS * slot:
            most_nodes = visited + PATIENCE * visited + LEAST_PATIENCE_IN_NODES
        tree.restart()
        most_splits = MOST_SPLITS if len(tree.problem.sizes) < most_runs else math.inf
        verdict = yield from _search(stage, question, tree, target, most_nodes, most_splits)
        if verdict == OPEN and len(tree.splits) >= most_splits:
            tree = tree.refined()
            tree.solve_root(question.least(question.lowest_target))
            continue
        target = question.to_beat(target)
        if verdict == GAVE_UP:
            return verdict
        if verdict == OPEN:
            step = float(ceiling - target) / 2
            continue
        question.rule_out_above(target)
        if target == question.to_beat(question.lowest_target):
            return verdict
        size = SMALLEST_TREE + tree.visited - visited
        step = step * _growth_of_step(size / last_size) if step else FIRST_STEP_IN_SLOTS * slot
        last_size = size
    return OPEN


def _growth_of_step(growth_of_tree: float) -> float:
    """Return how much longer the next step should be, if trees grow exponentially with it."""
    factor = math.log(GROWTH_OF_TREES) / math.log(max(growth_of_tree, 1.01))
    return min(MOST_GROWTH_OF_STEPS, max(0.5, factor))


def _search(
    stage: Stage,
    question: Question,
    tree: Tree,
    target: Rational,
    most_nodes: float,
    most_splits: float = math.inf,
) -> Generator[None, None, int]:
    """Offer each schedule that beats the target and the incumbent. Return how the tree ended."""
    while not stage.deadline.passed and tree.visited < most_nodes:
        to_beat = question.to_beat(target)
        verdict = tree.explore(question.least(to_beat))
        if verdict in (REFUTED, GAVE_UP):
            return verdict
        if verdict == FOUND:
            unorderable = _offer_what_was_found(stage, tree)
            if unorderable and len(tree.splits) >= most_splits:
                break
            if unorderable:
                finer = tree.split_off(unorderable)
                verdict = yield from _search(
                    stage, question, finer, target, most_nodes, most_splits
                )
                if verdict != REFUTED:
                    return verdict
            elif question.to_beat(target) == to_beat:
                return GAVE_UP  # it falls short by less than floats can see
        yield
    return OPEN


def _offer_what_was_found(stage: Stage, tree: Tree) -> set[int]:
    """Offer the tree's amounts as a schedule, or else return the runs that admit no order."""
    if not tree.problem.rules.contiguous:
        stage.offer(in_turns(tree.problem, tree.loads()))
        return set()
    allocation, unorderable = in_unbroken_blocks(tree.problem, tree.loads())
    if allocation:
        stage.offer(allocation)
    return unorderable
