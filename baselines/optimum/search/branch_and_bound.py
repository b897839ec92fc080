"""Contiguous max-min on a grid by branch and bound, aiming high first and then lower."""

from collections.abc import Iterator

import numpy as np

from baselines.optimum.engine.stages import Stage
from baselines.optimum.search.branching import FOUND, REFUTED, Tree
from baselines.optimum.search.timetable import Timetable
from layercake.model.rational import ZERO, Rational

# A target near the bound is quick to refute, and what is found there is nearly the best.
AIM, LEAST_STRIDE = 0.6, 1e-6
# Once a target is beaten, its tree is searched on only if the bound is this near.
KEEP_TREE_WITHIN = 0.01
WORK_PER_CALL = 500_000
# The rounding error of a float sum, taken off each demand so that meeting it exactly counts.
SHAVE = 1e-12


def branch_and_bound(stage: Stage, timetable: Timetable) -> Iterator[None]:
    """A step for each stretch of work. It ends early only at shares too close for floats."""
    problem = stage.problem
    instance = problem.instance
    layers = [opening.layer for opening in instance.openings]
    live = (timetable.opening[layers] == np.arange(len(layers))[:, None]).T
    scale = int(live.sum())
    agents, slots = timetable.nobody, len(live)
    value = np.zeros((agents, slots, len(layers) + 1))
    value[:, :, :-1] = timetable.value[layers, :, :-1].T * live * scale
    may_rest = live.sum(axis=1, keepdims=True) < agents
    allowed = np.broadcast_to(np.hstack([live, may_rest]), value.shape)
    nodes = 1 + WORK_PER_CALL // (value.size << len(layers))
    fair = Rational(1, agents) if problem.rules.require == "proportional" else ZERO

    caps = np.array([(float(cap) + SHAVE) * scale for cap in _envy_caps(stage)])

    def goals(target: Rational | None) -> np.ndarray:
        """Each agent must be above the target, if any, and have its fair share."""
        goal = np.zeros(agents)
        for agent in instance.claimants:
            above = ZERO if target is None else problem.more_than(agent, target)
            goal[agent] = float(max(above, problem.at_least(agent, fair))) * scale * (1 - SHAVE)
        return goal

    while not stage.deadline.passed:
        target = cutoff = stage.cutoff()
        least = fair if cutoff is None else cutoff
        stride = Rational(AIM * (stage.bound - float(least)))
        if stride > max(3 * stage.state.tolerance(stage.index, least), LEAST_STRIDE):
            target = least + stride
        tree, goal = Tree(value, allowed, live, caps), goals(target)
        while not stage.deadline.passed:
            cutoff = stage.cutoff()
            if cutoff is not None and (target is None or cutoff > target):
                if stage.bound - float(cutoff) > KEEP_TREE_WITHIN * stage.bound:
                    break
                target, goal = cutoff, goals(cutoff)
            verdict = tree.explore(goal, nodes)
            if verdict == FOUND:
                owner = np.full(timetable.opening.shape, timetable.nobody)
                agent, slot = np.nonzero(tree.choice < len(layers))
                owner[np.array(layers)[tree.choice[agent, slot]], slot] = agent
                if not stage.offer(timetable.allocation(owner)) and stage.cutoff() == cutoff:
                    return
            if verdict == REFUTED:
                if target is None:
                    stage.tighten(-np.inf)
                else:
                    stage.rule_out_above(target)
                break
            yield


def _envy_caps(stage: Stage) -> list[Rational]:
    """The most envy that each agent may feel, or nothing if envy is free to be any size."""
    problem = stage.problem
    if problem.rules.require != "envy-free" and not stage.earlier:
        return []
    most = Rational(stage.pinned.max_envy) if stage.pinned and stage.earlier else ZERO
    return [-problem.at_least(agent, -most) for agent in range(len(problem.grains))]
