"""Changes to the wishes, the people, the rooms and their terms. Each returns a new work."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from layercake.app.arguments import Asked
from layercake.app.duty_edits import with_name_changed
from layercake.app.work import CHOICES, RULE_CHOICES, Plan, Work
from layercake.app.work_file import work_from, work_text
from layercake.formats.instances.assembly import checked_value
from layercake.formats.instances.references import Index
from layercake.formats.polls.typed import typed_times
from layercake.formats.reading import Reading, zone_named
from layercake.formats.schedules.closures import Closure, parts_left_open, read_closures
from layercake.formats.schedules.dating import read_date, read_dates
from layercake.formats.source import source_of
from layercake.formats.tables.names import clean_name, folded
from layercake.formats.terms.places import places_in, read_places
from layercake.formats.terms.sessions import DEFAULTS, as_sessions, read_terms
from layercake.formats.terms.values import listed_in, read_count, read_names, read_value
from layercake.model.attendance import Person
from layercake.model.density import Density
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Draft, Instance, Layer
from layercake.model.rational import rational
from layercake.model.spans import Interval, difference, union
from layercake.model.words import choose_from, quoted
from layercake.outputs import ONE_PER
from layercake.planning.plan import part_given
from layercake.planning.rotas.weeks import checked_weeks
from layercake.terms import AGENT_TERMS, LAYER_TERMS
from layercake.terms.can import Can
from layercake.terms.need import Need
from layercake.terms.parts import with_layers
from layercake.terms.record import with_records
from layercake.terms.term import Kind, Term

MOST_SECONDS = 3600


def redrafted(work: Work, **parts: Any) -> Work:
    """Return the work with these parts of its instance changed, and so with no proof."""
    return replace(work, draft=replace(work.draft, **parts), proof=None)


def _swapped(items: Sequence[Any], index: int, *new: Any) -> tuple[Any, ...]:
    """Return the items with the one at `index` replaced by `new`, or removed if there is none."""
    return (*items[:index], *new, *items[index + 1 :])


def paint(work: Work, asked: Asked) -> Work:
    """Give a person one value over some stretches, each in one room or in all."""
    draft = work.draft
    value = checked_value(asked.number("value"))
    index = asked.index("person", (*draft.agents, *draft.people))
    strokes: list[list[Interval]] = [[] for _ in draft.layers]
    for stretch in asked.each("stretches"):
        start, end = stretch.number("start"), stretch.number("end")
        rooms = [strokes[stretch.index("room", strokes)]] if "room" in stretch else strokes
        if start < end:
            for room in rooms:
                room.append((start, end))
    if index >= len(draft.agents):
        times = [interval for room in strokes for interval in room]
        return _with_presence(work, index - len(draft.agents), times, comes=bool(value))
    agent = draft.agents[index]
    densities = []
    for layer, density, painted in zip(draft.layers, agent.wishes, map(union, strokes)):
        rows = [(start, end, value) for start, end in painted]
        for start, end, height in density.rows():
            rows += [(first, last, height) for first, last in difference([(start, end)], painted)]
        densities.append(Density.from_rows(sorted(rows)).within(layer.openings))
    return redrafted(work, agents=_swapped(draft.agents, index, agent.with_wishes(densities)))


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


def _new_names(text: str, others: Sequence[Agent | Layer], what: str) -> list[str]:
    """Return one new name, or those of a list such as "Ada; Ben" that are not there yet."""
    names = {folded(name): name for name in reversed(text.split(";")) if name.strip()}
    known = {folded(other.name) for other in others}
    new = [name for key, name in reversed(names.items()) if key not in known]
    return [_new_name(name, others, what) for name in new or [text.split(";")[0]]]


def add_person(work: Work, asked: Asked) -> Work:
    """Add a person or a group, or a list of them, who want no time yet."""
    draft = work.draft
    names = _new_names(asked.text("name"), draft.agents, "person")
    # Where people say when they can come, a group need not.
    wishes = draft.all_alike if draft.people else (Density(),) * len(draft.layers)
    work = redrafted(work, agents=(*draft.agents, *(Agent(name, wishes) for name in names)))
    if draft.absent_records:  # whoever comes back has their record again
        work = replace(work, draft=Draft.of(with_records(work.draft, {})))
    return work


def add_room(work: Work, asked: Asked) -> Work:
    """Add a room, or a list of them, like the last one."""
    for name in _new_names(asked.text("name"), work.draft.layers, "room"):
        work = _with_room_like(work, -1, name)
    return work


def _with_room_like(work: Work, model: int, name: str) -> Work:
    """Return the work with a new room that has the hours of another, and is as much wanted."""
    draft = work.draft
    like = draft.layers[model]
    room = Layer(name, like.openings, replace(like.terms, parts=None))
    agents = (agent.with_wishes((*agent.wishes, agent.wishes[model])) for agent in draft.agents)
    work = redrafted(work, layers=(*draft.layers, room), agents=tuple(agents))
    return _in_terms_too(work, "layers", like.name, like.name, name)


def _in_terms_too(work: Work, side: str, old: str, *new: str) -> Work:
    return replace(work, draft=with_name_changed(work.draft, side, old, *new))


def remove_person(work: Work, asked: Asked) -> Work:
    """Remove a person, with their bookings."""
    draft = work.draft
    gone = asked.index("person", draft.agents)
    fixed = (
        block._replace(agent=block.agent - 1) if block.agent > gone else block
        for block in draft.fixed
        if block.agent != gone
    )
    name, record = draft.agents[gone].name, draft.agents[gone].terms.record
    absent = (*draft.absent_records, (name, record)) if record else draft.absent_records
    agents = _swapped(draft.agents, gone)
    new = redrafted(work, agents=agents, fixed=tuple(fixed), absent_records=absent)
    return _dropping(work, _in_terms_too(new, "agents", name))


def remove_room(work: Work, asked: Asked) -> Work:
    """Remove a room, with its bookings and the wishes for it."""
    draft = work.draft
    gone = asked.index("room", draft.layers)
    if len(draft.layers) == 1:
        raise InputError("This is the only room; add another before you remove it")
    agents = (agent.with_wishes(_swapped(agent.wishes, gone)) for agent in draft.agents)
    fixed = (
        block._replace(layer=block.layer - 1) if block.layer > gone else block
        for block in draft.fixed
        if block.layer != gone
    )
    layers = _with_part_renamed(_swapped(draft.layers, gone), draft.layers[gone].name)
    new = _with_closures_of(work, draft.layers[gone].name, None)
    new = redrafted(new, layers=layers, agents=tuple(agents), fixed=tuple(fixed))
    return _dropping(work, _reread(_in_terms_too(new, "layers", draft.layers[gone].name)))


def closures_of(work: Work) -> list[Closure]:
    """Return the rooms that the work has closed on some date."""
    with suppress(InputError):  # in a file that was edited by hand; sending says what is wrong
        return read_closures(work.choices["closed"], work.draft)
    return []


def _with_closures(work: Work, closures: Iterable[Closure]) -> Work:
    return replace(work, choices={**work.choices, "closed": "; ".join(map(str, sorted(closures)))})


def _with_closures_of(work: Work, room: str, new_name: str | None) -> Work:
    """Return the work with a room's closures under its new name or, if it has none, dropped."""
    closures = closures_of(work)
    others = [closure for closure in closures if closure.room != room]
    if len(others) == len(closures):
        return work
    renamed = [replace(each, room=new_name) for each in closures if new_name and each.room == room]
    return _with_closures(work, [*others, *renamed])


