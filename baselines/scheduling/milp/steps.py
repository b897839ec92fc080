"""A sum over blocks, cut into steps that can each have a price of their own."""

from itertools import pairwise

from baselines.solving.program import Expression, Program, times

# Past so many units, steps grow by this factor, since the first units matter most.
SINGLE_STEPS = 40
GROWTH = 1.25


def add_steps(program: Program, amounts: Expression, most: int) -> list[tuple[int, int, int]]:
    """Add variables that add up to a sum of whole units. Return each with its first and last unit.

    A solver fills them in order only if each is worth less than the one before.
    """
    ends = [0]
    while ends[-1] < most:
        ends.append(ends[-1] + 1 if ends[-1] < SINGLE_STEPS else int(GROWTH * ends[-1]))
    steps = [(program.variable(0, high - low), low, high) for low, high in pairwise(ends)]
    program.row([*amounts, *times(-1, (variable for variable, _, _ in steps))], low=0, high=0)
    return steps
