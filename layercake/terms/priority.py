"""A tier, 1 first; agents with none come last. Each tier is served leximin before the next."""

import math
from collections.abc import Iterable, Iterator, Sequence

from layercake.model.instance import Instance
from layercake.model.rational import ONE, Rational
from layercake.terms.applicant import Party, applicants
from layercake.terms.term import Kind, Term


class Priority(Term):
    key, kind, noun = "priority", Kind.COUNT, "the priorities"
    help = "1 is served first, then 2, and so on. Those with none come last."


class Ranking:
    """What leximin raises: each tier's scores from the lowest up, one tier after another.

    The `parties` are the applicants, and a party's score is its figure of the agents' shares. With
    `then_agents`, the agents come again one by one in further tiers, if that could break a tie.
    """

    def __init__(self, instance: Instance, measure: str, *, then_agents: bool = False) -> None:
        agents, claimants = instance.agents, set(instance.claimants)
        # The share that scores 1.
        self.units = [agent.best if measure == "satisfaction" else ONE for agent in agents]
        self.measure, self.parties = measure, list[Party]()
        self.tiers: list[list[int]] = []
        self.priorities: list[float] = []

        def rank(parties: Iterable[Party]) -> None:
            tiers: dict[float, list[int]] = {}
            for name, weights in parties:
                if own := {a: w / self.units[a] for a, w in weights.items() if a in claimants}:
                    priority = min(agents[a].terms.priority or math.inf for a in own)
                    tiers.setdefault(priority, []).append(len(self.parties))
                    self.parties.append(Party(name, own))
            self.priorities += sorted(tiers)
            self.tiers += [tiers[priority] for priority in sorted(tiers)]

        rank(applicants(instance))
        self.applicants = len(self.parties)
        if then_agents and self.applicants < len(claimants):
            rank(Party(agents[a].name, {a: ONE}) for a in instance.claimants)

    def places(self) -> Iterator[tuple[list[int], range]]:
        """Each tier, with the places that it takes up."""
        first = 0
        for tier in self.tiers:
            yield tier, range(first, first := first + len(tier))

    def levels(self, shares: Sequence[Rational]) -> tuple[Rational, ...]:
        by_tier = (sorted(self.parties[k].figure(shares) for k in tier) for tier in self.tiers)
        return tuple(score for scores in by_tier for score in scores)
