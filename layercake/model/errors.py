"""The errors that Layercake raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager

from layercake.model.messages import Message
from layercake.model.settings import Setting


class LayercakeError(Exception):
    """The root of every error that Layercake raises on purpose.

    Attributes
    ----------
    message : Message
        Its text, as a value that each front end can word in its own way.
    settings : tuple of Setting
        The settings that it is about, or that would mend it.

    Examples
    --------
    >>> import layercake
    >>> try:
    ...     layercake.Reading(clock=13)
    ... except layercake.LayercakeError as error:
    ...     print(error.settings[0].name)
    clock
    """

    @property
    def message(self) -> Message:
        """Its text, as a value that each front end can word in its own way."""
        if len(self.args) == 1 and isinstance(self.args[0], Message):
            return self.args[0]
        return Message.of(str(self))

    @property
    def settings(self) -> tuple[Setting, ...]:
        """Those that it is about, or that would mend it, each with any value that it suggests."""
        return self.message.settings


class InputError(LayercakeError):
    """A file, option or argument is wrong. The message says where, what and the mend.

    Attributes
    ----------
    unread : tuple of str
        The headings and cells of a file that could not be read. An import's `key` can mend them.

    Examples
    --------
    >>> import layercake
    >>> try:
    ...     layercake.Reading(clock=13)
    ... except layercake.InputError as error:
    ...     print(error)
    `clock`: "13" is unknown; use 12 or 24
    """

    unread: tuple[str, ...] = ()


def unreadable(message: str, *texts: str) -> InputError:
    """Return an error about these headings or cells."""
    error = InputError(message)
    error.unread = tuple(dict.fromkeys(str(text) for text in texts if text))
    return error


class LimitError(InputError):
    """The input, or the model that it asks for, is past a stated limit."""


class NotApplicableError(LayercakeError):
    """A method's conditions do not hold on this instance.

    A protocol of your own may raise it. `solve` and `compare` then give a result whose status
    is "not-applicable", with the error's text as its reason.

    Examples
    --------
    >>> import layercake
    >>> def only_for_crowds(instance):
    ...     raise layercake.NotApplicableError("it needs ten agents")
    >>> layercake.solve(layercake.example("two-mornings"), only_for_crowds).outcome.reason
    'it needs ten agents; use cut-and-choose or max-min'
    """


class OutOfTimeError(LayercakeError):
    """The time limit passed, or the user asked to stop."""


class LayercakeWarning(UserWarning):
    """The input can be used, but does not give quite what it seems to ask for.

    Examples
    --------
    >>> import warnings
    >>> import layercake
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     instance = layercake.generate("alike", likeness=0.99)
    >>> caught[0].category is layercake.LayercakeWarning
    True
    """


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        placed = type(error)(error.message.at(place))
        placed.unread = error.unread
        raise placed from None
