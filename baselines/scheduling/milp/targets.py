"""The target that settles a level of leximin: one more party above it.

Lower levels are kept by counting the parties at each, not by summing scores. Each constraint is
in whole numbers of one party's own units, so no solver tolerance decides whether it is feasible.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.scores import Score
from baselines.solving.program import Program, times
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational


class Target(NamedTuple):
    """The first places stay at the levels `held`, and the rest of that tier score over `above`."""

    held: tuple[Rational, ...]
    above: Rational | None = None

    def of_tier(self, tier: range) -> "Target":
        """Return what it asks of one tier, which is nothing of those after the one to be lifted."""
        above = self.above if len(self.held) in tier else None
        return Target(self.held[tier.start : tier.stop], above)

    def demand(self, place: int, tier: range, floors: Sequence[Rational]) -> tuple[Rational, bool]:
        """Return the score that a place must reach, and whether it must pass that too."""
        demands = [(ZERO, False)]
        if place < len(self.held):
            demands.append((self.held[place], False))
        elif len(self.held) in tier and self.above is not None:
            demands.append((self.above, True))
        if place < len(floors):
            demands.append((floors[place], False))
        return max(demands)


ANY_PLAN = Target((), Rational(-1))


def target_program(formulation: Formulation, target: Target, deadline: Deadline) -> Program:
    """Return the MILP that has a solution exactly if some plan meets the target."""
    model, candidates = formulation.model, formulation.candidates
    program = formulation.program(deadline)
    # With no objective at all, the simplex method wanders among ties.
    program.objective = [(column, -slots) for column, slots in enumerate(candidates.slots)]
    if model.least_kept:
        program.row(times(1, candidates.old), low=model.least_kept)
    for tier in model.tiers:
        scores = formulation.scores[tier.start : tier.stop]
        asked = target.of_tier(tier)
        if asked.held or asked.above is not None:
            _add_target(program, scores, asked)
        if floors := model.floors[tier.start : tier.stop]:
            _add_floors(program, scores, floors)
    return program


def _add_target(program: Program, scores: Sequence[Score], target: Target) -> None:
    """Each party is above the target's level, or has a seat at one of the levels that are held."""
    held, above = target
    seats = Counter(held)
    sitters: dict[Rational, list[int]] = {level: [] for level in seats}
    for score in scores:
        # Only a party that can score a level exactly may sit at it.
        sits = {level: program.binary() for level in seats if score.can_be(level)}
        for level, variable in sits.items():
            sitters[level].append(variable)
        program.row(times(1, sits.values()), low=1 if above is None else 0, high=1)
        top = score.least_gain(held[-1]) if above is None else score.least_gain(above, above=True)
        gains = {variable: score.least_gain(level) for level, variable in sits.items()}
        for expression, least in score.demands:
            spared = [(variable, least(top) - least(gain)) for variable, gain in gains.items()]
            program.whole_row([*expression, *spared], least(top))
    for level, count in seats.items():
        program.row(times(1, sitters[level]), high=count)


def _add_floors(program: Program, scores: Sequence[Score], floors: Sequence[Rational]) -> None:
    """No more parties are under a floor than there are places before it."""
    levels = sorted(set(floors))
    reaching: list[list[int]] = [[] for _ in levels]
    for score in scores:
        # A party reaches the floors in order, and each adds what it asks beyond the one before.
        reaches = [program.binary() for _ in levels]
        for lower, higher in pairwise(reaches):
            program.row([(lower, 1), (higher, -1)], low=0)
        gains = [ZERO, *map(score.least_gain, levels)]
        for expression, least in score.demands:
            amounts = [least(gain) for gain in gains]
            steps = [lower - higher for lower, higher in pairwise(amounts)]
            program.whole_row([*expression, *zip(reaches, steps)], amounts[0])
        for group, variable in zip(reaching, reaches):
            group.append(variable)
    for level, group in zip(levels, reaching):
        program.row(times(1, group), low=len(scores) - floors.index(level))
