"""Size limits, all well above real use. docs/formats.md lists them."""

from layercake.model.errors import LimitError
from layercake.model.messages import Message, Noun

FILE_BYTES = 50_000_000
UNPACKED_BYTES = 200_000_000
CELLS = 5_000_000
EVENTS = 200_000
NESTING = 20
DIGITS = 100
# A protocol's cuts build on one another, so a schedule's times run far longer than typed numbers.
SCHEDULE_DIGITS = 100_000
EXPONENT = 100
NAME_LENGTH = 200
AGENTS = PEOPLE = 2_000
LAYERS = 500
SEGMENTS = 100_000
SLOTS = 100_000
PIECES = 2_000_000
MODEL_ENTRIES = 3_000_000


def check_limit(count: int, limit: int, what: str, mend: str) -> None:
    """Raise `LimitError` if a count is over its limit."""
    if count > limit:
        shown = f"{count:,}" if count < 10**15 else "so many"
        raise LimitError(
            Message("{} {} is over the limit of {:,}; {}", shown, Noun(what), limit, mend)
        )
