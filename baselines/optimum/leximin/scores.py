"""A party's score, as a sum over the candidate blocks of its agents."""

from bisect import bisect_left
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING

from layercake.model.rational import ZERO, Rational, ceil, common_measure, floor
from layercake.terms.applicant import Party

if TYPE_CHECKING:
    from baselines.optimum.leximin.blocks import Blocks


class Score:
    """It is what fixed blocks have `granted`, and the `gains` of the chosen `columns`."""

    def __init__(self, model: "Blocks", party: Party) -> None:
        self._model, self._weights = model, party.weights
        weighted = [(k, w) for agent, w in party.weights.items() for k in model.of_agent[agent]]
        self.columns = [k for k, _ in weighted]
        self.gains = [weight * model.worth[k] for k, weight in weighted]
        self.granted = party.figure(model.granted)
        self.grain = common_measure(self.gains) or Rational(1)

    def floor(self, level: Rational, *, above: bool = False) -> Rational:
        """The least that the chosen blocks must gain to reach a level, or pass it."""
        grains = (level - self.granted) / self.grain
        return max(ZERO, (floor(grains) + 1 if above else ceil(grains)) * self.grain)

    def can_be(self, level: Rational) -> bool:
        return bool(self.floor(level) == level - self.granted)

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
