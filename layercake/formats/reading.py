"""The options that settle what a file leaves open."""

import codecs
from dataclasses import dataclass
from zoneinfo import ZoneInfo, available_timezones

from layercake.model.errors import InputError
from layercake.model.words import choose_from, quoted

DATE_ORDERS = ("dmy", "mdy")
DECIMALS = ("point", "comma")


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

    def __post_init__(self) -> None:
        for option, value, choices in (
            ("--date-order", self.date_order, DATE_ORDERS),
            ("--decimal", self.decimal, DECIMALS),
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
            raise InputError(f"--encoding: {quoted(self.encoding)} is unknown; {mend}") from None


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = choose_from(name, available_timezones())
        mend = near if near.endswith("?") else "give one like Europe/Berlin"
        raise InputError(f"--timezone: {quoted(name)} is not a time zone; {mend}") from None
