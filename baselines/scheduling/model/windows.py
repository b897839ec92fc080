"""The stretches of wanted time in which an agent's blocks may lie, whoever else is there."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from baselines.optimum.problem import Problem
from layercake.model.rational import Rational
from layercake.model.spans import union


class Window(NamedTuple):
    agent: int
    layer: int
    start: Rational
    end: Rational


def longest_block(problem: Problem, agent: int) -> Rational | float:
    own = (term.longest(problem.instance, agent) for term in problem.terms)
    return min([problem.rules.max_time or math.inf, *own])


def opening_at(problem: Problem, layer: int, time: Rational) -> int:
    openings = problem.instance.layers[layer].openings
    return bisect_right(openings, time, key=lambda opening: opening[0]) - 1


def windows_of(problem: Problem, agent: int) -> Iterator[Window]:
    """Each leaves the room open to set up and clear up, and is long enough for a block."""
    instance = problem.instance
    who = instance.agents[agent]
    shortest = problem.rules.shortest(who)
    if (longest := longest_block(problem, agent)) < shortest or longest <= 0:
        return
    for layer, density in enumerate(who.densities):
        for start, end in union(row[:2] for row in density.rows()):
            opens, closes = instance.layers[layer].openings[opening_at(problem, layer, start)]
            start = max(start, opens + (who.terms.setup or 0))
            end = min(end, closes - (who.terms.teardown or 0))
            if start < end and end - start >= shortest:
                yield Window(agent, layer, start, end)
