"""Every matching of every segment: an independent judge of what any cuts can give."""

from fractions import Fraction
from itertools import pairwise, permutations
from random import Random

from scipy.optimize import linprog

from tests.support import (
    exact,
    random_instance,
    worth,
)


def tiny(seed, most_agents=4):
    random = Random(seed)
    agents = random.randint(2, most_agents)
    return random_instance(random, agents, random.randint(1, min(agents, 3)), alike=seed % 3)


def matchings(instance):
    """For each segment, what each way of matching gives to everybody."""
    for start, end in pairwise(instance.breakpoints):
        layers = [span.layer for span in instance.openings if span.start <= start < span.end]
        own = [
            [exact(worth(agent, [(k, start, end)]) or Fraction(0)) for k in layers]
            for agent in instance.agents
        ]
        yield [
            [own[a][order.index(a)] if a in order else 0 for a in range(len(own))]
            for order in permutations(range(len(own)), len(layers))
        ]


def assert_certified(allocation, claim):
    """By trying every matching, with none of the audit's code."""
    instance = allocation.instance
    named = dict(allocation.certificates)[claim]
    weights = [exact(named.get(agent.name, Fraction(0))) for agent in instance.agents]
    shares = [exact(worth(*own) or Fraction(0)) for own in zip(instance.agents, allocation.bundles)]
    bound = sum(
        max(sum(map(Fraction.__mul__, weights, gains)) for gains in segment)
        for segment in matchings(instance)
    )
    if claim == "pareto":
        assert all(weights[agent] > 0 for agent in instance.claimants)
        assert bound == sum(map(Fraction.__mul__, weights, shares))
    else:
        assert min(weights) >= 0 and sum(weights) == 1
        assert bound == min(shares[agent] for agent in instance.claimants)


def most_total(instance, floor):
    """Over mixtures of every matching, by a program that shares nothing with ours."""
    segments = list(matchings(instance))
    columns = [(k, gains) for k, segment in enumerate(segments) for gains in segment]
    rows = [[float(k == own) for k, _ in columns] for own in range(len(segments))]
    rows += [[-float(gains[a]) for _, gains in columns] for a in instance.claimants]
    sides = [1] * len(segments) + [1e-12 - float(floor)] * len(instance.claimants)
    return -linprog([-float(sum(gains)) for _, gains in columns], rows, sides).fun
