"""Cut and choose with a long knife: Theorem 4.1 of Hosseini, Igarashi and Searns (2020).

It asks six queries.
"""

from collections.abc import Sequence

from layercake.model.instance import Instance
from layercake.model.outcome import Outcome
from layercake.model.spans import Spans
from layercake.protocols.conditions import exactly, require
from layercake.protocols.diagonal import diagonals
from layercake.protocols.run import Run


def cut_and_choose(instance: Instance) -> Outcome:
    """Divide two tracks between two agents, envy-free and contiguous."""
    require(exactly(instance, 2, 2))
    run = Run(instance)
    divide_between_two(run, run.agents, run.tracks(2))
    return run.outcome()


def divide_between_two(run: Run, agents: Sequence[int], tracks: Sequence[Spans]) -> None:
    """Divide these tracks between two agents: the first cuts, and the second chooses."""
    cutter, chooser = agents
    knives = run.knives

    # 1. The cutter holds the long knife at its switching point (Lemma 3.1).
    x = knives.long_cut(cutter, tracks, sum(knives.eval(cutter, track) for track in tracks) / 2)
    assert x is not None
    (first,), (second,) = diagonals(tracks, x)
    run.tell(
        f"{run.names(cutter)} cuts at {run.time(x)}, where two pieces are worth the same to them. "
        f"One is {run.describe(first)}. The other is {run.describe(second)}.",
        knives=[x],
        offered=[first, second],
    )

    # 2. The chooser takes the piece that it prefers.
    both = sum(knives.eval(chooser, track) for track in tracks)
    if 2 * knives.long_eval(chooser, tracks, x) < both:
        first, second = second, first
    run.give(chooser, first, "They chose, so the other piece is worth no more to them.")

    # 3. The cutter takes the other.
    run.give(cutter, second, "They cut, so both pieces are worth the same to them.")
