"""Where blocks may start and end, as the arrays that the compiled search looks that up in."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from baselines.scheduling.model.model import Layer, Model
from baselines.scheduling.recreate.board import FAR
from baselines.solving.program import check_size


class CutTables:
    """The `cuts`, `cut_at` and `ends_from` of a board, and each layer's set of starts.

    Set 0 is the grid. Layers that have the same pieces share one of the others.
    """

    def __init__(self, model: Model) -> None:
        by_pieces = {layer.pieces: layer for layer in model.layers if layer.pieces}
        numbers = {pieces: number for number, pieces in enumerate(by_pieces, 1)}
        self.set_of_layer = [numbers[layer.pieces] if layer.pieces else 0 for layer in model.layers]

        starts = [model.grid, *(layer.starts for layer in by_pieces.values())]
        sets = [[-FAR, *times, FAR] for times in starts]
        firsts = list(accumulate(map(len, sets), initial=0))
        slots = np.arange(model.grid[-1] // model.step + 1) * model.step
        self.cut_at = np.array(
            [first + np.searchsorted(times, slots) for first, times in zip(firsts, sets)]
        )

        cuts = [time for times in sets for time in times]
        self.ends_from = np.zeros(len(cuts), np.int64)
        longest = max(agent.longest for agent in model.agents)
        for first, layer in zip(firsts[1:], by_pieces.values()):
            for place, ends in enumerate(_ends_from_each_start(layer, longest), first + 1):
                self.ends_from[place] = len(cuts)
                cuts += [-FAR, *ends, FAR]
                check_size(len(cuts))
        self.cuts = np.array(cuts)


def _ends_from_each_start(layer: Layer, longest: int) -> Iterator[list[int]]:
    on_grid = set(layer.ends)
    for start in layer.starts:
        yield sorted(layer.ends_of_pieces(start, start + longest) & on_grid)
