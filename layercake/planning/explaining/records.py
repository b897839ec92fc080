"""Where the record of earlier plans decided who got some time.

It did if a legal exchange between the two is less fair with the records, and no less fair without.
"""

from collections.abc import Iterator, Mapping

from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.explanation import Reason, decided_by_record
from layercake.model.options import Deadline
from layercake.model.rational import Rational
from layercake.model.rota import of_weeks
from layercake.model.rules import Rules
from layercake.model.spans import Span, between, joined
from layercake.terms import without
from layercake.terms.ranking import Ranking
from layercake.terms.record import EarlierPlans

MOST_AUDITS_EACH = 4

Exchange = dict[int, list[Span]]  # the new bundles of two agents


def with_records_that_decided(
    audit: Audit, rules: Rules, reasons: Mapping[str, Reason], deadline: Deadline
) -> dict[str, Reason]:
    """Return the reasons, each with somebody for whom the record decided, if one is found."""
    instance = audit.allocation.instance
    found = dict(reasons)
    if not EarlierPlans().stated(instance):
        return found
    judge = _Judge(audit, rules)
    for name, reason in reasons.items():
        if deadline.passed:
            break
        if holder := judge.winner_over(name, reason):
            found[name] = decided_by_record(reason, holder)
    return found


class _Judge:
    """Weighs exchanges in one plan, with the records and without them."""

    def __init__(self, audit: Audit, rules: Rules) -> None:
        self._audit = audit
        self._rules = rules
        self._instance = instance = audit.allocation.instance
        measure = rules.measure or "share"
        self._with = Ranking(instance, measure, len(audit.weeks))
        self._without = Ranking(without(instance, [EarlierPlans()]), measure)
        self._shares = [Rational(share) for share in audit.shares]

    def winner_over(self, name: str, reason: Reason) -> str:
        """Return the name of somebody who holds this agent's time by their record, or ""."""
        instance = self._instance
        agent = instance.agent_index(name)
        audits_left = MOST_AUDITS_EACH
        for holder_name, lost in reason.lost:
            holder = instance.agent_index(holder_name)
            for number, week in enumerate(self._audit.allocation.weeks):
                for exchange in _exchanges(week, agent, holder, lost):
                    if not self._turns_on_the_records(week, exchange):
                        continue
                    if self._is_legal(number, exchange):
                        return holder_name
                    audits_left -= 1
                    if not audits_left:
                        return ""
        return ""

    def _turns_on_the_records(self, week: Allocation, exchange: Exchange) -> bool:
        shares = list(self._shares)
        for index, bundle in exchange.items():
            agent = self._instance.agents[index]
            gain = agent.share(bundle) - agent.share(week.bundles[index])
            shares[index] += gain / len(self._audit.weeks)
        loser = next(iter(exchange))
        if shares[loser] <= self._shares[loser]:
            return False

        def levels(ranking: Ranking, shares: list[Rational]) -> list[tuple[int, Rational]]:
            """Return only those of the parties in the exchange, since no others change."""
            return sorted(
                (rank, ranking.parties[party].figure(shares))
                for rank, tier in enumerate(ranking.tiers)
                for party in tier
                if not exchange.keys().isdisjoint(ranking.parties[party].weights)
            )

        is_less_fair = levels(self._with, shares) < levels(self._with, self._shares)
        return is_less_fair and levels(self._without, shares) >= levels(self._without, self._shares)

    def _is_legal(self, number: int, exchange: Exchange) -> bool:
        weeks = list(self._audit.allocation.weeks)
        bundles = (exchange.get(agent, old) for agent, old in enumerate(weeks[number].bundles))
        weeks[number] = Allocation(self._instance, bundles)
        new = Audit(of_weeks(weeks))
        covers_as_much = new.covered_time >= self._audit.covered_time
        return covers_as_much and new.feasible and not any(broken_rules(new, self._rules))


def _exchanges(week: Allocation, agent: int, holder: int, lost: Span) -> Iterator[Exchange]:
    """Yield ways for the agent to take the lost time: outright, or for one of its own blocks."""
    for block in week.bundles[holder]:
        if block.layer != lost.layer or not (block.start <= lost.start < block.end):
            continue
        others = [span for span in week.bundles[holder] if span != block]
        others += [*between([block], None, lost.start), *between([block], lost.end, None)]
        yield {agent: list(joined([*week.bundles[agent], lost])), holder: others}
        for given_back in week.bundles[agent]:
            kept = [span for span in week.bundles[agent] if span != given_back]
            yield {agent: list(joined([*kept, lost])), holder: list(joined([*others, given_back]))}
