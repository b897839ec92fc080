"""Compiling an instance, its rules and its terms into the scheduling model.

This is the only part of the solver that reads the constraints which the terms yield.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from baselines.scheduling.model.counters import Counters, Reach
from baselines.scheduling.model.model import Agent, Layer, Model, Party, Use, Window
from baselines.scheduling.model.occupancy import Occupancy
from baselines.scheduling.model.pools import like_openings
from baselines.scheduling.model.seams import with_seams
from baselines.scheduling.model.timescale import Timescale
from baselines.scheduling.model.weeks import repeated
from baselines.solving.program import check_size
from layercake.model.axis import WEEK
from layercake.model.instance import Instance
from layercake.model.rational import Rational, common_measure, floor
from layercake.model.rota import weeks_meet
from layercake.model.rules import Rules
from layercake.model.spans import difference, union
from layercake.terms import constraints_of
from layercake.terms.constraints import (
    Allowed,
    Apart,
    Barred,
    Booked,
    Cap,
    Constraint,
    Duty,
    Gap,
    LeastTime,
    Lengths,
    Margins,
    Pieces,
    TakesUp,
)
from layercake.terms.ranking import Ranking

Kind = TypeVar("Kind")


def compile_model(instance: Instance, rules: Rules, weeks: int = 1) -> Model:
    """Return the model of so many weeks. The rules must have a grid."""
    model = _Compiler(instance, rules, weeks).model()
    if weeks_meet(instance, weeks):
        model = with_seams(model, model.timescale.length(Rational(WEEK)))
    agents = Occupancy(model, model.fixed_blocks).with_free_windows(model.agents)
    model = repeated(replace(model, agents=agents), weeks)
    return replace(model, pools=like_openings(model))


def _of_kind(kind: type[Kind], constraints: Sequence[Constraint]) -> list[Kind]:
    return [constraint for constraint in constraints if isinstance(constraint, kind)]


def _timescale(instance: Instance, rules: Rules, constraints: Sequence[Constraint]) -> Timescale:
    """Return the longest tick in which every block, margin and gap is a whole number."""
    times = list(instance.opening_times)
    lengths = [rules.step(instance)]
    for constraint in constraints:
        match constraint:
            case Booked(block):
                times += [block.start, block.end]
            case Pieces(_, pieces):
                times += [time for piece in pieces for time in piece]
            case Lengths(off_grid=off_grid):
                lengths += off_grid
            case Margins(_, before, after):
                lengths += [before, after]
            case Gap(_, gap) | Apart(_, gap):
                lengths.append(gap)
            case Cap(of_time=of_time, times=counted, during=during):
                if during:
                    lengths.append(Rational(WEEK))
                if of_time:
                    times += [time for stretch in counted or () for time in stretch]
                    times += during or ()
    lengths += [time - instance.start for time in times]
    return Timescale(instance.start, common_measure(lengths))


class _Compiler:
    """Builds the model of one week, with windows that are not yet clear of the fixed blocks."""

    def __init__(self, instance: Instance, rules: Rules, weeks: int) -> None:
        self._instance = instance
        self._weeks = weeks
        self._rules = rules
        constraints = constraints_of(instance, rules)
        self._scale = _timescale(instance, rules, constraints)
        self._grid = tuple(self._scale.ticks(time) for time in rules.grid(instance))
        self._of_agent: defaultdict[int, list[Constraint]] = defaultdict(list)
        self._of_layer: defaultdict[int, list[Constraint]] = defaultdict(list)
        for constraint in constraints:
            self._file(constraint)
        self._layers = tuple(self._layer(index) for index in range(len(instance.layers)))
        self._shared_uses = self._uses_of_groups(_of_kind(Apart, constraints))
        caps = [self._reach(cap) for cap in _of_kind(Cap, constraints) if not _is_a_total(cap)]
        period = self._scale.length(Rational(WEEK)) if weeks_meet(instance, weeks) else 0
        self._counters = Counters(caps, self._layers, period, weeks)

    def _reach(self, cap: Cap) -> Reach:
        scale = self._scale
        times: Sequence[tuple[int, int]] = [(0, self._grid[-1])]
        if cap.times is not None:
            times = union((scale.ticks_up(start), scale.ticks_up(end)) for start, end in cap.times)
        during = cap.during and (scale.ticks_up(cap.during[0]), scale.ticks_up(cap.during[1]))
        most = scale.length(cap.most) if cap.of_time else floor(Rational(cap.most))
        return Reach(cap.agents, most, cap.of_time, cap.layers, times, during)

    def _file(self, constraint: Constraint) -> None:
        """File a constraint under the agent or the layer that it is about."""
        match constraint:
            case Lengths() | Allowed() | Barred() | Margins() | LeastTime():
                self._of_agent[constraint.agent].append(constraint)
            case Booked():
                self._of_agent[constraint.block.agent].append(constraint)
            case Pieces() | Duty() | TakesUp() | Gap():
                self._of_layer[constraint.layer].append(constraint)
            case Cap() if _is_a_total(constraint):
                for agent in constraint.agents:
                    self._of_agent[agent].append(constraint)

    def model(self) -> Model:
        agents = []
        windows = 0
        for index in range(len(self._instance.agents)):
            agents.append(self._agent(index))
            windows += len(agents[-1].windows)
            check_size(windows)
        measure = self._rules.measure or "share"
        ranking = Ranking(self._instance, measure, self._weeks, then_agents=True)
        in_order = [ranking.parties[party] for tier in ranking.tiers for party in tier]
        return Model(
            timescale=self._scale,
            grid=self._grid,
            step=self._scale.length(self._rules.step(self._instance)),
            weeks=1,
            layers=self._layers,
            agents=tuple(agents),
            counters=tuple(self._counters.made),
            parties=tuple(Party(party.weights, party.base) for party in in_order),
            tiers=tuple(places for _, places in ranking.places()),
            applicants=ranking.applicants,
            fill=self._rules.fill,
            require=self._rules.require,
        )

    def _layer(self, index: int) -> Layer:
        constraints = self._of_layer[index]
        ticks = self._scale.ticks
        starts = ends = self._grid
        pieces = None
        if stated := [piece for one in _of_kind(Pieces, constraints) for piece in one.times]:
            pieces = tuple(sorted({(ticks(start), ticks(end)) for start, end in stated}))
            starts = tuple(sorted({start for start, _ in pieces}.intersection(starts)))
            ends = tuple(sorted({end for _, end in pieces}.intersection(ends)))
        others = [layer for whole in _of_kind(TakesUp, constraints) for layer in whole.others]
        gap = max((self._scale.length(gap.length) for gap in _of_kind(Gap, constraints)), default=0)
        hours = self._instance.layers[index].openings
        openings = tuple((ticks(opens), ticks(closes)) for opens, closes in hours)
        layer = Layer(openings, tuple(others) or (index,), gap, starts, ends, pieces)
        for duty in _of_kind(Duty, constraints):
            times = [(ticks(start), ticks(end)) for start, end in duty.times]
            stint = duty.stint and self._scale.length_up(duty.stint)
            layer = replace(layer, duties=union([*layer.duties, *times]), stint=stint)
        return layer

    def _uses_of_groups(self, groups: Sequence[Apart]) -> list[list[Use]]:
        """Make a resource of each group and each agent. Return each agent's uses, its own last."""
        agents = range(len(self._instance.agents))
        gaps = {group.agents: 0 for group in groups if len(group.agents) > 1}
        gaps |= {frozenset([agent]): 0 for agent in agents}
        for group in groups:
            gaps[group.agents] = max(gaps[group.agents], self._scale.length(group.gap))
        uses: list[list[Use]] = [[] for _ in agents]
        for resource, (members, gap) in enumerate(gaps.items(), len(self._layers)):
            for agent in members:
                uses[agent].append(Use(resource, gap=gap))
        return uses

    def _agent(self, index: int) -> Agent:
        scale = self._scale
        source = self._instance.agents[index]
        constraints = self._of_agent[index]
        windows, fixed = self._windows(index)

        caps = _of_kind(Cap, constraints)
        most_time = min((scale.length(cap.most) for cap in caps if cap.of_time), default=None)
        most_blocks = min((int(cap.most) for cap in caps if not cap.of_time), default=None)
        lengths = _of_kind(Lengths, constraints)
        limits = [scale.length(one.longest) for one in lengths if one.longest is not None]
        longest = min([self._grid[-1], *limits])
        if most_time is not None:
            longest = min(longest, most_time - sum(window.end - window.start for window in fixed))
        off_grid = {scale.length(length) for one in lengths for length in one.off_grid}
        least_times = [scale.length_up(one.length) for one in _of_kind(LeastTime, constraints)]
        # Joining two blocks could move time from one counter to another.
        counters = {link.counter for window in windows for link in window.links}
        counts_time = any(self._counters.made[counter].of_time for counter in counters)
        return Agent(
            worth={
                layer: scale.density(density)
                for layer, density in enumerate(source.normalised)
                if density.heights
            },
            best=source.best,
            windows=windows,
            fixed=fixed,
            shortest=max([1, *(scale.length_up(one.shortest) for one in lengths)]),
            longest=longest,
            off_grid=tuple(sorted(length for length in off_grid if length <= longest)),
            least_time=max(least_times, default=0),
            most_time=most_time,
            most_blocks=most_blocks,
            may_join=not (limits or counts_time),
        )

    def _windows(self, agent: int) -> tuple[tuple[Window, ...], tuple[Window, ...]]:
        """Return the agent's windows, and a window for each of its fixed blocks."""
        scale = self._scale
        constraints = self._of_agent[agent]
        margins = _of_kind(Margins, constraints)
        before = max((scale.length(margin.before) for margin in margins), default=0)
        after = max((scale.length(margin.after) for margin in margins), default=0)

        def window(layer: int, start: int, end: int) -> Window:
            uses = (*self._uses_of_layers(layer, before, after), *self._shared_uses[agent])
            return Window(layer, start, end, uses, self._counters.links(agent, layer, start, end))

        windows = []
        for layer, start, end in self._allowed_time(agent):
            opens, closes = self._layers[layer].opening_at(start)
            start = max(start, opens + before)
            end = min(end, closes - after)
            if start < end:
                windows.append(window(layer, start, end))
        blocks = [booked.block for booked in _of_kind(Booked, constraints)]
        fixed = [
            window(layer, scale.ticks(start), scale.ticks(end)) for _, start, end, layer in blocks
        ]
        return tuple(windows), tuple(fixed)

    def _allowed_time(self, agent: int) -> Iterator[tuple[int, int, int]]:
        """Yield the layer, start and end of each stretch that the agent wants or may be given."""
        barred = [time for one in _of_kind(Barred, self._of_agent[agent]) for time in one.times]
        allowed = _of_kind(Allowed, self._of_agent[agent])
        for layer, density in enumerate(self._instance.agents[agent].densities):
            if self._rules.fill:
                stretches = self._instance.layers[layer].openings
            else:
                besides = (time for one in allowed if one.layer == layer for time in one.times)
                stretches = union([*((start, end) for start, end, _ in density.rows()), *besides])
            for start, end in difference(stretches, barred) if barred else stretches:
                yield layer, self._scale.ticks_up(start), self._scale.ticks(end)

    def _uses_of_layers(self, index: int, before: int, after: int) -> list[Use]:
        layer = self._layers[index]
        uses = [Use(room, before, after, self._layers[room].gap) for room in layer.rooms]
        # The rooms already keep a whole's blocks apart, unless its own gap is longer than theirs.
        if layer.gap > max(use.gap for use in uses):
            uses.append(Use(index, before, after, layer.gap))
        return uses


def _is_a_total(cap: Cap) -> bool:
    return cap.layers is None and cap.times is None and cap.during is None
