"""Three agents on three tracks: Theorem 5.1 of Hosseini, Igarashi and Searns (2020).

It asks at most 19 queries.
"""

from collections.abc import Sequence

from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.spans import Spans
from layercake.protocols.conditions import exactly, require
from layercake.protocols.cut_and_choose import divide_between_two
from layercake.protocols.equitable import equal_pieces
from layercake.protocols.run import Run


def three_by_three(instance: Instance) -> Outcome:
    """Divide three tracks among three agents proportionally, with up to two blocks per opening."""
    require(exactly(instance, 3, 3))
    run = Run(instance)
    divide_among_three(run, run.agents, run.tracks(3))
    return run.outcome()


def divide_among_three(run: Run, agents: Sequence[int], tracks: Sequence[Spans]) -> None:
    """Divide three tracks among three agents."""
    first, second, third = agents

    # 1. The first agent makes three pieces that it values alike.
    pieces = equal_pieces(run, first, tracks)

    # 2. The second names one that it values at a third or less.
    worth = [run.knives.eval(second, piece) for piece in pieces]
    spare = worth.index(min(worth))
    run.tell(
        f"Of the three pieces, {run.names(second)} can best do without "
        f"{run.describe(pieces[spare])}: to them it is at most a third.",
        offered=pieces,
    )

    # 3. The third takes it if it is worth a third to it; otherwise the first does.
    worth = [run.knives.eval(third, piece) for piece in pieces]
    if 3 * worth[spare] >= sum(worth):
        taker, why = third, "To them it is at least a third of the three pieces."
    else:
        taker, why = first, f"{run.names(third)} passed, and they cut it to be exactly a third."
    run.give(taker, pieces.pop(spare), why)

    # 4. The other two value the rest at two thirds or more, and cut and choose over it.
    divide_between_two(run, [agent for agent in agents if agent != taker], pieces)
