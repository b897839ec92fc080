"""The target that settles a level of leximin: one more agent above it.

Lower levels are kept by counting the agents at each, not by summing shares. Each constraint is then
in whole numbers of one agent's own units, so no solver tolerance decides whether it is feasible.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from baselines.optimum.leximin.blocks import Blocks
from baselines.optimum.models.program import Expression, Program, times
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
        for agents, places in model.problem.ranking.places():
            above = self.above if len(self.held) in places else None
            if (held := self.held[places.start : places.stop]) or above is not None:
                yield agents, Target(held, above)

    def demand(self, place: int, tier: range, floors: Sequence[Rational]) -> tuple[Rational, bool]:
        """The score that a place must reach, and whether it must pass it too."""
        own = (self.held[place], False) if place < len(self.held) else (ZERO, False)
        if place >= len(self.held) and len(self.held) in tier and self.above is not None:
            own = max(own, (self.above, True))
        return max(own, (floors[place], False)) if floors else own


ANY_PLAN = Target((), Rational(-1))


class WarmStart(NamedTuple):
    """For the local search: blocks to start from, blocks to avoid, and bounds on two counts."""

    start: Sequence[int]
    barred: Sequence[int] = ()
    most_blocks: float = math.inf
    least_kept: int = 0


def target_program(model: Blocks, target: Target, deadline: Deadline) -> Program:
    program = model.program(deadline)
    for agents, (held, above) in target.by_tier(model):
        seats = Counter(held)
        sitters: dict[Rational, list[int]] = {level: [] for level in seats}
        for agent in agents:
            # Only an agent who can score a level exactly may sit at it.
            sits = {level: program.binary() for level in seats if model.can_score(agent, level)}
            for level, variable in sits.items():
                sitters[level].append(variable)
            program.row(times(1, sits.values()), low=int(above is None), high=1)
            _reach(program, model, agent, sits, Target(held, above))
        for level, count in seats.items():
            program.row(times(1, sitters[level]), high=count)
    if replan := model.problem.replan:
        program.row(times(1, model.old), low=replan.least)
        for agents, places in model.problem.ranking.places() if replan.floors else ():
            _keep_floors(program, model, agents, replan.floors[places.start : places.stop])
    return program


def _keep_floors(
    program: Program, model: Blocks, agents: Sequence[int], floors: Sequence[Rational]
) -> None:
    """No more agents are under a floor than there are places before it."""
    levels = sorted(set(floors))
    reaching: list[list[int]] = [[] for _ in levels]
    for agent in agents:
        # An agent reaches the floors in order, and each adds what it asks beyond the one before.
        reaches = [program.binary() for _ in levels]
        for lower, higher in pairwise(reaches):
            program.row([(lower, 1), (higher, -1)], low=0)
        asked = [ZERO, *(model.floor(agent, level) for level in levels)]
        slots = [model.fewest_slots(agent, share) for share in asked]
        for gives, needs in ((model.worth, asked), (model.slots, slots)):
            steps = [(y, before - after) for y, (before, after) in zip(reaches, pairwise(needs))]
            program.whole_row([(k, gives[k]) for k in model.of_agent[agent]] + steps, 0)
        for group, variable in zip(reaching, reaches):
            group.append(variable)
    for level, group in zip(levels, reaching):
        program.row(times(1, group), low=len(agents) - floors.index(level))


def _reach(
    program: Program, model: Blocks, agent: int, sits: dict[Rational, int], target: Target
) -> None:
    """The agent is above the target's level, or exactly at one of the levels that are held."""
    held, above = target
    top = model.floor(agent, held[-1]) if above is None else model.floor(agent, above, above=True)
    floors = {variable: model.floor(agent, level) for level, variable in sits.items()}
    own = model.of_agent[agent]
    share = [(k, model.worth[k]) for k in own] + [(y, top - floor) for y, floor in floors.items()]
    program.whole_row(share, top)
    # A redundant constraint on the agent's number of slots tightens the LP relaxation.
    fewest = model.fewest_slots(agent, top)
    spared = [(y, fewest - model.fewest_slots(agent, floor)) for y, floor in floors.items()]
    program.row([(k, model.slots[k]) for k in own] + spared, low=fewest)
    slot = max((model.worth[k] / model.slots[k] for k in own if model.slots[k]), default=0)
    if above is not None and slot:
        program.objective += _steering(program, share, top, slot)


def _steering(program: Program, share: Expression, top: Rational, slot: Rational) -> Expression:
    gains = [program.variable() for _ in range(STEERED_SLOTS)]
    in_slots = [(k, entry / slot) for k, entry in share]
    program.row([*in_slots, *times(-1, gains)], low=top / slot - Rational(1, 2))
    rise = float(slot / (top + 3 * slot))
    return [(gain, Rational(math.exp(-STEEPNESS * rise * k))) for k, gain in enumerate(gains)]
