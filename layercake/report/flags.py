"""The library's settings, spelled as flags."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from layercake.comparing.comparison import Comparison
from layercake.methods.results import Result
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted
from layercake.planning.check import Check

OTHER_FLAGS = {"answers": "answer", "columns": "column", "parts": "part", "day": "date"}


def _flag(setting: Setting) -> str:
    name, value = setting
    flag = f"--{OTHER_FLAGS.get(name, name).replace('_', '-')}"
    if isinstance(value, bool):
        return flag if value else f"--no{flag[1:]}"
    if isinstance(value, Mapping):
        pair = "".join(f"{key}={entry}" for key, entry in value.items())
        return f"{flag} {pair if name == 'columns' else quoted(pair)}"
    spaced = isinstance(value, str) and " " in value
    return flag if value is None else f"{flag} {quoted(value) if spaced else value}"


def in_flags(message: str) -> str:
    """Return a message with its settings spelled as flags."""
    return Message.of(message).worded(_flag)


def with_flags(thing: Any) -> Any:
    """Return a result, a comparison or a check, with its reasons and notes in flags."""
    if isinstance(thing, Comparison):
        return replace(thing, results=tuple(map(with_flags, thing.results)))
    if isinstance(thing, Check):
        return replace(thing, result=with_flags(thing.result), optimum=with_flags(thing.optimum))
    assert isinstance(thing, Result)
    reason = thing.outcome.reason
    notes = tuple(map(in_flags, thing.outcome.notes))
    outcome = replace(thing.outcome, reason=reason and in_flags(reason), notes=notes)
    # A copy would have to work its audit out again.
    return thing if outcome == thing.outcome else replace(thing, outcome=outcome)
