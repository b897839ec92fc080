"""The options that settle what a file leaves open."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from zoneinfo import ZoneInfo, available_timezones

from layercake.formats.tables.names import folded
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.words import choose_from, quoted

DATE_ORDERS = ("dmy", "mdy")
DECIMALS = ("point", "comma")
CLOCKS = (12, 24)
ROLES = tuple("agent resource building day start end time duration value status email".split())


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What a file leaves open. Each is needed only where an error asks for it, except `timezone`.

    Parameters
    ----------
    timezone : str, optional
        The zone of dated times, such as "Europe/Berlin".
    encoding : str, optional
        That of a text file, such as "cp1252".
    date_order : {"dmy", "mdy"}, optional
        How to read a date such as 03/04/2027.
    decimal : {"point", "comma"}, optional
        How to read a number such as 1,500.
    language : str, optional
        That of the names of days and months, such as "de".
    year : int, optional
        The year of dates that name none.
    sheet : str, optional
        Which sheet of a workbook to read.
    clock : {12, 24}, optional
        How to read times with no am or pm.
    columns : mapping, optional
        The heading of the column that plays each role, as in `{"agent": "Club"}`.
    ignore : sequence of str
        Columns, sheets, people or statuses to leave out.
    keep : sequence of str
        People, statuses or columns to keep, which would otherwise be left out.

    Raises
    ------
    InputError
        If a value is not one of those allowed.

    Examples
    --------
    >>> Reading(timezone="Europe/Berlin", date_order="dmy").zone.key
    'Europe/Berlin'
    """

    timezone: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    language: str | None = None
    year: int | None = None
    sheet: str | None = None
    clock: int | None = None
    columns: Mapping[str, str] | None = field(default=None, hash=False)
    ignore: Sequence[str] = field(default=(), hash=False)
    keep: Sequence[str] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        if self.clock not in (None, *CLOCKS):
            raise InputError(Message("`clock`: {} is unknown; use 12 or 24", quoted(self.clock)))
        for name in ("ignore", "keep"):
            texts = getattr(self, name)
            if isinstance(texts, str):
                object.__setattr__(self, name, (texts,))
        for option, value, choices in (
            (Message("`date_order`"), self.date_order, DATE_ORDERS),
            (Message("`decimal`"), self.decimal, DECIMALS),
            *((Message("`columns`"), role, ROLES) for role in self.columns or ()),
        ):
            if value is not None and value not in choices:
                raise InputError(
                    f"{option}: {quoted(value)} is unknown; {choose_from(value, choices)}"
                )
        if self.timezone is not None:
            zone_named(self.timezone)
        try:
            b"".decode(codecs.lookup(self.encoding or "utf-8").name)
            "".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            mend = "give one like utf-8, cp1252 or gbk"
            raise InputError(
                Message("`encoding`: {} is unknown; {}", quoted(self.encoding), mend)
            ) from None

    @property
    def zone(self) -> ZoneInfo | None:
        """The zone that `timezone` names, if any."""
        return zone_named(self.timezone) if self.timezone else None

    def ignores(self, text: str) -> bool:
        """Return whether `ignore` lists a text, however it is spelt."""
        return bool(self.ignore) and folded(text) in self._ignored

    @cached_property
    def _ignored(self) -> frozenset[str]:
        return frozenset(map(folded, self.ignore))

    def keeps(self, text: str) -> bool:
        """Return whether `keep` lists a text, however it is spelt."""
        return any(folded(text) == folded(listed) for listed in self.keep)


def zone_named(name: str) -> ZoneInfo:
    """Return a time zone by its name, or raise `InputError`."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = choose_from(name, available_timezones())
        mend = near if near.endswith("?") else "give one like Europe/Berlin"
        raise InputError(
            Message("`timezone`: {} is not a time zone; {}", quoted(name), mend)
        ) from None
