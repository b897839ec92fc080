"""The audit of one allocation."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from layercake.audit import duties, time_checks, values
from layercake.audit.witness import Witness, in_each_week
from layercake.model.allocation import Allocation
from layercake.model.rational import ZERO, Rational
from layercake.model.rota import Rota
from layercake.model.rules import Rules
from layercake.model.shares import Share, as_share
from layercake.model.spans import Interval, Spans, duration, union
from layercake.model.words import percent
from layercake.terms.applicant import applicants


@dataclass(frozen=True)
class Audit:
    """Every figure that Layercake reports on an allocation, exact and worked out on demand.

    Sequences follow the order of the instance's agents. For a rota, shares and envy are means over
    the weeks, and lengths of time are totals.

    Parameters
    ----------
    allocation : Allocation
        Any allocation, whoever made it. It need not be feasible.

    Examples
    --------
    >>> from layercake import Allocation, Audit, Span, from_densities
    >>> instance = from_densities({"Ada": [[3, 1]], "Ben": [[3, 1]]}, end=2)
    >>> audit = Audit(Allocation(instance, [[Span(0, 0, 1)], [Span(0, 1, 2)]]))
    >>> audit.feasible, audit.envy_free
    (True, False)
    >>> next(audit.envy_witnesses()).text
    'Ben envies Ada by 50.0%'
    """

    allocation: Allocation

    def __new__(cls, allocation: Allocation | None = None) -> "Audit":
        return super().__new__(_RotaAudit if isinstance(allocation, Rota) else cls)

    @property
    def weeks(self) -> tuple["Audit", ...]:
        """The audits of a rota's weeks. Any other allocation is its own only week."""
        return (self,)

    def held(self, agent: int) -> Rational:
        """Return the agent's time in all, over all the weeks of a rota."""
        return sum((duration(week.bundles[agent]) for week in self.allocation.weeks), ZERO)

    @cached_property
    def clashes(self) -> tuple[Witness, ...]:
        """The evidence for everything that makes the allocation infeasible."""
        return tuple(time_checks.clashes(self.allocation))

    @property
    def feasible(self) -> bool:
        """Whether nobody is in two places, no layer has two holders, and no closed time is held."""
        return not self.clashes

    @cached_property
    def idle(self) -> Spans:
        """The open time that nobody takes up."""
        return time_checks.idle_spans(self.allocation)

    @property
    def idle_time(self) -> Rational:
        """The length of the open time that nobody takes up."""
        return duration(self.idle)

    @property
    def complete(self) -> bool:
        """Whether no open time is idle."""
        return not self.idle

    @cached_property
    def uncovered(self) -> Spans:
        """The time to cover that nobody holds. A rota has each week's in turn."""
        return tuple(gap for week in self.allocation.weeks for gap in duties.uncovered_spans(week))

    @property
    def covered_time(self) -> Rational:
        """The length of the time to cover that has a holder."""
        to_cover = len(self.allocation.weeks) * duration(self.allocation.instance.duties)
        return to_cover - duration(self.uncovered)

    @cached_property
    def contiguous(self) -> bool:
        """Whether no agent has more than one block in any opening."""
        return not any(time_checks.excess_blocks(self.allocation, Rules(contiguous=True)))

    @cached_property
    def shares(self) -> tuple[Share, ...]:
        """The paper shares: what each agent's bundle is worth to it if it could use it all."""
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
        """Each applicant's satisfaction, by name. An agent with no applicant is one by itself."""
        parties = applicants(self.allocation.instance)
        return {party.name: as_share(party.figure(self.satisfaction)) for party in parties}

    @cached_property
    def ranked_shares(self) -> tuple[Share, ...]:
        """The shares of the agents who value something, smallest first."""
        return tuple(sorted(self.shares[agent] for agent in self.allocation.instance.claimants))

    @property
    def min_share(self) -> Share:
        """The smallest share of an agent who values something, or 0 if none does."""
        return self.ranked_shares[0] if self.ranked_shares else Share(0)

    @property
    def proportional(self) -> bool:
        """Whether each of the n agents has 1/n or more, unless it values nothing."""
        return all(share * len(self.shares) >= 1 for share in self.ranked_shares)

    @cached_property
    def envy(self) -> tuple[tuple[Share, ...], ...]:
        """A matrix of how much more agent i sees in j's bundle than in its own, or else 0."""
        none = Share(0)
        return tuple(
            tuple(as_share(seen - row[agent]) if seen > row[agent] else none for seen in row)
            for agent, row in enumerate(self._seen())
        )

    def _seen(self) -> Iterable[Sequence[Rational]]:
        return values.share_matrix(self.allocation)

    @cached_property
    def max_envy(self) -> Share:
        """The most that any agent envies another."""
        return max((amount for row in self.envy for amount in row if amount), default=Share(0))

    @property
    def envy_free(self) -> bool:
        """Whether no agent envies another."""
        return not self.max_envy

    @cached_property
    def double_bookings(self) -> tuple[tuple[Interval, ...], ...]:
        """The stretches in which each agent holds more than one layer."""
        return tuple(
            union(overlap for _, _, overlap in time_checks.overlaps(bundle))
            for bundle in self.allocation.bundles
        )

    @property
    def double_booked(self) -> Rational:
        """The length of the double bookings, summed over the agents."""
        return sum(
            (end - start for stretches in self.double_bookings for start, end in stretches), ZERO
        )

    @cached_property
    def usable(self) -> "Audit":
        """The audit of what is left once each agent keeps one layer at a time."""
        return Audit(values.usable(self.allocation)) if self.double_booked else self

    def witnesses(self) -> Iterator[Witness]:
        """Yield the evidence for each check that fails, and for envy each agent's worst case."""
        yield from self._witnesses_in_time()
        yield from self.share_witnesses()
        yield from self.envy_witnesses()

    def _witnesses_in_time(self) -> Iterator[Witness]:
        instance = self.allocation.instance
        yield from self.clashes
        for span in self.idle:
            yield time_checks.witness(instance, "idle", "{where[0]} is idle, {when}", [], [span])
        yield from time_checks.excess_blocks(self.allocation, Rules(contiguous=True))

    def envy_witnesses(self) -> Iterator[Witness]:
        """Yield, for each agent that envies, the one whom it envies most."""
        names = [agent.name for agent in self.allocation.instance.agents]
        for agent in self.allocation.instance.claimants:
            row = self.envy[agent]
            if most := max(row):
                name, other = names[agent], names[row.index(most)]
                yield Witness("envy", f"{name} envies {other} by {percent(most)}", (name, other))

    def share_witnesses(self) -> Iterator[Witness]:
        """Yield each agent that gets less than its proportional share."""
        count = len(self.shares)
        for agent, share in zip(self.allocation.instance.agents, self.shares):
            if agent.best and share * count < 1:
                text = f"{agent.name} gets {percent(share)}, less than 1/{count}"
                yield Witness("share", text, (agent.name,))


