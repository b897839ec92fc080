"""Quotas as text, and back. JSON, tables and the app each hand over their own cells."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from layercake.formats.instances.references import Index
from layercake.formats.reading import Reading
from layercake.formats.tables.names import clean_name, folded
from layercake.formats.terms.recurring import Written, read_recurring, recurring_texts
from layercake.formats.terms.values import length_text, listed_in, ranges_in, read_length
from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.quota import Per, Quota
from layercake.model.rational import Rational, rational
from layercake.model.spans import overlap_with
from layercake.model.words import counted, quoted
from layercake.terms.need import Need
from layercake.terms.quotas import times_of

MOST_DAYS_IN_A_RUN = 3660
_PER = re.compile(r"(?:per |a )?(\d{1,4})? ?(d|w)(?:ays?|eeks?)?")


class WrittenQuota(NamedTuple):
    """A quota as a file has it. `None` stands for all, and `per` may be empty."""

    place: str
    name: str
    most: str
    per: str = ""
    times: Sequence[Written] | None = None
    layers: Sequence[str] | None = None
    agents: Sequence[str] | None = None

    @classmethod
    def of_cells(cls, place: str, cells: Sequence[str]) -> "WrittenQuota":
        """Return the quota in a row that has the cells of `quota_cells`."""
        name, most, per, times, layers, agents = cells
        ranges = ranges_in(times, f"{place}, times", whole_days=True)
        names = listed_in(layers) or None, listed_in(agents) or None
        return cls(place, name, most, per, ranges or None, *names)


def read_quota(
    written: WrittenQuota, instance: Instance, reading: Reading, remarks: list[str]
) -> Quota:
    """Return a quota for an instance, or raise `InputError`."""
    place = written.place
    with located(place):
        for key in ("times", "layers", "agents"):
            if getattr(written, key) is not None and not getattr(written, key):
                what = "nobody" if key == "agents" else f"no {key}"
                raise InputError(f"this quota names {what}; list some, or leave out {key} for all")
        agents, layers = Index("agent", instance.agents), Index("resource", instance.layers)
        most, of_time = _read_most(written.most, instance.axis)
        quota = Quota(
            name=clean_name(written.name, "quota"),
            most=most,
            of_time=of_time,
            layers=layers.with_copies(written.layers or ()),
            agents=tuple(
                dict.fromkeys(instance.agents[agents[name]].name for name in written.agents or ())
            ),
            per=_read_per(written.per, instance.axis) if written.per else None,
        )
    quota = quota._replace(times=read_recurring(instance, written.times or (), reading, remarks))
    remarks += _doubts(quota, instance, place)
    return quota


def _doubts(quota: Quota, instance: Instance, place: str) -> Iterator[str]:
    times = times_of(quota, instance)
    openings = (
        opening
        for layer in instance.layers
        if quota.counts(layer.name)
        for opening in layer.openings
    )
    if not any(overlap_with(times, *opening) for opening in openings):
        yield f"{place}: nothing is open at the times of {quoted(quota.name)}, so it has no effect"


def _read_most(text: str, axis: TimeAxis) -> tuple[Rational, bool]:
    """Return a number of blocks or a length, and whether it is a length."""
    plain = re.sub(r"[.,]0+$", "", folded(text))
    if match := re.fullmatch(r"(\d{1,6})(?: (?:block|booking|shift)s?)?", plain):
        return Rational(int(match[1])), False
    if not re.search(r"\d ?[a-z:]", plain) or plain.startswith("-"):
        raise InputError(
            f"most: {quoted(text)} is neither a number of bookings nor a length; write 2 or 2h"
        )
    with located("most"):
        if axis.kind is TimeKind.NUMBER:  # the h only tells a length from a count
            return rational(plain.removesuffix("h")), True
        return read_length(text, Need(), axis), True


def _read_per(text: str, axis: TimeAxis) -> Per:
    match = _PER.fullmatch(folded(text))
    per = Per(int(match[1] or 1), "week" if match[2] == "w" else "day") if match else None
    if not per or not 0 < per.days <= MOST_DAYS_IN_A_RUN:
        raise InputError(
            f"per: {quoted(text)} is no number of days or weeks; write 3 days or 2 weeks"
        )
    if axis.kind is TimeKind.NUMBER:
        raise InputError("per: these times are plain numbers, which have no days; leave it out")
    return per


def most_text(quota: Quota, axis: TimeAxis) -> str:
    """Return a quota's limit as a count, or as a length with its unit."""
    if not quota.of_time:
        return str(quota.most)
    return length_text(quota.most, axis) + ("h" if axis.kind is TimeKind.NUMBER else "")


def per_text(quota: Quota) -> str:
    """Return a quota's run of days or weeks, or "" if it has none."""
    return counted(*quota.per).replace(",", "") if quota.per else ""


def quota_cells(quota: Quota, axis: TimeAxis) -> list[str]:
    """Return a quota's name, most, per, times, layers and agents, each as the text of a cell."""
    times = [" to ".join(recurring_texts(time, axis)) for time in quota.times]
    cells = [quota.name, most_text(quota, axis), per_text(quota)]
    for items in (times, quota.layers, quota.agents):
        # A lone item with a comma in it needs a semicolon, or it would be read as a list.
        cells.append("; ".join(items) + (";" if len(items) == 1 and "," in items[0] else ""))
    return cells


def with_quota(quotas: Sequence[Quota], quota: Quota) -> tuple[Quota, ...]:
    """Return the quotas with one more, which takes the place of any with its name."""
    by_name = {folded(other.name): other for other in quotas}
    return tuple((by_name | {folded(quota.name): quota}).values())


def read_quotas(
    written: Sequence[WrittenQuota], instance: Instance, reading: Reading, remarks: list[str]
) -> tuple[Quota, ...]:
    """Return the instance's quotas with those of one file, whose names must all differ."""
    quotas = instance.quotas
    places: dict[str, str] = {}
    for number, one in enumerate(written, len(quotas) + 1):
        one = one._replace(name=one.name or f"quota {number}")
        if (first := places.setdefault(folded(one.name), one.place)) != one.place:
            raise InputError(
                f"{one.place}: the name {quoted(one.name)} repeats {first}; give each its own"
            )
        quotas = with_quota(quotas, read_quota(one, instance, reading, remarks))
    return quotas
