"""The bundles that one agent's own limits allow, as the paths of a decision diagram.

The agent's candidate blocks are cut into stages, such as days, from each of which it can hold one
block at most. A node stands for what the blocks so far have gained, and have used of each limit
that a later stage also counts on. An arc takes a block of the next stage, or none.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress
from operator import add, le
from typing import NamedTuple

import numpy as np

from baselines.scheduling.milp.formulation import Formulation
from baselines.scheduling.milp.limit import Limit
from baselines.scheduling.milp.targets import Target
from baselines.scheduling.model.model import Model
from baselines.solving.program import Exact
from layercake.model.options import Deadline
from layercake.model.rational import Rational

# Past this many arcs, a best bundle takes too long to find for the move to pay.
MOST_ARCS = 12_000
MOST_GRAINS = 2**60  # so that a gain fits a machine word
NO_BLOCK = -1

Totals = tuple[Exact, ...]


class Stage(NamedTuple):
    """Some columns of which an agent can hold one at most, and the arcs that choose among them."""

    columns: range
    arcs: range


class Diagram(NamedTuple):
    """Node 0 is the start, and every arc into a node comes before those that leave it."""

    stages: list[Stage]
    kinds: list[list[int]]  # sets of columns that are alike for the agent, but not for the others
    arcs: np.ndarray  # from a node, to a node, with a block of a kind or with none
    gains: list[int]  # of each node
    first_end: int  # the paths end at the nodes from this one on


class AgentDiagrams(NamedTuple):
    """A diagram for each agent, the limits that agents share, and each column's gain in grains."""

    diagrams: list[Diagram]
    shared: list[Limit]
    gains: dict[int, int]


def _suits(model: Model) -> bool:
    """Return whether each party is an agent of its own, and diagrams are likely to pay.

    Unless time is limited, they pay only by their proofs, which take no demands on several agents.
    """
    has_shared_demands = model.has_duties or model.fill or model.require
    return (
        all(len(party.weights) == 1 for party in model.parties)
        and len(model.parties) == len(model.claimants)
        and not model.least_kept
        and (model.limits_time or not has_shared_demands)
    )


def diagrams_of(
    formulation: Formulation, deadline: Deadline, highest: Rational | None = None
) -> AgentDiagrams | None:
    """Return the diagrams, if they suit the model, all are small, and shared limits only count.

    Scores above `highest` are not told apart, so no target may ask for more than to pass it.
    """
    if not _suits(formulation.model):
        return None
    candidates = formulation.candidates
    own: defaultdict[int, list[Limit]] = defaultdict(list)
    shared = []
    for limit in formulation.limits:
        if not limit.columns:
            return None
        agent = candidates.blocks[min(limit.columns)].agent
        if max(limit.columns) in candidates.of_agent[agent] and min(limit.weights or [0]) >= 0:
            own[agent].append(limit)
        elif limit.weights is None:
            shared.append(limit)
        else:
            return None
    gains: dict[int, int] = {}
    for score in formulation.scores:
        if sum(score.gains) > MOST_GRAINS * score.grain:
            return None
        grains = {gain: int(gain / score.grain) for gain in set(score.gains)}
        gains.update(zip(score.columns, map(grains.__getitem__, score.gains)))
    enough: dict[int, int] = {}
    if highest is not None:
        to_pass = formulation.least_grains(highest, above=True)
        for party, gain in zip(formulation.model.parties, to_pass):
            enough.update(dict.fromkeys(party.weights, gain))
    diagrams = {}
    # If one is too large, that is seen soonest with the agent that has the most blocks.
    for agent, columns in sorted(enumerate(candidates.of_agent), key=lambda pair: -len(pair[1])):
        deadline.check()
        diagram = diagram_of(columns, gains, own[agent], enough.get(agent, MOST_GRAINS))
        if diagram is None:
            return None
        diagrams[agent] = diagram
    return AgentDiagrams([diagrams[agent] for agent in sorted(diagrams)], shared, gains)


class Floors(NamedTuple):
    """A target's different levels, tier by tier and from the bottom up."""

    gains: np.ndarray  # [agent, level] -> the gain with which it reaches the level
    most_below: list[int]  # [level] -> how many agents may fall short of it
    to_pass: int | None  # the level that the target asks to be passed


def floors_of(formulation: Formulation, target: Target) -> Floors:
    """Return a target in the terms of the diagrams. An agent reaches other tiers' levels with 0."""
    model = formulation.model
    floors: list[list[int]] = []
    most_below = []
    to_pass = None
    for tier in model.tiers:
        demands = sorted(target.demand(place, tier, model.floors) for place in tier)
        for level, above in dict.fromkeys(demands):
            if above:
                to_pass = len(floors)
            most_below.append(demands.index((level, above)))
            floors.append([0] * len(model.agents))
            grains = formulation.least_grains(level, above)
            for party in tier:
                (agent,) = model.parties[party].weights
                floors[-1][agent] = min(grains[party], MOST_GRAINS + 1)
    gains = np.array(floors, np.int64).reshape(-1, len(model.agents)).T.copy()
    return Floors(gains, most_below, to_pass)


