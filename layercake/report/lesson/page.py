"""Writing the lesson. Every optimum and every step of a protocol in it is worked out here."""

import base64
import hashlib
from importlib import resources
from typing import Any

from layercake.examples import example
from layercake.methods.results import Result
from layercake.methods.runner import on_papers_model, solve
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rules import Rules
from layercake.model.spans import Span
from layercake.model.words import counted
from layercake.protocols.cut_and_choose import divide_between_two
from layercake.protocols.run import Run
from layercake.report.lesson.board import Board
from layercake.report.pages import environment

SCRIPTS = ("values.js", "drawing.js", "controls.js", "two_people.js", "three_people.js", "main.js")
THREE_PEOPLE = "music-school"
SECONDS_FOR_AN_OPTIMUM = 30.0


def lesson_page(instance: Instance) -> tuple[str, list[str]]:
    """Return the lesson on an instance as one file of HTML, and notes for the teacher."""
    instance, _, notes = on_papers_model(instance, Rules())
    _check(instance)
    board = Board(instance)
    pair = board.data()
    options = Options(time_limit=SECONDS_FOR_AN_OPTIMUM, threads=1, gap=1e-6)
    protocol = solve(instance, _long_knife)
    best = solve(instance, "max-min", options=options)
    if best.status is not Status.OPTIMAL:
        raise InputError("its optimum could not be proved in time; give a smaller instance")
    pair |= {"protocol": _schedule(board, protocol), "optimum": _schedule(board, best)}
    if len(instance.openings) == 2:  # only then does "contiguous" mean what the page says
        contiguous = solve(instance, "max-min", Rules(contiguous=True), options)
        if contiguous.status is Status.OPTIMAL:
            pair["contiguous"] = _schedule(board, contiguous)
    trio = example(THREE_PEOPLE)
    trio_result = solve(trio, "recursive-halving")

    folder = resources.files("layercake.report") / "templates" / "lesson"
    script = "\n".join((folder / name).read_text("utf-8") for name in SCRIPTS)
    page = (
        environment()
        .get_template("lesson/lesson.html")
        .render(
            pair=pair,
            trio=_story(trio_result),
            trio_audit=trio_result.audit,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
    return page, [*notes, *_what_it_will_not_show(instance, protocol, best)]


def _check(instance: Instance) -> None:
    agents, layers = len(instance.agents), len(instance.layers)
    if (agents, layers) != (2, 2):
        raise InputError(
            f"it has {counted(agents, 'agent')} and {counted(layers, 'layer')}; a lesson needs two "
            "of each, as in `layercake example two-rooms -o mine.csv`"
        )
    for agent in instance.agents:
        if not agent.total:
            raise InputError(f"{agent.name} values nothing; give both agents some wishes")
    if len(instance.tracks) < 2:
        raise InputError(
            "its two layers are never open at once, so nobody could be double-booked; give them "
            "some hours in common"
        )


def _long_knife(instance: Instance) -> Outcome:
    """Cut and choose with a layer for each track, which is how the page draws it."""
    run = Run(instance)
    tracks = [
        tuple(Span(index, *opening) for opening in layer.openings)
        for index, layer in enumerate(instance.layers)
    ]
    divide_between_two(run, run.agents, tracks)
    return run.outcome()


def _schedule(board: Board, result: Result) -> dict[str, Any]:
    assert result.audit is not None and result.audit.feasible
    return {
        "bundles": [board.blocks(bundle) for bundle in result.audit.allocation.bundles],
        "shares": [float(share) for share in result.audit.shares],
    }


def _story(result: Result) -> dict[str, Any]:
    """Return an instance with the steps that a protocol took on it."""
    board = Board(result.instance)
    steps = [
        {
            "knives": [board.place(knife) for knife in step.knives],
            "offered": [board.blocks(piece) for piece in step.offered],
            "given": [
                {"person": agent, "blocks": board.blocks(spans)} for agent, spans in step.given
            ],
        }
        for step in result.outcome.steps
    ]
    return board.data(knife for step in result.outcome.steps for knife in step.knives) | {
        "steps": steps
    }


def _what_it_will_not_show(instance: Instance, protocol: Result, best: Result) -> list[str]:
    """Return a warning for each point of the lesson that this instance does not make."""
    naive = solve(instance, "per-layer-even-paz").audit
    assert naive is not None and protocol.audit is not None and best.audit is not None
    notes = []
    if naive.usable.proportional:
        notes.append("cutting each layer on its own still leaves both agents a usable half here")
    if protocol.outcome.steps[0].knives[0] == instance.start:
        notes.append(
            "the long knife need not move here, as its first agent values both layers alike"
        )
    if protocol.audit.min_share == best.audit.min_share:
        notes.append("the protocol is already optimal here, so no student can beat it")
    return notes
