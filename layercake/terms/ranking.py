"""What leximin ranks: the applicants' scores in a measure, tier by tier."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from layercake.model.instance import Agent, Instance
from layercake.model.rational import ONE, ZERO, Rational
from layercake.terms.applicant import Party, applicants
from layercake.terms.record import NO_RECORD, best_hours, hours_in_all
from layercake.terms.weight import weight_of


class RankedParty(NamedTuple):
    """An applicant, or an agent by itself, as leximin sees it."""

    name: str
    weights: dict[int, Rational]  # what the share of each of its agents counts
    base: Rational  # its figure if it gets nothing, which only a record puts above 0

    def figure(self, shares: Sequence[Rational]) -> Rational:
        """Return its figure, given the share of each agent of the instance."""
        gains = (weight * Rational(shares[agent]) for agent, weight in self.weights.items())
        return sum(gains, self.base)

    def over(self, divisor: Rational | int) -> "RankedParty":
        """Return the party with its figure divided by this."""
        weights = {agent: weight / divisor for agent, weight in self.weights.items()}
        return RankedParty(self.name, weights, self.base / divisor)


def ranked_party(instance: Instance, party: Party, measure: str, weeks: int = 1) -> RankedParty:
    """Return a party whose figure counts its record and its weight.

    A rota's shares are means over its weeks, so a record is spread over as many.
    """
    agents = {index: instance.agents[index] for index in party.weights}
    records = [agent.terms.record or NO_RECORD for agent in agents.values()]
    had = sum(record.had for record in records) / Rational(weeks)
    best = sum(record.best for record in records) / Rational(weeks)
    asking = {index: agent for index, agent in agents.items() if _asks(agent)}
    if measure == "hours" or had or best:
        # Hours add up, so that no need gives a request more weight.
        hours = {index: hours_in_all(instance, agent) for index, agent in asking.items()}
        ranked = RankedParty(party.name, hours, had)
        if measure != "hours":
            best += sum(best_hours(instance, agent, measure) for agent in asking.values())
            ranked = ranked.over(best or ONE)
    else:
        weights = {
            index: party.weights[index] / (agent.best if measure == "satisfaction" else ONE)
            for index, agent in asking.items()
        }
        ranked = RankedParty(party.name, weights, ZERO)
    return ranked.over(weight_of(instance, min(agents)))


def _asks(agent: Agent) -> bool:
    return bool(agent.total) and agent.terms.need != 0


class Ranking:
    """What leximin raises: each tier's scores from the lowest up, one tier after another.

    The `parties` are the applicants, and a party's score is its figure of the agents' shares. With
    `then_agents`, the agents come again one by one in further tiers, if that could break a tie.
    No score is over 1, which the solvers rely on. Users see it times `scale`.
    """

    def __init__(
        self, instance: Instance, measure: str, weeks: int = 1, *, then_agents: bool = False
    ) -> None:
        agents = instance.agents
        clubs = [ranked_party(instance, party, measure, weeks) for party in applicants(instance)]
        clubs = [party for party in clubs if party.weights]
        singles = []
        if len(clubs) < len(instance.claimants):
            alone = (Party(agents[agent].name, {agent: ONE}) for agent in instance.claimants)
            singles = [ranked_party(instance, party, measure, weeks) for party in alone]
        best = [agent.best for agent in agents]
        most = max((party.figure(best) for party in (*clubs, *singles)), default=ONE)
        self.scale = 1
        if measure == "hours" or most > 1:
            self.scale = 2 ** int(most).bit_length()  # which a float multiplies by exactly
        self.measure = measure
        self.parties: list[RankedParty] = []
        self.tiers: list[list[int]] = []
        self.priorities: list[float] = []

        def rank(parties: Iterable[RankedParty]) -> None:
            tiers: dict[float, list[int]] = {}
            for party in parties:
                priority = min(agents[agent].terms.priority or math.inf for agent in party.weights)
                tiers.setdefault(priority, []).append(len(self.parties))
                self.parties.append(party.over(self.scale))
            self.priorities += sorted(tiers)
            self.tiers += [tiers[priority] for priority in sorted(tiers)]

        rank(clubs)
        self.applicants = len(self.parties)
        if then_agents:
            rank(singles)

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