def close_parts(work: Work, asked: Asked) -> Work:
    """Close the parts of each hall for as long as the hall is closed."""
    closures = closures_of(work)
    return _with_closures(work, [*closures, *parts_left_open(closures, work.draft)])


def _dropping(old: Work, new: Work) -> Work:
    """Drop the blocks of whoever has gone, which the next plan is to show as cancelled."""
    plan = tuple(new.allocation_of(new.plan).pieces)
    if len(plan) == len(old.plan):
        return new
    before = new.before if new.before and not old.proof else new.plan
    return replace(new, plan=plan, before=before)


def _renamed(work: Work, side: str, old: str, new: str) -> Work:
    def blocks(plan: Plan) -> Plan:
        return tuple(
            piece._replace(**{side: new}) if getattr(piece, side) == old else piece
            for piece in plan
        )

    work = _in_terms_too(work, f"{side}s", old, new)
    return replace(work, plan=blocks(work.plan), before=blocks(work.before))


def rename_person(work: Work, asked: Asked) -> Work:
    """Rename a person, in the plan too."""
    agents = work.draft.agents
    index = asked.index("person", agents)
    agent = agents[index]
    name = _new_name(asked.text("value"), _swapped(agents, index), "person")
    work = redrafted(work, agents=_swapped(agents, index, replace(agent, name=name)))
    if not work.draft.people:  # so that the poll, read again, finds them under the new name
        replies = {
            polled: (digest, name if now == agent.name else now)
            for polled, (digest, now) in work.replies.items()
        }
        work = replace(work, replies=replies)
    return _renamed(work, "agent", agent.name, name)


def rename_room(work: Work, asked: Asked) -> Work:
    """Rename a room, in the plan and among other rooms' parts too."""
    layers = work.draft.layers
    index = asked.index("room", layers)
    room = layers[index]
    name = _new_name(asked.text("value"), _swapped(layers, index), "room")
    layers = _swapped(layers, index, replace(room, name=name))
    work = _with_closures_of(work, room.name, name)
    work = redrafted(work, layers=_with_part_renamed(layers, room.name, name))
    return _renamed(work, "layer", room.name, name)


