"""Who holds the time that an agent could use. It takes no solver, so the app does it at once."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from layercake.audit import Audit
from layercake.model.axis import WEEK
from layercake.model.blocks import blocks_of
from layercake.model.explanation import Alone, Reason
from layercake.model.instance import Instance
from layercake.model.rational import Rational
from layercake.model.rota import weeks_meet
from layercake.model.spans import Span, Spans, by_layer, difference, union
from layercake.model.terms import Block
from layercake.terms.applicant import applicants
from layercake.terms.changeover import Changeover
from layercake.terms.rooms import Use, in_each_room, kept_free


def falling_short(audit: Audit) -> list[int]:
    """Return the agents whose satisfaction is below 1, the least satisfied applicant's first."""
    satisfaction = audit.satisfaction
    ranked = [
        (audit.applicants[name], satisfaction[agent], agent)
        for name, agents in applicants(audit.allocation.instance)
        for agent in agents
        if satisfaction[agent] < 1
    ]
    return [agent for _, _, agent in sorted(ranked)]


def reasons(audit: Audit, alone: Mapping[int, Alone]) -> dict[str, Reason]:
    """Return why each agent that falls short does so, by its name."""
    instance = audit.allocation.instance
    if len(audit.weeks) > 1:
        weekly = [reasons(week, alone) for week in audit.weeks]
        short = (instance.agents[agent].name for agent in falling_short(audit))
        return {name: _together([week[name] for week in weekly if name in week]) for name in short}
    movable = [block for block in blocks_of(audit.allocation) if block not in instance.fixed_blocks]
    in_rooms = in_each_room(instance, _with_repeats(instance, movable))
    found = {}
    for agent in falling_short(audit):
        reason = Reason(None)
        if by_itself := alone.get(agent):
            reason = Reason(by_itself.satisfaction, by_itself.rules)
        if by_itself and by_itself.satisfaction > audit.satisfaction[agent]:
            held: Counter[int] = Counter()
            lost = list(_taken(audit, agent, by_itself, in_rooms))
            for holder, span in lost:
                held[holder] += span.end - span.start
            held.update(
                dict.fromkeys(_in_the_way(audit, agent, by_itself.bundle, movable, in_rooms), 0)
            )
            names = tuple(instance.agents[holder].name for holder, _ in held.most_common())
            lost.sort(key=lambda pair: (-held[pair[0]], pair[1]))
            spans = tuple((instance.agents[holder].name, span) for holder, span in lost)
            reason = reason._replace(competitors=names, lost=spans)
        found[instance.agents[agent].name] = reason
    return found


def _with_repeats(instance: Instance, blocks: Sequence[Block]) -> list[Block]:
    """Return the blocks, with last week's and next week's if a changeover could reach them."""
    if not (weeks_meet(instance, 1) and Changeover().stated(instance)):
        return list(blocks)
    return [
        block._replace(start=block.start + shift, end=block.end + shift)
        for shift in (-WEEK, 0, WEEK)
        for block in blocks
    ]


def _together(weekly: Sequence[Reason]) -> Reason:
    """Return one reason that sums up an agent's reasons in the weeks of a rota."""
    names = Counter(name for reason in weekly for name in reason.competitors).most_common()
    lost = dict.fromkeys(pair for reason in weekly for pair in reason.lost)
    return weekly[0]._replace(competitors=tuple(name for name, _ in names), lost=tuple(lost))


def _taken(
    audit: Audit, agent: int, alone: Alone, in_rooms: Sequence[Sequence[Use]]
) -> Iterator[tuple[int, Span]]:
    """Yield the missed time that it could use, with those who hold it or a part of the room."""
    usable, parts = by_layer(alone.usable), audit.allocation.instance.parts
    for layer, stretches in by_layer(missed(audit, agent)).items():
        blocks = dict.fromkeys(
            use.block for room in (layer, *parts[layer]) for use in in_rooms[room]
        )
        for start, end in difference(stretches, difference(stretches, usable.get(layer, ()))):
            for holder, first, last, _ in blocks:
                if holder != agent and first < end and start < last:
                    yield holder, Span(layer, max(start, first), min(end, last))


def _in_the_way(
    audit: Audit,
    agent: int,
    bundle: Spans,
    blocks: Sequence[Block],
    in_rooms: Sequence[Sequence[Use]],
) -> Iterator[int]:
    """Yield the agents without whom it could have this bundle, by margins and members too."""
    instance = audit.allocation.instance
    cast = instance.agents[agent].terms.cast.keys()
    sharing = {
        index for index, other in enumerate(instance.agents) if cast and cast & other.terms.cast
    }
    for layer, start, end in bundle:
        near = [
            block.agent
            for block in blocks
            if block.agent in sharing and block.start < end and start < block.end
        ]
        for room, low, high in kept_free(instance, Block(agent, start, end, layer)):
            gap = instance.layers[room].terms.changeover or 0
            near += [
                use.block.agent
                for use in in_rooms[room]
                if use.start < high and low < use.end + gap
            ]
        yield from (holder for holder in near if holder != agent)


def has_its_hours(audit: Audit, agent: int) -> bool:
    """Return whether an agent holds all the wanted time it can, and lacks only better times."""
    if len(audit.weeks) > 1:
        return all(has_its_hours(week, agent) for week in audit.weeks)
    holder = audit.allocation.instance.agents[agent]
    held = sum(end - start for start, end, _ in _held_rows(audit, agent))
    return bool(holder.total and held >= min(holder.asked, holder.wanted_time))


def _held_rows(audit: Audit, agent: int) -> list[tuple[Rational, Rational, Rational]]:
    densities = audit.allocation.instance.agents[agent].densities
    bundle = audit.allocation.bundles[agent]
    return [row for layer, start, end in bundle for row in densities[layer].between(start, end)]


def missed(audit: Audit, agent: int) -> Iterator[Span]:
    """Yield the time that it values, and would rather have than what it holds."""
    held = _held_rows(audit, agent)
    # With all its hours, only better ones than its worst would be a gain.
    worst = 0
    if held and has_its_hours(audit, agent):
        worst = min(height for _, _, height in held)
    for layer, density in enumerate(audit.allocation.instance.agents[agent].densities):
        lacks = []
        for start, end, height in density.rows():
            if height > worst:
                as_good = ((first, last) for first, last, value in held if value >= height)
                lacks += difference([(start, end)], as_good)
        yield from (Span(layer, *stretch) for stretch in union(lacks))
