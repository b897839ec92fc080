"""The target that settles a level of leximin: one more agent above it.

Lower levels are kept by counting the agents at each, not by summing shares. Each constraint is then
in whole numbers of one agent's own units, so no solver tolerance decides whether it is feasible.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from baselines.scheduling.milp.formulation import Blocks
from baselines.scheduling.milp.scores import Score
from baselines.solving.program import Expression, Program, times
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational

# The objective rewards each agent's next few slots, and those of a better-off agent count for less.
STEERED_SLOTS, STEEPNESS = 6, 12.0


class Target(NamedTuple):
    """The first places stay at the levels `held`, and the rest of that tier score over `above`."""

    held: tuple[Rational, ...]
    above: Rational | None = None

    def by_tier(self, model: Blocks) -> Iterator[tuple[list[int], "Target"]]:
        """What it asks of each tier. It asks nothing of the tiers after the one to be lifted."""
        for parties, places in model.problem.ranking.places():
            above = self.above if len(self.held) in places else None
            if (held := self.held[places.start : places.stop]) or above is not None:
                yield parties, Target(held, above)

    def demand(self, place: int, tier: range, floors: Sequence[Rational]) -> tuple[Rational, bool]:
        """The score that a place must reach, and whether it must pass it too."""
        own = (self.held[place], False) if place < len(self.held) else (ZERO, False)
        if place >= len(self.held) and len(self.held) in tier and self.above is not None:
            own = max(own, (self.above, True))
        return max(own, (floors[place], False)) if place < len(floors) else own


ANY_PLAN = Target((), Rational(-1))


class WarmStart(NamedTuple):
    """For the local search: blocks to start from, blocks to avoid, and bounds on two counts."""

    start: Sequence[int]
    barred: Sequence[int] = ()
    most_blocks: float = math.inf
    least_kept: int = 0


def target_program(
    model: Blocks, target: Target, deadline: Deadline, *, steered: bool = False
) -> Program:
    """If `steered`, an objective leads towards a good plan. That slows a proof."""
    program = model.program(deadline)
    if not steered:  # with no objective at all, the simplex method wanders among ties
        program.objective = [(k, -slots) for k, slots in enumerate(model.slots)]
    for parties, (held, above) in target.by_tier(model):
        seats = Counter(held)
        sitters: dict[Rational, list[int]] = {level: [] for level in seats}
        for score in (model.scores[party] for party in parties):
            # Only a party that can score a level exactly may sit at it.
            sits = {level: program.binary() for level in seats if score.can_be(level)}
            for level, variable in sits.items():
                sitters[level].append(variable)
            program.row(times(1, sits.values()), low=int(above is None), high=1)
            _reach(program, score, sits, Target(held, above), steered)
        for level, count in seats.items():
            program.row(times(1, sitters[level]), high=count)
    if replan := model.problem.replan:
        program.row(times(1, model.old), low=replan.least)
        for parties, places in model.problem.ranking.places():
            if floors := replan.floors[places.start : places.stop]:
                _keep_floors(program, [model.scores[party] for party in parties], floors)
    return program


def _keep_floors(program: Program, scores: Sequence[Score], floors: Sequence[Rational]) -> None:
    """No more parties are under a floor than there are places before it."""
    levels = sorted(set(floors))
    reaching: list[list[int]] = [[] for _ in levels]
    for score in scores:
        # A party reaches the floors in order, and each adds what it asks beyond the one before.
        reaches = [program.binary() for _ in levels]
        for lower, higher in pairwise(reaches):
            program.row([(lower, 1), (higher, -1)], low=0)
        asked = [ZERO, *map(score.floor, levels)]
        for terms, least in score.demands:
            needs = list(map(least, asked))
            steps = [(y, before - after) for y, (before, after) in zip(reaches, pairwise(needs))]
            program.whole_row([*terms, *steps], needs[0])
        for group, variable in zip(reaching, reaches):
            group.append(variable)
    for level, group in zip(levels, reaching):
        program.row(times(1, group), low=len(scores) - floors.index(level))


def _reach(
    program: Program, score: Score, sits: dict[Rational, int], target: Target, steered: bool
) -> None:
    """The party is above the target's level, or exactly at one of the levels that are held."""
    held, above = target
    top = score.floor(held[-1]) if above is None else score.floor(above, above=True)
    floors = {variable: score.floor(level) for level, variable in sits.items()}
    for terms, least in score.demands:
        spared = [(y, least(top) - least(floor)) for y, floor in floors.items()]
        program.whole_row([*terms, *spared], least(top))
    if steered and above is not None and any(score.slots):
        slot = max(gain / slots for gain, slots in zip(score.gains, score.slots) if slots)
        share = [*zip(score.columns, score.gains), *((y, top - own) for y, own in floors.items())]
        program.objective += _steering(program, share, top, slot) if slot else []


def _steering(program: Program, share: Expression, top: Rational, slot: Rational) -> Expression:
    gains = [program.variable() for _ in range(STEERED_SLOTS)]
    in_slots = [(k, entry / slot) for k, entry in share]
    program.row([*in_slots, *times(-1, gains)], low=top / slot - Rational(1, 2))
    rise = float(slot / (top + 3 * slot))
    return [(gain, Rational(math.exp(-STEEPNESS * rise * k))) for k, gain in enumerate(gains)]
