"""A bound on the lowest score, from an LP in which time is in buckets and blocks have no shape.

A resource gives no more time in a bucket than the bucket lasts, or than a layer is open in it. Each
hour of a block brings at least its part of the block's margins with it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from baselines.scheduling.model.model import Agent, Model, Window
from baselines.solving.highs import Highs
from baselines.solving.program import Expression, Program, times
from layercake.model.options import Deadline
from layercake.model.rational import Rational, ceil, floor

# The buckets are made long enough to cut the windows into about this many pieces, so that the LP
# takes a second or two.
MOST_PIECES = 6000


def lowest_score(model: Model, parties: Sequence[int], deadline: Deadline) -> float:
    """Return a bound on the lowest score of these parties, which is infinite if none is found."""
    top = min(model.parties[party].score(model.ceilings) for party in parties)
    if not top:
        return 0.0
    buckets = _Buckets(model, deadline)
    program = buckets.program
    level = program.variable()  # as a part of `top`
    program.objective = [(level, 1)]
    for party in (model.parties[index] for index in parties):
        score: Expression = []
        for agent, weight in party.weights.items():
            score += [(held, weight * worth / top) for held, worth in buckets.shares[agent]]
        program.row([*score, (level, -1)], low=-party.score(model.granted) / top)
    return Highs(program, relaxed=True).solve_lp().bound * float(top) * (1 + 1e-9)


class _Buckets:
    """The LP with no objective. Its variables are lengths of time, measured in buckets."""

    def __init__(self, model: Model, deadline: Deadline) -> None:
        self._model = model
        self.program = Program(deadline)
        windows = [window for agent in model.agents for window in agent.windows]
        wanted = sum(window.end - window.start for window in windows)
        spare_pieces = max(MOST_PIECES - len(windows), MOST_PIECES // 4)
        self._size = model.step * max(1, ceil(Rational(wanted, spare_pieces * model.step)))
        self._loads: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self.shares = [self._add_agent(agent) for agent in model.agents]
        for (resource, bucket), variables in self._loads.items():
            self.program.row(times(1, variables), high=self._supply(resource, bucket))

    def _supply(self, resource: int, bucket: int) -> Rational:
        if resource >= len(self._model.layers):
            return Rational(1)
        start, end = bucket * self._size, (bucket + 1) * self._size
        openings = self._model.layers[resource].openings
        open_time = sum(max(0, min(end, closes) - max(start, opens)) for opens, closes in openings)
        return Rational(open_time, self._size)

    def _pieces(self, start: Rational, end: Rational) -> Iterator[tuple[int, Rational]]:
        """Yield each bucket that a stretch meets, and how much of the bucket it covers."""
        first, last = Rational(start) / self._size, Rational(end) / self._size
        for bucket in range(floor(first), ceil(last)):
            yield bucket, min(last, bucket + 1) - max(first, bucket)

    def _add_agent(self, agent: Agent) -> Expression:
        """Add the agent's variables and totals, and return its share."""
        share: Expression = []
        for window in agent.windows:
            if window.layer in agent.worth:
                share += self._add_window(agent, window)
        totals = []
        if agent.most_time is not None:
            totals.append(agent.most_time - agent.fixed_time)
        if agent.most_blocks is not None:
            totals.append(agent.most_blocks * agent.longest)
        if totals and share:
            held = [variable for variable, _ in share]
            self.program.row(times(1, held), high=Rational(min(totals), self._size))
        return share

    def _add_window(self, agent: Agent, window: Window) -> Expression:
        """Add a variable for each piece of the window, and return the share that they give."""
        rooms = self._model.layers[window.layer].rooms
        groups = [use.resource for use in window.uses if use.resource >= len(self._model.layers)]
        # The last of these is the agent itself, which any group that it is in keeps to one place.
        resources = [*rooms, *(groups[:-1] or groups)]
        share: Expression = []
        for start, end, height in agent.worth[window.layer].between(window.start, window.end):
            for bucket, length in self._pieces(start, end):
                held = self.program.variable(0, length)
                share.append((held, height * self._size))
                for resource in resources:
                    self._loads[resource, bucket].append(held)

        _, before, after, _ = window.uses[0]
        if before or after:
            margin_per_tick = Rational(
                before + after, min(agent.longest, window.end - window.start)
            )
            row = times(-margin_per_tick, (held for held, _ in share))
            for bucket, length in self._pieces(window.start - before, window.end + after):
                margin = self.program.variable(0, length)
                row.append((margin, 1))
                for room in rooms:
                    self._loads[room, bucket].append(margin)
            self.program.row(row, low=0)
        return share
