"""The options that settle what a file leaves open."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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
    """Each is needed only where an error message asks for it, except `timezone`."""

    timezone: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    language: str | None = None
    year: int | None = None
    sheet: str | None = None
    clock: int | None = None
    columns: Mapping[str, str] | None = field(default=None, hash=False)  # headings, by their roles
    ignore: Sequence[str] = field(default=(), hash=False)  # columns, people or statuses
    keep: Sequence[str] = field(default=(), hash=False)  # people or statuses

    def __post_init__(self) -> None:
        if self.clock not in (None, *CLOCKS):
            raise InputError(Message("`clock`: {} is unknown; use 12 or 24", quoted(self.clock)))
        for texts in ("ignore", "keep"):
            if isinstance(own := getattr(self, texts), str):
                object.__setattr__(self, texts, (own,))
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
        return zone_named(self.timezone) if self.timezone else None

    def ignores(self, text: str) -> bool:
        return any(folded(text) == folded(own) for own in self.ignore)

    def keeps(self, text: str) -> bool:
        return any(folded(text) == folded(own) for own in self.keep)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = choose_from(name, available_timezones())
        mend = near if near.endswith("?") else "give one like Europe/Berlin"
        raise InputError(
            Message("`timezone`: {} is not a time zone; {}", quoted(name), mend)
        ) from None
