"""Changes to the wishes, the people, the rooms and their terms. Each returns a new work."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from layercake.app.asking import Asked
from layercake.app.work import CHOICES, RULE_CHOICES, Plan, Work
from layercake.app.work_file import work_from, work_text
from layercake.formats.instances.assembly import checked_value
from layercake.formats.instances.references import Index
from layercake.formats.polls.typed import typed_times
from layercake.formats.reading import Reading, zone_named
from layercake.formats.schedules.dating import read_date, read_dates
from layercake.formats.source import source_of
from layercake.formats.tables.names import clean_name, folded
from layercake.formats.terms.sessions import DEFAULTS, as_sessions, read_terms
from layercake.formats.terms.values import listed_in, read_count, read_names, read_value
from layercake.model.attendance import Person
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Draft, Instance, Layer
from layercake.model.rational import rational
from layercake.model.spans import Interval, difference, union
from layercake.model.words import choose_from, quoted
from layercake.planning.plan import part_given
from layercake.planning.rotas.weeks import checked_weeks
from layercake.saving import ONE_PER
from layercake.terms import AGENT_TERMS, LAYER_TERMS
from layercake.terms.need import Need
from layercake.terms.parts import with_layers
from layercake.terms.term import Kind, Term

MOST_SECONDS = 3600


def redrafted(work: Work, **parts: Any) -> Work:
    return replace(work, draft=replace(work.draft, **parts), proof=None)


def _swapped(items: Sequence[Any], index: int, *new: Any) -> tuple[Any, ...]:
    return (*items[:index], *new, *items[index + 1 :])


def paint(work: Work, asked: Asked) -> Work:
    """Give a person one value over some stretches, each in one room or in all."""
    draft, value = work.draft, checked_value(asked.number("value"))
    index = asked.index("person", (*draft.agents, *draft.people))
    strokes: list[list[Interval]] = [[] for _ in draft.layers]
    for own in asked.each("stretches"):
        for room in [strokes[own.index("room", strokes)]] if "room" in own else strokes:
            room += [(own.number("start"), own.number("end"))] * (
                own.number("start") < own.number("end")
            )
    if index >= len(draft.agents):
        times = [at for own in strokes for at in own]
        return _with_presence(work, index - len(draft.agents), times, comes=bool(value))
    who, densities = draft.agents[index], []
    for layer, density, own_strokes in zip(draft.layers, who.wishes, map(union, strokes)):
        rows = [
            (*at, row[2]) for row in density.rows() for at in difference([row[:2]], own_strokes)
        ]
        rows += [(*at, value) for at in own_strokes]
        densities.append(Density.from_rows(sorted(rows)).within(layer.openings))
    return redrafted(work, agents=_swapped(draft.agents, index, who.with_wishes(densities)))


def _with_presence(work: Work, index: int, times: Sequence[Interval], *, comes: bool) -> Work:
    person = work.draft.people[index]
    away = difference(person.away, times) if comes else union([*person.away, *times])
    changed = person._replace(away=tuple(away))
    return redrafted(work, people=_swapped(work.draft.people, index, changed))


def _new_name(text: str, others: Iterable[Agent | Layer], what: str) -> str:
    name = clean_name(text, what)
    if folded(name) in {folded(other.name) for other in others}:
        raise InputError(f"There is a {what} called {quoted(name)} already; choose another name")
    return name


def add_person(work: Work, asked: Asked) -> Work:
    draft = work.draft
    name = _new_name(asked.text("name"), draft.agents, "person")
    # Where people say when they can come, a group need not.
    wishes = draft.all_alike if draft.people else (Density(),) * len(draft.layers)
    return redrafted(work, agents=(*draft.agents, Agent(name, wishes)))


def add_room(work: Work, asked: Asked) -> Work:
    """It starts like the last one: the same hours, and as much wanted."""
    draft = work.draft
    last, name = draft.layers[-1], _new_name(asked.text("name"), draft.layers, "room")
    room = Layer(name, last.openings, replace(last.terms, parts=None))
    agents = (own.with_wishes((*own.wishes, own.wishes[-1])) for own in draft.agents)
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
    agents = (own.with_wishes(_swapped(own.wishes, gone)) for own in draft.agents)
    fixed = (b._replace(layer=b.layer - (b.layer > gone)) for b in draft.fixed if b.layer != gone)
    layers = _with_part_renamed(_swapped(draft.layers, gone), draft.layers[gone].name)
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
    layers = _swapped(layers, index, replace(room, name=name))
    work = redrafted(work, layers=_with_part_renamed(layers, room.name, name))
    return _renamed(work, "layer", room.name, name)


def set_hours(work: Work, asked: Asked) -> Work:
    draft = work.draft
    room = draft.layers[index := asked.index("room", draft.layers)]
    if not (hours := union(typed_times(asked.text("value"), draft, room.name))):
        raise InputError(f"{room.name} would never be open; give it hours, or remove it")
    changed = replace(room, openings=hours, own_hours=True)
    return _reread(_with_rooms(work, _swapped(draft.layers, index, changed)))


def _with_rooms(work: Work, layers: Sequence[Layer]) -> Work:
    draft = with_layers(work.draft, layers)
    assert isinstance(draft, Draft)
    return replace(work, draft=draft, proof=None)


def _with_part_renamed(layers: Sequence[Layer], old: str, *new: str) -> tuple[Layer, ...]:
    """With no new name, it is dropped."""

    def renamed(layer: Layer) -> Layer:
        if old not in (parts := layer.terms.parts or ()):
            return layer
        parts = _swapped(parts, parts.index(old), *new)
        return replace(layer, terms=replace(layer.terms, parts=parts or None))

    return tuple(map(renamed, layers))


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
    chosen = [asked.index("owner", owners)] if "owner" in asked else range(len(owners))
    if term.key == "need":
        agents = (
            _with_need(a, text, draft) if k in chosen else a for k, a in enumerate(draft.agents)
        )
        return redrafted(work, agents=tuple(agents))
    values = term.values(draft)
    for index in chosen:
        values[index] = _term_value(term, text, draft, owners[index]) if text else None
    changed = term.with_values(draft, values)
    assert isinstance(changed, Draft)
    work = replace(work, draft=changed, proof=None)
    if changed.people:  # somebody new in a cast can then be given their hours
        cast = {key: own for agent in changed.agents for key, own in agent.terms.cast.items()}
        new = (Person(name) for key, name in cast.items() if key not in changed.away)
        work = redrafted(work, people=(*changed.people, *new))
    return _reread(work) if changed.openings != draft.openings else work


def _with_need(agent: Agent, text: str, draft: Instance) -> Agent:
    """All that the cell said before goes, such as the sessions of 2 x 1h30."""
    terms = as_sessions(agent.terms, draft.axis)[1]
    values = read_terms(text, Need(), draft.axis) if text else {"need": None}
    if len(values) > 1:
        values |= {key: getattr(terms, key) or usual for key, usual in DEFAULTS.items()}
    return replace(agent, terms=replace(terms, **values))


def _term_value(term: Term, text: str, draft: Instance, owner: Agent | Layer) -> object:
    if term.kind is Kind.NAMES:
        names = listed_in(text)
        if term.on_layers:
            names = [draft.layers[Index("room", draft.layers)[name]].name for name in names]
        return read_names(names) or None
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
    "effective": read_date,
    "rota": read_count,
    "seed": read_count,
    "skip": read_dates,
    "timezone": zone_named,
    "one_per": _check_one_per,
}


def choose(work: Work, asked: Asked) -> Work:
    if (key := asked.text("choice")) not in CHOICES:
        raise InputError(f"This is no choice; {choose_from(key, CHOICES)}")
    text = asked.text("value") or CHOICES[key]
    checked = _CHECKS[key](text) if text and key in _CHECKS else None
    text = str(checked) if text and key in ("max_blocks", "rota", "seed") else text
    if key == "rota" and text:
        checked_weeks(work.draft, int(text))
    work = replace(work, choices={**work.choices, key: text})
    if key not in RULE_CHOICES:
        return work
    work = replace(work, proof=None)
    work.rules.grid(work.draft)  # refuses a step that is too fine
    return work
