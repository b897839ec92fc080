"""Changes to the wishes, the people, the rooms and their terms. Each returns a new work."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from layercake.app.asking import Asked
from layercake.app.work import CHOICES, RULE_CHOICES, Plan, Work
from layercake.app.work_file import work_from, work_text
from layercake.formats.instances.assembly import checked_value
from layercake.formats.polls.typed import typed_times
from layercake.formats.reading import Reading, zone_named
from layercake.formats.schedules.dating import read_date, read_dates
from layercake.formats.source import source_of
from layercake.formats.tables.names import clean_name, folded
from layercake.formats.terms.values import listed_in, read_count, read_names, read_value
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Draft, Instance, Layer
from layercake.model.rational import rational
from layercake.model.spans import Interval, difference, union
from layercake.model.words import choose_from, quoted
from layercake.planning.plan import part_given
from layercake.saving import ONE_PER
from layercake.terms import AGENT_TERMS, LAYER_TERMS
from layercake.terms.term import Kind, Term

MOST_SECONDS = 3600


def redrafted(work: Work, **parts: Any) -> Work:
    return replace(work, draft=replace(work.draft, **parts), proof=None)


def _swapped(items: Sequence[Any], index: int, *new: Any) -> tuple[Any, ...]:
    return (*items[:index], *new, *items[index + 1 :])


def paint(work: Work, asked: Asked) -> Work:
    """Give a person one value over some stretches, each in one room or in all."""
    draft, value = work.draft, checked_value(asked.number("value"))
    who = draft.agents[index := asked.index("person", draft.agents)]
    strokes: list[list[Interval]] = [[] for _ in draft.layers]
    for own in asked.each("stretches"):
        for room in [strokes[own.index("room", strokes)]] if "room" in own else strokes:
            room += [(own.number("start"), own.number("end"))] * (
                own.number("start") < own.number("end")
            )
    densities = []
    for layer, density, own_strokes in zip(draft.layers, who.densities, map(union, strokes)):
        rows = [
            (*at, row[2]) for row in density.rows() for at in difference([row[:2]], own_strokes)
        ]
        rows += [(*at, value) for at in own_strokes]
        densities.append(Density.from_rows(sorted(rows)).within(layer.openings))
    return redrafted(
        work, agents=_swapped(draft.agents, index, replace(who, densities=tuple(densities)))
    )


def _new_name(text: str, others: Iterable[Agent | Layer], what: str) -> str:
    name = clean_name(text, what)
    if folded(name) in {folded(other.name) for other in others}:
        raise InputError(f"There is a {what} called {quoted(name)} already; choose another name")
    return name


def add_person(work: Work, asked: Asked) -> Work:
    draft = work.draft
    name = _new_name(asked.text("name"), draft.agents, "person")
    return redrafted(work, agents=(*draft.agents, Agent(name, (Density(),) * len(draft.layers))))


def add_room(work: Work, asked: Asked) -> Work:
    """It starts like the last one: the same hours, and as much wanted."""
    draft = work.draft
    room = replace(draft.layers[-1], name=_new_name(asked.text("name"), draft.layers, "room"))
    agents = (replace(own, densities=(*own.densities, own.densities[-1])) for own in draft.agents)
    return redrafted(work, layers=(*draft.layers, room), agents=tuple(agents))


def remove_person(work: Work, asked: Asked) -> Work:
    draft = work.draft
    gone = asked.index("person", draft.agents)
    fixed = (b._replace(agent=b.agent - (b.agent > gone)) for b in draft.fixed if b.agent != gone)
    return _dropping(work, redrafted(work, agents=_swapped(draft.agents, gone), fixed=tuple(fixed)))


def remove_room(work: Work, asked: Asked) -> Work:
    draft = work.draft
    gone = asked.index("room", draft.layers)
    if len(draft.layers) == 1:
        raise InputError("This is the only room; add another before you remove it")
    agents = (replace(own, densities=_swapped(own.densities, gone)) for own in draft.agents)
    fixed = (b._replace(layer=b.layer - (b.layer > gone)) for b in draft.fixed if b.layer != gone)
    layers = _swapped(draft.layers, gone)
    return _dropping(
        work, _reread(redrafted(work, layers=layers, agents=tuple(agents), fixed=tuple(fixed)))
    )


def _dropping(old: Work, new: Work) -> Work:
    """Without the blocks of whoever has gone, which the next plan is to show as cancelled."""
    plan = tuple(new.allocation_of(new.plan).pieces)
    return (
        new
        if len(plan) == len(old.plan)
        else replace(new, plan=plan, before=new.plan if old.proof else new.before or new.plan)
    )


def _renamed(work: Work, side: str, old: str, new: str) -> Work:
    def blocks(plan: Plan) -> Plan:
        return tuple(
            own._replace(**{side: new}) if getattr(own, side) == old else own for own in plan
        )

    return replace(work, plan=blocks(work.plan), before=blocks(work.before))


def rename_person(work: Work, asked: Asked) -> Work:
    agents = work.draft.agents
    who = agents[index := asked.index("person", agents)]
    name = _new_name(asked.text("value"), _swapped(agents, index), "person")
    work = redrafted(work, agents=_swapped(agents, index, replace(who, name=name)))
    return _renamed(work, "agent", who.name, name)


def rename_room(work: Work, asked: Asked) -> Work:
    layers = work.draft.layers
    room = layers[index := asked.index("room", layers)]
    name = _new_name(asked.text("value"), _swapped(layers, index), "room")
    work = redrafted(work, layers=_swapped(layers, index, replace(room, name=name)))
    return _renamed(work, "layer", room.name, name)


def set_hours(work: Work, asked: Asked) -> Work:
    draft = work.draft
    room = draft.layers[index := asked.index("room", draft.layers)]
    if not (hours := union(typed_times(asked.text("value"), draft, room.name))):
        raise InputError(f"{room.name} would never be open; give it hours, or remove it")
    pinned = [block[1:3] for block in draft.fixed if block.layer == index]
    if shut := difference(union([*pinned, *(room.terms.shifts or ())]), hours):
        raise InputError(
            f"{room.name} has a shift or a pinned booking at {draft.axis.span_label(*shut[0])}; "
            "remove that first"
        )
    agents = (
        replace(own, densities=_swapped(own.densities, index, own.densities[index].within(hours)))
        for own in draft.agents
    )
    layers = _swapped(draft.layers, index, replace(room, openings=hours))
    return _reread(redrafted(work, layers=layers, agents=tuple(agents)))


def _reread(work: Work) -> Work:
    """As the file will give it back: dated times count from the first day that is open."""
    return work_from(source_of(work_text(work).encode(), "These hours", Reading()))[0]


def set_term(work: Work, asked: Asked) -> Work:
    """For one person or room, or with none named, for all."""
    terms = {term.key: term for term in (*AGENT_TERMS, *LAYER_TERMS)}
    if not (term := terms.get(asked.text("term"))):
        raise InputError(f"This is no term; {choose_from(asked.text('term'), terms)}")
    draft, text = work.draft, asked.text("value")
    owners: Sequence[Agent | Layer] = draft.layers if term.on_layers else draft.agents
    values = term.values(draft)
    for index in [asked.index("owner", owners)] if "owner" in asked else range(len(owners)):
        values[index] = _term_value(term, text, draft, owners[index]) if text else None
    changed = term.with_values(draft, values)
    assert isinstance(changed, Draft)
    return replace(work, draft=changed, proof=None)


def _term_value(term: Term, text: str, draft: Instance, owner: Agent | Layer) -> object:
    if term.kind is Kind.NAMES:
        return read_names(listed_in(text)) or None
    if isinstance(owner, Agent) or term.kind is not Kind.TIMES:
        return read_value(text, term, draft.axis)
    shifts = tuple(sorted(set(typed_times(text, draft, owner.name))))
    if shut := difference(union(shifts), owner.openings):
        when = draft.axis.span_label(*shut[0])
        raise InputError(f"{owner.name} is not open {when}; change the shift, or its hours")
    return shifts or None


def _check_seconds(text: str) -> None:
    if not 0 < rational(text) <= MOST_SECONDS:
        raise InputError(f"{quoted(text)} is out of range; give from 1 to {MOST_SECONDS} seconds")


def _check_one_per(text: str) -> None:
    if text not in ONE_PER:
        raise InputError(f"{quoted(text)} is unknown; {choose_from(text, ONE_PER)}")


_CHECKS: dict[str, Callable[[str], object]] = {
    "max_blocks": read_count,
    "time_limit": _check_seconds,
    "give": part_given,
    "day": read_date,
    "until": read_date,
    "skip": read_dates,
    "timezone": zone_named,
    "one_per": _check_one_per,
}


def choose(work: Work, asked: Asked) -> Work:
    if (key := asked.text("choice")) not in CHOICES:
        raise InputError(f"This is no choice; {choose_from(key, CHOICES)}")
    text = asked.text("value") or CHOICES[key]
    checked = _CHECKS[key](text) if text and key in _CHECKS else None
    text = str(checked) if text and key == "max_blocks" else text
    work = replace(work, choices={**work.choices, key: text})
    if key not in RULE_CHOICES:
        return work
    work = replace(work, proof=None)
    work.rules.grid(work.draft)  # refuses a step that is too fine
    return work
