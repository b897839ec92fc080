"""Each screen as HTML. A view says which screen, and who or what is picked on it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from layercake.app.arguments import Asked
from layercake.app.desk import MOST_COMPARED, Desk
from layercake.app.edits import closures_of
from layercake.app.exports import holds_from, next_monday
from layercake.app.moves import key_of
from layercake.app.opening import BOOKINGS, POLL, Key, Opening
from layercake.app.paint_grid import grid, painted
from layercake.app.plan_view import plan_context
from layercake.app.questions import Question, first_rows, keys_of, question
from layercake.app.renderer import render
from layercake.app.words import without_advice
from layercake.examples import EXAMPLES
from layercake.formats.reading import zone_named
from layercake.formats.schedules.closures import parts_left_open
from layercake.formats.terms.quotas import quota_cells
from layercake.formats.terms.records import record_texts
from layercake.formats.terms.sheets import COLUMNS, QUOTAS
from layercake.formats.terms.values import length_text, part_text
from layercake.formats.terms.writer import HELP, place_texts, shown, written
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.messages import Message, joined_messages
from layercake.model.rational import exact_text
from layercake.model.remarks import by_kind
from layercake.model.rota import weeks_in
from layercake.model.spans import Interval
from layercake.model.words import listed
from layercake.planning.plan import open_for_days
from layercake.terms import AGENT_TERMS, LAYER_TERMS
from layercake.terms.record import NO_RECORD, EarlierPlans
from layercake.terms.term import Kind, Term

TITLES = {
    "start": "Start",
    "people": "People and rooms",
    "wishes": "Wishes",
    "plan": "Plan",
    "send": "Send",
    "compare": "Compare",
}
TERM_TITLES = {
    "need": "Needs",
    "min_block": "Shortest booking",
    "longest_block": "Longest booking",
    "per_day": "Bookings a day",
    "applicant": "Club",
    "at_least": "At least",
    "optional": "Optional people",
    "quorum": "Least turnout",
    "rest": "Rest between",
    "sessions": "Most bookings",
    "setup": "Set-up",
    "teardown": "Clear-up",
    "can": "Can take",
    "cover": "To be covered",
}
QUOTA_TITLES = ("Name", "At most", "In any", "Times", "Rooms", "People")
MOST_PAINTED = 4  # grids side by side on the Compare screen
MOST_PREVIEWED = 8  # people of a dropped file
MOST_UNFOLDED = 100  # warnings of one kind
Context = dict[str, Any]


class Remark(NamedTuple):
    """A message with the controls that settle it, and the other messages of its kind."""

    text: str
    questions: list[Question]
    alike: list["Remark"]


class View(NamedTuple):
    """What one tab shows."""

    screen: str
    person: int
    room: int | None
    block: str
    zone: str  # the browser's
    more: bool = False  # the rarer terms are asked for
    week: int = 1  # of a rota

    @classmethod
    def of(cls, asked: Asked, desk: Desk) -> "View":
        """Return the view that a request names. What is no longer there is not picked."""
        draft = desk.work.draft
        screen = asked.text("screen")
        zone = ""
        if screen not in TITLES:
            screen = (
                desk.work.screen if desk.work.screen in TITLES and not desk.opening else "start"
            )
        person = max(0, min(asked.whole("person"), len(draft.agents) + len(draft.people) - 1))
        room = asked.whole("room") if "room" in asked else -1
        with suppress(InputError):
            zone = zone_named(asked.text("zone")).key if "zone" in asked else ""
        in_range = 0 <= room < len(draft.layers)
        week = max(1, min(asked.whole("week"), weeks_in(desk.work.plan)))
        picked = room if in_range else None, asked.text("block")
        return cls(screen, person, *picked, zone, "more" in asked, week)


def screen_html(desk: Desk, view: View) -> str:
    """Return the screen that a view names."""
    context = _CONTEXTS[view.screen](desk, view)
    shared = {"desk": desk, "work": desk.work, "draft": desk.work.draft, "view": view}
    return render(f"{view.screen}_screen.html", titles=TITLES, **shared, **context)


def _start(desk: Desk, view: View) -> Context:
    if not desk.opening:
        return {"opening": None}
    has_a_past = desk.work.plan or EarlierPlans().stated(desk.work.draft)
    names = {agent.name.casefold() for agent in desk.work.draft.agents}
    context = _understood(desk.opening)
    agents = context["read"].agents if context["read"] and has_a_past else ()
    return context | {"may_follow": any(agent.name.casefold() in names for agent in agents)}


def _understood(opening: Opening) -> Context:
    """Return what was read. Each message has the controls for the settings that it names."""
    understood = opening.understood
    instance = None if isinstance(understood, InputError) else understood[1]
    of_a_poll = ["cover", "resources"]
    if ("cover", "") not in opening.answers:
        of_a_poll.append("whole")
    usual = {POLL: of_a_poll, BOOKINGS: ["needs", "fold"]}.get(opening.kind, [])
    keys = [(name, "") for name in (["kind", *usual] if opening.kind else usual)]
    asked: set[Key] = set()

    def message(text: str, rest: Sequence[str] = ()) -> Remark:
        named = keys_of(Message.of(text).settings)
        if isinstance(understood, InputError) and opening.kind in (POLL, BOOKINGS):
            # The key is a form: those that were answered stay in it, above those that are open.
            unread = [cell for cell in understood.unread if ("answers", cell) not in named]
            named += [key for key in opening.answers if key[0] == "key" and unread]
            named += [("key", cell) for cell in unread[:MOST_UNFOLDED]]
        new_keys = [key for key in dict.fromkeys(named) if key not in keys]
        keys.extend(new_keys)
        asked.update(new_keys)
        controls = [question(opening, key) for key in new_keys]
        return Remark(without_advice(text), controls, list(map(message, rest[:MOST_UNFOLDED])))

    kinds: list[tuple[str, list[str]]]
    if isinstance(understood, InputError):
        kinds = [(understood.message, [])]
    else:
        kinds = by_kind(understood[1].remarks, understood[1].names)
    messages = [message(text, alike) for text, alike in kinds]
    keys += keys_of(joined_messages(" ", instance.account).settings) if instance else []
    standing = [key for key in dict.fromkeys([*keys, *opening.answers]) if key not in asked]
    return {
        "opening": opening,
        "read": instance,
        "account": [without_advice(line) for line in instance.account] if instance else [],
        "messages": messages,
        "questions": [question(opening, key) for key in standing],
        "rows": first_rows(opening),
        "previewed": range(min(len(instance.agents), MOST_PREVIEWED)) if instance else (),
    }


def _times_text(instance: Instance, times: tuple[Interval, ...]) -> str:
    return "; ".join(instance.axis.span_label(*interval) for interval in times)


def _people(desk: Desk, view: View) -> Context:
    draft = desk.work.draft

    def cell(term: Term, owner: Agent | Layer) -> str:
        if (value := written(draft, owner, term)) is None:
            return ""
        if term.kind is Kind.TIMES:
            return _times_text(draft, value)
        if term.kind is Kind.NAMES:
            if len(value) == 1 and "," in value[0]:
                return f"{value[0]};"  # or it would be read back as a list
            return "; ".join(value)
        if term.kind is Kind.PLACES:
            return "; ".join(place_texts(value, draft))
        if term.kind is Kind.FLAG:
            return "yes" if value else ""
        if term.kind is Kind.NUMBER:
            return exact_text(value)
        if term.kind is Kind.PART:
            return part_text(value)
        plain = term.kind is not Kind.LENGTH or isinstance(value, str)
        return str(value) if plain else length_text(value, draft.axis)

    return {
        "person_terms": shown(draft, AGENT_TERMS, view.more),
        "room_terms": shown(draft, LAYER_TERMS, view.more),
        "title_of": lambda term: TERM_TITLES.get(term.key, term.key.capitalize()),
        "cell": cell,
        "quotas": [quota_cells(quota, draft.axis) for quota in draft.quotas],
        "quota_titles": {title: HELP[key] for key, title in zip(COLUMNS[QUOTAS], QUOTA_TITLES)},
        "records": [record_texts(agent.terms.record or NO_RECORD) for agent in draft.agents],
        "has_records": EarlierPlans().stated(draft),
        "hours": [_times_text(draft, layer.openings) for layer in draft.layers],
        "pinned": {
            key_of(block): block
            for block in sorted(draft.fixed_blocks, key=lambda block: block.start)
        },
    }


def _wishes(desk: Desk, view: View) -> Context:
    draft = desk.work.draft
    if not draft.agents:
        return {"grid": None}
    hours = [agent.wanted_time for agent in painted(draft)]
    return {"grid": grid(desk.work, view.person, view.room), "hours": hours}


def _plan(desk: Desk, view: View) -> Context:
    planned = desk.work.instance and desk.work.plan
    context = {"shown": planned, "long_openings": open_for_days(desk.work.draft)}
    if planned:
        context |= plan_context(desk.work, view.block, view.week, desk.explained())
    return context


def _send(desk: Desk, view: View) -> Context:
    work = desk.work
    parts = parts_left_open(closures_of(work), work.draft)
    return {
        "monday": next_monday(),
        "effective": holds_from(work),
        "today": str(date.today()),
        "open_parts": listed(list(dict.fromkeys(part.room for part in parts))) if parts else "",
    }


def _compare(desk: Desk, view: View) -> Context:
    desk.follow_with_comparison()
    people = range(len(desk.work.draft.agents))
    grids = [grid(desk.work, person, view.room) for person in people if len(people) <= MOST_PAINTED]
    return {"grids": grids, "examples": EXAMPLES, "crowd": len(people) > MOST_COMPARED}


_CONTEXTS: dict[str, Callable[[Desk, View], Context]] = {
    "start": _start,
    "people": _people,
    "wishes": _wishes,
    "plan": _plan,
    "send": _send,
    "compare": _compare,
}
