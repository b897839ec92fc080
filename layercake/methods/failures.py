"""Telling a user where their own function failed."""

import traceback
from pathlib import Path

_OUR_CODE = Path(__file__).parent.parent


def _frames_of_user(error: BaseException) -> list[traceback.FrameSummary]:
    """Return the error's frames from the first that is neither ours nor the import system's."""
    frames = traceback.extract_tb(error.__traceback__)
    for place, frame in enumerate(frames):
        if not (_is_ours(frame) or "importlib" in frame.filename):
            return frames[place:]
    return []


def _is_ours(frame: traceback.FrameSummary) -> bool:
    return Path(frame.filename).is_relative_to(_OUR_CODE)


def in_a_line(error: BaseException) -> str:
    """Return an error's kind and text, with the last line of the user's own file that led to it."""
    text = f"{type(error).__name__}: {error}"
    frames = _frames_of_user(error)
    if not frames:
        return text
    *_, last = (frame for frame in frames if frame.filename == frames[0].filename)
    return f"{text} ({Path(last.filename).name} line {last.lineno}, in {last.name})"


def traceback_of(error: BaseException) -> str | None:
    """Return the traceback as Python prints it, from the user's code down, if it went there."""
    frames = _frames_of_user(error)
    if not frames:
        return None
    report = traceback.TracebackException.from_exception(error)
    report.stack = traceback.StackSummary.from_list(frames)
    return "".join(report.format())
