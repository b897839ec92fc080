"""What the Plan screen shows: the timetable to drag, the verdict, and a line for each person."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from layercake.app.moves import key_of
from layercake.app.tasks import Explained
from layercake.app.words import plain
from layercake.app.work import Work
from layercake.audit import Witness
from layercake.methods.results import Result, amended
from layercake.model.allocation import Piece
from layercake.model.blocks import blocks_of
from layercake.model.explanation import Explanation
from layercake.model.rota import in_week
from layercake.model.spans import duration
from layercake.model.words import listed, whole_percent
from layercake.planning.explaining.competitors import reasons
from layercake.report.drawing import scenes
from layercake.report.drawing.marks import Mark, marks
from layercake.report.plans import change_words, cover_words, plan_words, reason_words
from layercake.report.plans.lines import Line, hours, lines

MOST_FAULTS = 5


class Person(NamedTuple):
    """One line of the list of people."""

    line: Line
    mark: Mark
    reason: str = ""
    change: str = ""


def plan_context(work: Work, picked: str, week: int, known: Explained | None) -> dict[str, Any]:
    """Return all that the Plan screen's template needs."""
    result = work.with_gaps
    audit = work.audit
    instance = result.instance
    if known:
        explanation = known.explanation or Explanation(reasons(audit.usable, known.alone))
        result = amended(result, explanation=explanation)
    changes = change_words.by_person(instance, result.changes) if result.changes else {}
    signs = marks(instance)
    people = []
    for line in lines(result):
        if line.heading:
            people.append(Person(line, signs[line.agent]))
            continue
        change = changes.pop(line.name, "")
        if change == change_words.UNCHANGED:
            change = ""
        reason = reason_words.why_not_more(result, line.agent)
        people.append(Person(line, signs[line.agent], reason, change))
    missing = audit.allocation.missing if instance.people else {}
    day = scenes.panels(instance)[0]
    blocks = {key_of(block, week): block for block in blocks_of(audit.weeks[week - 1].allocation)}
    return {
        "verdict": _verdict(work, result),
        "help": reason_words.what_would_help(result),
        "footnotes": plan_words.footnotes(result),
        "faults": work.faults[:MOST_FAULTS],
        "more_faults": len(work.faults[MOST_FAULTS:]),
        "lanes": list(_lanes(work, picked, week)),
        "steps": float((day.end - day.start) / work.rules.step(instance)),
        "people": people,
        "ranked": "" if plan_words.noun(result) == "satisfaction" else plan_words.noun(result),
        "gone": changes,
        "result": result,
        "is_roster": cover_words.is_roster(result),
        "missing": sorted(
            (
                (piece, listed(names, most=99))
                for piece, names in missing.items()
                if names and piece.week == week
            ),
            key=lambda pair: pair[0].start,
        ),
        "picked": blocks.get(picked),
    }


def _verdict(work: Work, result: Result) -> list[str]:
    if work.proof:
        return [*plan_words.verdict(result), *map(plain, work.proof.notes)]
    sentences = [
        "You have changed things since this was planned, so it may no longer be the fairest."
    ]
    if work.result.changes:
        sentences.append(change_words.headline(work.result.changes))
    if not work.audit.clashes:
        sentences += [*cover_words.summary(result), plan_words.spread(result)]
    return sentences


def _lanes(work: Work, picked: str, week: int) -> Iterator[scenes.Lane]:
    """Yield the report's lanes, with each block named and marked."""
    instance = work.result.instance
    changes = work.result.changes
    added = set(changes.added if changes else ())
    for room, lane in zip(scenes.rooms(instance), scenes.by_layer(work.audit.weeks[week - 1])):
        bars = [bar for bar in lane.bars if bar.kind != "block"]
        for bar in lane.bars:
            if bar.kind != "block" or not (block := bar.block):
                continue
            names = instance.agents[block.agent].name, instance.layers[block.layer].name
            piece = in_week(Piece(*names, bar.start, bar.end), week)
            key = key_of(block, week)
            states = {
                "pinned": block in instance.fixed_blocks,
                "moved": piece in added,
                "faulty": any(_concerns(fault, piece) for fault in work.faults),
                "picked": key == picked,
            }
            marked = [state for state, holds in states.items() if holds]
            tip = f"{piece.agent}: {piece.layer} {instance.axis.span_label(bar.start, bar.end)}"
            tip += "".join(f", {state}" for state in marked if state in ("pinned", "moved"))
            bars.append(bar._replace(kind=" ".join(["block", *marked]), tip=tip, key=key))
        yield lane._replace(bars=bars, key=str(room))


def _concerns(fault: Witness, piece: Piece) -> bool:
    if fault.start is None or fault.end is None:
        return False
    if fault.week not in (None, piece.week):
        return False
    named = piece.agent in fault.agents and piece.layer in fault.layers
    return named and fault.start < piece.end and piece.start < fault.end


def effects(old: Work, new: Work) -> dict[str, Any]:
    """Return what a move would do: the faults that it makes, and whose figures it changes."""
    instance = old.result.instance
    staying = set(old.plan)
    added = [piece for piece in new.plan if piece not in staying]

    def figures(work: Work, agent: int) -> str:
        if cover_words.is_roster(work.result):
            return plan_words.hours_of(work.audit, agent)
        part = whole_percent(work.audit.usable.satisfaction[agent])
        return f"{plan_words.hours_of(work.audit, agent)} and {part}"

    people = [
        f"{agent.name} goes from {figures(old, index)} to {figures(new, index)}."
        for index, agent in enumerate(instance.agents)
        if figures(old, index) != figures(new, index)
    ]
    known = {fault.text for fault in old.faults}
    gaps = [duration(work.audit.uncovered) for work in (old, new)]
    if gaps[0] != gaps[1]:
        before, after = (hours(instance, time) for time in gaps)
        people.append(f"The uncovered time goes from {before} to {after}.")
    return {
        "where": [
            f"{piece.layer}, {instance.axis.span_label(piece.start, piece.end)}" for piece in added
        ],
        "faults": [f"{fault.text}." for fault in new.faults if fault.text not in known][
            :MOST_FAULTS
        ],
        "people": people or ["Nobody is better or worse off."],
    }