def diagram_of(
    columns: range, gains: Mapping[int, int], limits: Sequence[Limit], enough: int = MOST_GRAINS
) -> Diagram | None:
    """Return the diagram of an agent's columns and own limits, unless it would be too large.

    A gain is counted only until it is `enough`.
    """
    runs = _runs(columns, limits)
    counted = _counted_limits(runs, limits)
    stages = []
    kinds: list[list[int]] = []
    arcs: list[tuple[int, int, int]] = []
    node_gains = [0]
    # A node is known by its totals, one for each of the limits that are running, and its gain.
    nodes: dict[tuple[Totals, int], int] = {((), 0): 0}
    running: list[_Counted] = []
    for index, run in enumerate(runs):
        first_arc = len(arcs)
        starting = [each for each in counted if each.first_stage == index]
        running = starting + running
        alike: dict[tuple[Totals, int], list[int]] = defaultdict(list)
        for column in run:
            amounts = tuple(each.amounts.get(column, 0) for each in running)
            alike[amounts, min(gains.get(column, 0), enough)].append(column)
        moves = [_Move(NO_BLOCK, (0,) * len(running), 0)]
        moves += [_Move(kind, *effect) for kind, effect in enumerate(alike, start=len(kinds))]
        kinds += alike.values()

        # Many nodes differ only in their gain, and so have the same moves.
        moves_from: dict[Totals, list[_Move]] = {}
        reached: dict[tuple[Totals, int], int] = {}
        for (totals, gain), tail in nodes.items():
            if totals not in moves_from:
                before = (0,) * len(starting) + totals
                moves_from[totals] = _legal_moves(before, moves, running, index)
            for kind, after, gained in moves_from[totals]:
                node = after, min(gain + gained, enough)
                head = reached.setdefault(node, len(node_gains) + len(reached))
                arcs.append((tail, head, kind))
            if len(arcs) > MOST_ARCS:
                return None
        stages.append(Stage(run, range(first_arc, len(arcs))))
        node_gains += [gain for _, gain in reached]
        nodes = reached
        running = [each for each in running if each.last_stage > index]
    if not nodes:
        return None
    table = np.array(arcs, np.int32).reshape(-1, 3)
    return Diagram(stages, kinds, table, node_gains, min(nodes.values()))


class _Counted(NamedTuple):
    """A limit that the nodes count towards, from the first stage that it touches to the last."""

    amounts: dict[int, Exact]
    least: Exact
    most: Exact
    or_none: bool
    first_stage: int
    last_stage: int

    def is_enough(self, total: Exact) -> bool:
        return total >= self.least or (self.or_none and total == 0)


class _Move(NamedTuple):
    """Taking a block of some kind, or none."""

    kind: int
    totals: Totals
    gain: int


def _legal_moves(
    before: Totals, moves: Sequence[_Move], running: Sequence[_Counted], stage: int
) -> list[_Move]:
    """Return the moves that keep the limits, each with the totals that go on to the next stage."""
    most = [each.most for each in running]
    ending = [place for place, each in enumerate(running) if each.last_stage == stage]
    going_on = [each.last_stage > stage for each in running]
    legal = []
    for kind, amounts, gain in moves:
        after = tuple(map(add, before, amounts))
        if not all(map(le, after, most)):
            continue
        if all(running[place].is_enough(after[place]) for place in ending):
            legal.append(_Move(kind, tuple(compress(after, going_on)), gain))
    return legal


def _runs(columns: range, limits: Sequence[Limit]) -> list[range]:
    """Cut the columns into runs, each as long as some limit allows only one of its blocks."""
    single_choices = defaultdict(list)
    for limit in limits:
        if limit.most == 1 and limit.weights is None:
            members = set(limit.columns)
            for column in members:
                single_choices[column].append(members)
    runs = []
    start = columns.start
    while start < columns.stop:
        stop = start + 1
        for members in single_choices[start]:
            if members.issuperset(range(start, stop)):
                while stop in members:
                    stop += 1
        runs.append(range(start, stop))
        start = stop
    return runs


def _counted_limits(stages: Sequence[range], limits: Sequence[Limit]) -> list[_Counted]:
    """Return the limits that a bundle with one block from each stage could still break."""
    stage_of = {column: index for index, stage in enumerate(stages) for column in stage}
    counted = []
    for columns, least, most, weights, or_none in limits:
        amounts = dict(zip(columns, weights)) if weights else dict.fromkeys(columns, 1)
        largest: dict[int, Exact] = {}
        for column, amount in amounts.items():
            largest[stage_of[column]] = max(amount, largest.get(stage_of[column], 0))
        reach = sum(largest.values())
        if least or (most is not None and most < reach):
            most = reach if most is None else most
            counted.append(
                _Counted(dict(amounts), least or 0, most, or_none, min(largest), max(largest))
            )
    return counted
