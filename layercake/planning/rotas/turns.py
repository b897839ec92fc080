"""What can be done for a rota with no solver: twins take turns, and weeks change places."""

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby

import numpy as np

from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.rational import ZERO, Rational
from layercake.model.rota import Rota
from layercake.planning.lots import twins


def taking_turns(week: Audit, weeks: int) -> Rota:
    """The week repeated, with twins' bundles passed round. That is never less fair."""
    instance, bundles = week.allocation.instance, week.allocation.bundles
    rota = [list(bundles) for _ in range(weeks)]
    for own in twins(instance):
        for held, holders in zip(rota, _passed_round({k: week.shares[k] for k in own})):
            for agent, first_holder in holders.items():
                held[agent] = bundles[first_holder]
    return Rota([Allocation(instance, held) for held in rota])


def _passed_round(shares: dict[int, Rational]) -> Iterator[dict[int, int]]:
    """Each week, whose bundle each twin gets. Whoever has had least gets the best."""
    best_first = sorted(shares, key=lambda k: -shares[k])
    had, last = dict.fromkeys(best_first, ZERO), {(k, shares[k]): k for k in shares}
    while True:
        queue, holders = iter(sorted(had, key=had.__getitem__)), {}
        for share, alike in groupby(best_first, shares.__getitem__):
            free = list(alike)
            takers = [next(queue) for _ in free]
            for agent in takers:  # of bundles that are as good, each keeps the one it had last
                if last.get((agent, share)) in free:
                    holders[agent] = last[agent, share]
                    free.remove(holders[agent])
            holders |= dict(zip([k for k in takers if k not in holders], free))
        for agent, holder in holders.items():
            had[agent] += Rational(shares[holder])
            last[agent, shares[holder]] = holder
        yield holders


def spread_out(weeks: Sequence[Allocation]) -> Rota:
    """In an order in which each agent's lean weeks lie far apart, counting round the end too."""
    figures = np.array([[float(own) for own in Audit(week).satisfaction] for week in weeks])
    figures -= figures.mean(axis=0)
    alike, order = figures @ figures.T, list(range(len(weeks)))
    apart = abs(np.subtract.outer(order, order))
    nearness = 0.5 ** np.minimum(apart, len(weeks) - apart)

    def bunching() -> float:
        return float((alike[np.ix_(order, order)] * nearness).sum())

    least, before = bunching(), np.inf
    while least < before:
        before = least
        for a, b in combinations(range(len(weeks)), 2):
            order[a], order[b] = order[b], order[a]
            if (now := bunching()) < least - 1e-9:
                least = now
            else:
                order[a], order[b] = order[b], order[a]
    return Rota([weeks[k] for k in order])
