"""A plan as a picture to send out."""

import textwrap

from layercake.report.drawing.canvas import figure_bytes, in_our_style
from layercake.report.drawing.fonts import drawable
from layercake.report.drawing.timelines import LETTERS_ACROSS, timetable
from layercake.report.figures import timeline
from layercake.report.plans.handout import Handout


def handout_bytes(handout: Handout, kind: str) -> bytes:
    """Return the picture that `save` writes for a schedule. A plan's has a title and its facts."""
    result = handout.result
    assert result.audit is not None
    is_a_plan = result.method in ("leximin", "schedule")
    has_dates = handout.season and handout.season.dating.is_given
    if result.audit.double_booked or not (
        is_a_plan or has_dates or handout.given_title or handout.contact
    ):
        return figure_bytes(timeline(result), kind)
    figure = timetable(result.audit, handout)
    facts = [
        line
        for name, text in handout.facts()
        for line in textwrap.wrap(drawable(f"{name}: {text}"), LETTERS_ACROSS)
    ]
    title = textwrap.wrap(drawable(handout.title), LETTERS_ACROSS // 2)
    with in_our_style():
        title_height = 0.15 + 0.27 * len(title)
        head = title_height + 0.18 * len(facts) + 0.05
        height = figure.get_figheight() + head
        figure.set_figheight(height)
        figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - head / height))
        figure.text(0.01, 1 - 0.1 / height, "\n".join(title), size=15, weight="bold", va="top")
        figure.text(0.01, 1 - title_height / height, "\n".join(facts), size=9.5, va="top")
    return figure_bytes(figure, kind)
