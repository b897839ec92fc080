"""Making counters of caps, and linking each window to those that its blocks count on."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from baselines.scheduling.model.model import Counter, Layer, Link
from layercake.model.spans import overlap_with


class Reach(NamedTuple):
    """A cap in ticks: whom and what it counts. `None` stands for all layers, or for all time."""

    agents: Collection[int]
    most: int
    of_time: bool
    layers: tuple[int, ...] | None
    times: Sequence[tuple[int, int]]
    during: tuple[int, int] | None


class Counters:
    """Makes a counter for each cap and each agent that has a window within the cap's reach.

    With a `period`, the plan repeats after so many ticks, in a rota of so many `weeks`.
    """

    def __init__(
        self, caps: Sequence[Reach], layers: Sequence[Layer], period: int, weeks: int
    ) -> None:
        self.made: list[Counter] = []
        self._caps = caps
        self._numbers: dict[tuple[int, int], int] = {}  # by cap and agent
        self._templates = [Counter(cap.most, cap.of_time, _is_local(cap, layers)) for cap in caps]
        # By layer, or None for all: the start and end of each stretch that counts, its cap, and
        # how many weeks back its counter is.
        self._stretches: defaultdict[int | None, list[tuple[int, int, int, int]]] = defaultdict(
            list
        )
        for index, cap in enumerate(caps):
            for start, end, weeks_back in _stretches_of(cap, period, weeks):
                for layer in [None] if cap.layers is None else cap.layers:
                    self._stretches[layer].append((start, end, index, weeks_back))
        self._latest_ends = {}
        for layer, stretches in self._stretches.items():
            stretches.sort()
            self._latest_ends[layer] = list(accumulate((stretch[1] for stretch in stretches), max))

    def links(self, agent: int, layer: int, start: int, end: int) -> tuple[Link, ...]:
        """Return the links of one of the agent's windows."""
        links = []
        for key in (layer, None):
            if key not in self._latest_ends:
                continue
            stretches = self._stretches[key]
            first = bisect_right(self._latest_ends[key], start)
            for opens, closes, cap, weeks_back in stretches[first : bisect_left(stretches, (end,))]:
                if start < closes and agent in self._caps[cap].agents:
                    links.append(Link(self._number(cap, agent), opens, closes, weeks_back))
        return tuple(links)

    def _number(self, cap: int, agent: int) -> int:
        if (cap, agent) not in self._numbers:
            self._numbers[cap, agent] = len(self.made)
            self.made.append(self._templates[cap])
        return self._numbers[cap, agent]


def _stretches_of(cap: Reach, period: int, weeks: int) -> Iterator[tuple[int, int, int]]:
    """Yield each stretch of one week that counts, and how many weeks after the cap's own it is."""
    if cap.during is None:
        yield from ((start, end, 0) for start, end in cap.times)
        return
    first, last = cap.during
    turns = range(1)
    # A single week counts once on a cap that is longer. A change of the clocks does not make it so.
    if period and (weeks > 1 or last - first < period * 15 / 14):
        turns = range(first // period - 1, last // period + 1)
    for turn in turns:
        for start, end in overlap_with(cap.times, first - turn * period, last - turn * period):
            yield start, end, turn


def _is_local(cap: Reach, layers: Sequence[Layer]) -> bool:
    if cap.during or cap.layers is None or len(cap.layers) != 1 or len(cap.times) != 1:
        return False
    start, end = cap.times[0]
    layer = layers[cap.layers[0]]
    if not layer.openings:
        return False
    opens, closes = layer.opening_at(start)
    return opens <= start and end <= closes
