"""What leximin ranks: the applicants' scores in a measure, tier by tier."""

import math
from collections.abc import Iterable, Iterator, Sequence

from layercake.model.axis import TimeKind
from layercake.model.instance import Agent, Instance
from layercake.model.rational import ONE, Rational
from layercake.terms.applicant import Party, applicants


def unit_of(instance: Instance, agent: Agent, measure: str) -> Rational:
    """Return the share that counts 1 in this measure."""
    if measure == "hours" and agent.total:
        hour = 1 if instance.axis.kind is TimeKind.NUMBER else 60
        return hour * max(agent.best_layer.heights) / agent.total
    return agent.best if measure == "satisfaction" else ONE


def parties_of(instance: Instance, measure: str) -> list[Party]:
    """Return the applicants. Their hours add up, so that no need gives a request more weight."""
    parties = applicants(instance)
    if measure != "hours":
        return parties
    return [Party(name, dict.fromkeys(agents, ONE)) for name, agents in parties]


class Ranking:
    """What leximin raises: each tier's scores from the lowest up, one tier after another.

    The `parties` are the applicants, and a party's score is its figure of the agents' shares. With
    `then_agents`, the agents come again one by one in further tiers, if that could break a tie.
    No score is over 1, which the solvers rely on. Users see it times `scale`.
    """

    def __init__(self, instance: Instance, measure: str, *, then_agents: bool = False) -> None:
        agents = instance.agents
        claimants = set(instance.claimants)
        # The share that scores 1.
        self.units = [unit_of(instance, agent, measure) for agent in agents]
        self.scale = 1
        every = parties_of(instance, measure)
        if measure == "hours":
            best = [agent.best / unit for agent, unit in zip(agents, self.units)]
            most = max(max(best), *(party.figure(best) for party in every))
            self.scale = 2 ** int(most).bit_length()  # which a float multiplies by exactly
            self.units = [unit * self.scale for unit in self.units]
        self.measure = measure
        self.parties: list[Party] = []
        self.tiers: list[list[int]] = []
        self.priorities: list[float] = []

        def rank(parties: Iterable[Party]) -> None:
            tiers: dict[float, list[int]] = {}
            for name, weights in parties:
                scaled = {
                    agent: weight / self.units[agent]
                    for agent, weight in weights.items()
                    if agent in claimants
                }
                if scaled:
                    priority = min(agents[agent].terms.priority or math.inf for agent in scaled)
                    tiers.setdefault(priority, []).append(len(self.parties))
                    self.parties.append(Party(name, scaled))
            self.priorities += sorted(tiers)
            self.tiers += [tiers[priority] for priority in sorted(tiers)]

        rank(every)
        self.applicants = len(self.parties)
        if then_agents and self.applicants < len(claimants):
            rank(Party(agents[agent].name, {agent: ONE}) for agent in instance.claimants)

    def places(self) -> Iterator[tuple[list[int], range]]:
        """Yield each tier, with the places that it takes up."""
        first = 0
        for tier in self.tiers:
            yield tier, range(first, first + len(tier))
            first += len(tier)

    def levels(self, shares: Sequence[Rational]) -> tuple[Rational, ...]:
        """Return the parties' scores in the order in which leximin compares them."""
        by_tier = (
            sorted(self.parties[party].figure(shares) for party in tier) for tier in self.tiers
        )
        return tuple(score for scores in by_tier for score in scores)