class _RotaAudit(Audit):
    """The audit of a rota, made from those of its weeks."""

    @cached_property
    def weeks(self) -> tuple[Audit, ...]:
        return tuple(map(Audit, self.allocation.weeks))

    @cached_property
    def clashes(self) -> tuple[Witness, ...]:
        return tuple(in_each_week(week.clashes for week in self.weeks))

    @cached_property
    def idle(self) -> Spans:
        return tuple(span for week in self.weeks for span in week.idle)

    @cached_property
    def contiguous(self) -> bool:
        return all(week.contiguous for week in self.weeks)

    @cached_property
    def shares(self) -> tuple[Share, ...]:
        return tuple(map(as_share, _means(week.shares for week in self.weeks)))

    def _seen(self) -> Iterable[Sequence[Rational]]:
        return map(_means, zip(*(week._seen() for week in self.weeks)))

    @cached_property
    def double_bookings(self) -> tuple[tuple[Interval, ...], ...]:
        return tuple(
            sum(of_agent, ()) for of_agent in zip(*(week.double_bookings for week in self.weeks))
        )

    @cached_property
    def usable(self) -> Audit:
        weeks = [week.usable.allocation for week in self.weeks]
        return Audit(Rota(weeks)) if self.double_booked else self

    def _witnesses_in_time(self) -> Iterator[Witness]:
        return in_each_week(week._witnesses_in_time() for week in self.weeks)


def _means(rows: Iterable[Sequence[Rational]]) -> list[Rational]:
    return [sum(map(Rational, column)) / len(column) for column in zip(*rows)]
