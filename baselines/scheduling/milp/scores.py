"""A party's score, as a sum over the candidate blocks of its agents."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

from baselines.solving.program import Expression
from layercake.model.rational import ZERO, Rational, ceil, common_measure, floor
from layercake.terms.applicant import Party

if TYPE_CHECKING:
    from baselines.scheduling.milp.formulation import Blocks


class Demand(NamedTuple):
    """A sum over blocks in whole numbers, and the least that it is for a given gain."""

    terms: Expression
    least: Callable[[Rational], int]


class Score:
    """It is what fixed blocks have `granted`, and the `gains` of the chosen `columns`."""

    def __init__(self, model: "Blocks", party: Party) -> None:
        self._model, self._weights = model, party.weights
        weighted = [(k, w) for agent, w in party.weights.items() for k in model.of_agent[agent]]
        self.columns = [k for k, _ in weighted]
        self.gains = [weight * model.worth[k] for k, weight in weighted]
        self.slots = [model.slots[k] for k in self.columns]
        self.granted = party.figure(model.granted)
        self.grain = common_measure(self.gains) or Rational(1)

    def floor(self, level: Rational, *, above: bool = False) -> Rational:
        """The least that the chosen blocks must gain to reach a level, or pass it."""
        grains = (level - self.granted) / self.grain
        return max(ZERO, (floor(grains) + 1 if above else ceil(grains)) * self.grain)

    def can_be(self, level: Rational) -> bool:
        return bool(self.floor(level) == level - self.granted)

    @cached_property
    def demands(self) -> list[Demand]:
        """Ways to ask for a gain. The first is exact, and the others only tighten the model."""
        demands = [self._in_units(self.gains, self.grain)]
        slots: Expression = [(k, own) for k, own in zip(self.columns, self.slots) if own]
        demands.append(Demand(slots, self.fewest_slots))
        # So many of the best blocks would be needed, and so many of the next best.
        demands += [
            self._in_units(self.gains, unit) for unit in sorted(set(self.gains))[-2:] if unit
        ]
        if self._losses:
            losses, best = self._losses
            demands.append(self._in_units(losses, common_measure(losses), best))
        return demands

    def _in_units(
        self, amounts: Sequence[Rational], unit: Rational, less: Rational = ZERO
    ) -> Demand:
        """Rounded up, on both sides."""
        whole = {amount: ceil(amount / unit) for amount in set(amounts)}
        terms: Expression = [(k, whole[own]) for k, own in zip(self.columns, amounts) if whole[own]]
        return Demand(terms, lambda gain: ceil((gain - less) / unit))

    @cached_property
    def _losses(self) -> tuple[list[Rational], Rational] | None:
        """A poor hour uses up a need as a good one does.

        Each block loses against the best that its length could gain. So does the whole need.
        """
        model, instance = self._model, self._model.problem.instance
        losses, best = list[Rational](), ZERO
        for agent, weight in self._weights.items():
            if (need := instance.agents[agent].terms.need) is None:
                return None
            own = [(model.worth[k], model.blocks[k]) for k in model.of_agent[agent]]
            rate = max((worth / (b.end - b.start) for worth, b in own), default=ZERO)
            losses += [
                weight * (worth - rate * (b.end - b.start)) * bool(worth) for worth, b in own
            ]
            best += weight * rate * (need - instance.fixed_time(agent))
        return (losses, best) if any(losses) else None

    def fewest_slots(self, gain: Rational) -> int:
        """No fewer can gain this much."""
        (agent, weight), *others = self._weights.items()
        if others:
            return bisect_left(self._most_from_slots, gain)
        return self._model.fewest_slots(agent, gain / weight)

    @cached_property
    def _most_from_slots(self) -> list[Rational]:
        """From none, from one, and so on. No agent counts for more than it can have."""
        problem, gains = self._model.problem, []
        for agent, weight in self._weights.items():
            left = problem.most[agent]
            for share in (share for share, size in problem.best_units[agent] for _ in range(size)):
                if left <= 0:
                    break
                gains.append(weight * min(share, left))
                left -= share
        return list(accumulate(sorted(gains, reverse=True), initial=ZERO))
