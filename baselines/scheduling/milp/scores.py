"""A party's score, as a sum over the candidate blocks of its agents."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from baselines.scheduling.milp.candidates import Candidates
from baselines.scheduling.model.model import Party
from baselines.solving.program import Expression
from layercake.model.rational import ONE, ZERO, Rational, ceil, common_measure, floor


class Demand(NamedTuple):
    """A sum over blocks in whole numbers, and the least that it is for a given gain."""

    expression: Expression
    least: Callable[[Rational], int]


class Score:
    """What is `granted` whatever is chosen, and the `gains` of the chosen `columns`."""

    def __init__(self, candidates: Candidates, party: Party) -> None:
        self._candidates = candidates
        self._weights = party.weights
        self.columns: list[int] = []
        self.gains: list[Rational] = []
        for agent, weight in party.weights.items():
            self.columns += candidates.of_agent[agent]
            self.gains += [
                weight * candidates.worth[column] for column in candidates.of_agent[agent]
            ]
        self.granted = party.score(candidates.model.granted)
        self.grain = common_measure(self.gains) or ONE  # every gain is a multiple of this
        self._least_gains: dict[tuple[Rational, bool], Rational] = {}

    def least_gain(self, level: Rational, *, above: bool = False) -> Rational:
        """Return the least that the chosen blocks must gain to reach a level, or to pass it."""
        if (level, above) not in self._least_gains:  # each target asks for all the levels below it
            grains = (level - self.granted) / self.grain
            whole = floor(grains) + 1 if above else ceil(grains)
            self._least_gains[level, above] = max(ZERO, whole * self.grain)
        return self._least_gains[level, above]

    def can_be(self, level: Rational) -> bool:
        return bool(self.least_gain(level) == level - self.granted)

    def rounded_down(self, level: Rational) -> Rational:
        """Return the highest score up to this level that the grain allows."""
        return self.granted + floor((level - self.granted) / self.grain) * self.grain

    @cached_property
    def demands(self) -> list[Demand]:
        """Ways to ask for a gain. The first is exact, and the others tighten the LP relaxation."""
        demands = [self._in_units(self.gains, self.grain)]
        slots = self._candidates.slots
        demands.append(
            Demand(
                [(column, slots[column]) for column in self.columns if slots[column]],
                self.fewest_slots,
            )
        )
        # So many of the best blocks would be needed, and so many of the next best.
        for unit in sorted(set(self.gains))[-2:]:
            if unit:
                demands.append(self._in_units(self.gains, unit))
        if self._losses:
            losses, best = self._losses
            demands.append(self._in_units(losses, common_measure(losses), best))
        return demands

    def _in_units(
        self, amounts: Sequence[Rational], unit: Rational, less: Rational = ZERO
    ) -> Demand:
        """Return the demand with both of its sides rounded up to whole units."""
        whole = {amount: ceil(amount / unit) for amount in set(amounts)}
        expression: Expression = [
            (column, whole[amount])
            for column, amount in zip(self.columns, amounts)
            if whole[amount]
        ]
        return Demand(expression, lambda gain: ceil((gain - less) / unit))

    @cached_property
    def _losses(self) -> tuple[list[Rational], Rational] | None:
        """What each block loses against the best for its length, and the best for all the time.

        Where an agent's time is limited, a poor hour uses it up as a good one does.
        """
        candidates = self._candidates
        losses = []
        best = ZERO
        for index, weight in self._weights.items():
            agent = candidates.model.agents[index]
            if agent.most_time is None:
                return None
            columns = candidates.of_agent[index]
            blocks = [
                (candidates.worth[column], candidates.blocks[column].length) for column in columns
            ]
            rate = max((worth / length for worth, length in blocks), default=ZERO)
            for worth, length in blocks:
                losses.append(weight * (worth - rate * length) if worth else ZERO)
            best += weight * rate * (agent.most_time - agent.fixed_time)
        return (losses, best) if any(losses) else None

    def fewest_slots(self, gain: Rational) -> int:
        """Return a number of slots such that no fewer can gain this much."""
        if gain <= 0:
            return 0
        model = self._candidates.model
        shortest = min(model.agents[agent].shortest for agent in self._weights)
        return max(bisect_left(self._most_from_slots, gain), ceil(Rational(shortest, model.step)))

    @cached_property
    def _most_from_slots(self) -> list[Rational]:
        """The most that no slot can gain, and one, and so on. No agent passes its ceiling."""
        model = self._candidates.model
        gains = []
        for agent, weight in self._weights.items():
            left = model.ceilings[agent]
            for share in model.best_slots[agent]:
                if left <= 0:
                    break
                gains.append(weight * min(share, left))
                left -= share
        return list(accumulate(sorted(gains, reverse=True), initial=ZERO))