def set_hours(work: Work, asked: Asked) -> Work:
    """Give a room the opening hours that were typed."""
    draft = work.draft
    index = asked.index("room", draft.layers)
    room = draft.layers[index]
    if not (hours := union(typed_times(asked.text("value"), draft, room.name))):
        raise InputError(f"{room.name} would never be open; give it hours, or remove it")
    changed = replace(room, openings=hours, own_hours=True)
    return _reread(_with_rooms(work, _swapped(draft.layers, index, changed)))


def _with_rooms(work: Work, layers: Sequence[Layer]) -> Work:
    draft = with_layers(work.draft, layers)
    assert isinstance(draft, Draft)
    return replace(work, draft=draft, proof=None)


def _with_part_renamed(layers: Sequence[Layer], old: str, *new: str) -> tuple[Layer, ...]:
    """Rename a part wherever a layer lists it or, with no new name, drop it."""

    def renamed(layer: Layer) -> Layer:
        parts = layer.terms.parts or ()
        if old not in parts:
            return layer
        parts = _swapped(parts, parts.index(old), *new)
        return replace(layer, terms=replace(layer.terms, parts=parts or None))

    return tuple(map(renamed, layers))


def _reread(work: Work) -> Work:
    """Return the work as its file gives it back: dated times count from the first open day."""
    return work_from(source_of(work_text(work).encode(), "These hours", Reading()))[0]


def set_term(work: Work, asked: Asked) -> Work:
    """Set a term for one person or room or, with none named, for all."""
    terms = {term.key: term for term in (*AGENT_TERMS, *LAYER_TERMS)}
    if not (term := terms.get(asked.text("term"))):
        raise InputError(f"This is no term; {choose_from(asked.text('term'), terms)}")
    text = asked.text("value")
    if term.key == "parts" and "owner" in asked:
        whole = asked.index("owner", work.draft.layers)
        for name in listed_in(text):
            if name not in Index("room", work.draft.layers):
                work = _with_room_like(work, whole, clean_name(name, "room"))
    draft = work.draft
    owners: Sequence[Agent | Layer] = draft.layers if term.on_layers else draft.agents
    chosen = [asked.index("owner", owners)] if "owner" in asked else range(len(owners))
    if term.key == "need":
        agents = (
            _with_need(agent, text, draft) if index in chosen else agent
            for index, agent in enumerate(draft.agents)
        )
        return redrafted(work, agents=tuple(agents))
    values = term.values(draft)
    for index in chosen:
        values[index] = _term_value(term, text, draft, owners[index]) if text else None
    changed = term.with_values(draft, values)
    assert isinstance(changed, Draft)
    if term.key in ("can", "cover"):
        Can().refuse_unclear(changed)
    work = replace(work, draft=changed, proof=None)
    if changed.people:  # somebody new in a cast can then be given their hours
        cast = {key: name for agent in changed.agents for key, name in agent.terms.cast.items()}
        new = (Person(name) for key, name in cast.items() if key not in changed.away)
        work = redrafted(work, people=(*changed.people, *new))
    return _reread(work) if changed.openings != draft.openings else work


def _with_need(agent: Agent, text: str, draft: Instance) -> Agent:
    """Return the agent with this need, and without all that its last one implied."""
    terms = as_sessions(agent.terms, draft.axis)[1]
    values = read_terms(text, Need(), draft.axis) if text else {"need": None}
    if len(values) > 1:
        values |= {key: getattr(terms, key) or usual for key, usual in DEFAULTS.items()}
    return replace(agent, terms=replace(terms, **values))


def _term_value(term: Term, text: str, draft: Instance, owner: Agent | Layer) -> object:
    if term.kind is Kind.PLACES:
        written = places_in(text, owner.name, Index("resource", draft.layers))
        remarks: list[str] = []
        places = read_places(written, draft, Reading(), remarks)
        if remarks and not places:
            raise InputError(remarks[0])
        return places or None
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
    """Set one of the choices of how to plan, or of how to date a calendar."""
    key = asked.text("choice")
    if key not in CHOICES:
        raise InputError(f"This is no choice; {choose_from(key, CHOICES)}")
    text = asked.text("value") or CHOICES[key]
    checked = _CHECKS[key](text) if text and key in _CHECKS else None
    text = str(checked) if text and key in ("max_blocks", "rota", "seed") else text
    if key == "closed":
        read_closures(text, work.draft)
    if key == "rota" and text:
        checked_weeks(work.draft, int(text))
    work = replace(work, choices={**work.choices, key: text})
    if key not in RULE_CHOICES:
        return work
    work = replace(work, proof=None)
    work.rules.grid(work.draft)  # refuses a step that is too fine
    return work
