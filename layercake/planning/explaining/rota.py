"""Whether taking turns would help, where a week leaves somebody with nothing or far behind."""

from collections.abc import Mapping
from contextlib import suppress

from baselines.scheduling import Scheduler
from layercake.audit import Audit, broken_rules
from layercake.model.allocation import Allocation
from layercake.model.axis import TimeKind
from layercake.model.errors import LimitError
from layercake.model.explanation import Reason, Suggestion
from layercake.model.options import Deadline, Options
from layercake.model.rational import Rational, ceil
from layercake.model.rules import Rules
from layercake.model.settings import Setting
from layercake.planning.rotas.turns import taking_turns
from layercake.planning.rotas.weeks import most_weeks
from layercake.planning.twins import twins
from layercake.terms.ranking import RankedParty, Ranking
from layercake.terms.record import EarlierPlans

# Far behind is this part, or less, of what the best-off of one's priority gets, or of one's twin.
FAR_BEHIND = Rational(1, 2)
FAR_BEHIND_A_TWIN = Rational(3, 4)
LENGTHS_TRIED = 3
SECONDS_FOR_EACH_LENGTH = 1.0


def shortest_rota(
    audit: Audit,
    rules: Rules,
    reasons: Mapping[str, Reason],
    options: Options,
    deadline: Deadline,
    *,
    fairest: bool,
) -> Suggestion | None:
    """Suggest the shortest rota found that lifts all the worst-off, and leaves nobody as low.

    A search could beat a plan that is not the `fairest` in a single week, so it is then not run.
    """
    instance = audit.allocation.instance
    tier = _tier_behind(audit, rules, reasons)
    # With a record, turns are taken from plan to plan already.
    if not tier or instance.axis.kind is TimeKind.NUMBER or EarlierPlans().stated(instance):
        return None
    scores = [party.figure(audit.shares) for party in tier]
    level = min(scores)
    ranking = Ranking(instance, rules.measure or "share")
    worst = [
        agent for party, score in zip(tier, scores) if score == level for agent in party.weights
    ]

    def lifts(rota: Audit) -> bool:
        fairer = ranking.levels(rota.shares) > ranking.levels(audit.shares)
        lifted = min(party.figure(rota.shares) for party in tier) > level
        if rota.covered_time < len(rota.weeks) * audit.covered_time:
            return False
        return fairer and lifted and rota.feasible and not any(broken_rules(rota, rules))

    served = sum(1 for score in scores if score)
    first = max(2, ceil(Rational(len(tier), served)))
    for weeks in range(first, min(first + LENGTHS_TRIED, most_weeks(instance) + 1)):
        rota = Audit(taking_turns(audit, weeks))
        if not lifts(rota) and fairest and not deadline.passed:
            brief = options.quietly().within(min(SECONDS_FOR_EACH_LENGTH, deadline.left))
            rota = _improved(rota.allocation, rules, brief) or rota
        if lifts(rota):
            before, after = audit.satisfaction, rota.satisfaction
            gains = {
                instance.agents[agent].name: (Rational(before[agent]), Rational(after[agent]))
                for agent in sorted(worst, key=after.__getitem__)
                if after[agent] > before[agent]
            }
            losers = any(new < old for old, new in zip(before, after))
            change = f"Plan a rota of {weeks} weeks"
            return Suggestion("rota", change, Setting("rota", weeks), gains, not losers)
    return None


def _tier_behind(audit: Audit, rules: Rules, reasons: Mapping[str, Reason]) -> list[RankedParty]:
    """Return the first tier whose worst-off is far behind, less those no better off alone."""
    instance = audit.allocation.instance
    ranking = Ranking(instance, rules.measure or "share")
    best_twin = {
        agent: max(audit.shares[twin] for twin in alike)
        for alike in twins(instance)
        for agent in alike
    }

    def score(party: RankedParty) -> Rational:
        return party.figure(audit.shares)

    def could_gain(party: RankedParty) -> bool:
        of_agents = (reasons.get(instance.agents[agent].name) for agent in party.weights)
        return any(reason and reason.competitors for reason in of_agents)

    for members in ranking.tiers:
        tier = [ranking.parties[index] for index in members]
        if not (short := list(filter(could_gain, tier))):
            continue
        level = min(map(score, short))
        worst = [agent for party in short if score(party) == level for agent in party.weights]
        behind_a_twin = any(
            audit.shares[agent] <= FAR_BEHIND_A_TWIN * best_twin[agent]
            for agent in worst
            if best_twin.get(agent)
        )
        top = max(map(score, tier))
        if top > level and (behind_a_twin or level <= FAR_BEHIND * top):
            return [party for party in tier if party in short or score(party) > level]
    return []


def _improved(rota: Allocation, rules: Rules, options: Options) -> Audit | None:
    with suppress(LimitError):
        outcome = Scheduler(rota.instance, rules, len(rota.weeks)).improve(options, rota)
        if outcome.interrupted:
            raise KeyboardInterrupt
        return Audit(outcome.allocation) if outcome.allocation else None
    return None
