"""The errors that Layercake raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager

from layercake.model.settings import Setting, settings_in


class LayercakeError(Exception):
    """Root of every error below."""

    @property
    def settings(self) -> tuple[Setting, ...]:
        """Those that it is about, or that would mend it, each with any value that it suggests."""
        return settings_in(str(self))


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
