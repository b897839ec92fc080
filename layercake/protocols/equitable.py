"""Equal pieces for like agents: Lemma 5.4 of Hosseini, Igarashi and Searns (2020).

For n agents it asks 2n - 1 short evals and n - 1 long cuts.
"""

from collections.abc import Sequence

from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.spans import Spans
from layercake.protocols.conditions import all_alike, require
from layercake.protocols.diagonal import diagonals
from layercake.protocols.run import Run


def equitable(instance: Instance) -> Outcome:
    """Give each of n like agents exactly 1/n, contiguous."""
    require(all_alike(instance))
    run = Run(instance)
    count = len(run.agents)
    pieces = equal_pieces(run, instance.claimants[0], run.tracks(count))
    for agent, piece in zip(run.agents, pieces):
        run.give(agent, piece, f"All agents value alike, so each piece is worth 1/{count} to them.")
    return run.outcome()


def equal_pieces(run: Run, cutter: int, tracks: Sequence[Spans]) -> list[Spans]:
    """Cut as many pieces as there are tracks, each free of overlaps and alike to the cutter."""
    left = [(run.knives.eval(cutter, track), track) for track in tracks]
    target = sum(worth for worth, _ in left) / len(left)
    pieces = []
    while len(left) > 1:
        # 1. Take a track worth at most the target, and another worth at least the target.
        _, poor = left.pop(min(range(len(left)), key=lambda index: left[index][0]))
        _, rich = left.pop(max(range(len(left)), key=lambda index: left[index][0]))

        # 2. Some diagonal piece of the two is worth exactly the target (Lemma 3.1).
        x = run.knives.long_cut(cutter, [poor, rich], target)
        assert x is not None
        (piece,), (rest,) = diagonals([poor, rich], x)
        pieces.append(piece)
        run.tell(
            f"{run.names(cutter)} cuts at {run.time(x)} and sets aside {run.describe(piece)}, "
            f"to them exactly 1/{len(tracks)} of what is being divided.",
            knives=[x],
            offered=[piece],
        )

        # 3. What is left of the two merges into one track (Lemma 5.2).
        left.append((run.knives.eval(cutter, rest), rest))
    return [*pieces, left[0][1]]
