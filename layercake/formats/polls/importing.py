"""An instance from a poll. An answer holds for every resource, unless its time names one."""

from collections.abc import Mapping, Sequence

from layercake.formats.instances.account import with_account
from layercake.formats.instances.assembly import Wish, assemble, highest
from layercake.formats.polls.answers import Answers
from layercake.formats.polls.hours import WHOLE_DAY, Time, place_options, read_parts
from layercake.formats.polls.layouts import read_poll
from layercake.formats.polls.people import latest
from layercake.formats.polls.sheet import Poll, Sheet
from layercake.formats.source import Source
from layercake.formats.tables.names import clean_name, folded
from layercake.model import limits
from layercake.model.axis import TimeAxis
from layercake.model.density import Row
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Number
from layercake.model.settings import Setting
from layercake.model.spans import Interval, union
from layercake.model.words import listed, quoted
from layercake.terms.shifts import Shifts

Offer = tuple[str, Interval]  # a resource, and a time


def instance_from_poll(
    source: Source,
    resources: Sequence[str],
    *,
    answers: Mapping[str, Number],
    length: str | None,
    whole: bool,
    parts: Mapping[str, str],
    layout: str | None,
) -> Instance:
    with located("`resources`"):
        layers = [clean_name(resource, "resource") for resource in resources]
        if not layers or len(set(map(folded, layers))) < len(layers):
            raise InputError("each resource needs a name of its own; write them as Hall,Studio")
    if not source.tables:
        raise InputError(f"{source.name}: this is JSON, and no poll; give CSV or a workbook")
    worth, hours = Answers(answers, source.remarks), read_parts(parts)
    named_parts = hours.keys() - {WHOLE_DAY}
    poll = read_poll(
        [Sheet.of(source, t, worth, layers, named_parts) for t in source.tables], layout
    )
    given = [answer for _, own in poll.replies for answer in own]
    if not given:
        raise InputError(f"{source.name}: nobody has answered; export the poll once somebody has")
    with located(source.name):
        size = len(given) * len(layers)
        limits.check_limit(size, limits.CELLS, "answers over all resources", "split the poll")
    worth.settle_crosses((answer.text for answer in given), source.name)
    rooms = _rooms(source, poll, layers)
    axis, times = place_options(source, poll, hours, length)
    offers = _offers(source, axis, times, rooms)
    opened = {
        layer: sorted({at for own in offers.values() for name, at in own if name == layer})
        for layer in layers
    }
    if shut := [layer for layer in layers if not opened[layer]]:
        source.remarks.append(f"{source.name}: no time is for {listed(shut)}, so that is left out")
    layers = [layer for layer in layers if opened[layer]]
    wishes = [Wish(None, layer, *at, ZERO) for layer in layers for at in opened[layer]]
    people = latest(poll.replies, source.remarks)
    for name, own in people.items():
        rows: dict[str, list[Row]] = {layer: [] for layer in layers}
        for option, text, place in own:
            if value := worth.value(text, place):
                for layer, at in offers.get(option, ()):
                    rows[layer].append((*at, value))
        wishes += [Wish(name, layer, *row) for layer in layers for row in highest(rows[layer])]
    instance = assemble(source.name, axis, wishes, source.remarks, layers, people)
    if whole:
        moved = instance.start - min(opened[layer][0][0] for layer in layers)
        shifts = [tuple((a + moved, b + moved) for a, b in opened[layer]) for layer in layers]
        instance = Shifts().with_values(instance, shifts)
    return with_account(instance, source)


def _rooms(source: Source, poll: Poll, layers: Sequence[str]) -> list[Sequence[str]]:
    """The resources of each option. Words that tell some options from others are reported."""
    whens = [option.when for option in poll.options]
    usual = set.intersection(*({*when.words} for when in whens))
    if usual:
        shown = quoted(" ".join(word for word in whens[0].words if word in usual))
        source.notes.append(f"{source.name}: left out (it is in every heading): {shown}")
    others = [tuple(word for word in when.words if word not in usual) for when in whens]
    some_named = any(when.rooms for when in whens)
    for words, option in {
        own: o for own, o in reversed([*zip(others, poll.options)]) if own
    }.items():
        lost = some_named and not option.when.rooms
        source.remarks.append(
            f"{option.place}: {quoted(' '.join(words))} is no day, time or resource, so "
            f"{'its answers are' if lost else 'it is'} left out; list a resource in `resources`"
        )
    return [
        when.rooms or (() if some_named and own else layers) for when, own in zip(whens, others)
    ]


def _offers(
    source: Source, axis: TimeAxis, times: Sequence[Time], rooms: Sequence[Sequence[str]]
) -> dict[int, list[Offer]]:
    """A whole day means the hours that others name on it, if they name any."""
    hours: dict[int, list[Interval]] = {}
    for time in times:
        if not time.whole_day:
            hours.setdefault(axis.day_number(time.interval[0]), []).append(time.interval)
    offers: dict[int, list[Offer]] = {}
    for option, interval, whole_day in times:
        own = (
            union(hours.get(axis.day_number(interval[0]), [interval])) if whole_day else [interval]
        )
        offers.setdefault(option, []).extend((room, at) for room in rooms[option] for at in own)
    if any(time.whole_day for time in times):
        source.remarks.append(
            f"{source.name}: a day with no time is taken whole, or as the hours that others name "
            f"on it; {Setting('parts', {WHOLE_DAY: '09:00-17:00'})} gives it hours"
        )
    return offers
