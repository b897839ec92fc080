"""From the text that heads an option to its start and, if it has one, its end."""

import re
from datetime import UTC, datetime

from layercake.formats.names import folded
from layercake.formats.polls.layout import EPOCH, Option, timed
from layercake.formats.times.clock import CLOCK, MERIDIEM, clock_minutes
from layercake.model.errors import located

_DASH = r" ?(?:[-\u2010-\u2015~]|to|until|bis|à|a|tot) ?"
# "9-10am" and "9:30-11" lend what one side has to the other.
_RANGE = re.compile(
    rf"({CLOCK}){_DASH}({CLOCK}|\d\d?(?![\d:/.-]))|(?<![\d/.:-])(\d\d?(?:\.\d\d)?){_DASH}({CLOCK})"
)
_ZONED = re.compile(rf"\d{{4}}-\d\d-\d\d(t{CLOCK}[+-][\d:]+|[t ]{CLOCK} ?(z|utc|\+[\d:]+))")


def start_and_end(option: Option) -> tuple[str, str | None]:
    pieces = [folded(piece) for piece in dict.fromkeys(option.pieces) if piece]
    if EPOCH.fullmatch(pieces[-1]):
        return datetime.fromtimestamp(int(pieces[-1]), UTC).isoformat(), None
    if len(pieces) > 1 and timed(pieces[-2]) and timed(pieces[-1]):
        return " ".join(pieces[:-1]), pieces[-1]
    # A Google Forms grid puts the question first and the option in square brackets.
    text = " ".join(re.sub(r"^.*\[(.*)\]$", r"\1", piece) for piece in pieces)
    if _ZONED.fullmatch(text):
        return text, None
    if match := _RANGE.search(text):
        with located(option.place):
            start, end = _completed(match[1] or match[3], match[2] or match[4])
    else:
        match = re.search(CLOCK, text)
        assert match is not None
        start, end = match[0], None
    day = f"{text[: match.start()]} {text[match.end() :]}".strip(" ,@()-:")
    return f"{day} {start}".strip(), end


def _completed(start: str, end: str) -> tuple[str, str]:
    start, end = (
        side if re.fullmatch(CLOCK, side) else f"{side}:00".replace(".", ":")[:5].rstrip(":")
        for side in (start, end)
    )
    if re.search(MERIDIEM, end) and re.fullmatch(r"(0?\d|1[0-2]):\d\d", start):
        # The start is the later of am and pm that still comes before the end.
        until = clock_minutes(end) or 1440
        start += "pm" if clock_minutes(f"{start}pm") < until else "am"
    elif re.search(MERIDIEM, start) and re.fullmatch(r"(0?\d|1[0-2]):\d\d", end):
        since = clock_minutes(start)
        end += "pm" if clock_minutes(f"{end}am") <= since < clock_minutes(f"{end}pm") else "am"
    return start, end
