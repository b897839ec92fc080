"""Ranges of clock times, in which one side lends to the other, as in 9-10am."""

import re
from contextlib import suppress

from layercake.formats.times.clock import CLOCK, MERIDIEM, clock_minutes
from layercake.model.errors import InputError

DASH = r"[-\u2010-\u2015\u2212~]|to|until|till?|through|thru|bis|à|a|tot"
# Inside a range, 9, 9.30 and 0930 are clock times too.
HOUR = r"(?<![\d:/.])(?:[01]?\d|2[0-4])(?:\.?[0-5][05]|\.[0-5]\d)?(?![\d:/]|\.\d)"
_ON_THE_DIAL = re.compile(r"(0?[1-9]|1[0-2])(:\d\d| o'clock)")


def clock_text(text: str) -> str:
    """Return a time that matches HOUR, in a form that matches CLOCK."""
    if re.fullmatch(CLOCK, text):
        return text
    digits = text.replace(".", "")
    if len(digits) > 2:
        return f"{digits[:-2]}:{digits[-2:]}"
    return f"{digits}:00" if digits[0] == "0" else f"{digits} o'clock"


def completed(start: str, end: str) -> tuple[str, str]:
    """Return the ends of a range, each with the am or pm that the other lends it."""
    start, end = clock_text(start), clock_text(end)
    with suppress(InputError):  # a time such as 25pm is refused later, where its place is known
        if re.search(MERIDIEM, end) and _ON_THE_DIAL.fullmatch(start):
            # The start is the later of am and pm that still comes before the end.
            hour = start.removesuffix(" o'clock")
            late = clock_minutes(f"{hour}pm") < (clock_minutes(end) or 1440)
            return hour + ("pm" if late else "am"), end
        if re.search(MERIDIEM, start) and _ON_THE_DIAL.fullmatch(end):
            hour = end.removesuffix(" o'clock")
            since = clock_minutes(start)
            late = clock_minutes(f"{hour}am") <= since < clock_minutes(f"{hour}pm")
            return start, hour + ("pm" if late else "am")
    return start, end
