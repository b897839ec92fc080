"""A bound on a level from a small LP, in which time is cut into buckets and blocks have no shape.

A room gives no more in a bucket than it is open, and an agent or a member takes no more than the
bucket lasts. Each hour of a block brings at least its part of the set-up and teardown with it.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from baselines.optimum.engine.state import SolveState
from baselines.optimum.problem import Problem
from baselines.scheduling.model.windows import Window, longest_block, windows_of
from baselines.solving.highs import Highs
from baselines.solving.program import Expression, Program, times
from layercake.model.blocks import allocation_of
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, Rational, ceil
from layercake.model.spans import Span, between, duration
from layercake.terms.members import shared_members

MOST_PIECES = 6000  # of windows, once the buckets have cut them


def tighten(state: SolveState, deadline: Deadline) -> None:
    """The bound on the lowest level that is not proved."""
    if (place := state.first_unproved()) is None or not state.best:
        return
    problem, key = state.problem, state.key(place)
    tier, places = next(own for own in problem.ranking.places() if place in own[1])
    ceilings = {k: problem.ranking.parties[k].figure(problem.most) for k in tier}
    # Whoever fills the places below, this one is no higher than they and the worst of the rest.
    by_ceiling = sorted(tier, key=ceilings.__getitem__)
    below, rest = by_ceiling[: place - places.start], by_ceiling[place - places.start :]
    model = _Buckets(problem, deadline)
    program, top = model.program, ceilings[rest[0]]
    program.objective = [(level := program.variable(), 1)]
    for party in (problem.ranking.parties[k] for k in rest) if top else ():
        score = [
            (x, w * worth / top) for a, w in party.weights.items() for x, worth in model.shares[a]
        ]
        program.row([*score, (level, -1)], low=-party.figure(model.granted) / top)
    bound = Highs(program, relaxed=True).solve_lp().bound * float(top) * (1 + 1e-9)
    if math.isfinite(bound):
        state.tighten(key, max([bound, *(float(ceilings[k]) for k in below)]))
        state.report(place)


class _Buckets:
    """Its variables are lengths of time, in buckets."""

    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._problem, self.program, instance = problem, Program(deadline), problem.instance
        agents = range(len(instance.agents))
        windows = [list(windows_of(problem, agent)) for agent in agents]
        wanted = sum((own.end - own.start for some in windows for own in some), ZERO)
        spare = max(MOST_PIECES - sum(map(len, windows)), MOST_PIECES // 4)
        self._size = problem.step * max(1, ceil(wanted / spare / problem.step))
        count = ceil((instance.end - instance.start) / self._size)
        self._marks = [instance.start + k * self._size for k in range(count + 1)]
        self._loads: defaultdict[tuple[Hashable, int], list[int]] = defaultdict(list)
        self._members = [own for _, own in shared_members(instance)]
        fixed = allocation_of(instance, instance.fixed).bundles
        self.granted = [agent.share(own) for agent, own in zip(instance.agents, fixed)]
        self.shares = [self._add_agent(agent, windows[agent]) for agent in agents]
        for (line, bucket), own in self._loads.items():
            most = self._size
            if isinstance(line, int):
                hours = (Span(line, *hours) for hours in instance.layers[line].openings)
                most = duration(between(hours, *self._marks[bucket : bucket + 2]))
            self.program.row(times(1, own), high=most / self._size)

    def _pieces(self, start: Rational, end: Rational) -> Iterator[tuple[int, Rational]]:
        marks = self._marks
        for bucket in range(bisect_right(marks, start) - 1, bisect_left(marks, end)):
            yield bucket, (min(end, marks[bucket + 1]) - max(start, marks[bucket])) / self._size

    def _add_agent(self, agent: int, windows: Sequence[Window]) -> Expression:
        """Returns its share."""
        instance, program = self._problem.instance, self.program
        who, longest = instance.agents[agent], longest_block(self._problem, agent)
        before, after = who.terms.setup or ZERO, who.terms.teardown or ZERO
        people = [own for own in self._members if agent in own] or [frozenset([agent])]
        share: Expression = []
        for _, layer, start, end in windows:
            rooms, first = instance.parts[layer] or (layer,), len(share)
            for low, high, height in who.normalised[layer].between(start, end):
                for bucket, length in self._pieces(low, high):
                    share.append((held := program.variable(0, length), height * self._size))
                    for line in (*rooms, *people):
                        self._loads[line, bucket].append(held)
            if before or after:
                part = (before + after) / min(longest, end - start)
                row = times(-part, (held for held, _ in share[first:]))
                for bucket, length in self._pieces(start - before, end + after):
                    row.append((margin := program.variable(0, length), 1))
                    for room in rooms:
                        self._loads[room, bucket].append(margin)
                program.row(row, low=0)
        limits = (who.terms.need, self._problem.rules.max_time)
        most = [own - instance.fixed_time(agent) for own in limits if own is not None]
        most += [who.terms.sessions * longest] if who.terms.sessions and longest < math.inf else []
        if most and share:
            program.row(times(1, (held for held, _ in share)), high=min(most) / self._size)
        return share
