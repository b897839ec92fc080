"""An instance from a poll: each answer holds for every resource."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from layercake.formats.assembly import Wish, assemble, highest
from layercake.formats.names import clean_name, folded
from layercake.formats.polls.answers import Answers
from layercake.formats.polls.headings import start_and_end
from layercake.formats.polls.layout import EPOCH, Option, Reply, find_layout
from layercake.formats.reading import zone_named
from layercake.formats.source import Source
from layercake.formats.times.clock import parse_length
from layercake.formats.times.placing import lay_out
from layercake.formats.times.stamps import Stamp, Stretch
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.axis import DAY, TimeAxis
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.rational import ZERO, Number, Rational
from layercake.model.spans import Interval
from layercake.model.words import quoted
from layercake.terms.shifts import Shifts

INSTANT = Rational(1, 10**6)


def instance_from_poll(
    source: Source,
    resources: Sequence[str],
    answers: Mapping[str, Number],
    length: str | None,
    whole: bool,
) -> Instance:
    with located("--resources"):
        layers = [clean_name(resource, "resource") for resource in resources]
        if not layers or len(set(map(folded, layers))) < len(layers):
            raise InputError("each resource needs a name of its own; write them as Hall,Studio")
    layout = next(
        filter(None, (find_layout(table, source.remarks) for table in source.tables)), None
    )
    if not layout or not all(layout):
        raise InputError(
            f"{source.name}: no poll was found; it needs times like 09:00 across the top or down "
            "the side, and names the other way"
        )
    options, replies = layout
    with located(source.name):
        size = len(options) * len(replies) * len(layers)
        limits.check_limit(size, limits.CELLS, "answers over all resources", "split the poll")
    axis, intervals = _times(source, options, length)
    worth = Answers(answers, source.remarks)
    wishes = [Wish(None, layer, *interval, ZERO) for layer in layers for interval in intervals]
    for name, reply in _latest(replies, source.remarks).items():
        rows = [(*when, worth.value(*answer)) for when, answer in zip(intervals, reply.answers)]
        wishes += [Wish(name, layer, *row) for row in highest(rows) for layer in layers]
    instance = assemble(source.name, axis, wishes, source.remarks)
    if not whole:
        return instance
    moved = instance.start - min(intervals)[0]
    shifts = tuple((start + moved, end + moved) for start, end in sorted(intervals))
    return Shifts().with_values(instance, [shifts] * len(layers))


def _times(
    source: Source, options: Sequence[Option], length: str | None
) -> tuple[TimeAxis, list[Interval]]:
    texts = [start_and_end(option) for option in options]
    written = ((option.place, start, end or start) for option, (start, end) in zip(options, texts))
    stretches = [
        stretch if end else Stretch(stretch.place, stretch.start, _just_after(stretch.start))
        for stretch, (_, end) in zip(read_stretches(written, source.reading, source.remarks), texts)
    ]
    zone = zone_named(source.reading.timezone) if source.reading.timezone else None
    if not zone and EPOCH.fullmatch(options[0].pieces[-1]):
        source.remarks.append(
            f"{source.name}: times are shown in UTC; for local ones give --timezone"
        )
    axis, intervals = lay_out(stretches, zone)
    seen: dict[Interval, Option] = {}
    for option, interval in zip(options, intervals):
        if seen.setdefault(interval, option) is not option:
            raise InputError(
                f"{option.place}: {quoted(' '.join(option.pieces))} is the same time as "
                f"{seen[interval].place}; give each its day, or name its --language"
            )
    if all(end for _, end in texts):
        return axis, intervals
    step = _length(source, options[0], axis, sorted({start for start, _ in intervals}), length)
    return axis, [(a, b if end else a + step) for (a, b), (_, end) in zip(intervals, texts)]


def _just_after(start: Stamp) -> Stamp:
    """A stand-in end, until the length of an option is known."""
    return start._replace(clock=start.clock._replace(minutes=start.clock.minutes + INSTANT))


def _length(
    source: Source, first: Option, axis: TimeAxis, starts: Sequence[Rational], length: str | None
) -> Rational:
    if length is not None:
        with located("--length"):
            if not 0 < (step := parse_length(length, axis)) <= DAY:
                raise InputError(f"{quoted(length)} is out of range; give up to a day, like 1h")
        return step
    step = min((later - earlier for earlier, later in pairwise(starts)), default=Rational(DAY))
    if step > DAY // 2:
        raise InputError(
            f"{first.place}: the poll gives no end times; give --length, as in --length 1h"
        )
    source.remarks.append(
        f"{source.name}: the poll gives no end times, so each option lasts "
        f"{axis.duration_label(step)}; --length changes that"
    )
    return step


def _latest(replies: Sequence[Reply], remarks: list[str]) -> dict[str, Reply]:
    """A later reply replaces an earlier one. Two addresses with one name are two people."""
    people: dict[str, Reply] = {}
    names: dict[str, str] = {}
    emails: dict[str, str] = {}
    for reply in replies:
        with located(reply.place):
            typed = clean_name(reply.name or reply.email, "reply")
        name = emails.get(reply.email) or names.setdefault(folded(typed), typed)
        if name in people and "" != people[name].email != reply.email != "":
            name = f"{typed} ({reply.email})"
        if name in people:
            remarks.append(f"{reply.place}: this later reply of {name} replaces the earlier one")
        if reply.email:
            emails[reply.email] = name
        people[name] = reply
    return people
