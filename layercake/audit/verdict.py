"""The audit of one allocation."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from layercake.audit import timing, values
from layercake.audit.witness import Witness
from layercake.model.allocation import Allocation
from layercake.model.rational import ZERO, Rational
from layercake.model.rules import Rules
from layercake.model.shares import Share, as_share
from layercake.model.spans import Interval, Spans, duration, union
from layercake.model.words import percent
from layercake.terms.applicant import applicants


@dataclass(frozen=True)
class Audit:
    """Every figure that Layercake reports on an allocation, exact and worked out on demand.

    Sequences follow the order of the instance's agents.
    """

    allocation: Allocation

    @cached_property
    def clashes(self) -> tuple[Witness, ...]:
        return tuple(timing.clashes(self.allocation))

    @property
    def feasible(self) -> bool:
        """Nobody is in two places, no layer has two holders, and closed time is not given out."""
        return not self.clashes

    @cached_property
    def idle(self) -> Spans:
        return timing.idle_spans(self.allocation)

    @property
    def idle_time(self) -> Rational:
        return duration(self.idle)

    @property
    def complete(self) -> bool:
        return not self.idle

    @cached_property
    def contiguous(self) -> bool:
        return not any(timing.excess_blocks(self.allocation, Rules(contiguous=True)))

    @cached_property
    def shares(self) -> tuple[Share, ...]:
        """Paper shares: what each agent's bundle is worth to it if it could use it all."""
        held = zip(self.allocation.instance.agents, self.allocation.bundles)
        return tuple(as_share(agent.share(bundle)) for agent, bundle in held)

    @cached_property
    def satisfaction(self) -> tuple[Share, ...]:
        """Each agent's share over its best. One that asks for no time has all that it wants."""
        agents = self.allocation.instance.agents
        return tuple(
            share / agent.best if agent.best else Share(0 if agent.asked else 1)
            for agent, share in zip(agents, self.shares)
        )

    @cached_property
    def applicants(self) -> dict[str, Share]:
        """Each one's satisfaction, by name. An agent with no applicant is one by itself."""
        parties = applicants(self.allocation.instance)
        return {party.name: as_share(party.figure(self.satisfaction)) for party in parties}

    @cached_property
    def ranked_shares(self) -> tuple[Share, ...]:
        """The shares of the agents who value something, smallest first."""
        return tuple(sorted(self.shares[agent] for agent in self.allocation.instance.claimants))

    @property
    def min_share(self) -> Share:
        return self.ranked_shares[0]

    @property
    def proportional(self) -> bool:
        return all(share * len(self.shares) >= 1 for share in self.ranked_shares)

    @cached_property
    def envy(self) -> tuple[tuple[Share, ...], ...]:
        """Entry [i][j] is how much more agent i sees in j's bundle than in its own, or 0."""
        none = Share(0)
        return tuple(
            tuple(as_share(seen - row[agent]) if seen > row[agent] else none for seen in row)
            for agent, row in enumerate(values.share_matrix(self.allocation))
        )

    @cached_property
    def max_envy(self) -> Share:
        return max((amount for row in self.envy for amount in row if amount), default=Share(0))

    @property
    def envy_free(self) -> bool:
        return not self.max_envy

    @cached_property
    def double_bookings(self) -> tuple[tuple[Interval, ...], ...]:
        """For each agent, the stretches in which it holds more than one layer."""
        return tuple(
            union(overlap for _, _, overlap in timing.overlaps(bundle))
            for bundle in self.allocation.bundles
        )

    @property
    def double_booked(self) -> Rational:
        """The length of those stretches, summed over the agents."""
        return sum((end - start for own in self.double_bookings for start, end in own), ZERO)

    @cached_property
    def usable(self) -> "Audit":
        """The audit of what is left once each agent keeps one layer at a time."""
        return Audit(values.usable(self.allocation)) if self.double_booked else self

    def witnesses(self) -> Iterator[Witness]:
        """The evidence for each check that fails; for envy, each agent's worst case."""
        instance = self.allocation.instance
        yield from self.clashes
        for span in self.idle:
            yield timing.witness(instance, "idle", "{where[0]} is idle, {when}", [], [span])
        yield from timing.excess_blocks(self.allocation, Rules(contiguous=True))
        yield from self.share_witnesses()
        yield from self.envy_witnesses()

    def envy_witnesses(self) -> Iterator[Witness]:
        names = [agent.name for agent in self.allocation.instance.agents]
        for agent in self.allocation.instance.claimants:
            if most := max(row := self.envy[agent]):
                name, other = names[agent], names[row.index(most)]
                yield Witness("envy", f"{name} envies {other} by {percent(most)}", (name, other))

    def share_witnesses(self) -> Iterator[Witness]:
        count = len(self.shares)
        for agent, share in zip(self.allocation.instance.agents, self.shares):
            if agent.best and share * count < 1:
                text = f"{agent.name} gets {percent(share)}, less than 1/{count}"
                yield Witness("share", text, (agent.name,))
