"""The errors that Layercake raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class LayercakeError(Exception):
    """Root of every error below."""


class InputError(LayercakeError):
    """A file, option or argument is wrong. The message says where, what and the mend."""


class LimitError(InputError):
    """The input, or the model that it asks for, is past a stated limit."""


class NotApplicableError(LayercakeError):
    """A method's conditions do not hold on this instance."""


class OutOfTimeError(LayercakeError):
    """The time limit passed, or the user asked to stop."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
