"""What can be done for a rota with no solver: twins take turns, and weeks change places."""

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby

import numpy as np

from layercake.audit import Audit
from layercake.model.allocation import Allocation
from layercake.model.rational import ZERO, Rational
from layercake.model.rota import Rota
from layercake.planning.twins import twins


def taking_turns(week: Audit, weeks: int) -> Rota:
    """Return the week repeated, with twins' bundles passed round. That is never less fair."""
    instance, bundles = week.allocation.instance, week.allocation.bundles
    rota = [list(bundles) for _ in range(weeks)]
    for alike in twins(instance):
        for held, holders in zip(rota, _passed_round({twin: week.shares[twin] for twin in alike})):
            for agent, first_holder in holders.items():
                held[agent] = bundles[first_holder]
    return Rota([Allocation(instance, held) for held in rota])


def _passed_round(shares: dict[int, Rational]) -> Iterator[dict[int, int]]:
    """Yield, for each week, whose bundle each twin gets. Whoever has had least gets the best."""
    best_first = sorted(shares, key=lambda twin: -shares[twin])
    had = dict.fromkeys(best_first, ZERO)
    last = {(twin, share): twin for twin, share in shares.items()}
    while True:
        queue = iter(sorted(had, key=lambda twin: had[twin]))
        holders: dict[int, int] = {}
        for share, alike in groupby(best_first, key=lambda twin: shares[twin]):
            free = list(alike)
            takers = [next(queue) for _ in free]
            for agent in takers:  # of bundles that are as good, each keeps the one it had last
                if last.get((agent, share)) in free:
                    holders[agent] = last[agent, share]
                    free.remove(holders[agent])
            holders |= dict(zip([twin for twin in takers if twin not in holders], free))
        for agent, holder in holders.items():
            had[agent] += Rational(shares[holder])
            last[agent, shares[holder]] = holder
        yield holders


def spread_out(weeks: Sequence[Allocation]) -> Rota:
    """Return the weeks in an order that sets each agent's lean weeks far apart, in a ring."""
    figures = np.array([[float(figure) for figure in Audit(week).satisfaction] for week in weeks])
    figures -= figures.mean(axis=0)
    alike = figures @ figures.T
    order = list(range(len(weeks)))
    apart = abs(np.subtract.outer(order, order))
    nearness = 0.5 ** np.minimum(apart, len(weeks) - apart)

    def bunching() -> float:
        return float((alike[np.ix_(order, order)] * nearness).sum())

    least = bunching()
    before = np.inf
    while least < before:
        before = least
        for one, other in combinations(range(len(weeks)), 2):
            order[one], order[other] = order[other], order[one]
            if (now := bunching()) < least - 1e-9:
                least = now
            else:
                order[one], order[other] = order[other], order[one]
    return Rota([weeks[week] for week in order])
