"""Self-contained HTML: the comparison page, the plan page, and fragments for notebooks."""

import base64
import hashlib
from functools import cache
from importlib import resources

from jinja2 import Environment, PackageLoader, StrictUndefined

from layercake.audit import Audit
from layercake.comparing.comparison import Comparison
from layercake.methods.results import Result
from layercake.model.allocation import Allocation
from layercake.model.words import percent, whole_percent
from layercake.planning.explaining.any_result import with_reasons
from layercake.report.comparisons import findings, standings
from layercake.report.drawing import scenes
from layercake.report.drawing.marks import marks
from layercake.report.plans import (
    change_words,
    cover_words,
    date_words,
    lines,
    plan_words,
    reason_words,
    weeks,
)
from layercake.report.plans.handout import Handout

# Past this many bars a timeline is a blur, and the page would grow by megabytes.
MOST_BARS = 3000
LONGEST_LABEL = 30


@cache
def environment() -> Environment:
    """Return the templates, with the functions that they may call."""
    made = Environment(
        loader=PackageLoader("layercake.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    script = (resources.files("layercake.report") / "templates" / "page.js").read_text("utf-8")
    made.filters.update(
        percent=percent,
        whole_percent=whole_percent,
        share=findings.share_text,
        place=lambda part: f"{100 * part:.5g}%",
    )
    made.globals.update(
        findings=findings,
        change_words=change_words,
        cover_words=cover_words,
        date_words=date_words,
        lines=lines,
        plan_words=plan_words,
        weeks=weeks,
        reason_words=reason_words,
        scenes=scenes,
        standings=standings,
        marks=marks,
        most_bars=MOST_BARS,
        longest_label=LONGEST_LABEL,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return made


def comparison_page(comparison: Comparison) -> str:
    """Return the comparison as one file of HTML."""
    template = environment().get_template("comparison.html")
    return template.render(subject=comparison, instance=comparison.instance)


def plan_page(handout: Handout) -> str:
    """Return a plan as one file of HTML, for the people in it."""
    result = with_reasons(handout.result)
    template = environment().get_template("plan.html")
    return template.render(handout=handout, subject=result, instance=result.instance)


def fragment(thing: object) -> str:
    """Return HTML for a notebook: styles and markup only, since it runs no script of ours."""
    assert isinstance(thing, Allocation | Result | Comparison)
    audit = Audit(thing) if isinstance(thing, Allocation) else getattr(thing, "audit", None)
    return (
        environment()
        .get_template("fragment.html")
        .render(
            instance=thing.instance,
            comparison=thing if isinstance(thing, Comparison) else None,
            summary=thing.summary() if isinstance(thing, Result) else "",
            audit=audit,
        )
    )
