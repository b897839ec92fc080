"""Checking an optimum in rationals, with no solver.

At any instant a feasible allocation is a matching of agents to layers. So for any weights from 0
up, no allocation's weighted sum of shares exceeds that of the heaviest matching in each segment.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from layercake.audit.verdict import Audit
from layercake.model.allocation import Allocation
from layercake.model.certificate import MAX_MIN, Certificate
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Rational


def flaw_in(certificate: Certificate, audit: Audit) -> str | None:
    """Return why a certificate does not prove its claim of an allocation, or `None` if it does."""
    instance = audit.allocation.instance
    if certificate.weights.keys() != {instance.agents[agent].name for agent in instance.claimants}:
        return "it needs one weight for each agent who values something"
    weights = {
        agent: certificate.weights[instance.agents[agent].name] for agent in instance.claimants
    }
    if not audit.feasible:
        return "the schedule is not feasible"
    if certificate.claim == MAX_MIN:
        # The smallest share is at most any weighted mean of the shares.
        if min(weights.values()) < 0 or sum(weights.values()) != 1:
            return "the weights must be from 0 up, and add up to 1"
        reached = Rational(audit.min_share)
    else:
        # To give somebody more and nobody less would raise the weighted sum.
        if min(weights.values()) <= 0:
            return "the weights must all be above 0"
        reached = sum(
            (weight * Rational(audit.shares[agent]) for agent, weight in weights.items()), ZERO
        )
    short = weighted_bound(instance, weights) - reached
    return f"the schedule falls {float(short):.3g} short of the weights' bound" if short else None


def verified(allocation: Allocation) -> list[Certificate]:
    """Return those of an allocation's certificates that prove their claims."""
    audit = Audit(allocation)
    return [
        certificate for certificate in allocation.certificates if not flaw_in(certificate, audit)
    ]


def weighted_bound(instance: Instance, weights: Mapping[int, Rational]) -> Rational:
    """Return the greatest weighted sum of shares that any feasible allocation has."""
    segments = zip(pairwise(instance.breakpoints), _gains(instance, weights))
    return sum(((end - start) * heaviest_matching(gains) for (start, end), gains in segments), ZERO)


def _gains(
    instance: Instance, weights: Mapping[int, Rational]
) -> Iterator[list[dict[int, Rational]]]:
    """Yield each segment's layers, each with what a unit of it adds to the sum, by agent."""
    times = instance.breakpoints
    gains: list[dict[int, dict[int, Rational]]] = [{} for _ in times[1:]]
    for agent, weight in weights.items():
        for layer, density in enumerate(instance.agents[agent].normalised if weight else ()):
            for start, end, height in density.rows():
                gain = weight * height
                for segment in gains[bisect_left(times, start) : bisect_left(times, end)]:
                    segment.setdefault(layer, {})[agent] = gain
    return (list(segment.values()) for segment in gains)


def heaviest_matching(layers: Sequence[Mapping[int, Rational]]) -> Rational:
    """Return the greatest total gain of a matching of layers to agents.

    This is the Hungarian method (Kuhn, 1955), in which each layer joins along the cheapest chain
    of exchanges. For m layers and n agents it takes O(m^2 (m + n)) steps.

    >>> int(heaviest_matching([{0: Rational(3), 1: Rational(2)}, {0: Rational(2)}]))
    4
    """
    prices: dict[int, Rational] = {}
    holder: dict[int, int] = {}  # the layer of each agent
    profits: list[Rational] = []
    # Each layer may also stay idle, with a stand-in agent of its own, numbered below 0.
    choices = [{**gains, -1 - layer: ZERO} for layer, gains in enumerate(layers)]
    for new, gains in enumerate(choices):
        profits.append(max(gain - prices.get(agent, 0) for agent, gain in gains.items()))
        # 1. Find the cheapest chain from the new layer to a free agent, as Dijkstra would.
        reach: dict[int, tuple[Rational, int | None]] = {}  # a chain's cost, and the agent before
        passed: dict[int, tuple[Rational, int | None]] = {}
        layer = new
        last = None
        cost = ZERO
        while True:
            for agent, gain in choices[layer].items():
                further = cost + profits[layer] + prices.get(agent, 0) - gain
                if agent not in passed and (agent not in reach or further < reach[agent][0]):
                    reach[agent] = further, last
            last = min(reach, key=lambda agent: (reach[agent][0], agent in holder))
            passed[last] = reach.pop(last)
            cost = passed[last][0]
            if last not in holder:
                break
            layer = holder[last]
        # 2. Move the prices, so that every link of the chain costs nothing.
        profits[new] -= cost
        for agent, (cost_to_agent, _) in passed.items():
            prices[agent] = prices.get(agent, 0) + cost - cost_to_agent
            if agent in holder:
                profits[holder[agent]] -= cost - cost_to_agent
        # 3. Each agent on the chain takes the layer of the one before.
        while last is not None:
            before = passed[last][1]
            holder[last] = new if before is None else holder[before]
            last = before
    return sum((choices[layer][agent] for agent, layer in holder.items()), ZERO)
