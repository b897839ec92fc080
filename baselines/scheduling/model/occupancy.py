"""What is left of the windows once some blocks are in place."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from baselines.scheduling.model.model import Agent, Block, Model, Window
from baselines.scheduling.model.pools import single_openings
from layercake.model.spans import difference


class Occupancy:
    """The times at which some blocks, which all fit together, keep each resource from others."""

    def __init__(self, model: Model, blocks: Iterable[Block] = ()) -> None:
        self._model = model
        self._busy: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for block in blocks:
            self.add(block)

    def add(self, block: Block) -> None:
        window = self._model.window_of(block)
        for use in (*window.uses, *window.seams):
            insort(self._busy[use.resource], use.kept_free(block))

    def free_windows(self, agent: Agent) -> Iterator[Window]:
        """Yield the parts of the agent's windows in which a block of its still fits."""
        if agent.shortest > agent.longest:
            return
        for window in agent.windows:
            layer = self._model.layers[window.layer]
            for start, end in difference([(window.start, window.end)], self._blocked(window)):
                first = bisect_left(layer.starts, start)
                if first == len(layer.starts):
                    continue
                start = layer.starts[first]
                if not agent.off_grid:
                    last = bisect_right(layer.ends, end)
                    end = layer.ends[last - 1] if last else start
                if end - start >= agent.shortest:
                    yield window._replace(start=start, end=end)

    def with_free_windows(self, agents: Sequence[Agent]) -> tuple[Agent, ...]:
        return tuple(replace(agent, windows=tuple(self.free_windows(agent))) for agent in agents)

    def _blocked(self, window: Window) -> Iterator[tuple[int, int]]:
        """Yield the times that no block of the window may overlap."""
        for use in (*window.uses, *window.seams):
            busy = self._busy.get(use.resource, [])
            reach = use.after + use.gap
            first = bisect_right(busy, window.start - use.before, key=lambda times: times[1])
            for start, end in busy[first : bisect_left(busy, (window.end + reach,))]:
                yield start - reach, end + use.before


def alone(model: Model, agent: int, taken: Occupancy | None = None) -> Model:
    """Return a model whose only agent is this one, and in which the `taken` time is not on offer.

    Time may stay idle in it, and nobody is ranked.
    """
    agents: tuple[Agent, ...] = (model.agents[agent],)
    pools = model.pools
    if taken:
        agents = taken.with_free_windows(agents)
        pools = single_openings(pools)
    return replace(
        model, agents=agents, pools=pools, parties=(), tiers=(), fill=False, require=None
    )
