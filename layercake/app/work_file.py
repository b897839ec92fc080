"""A work as a file: an instance and a schedule that the command line reads, and the rest."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from layercake.app.work import CHOICES, Keeping, Plan, Proof, Work
from layercake.formats.instances.from_json import WORK, instance_from_json
from layercake.formats.instances.writer import lined_json, to_dict
from layercake.formats.reading import Reading
from layercake.formats.schedules.reader import earlier_blocks
from layercake.formats.source import Source
from layercake.model.changes import Choice, Events
from layercake.model.errors import InputError
from layercake.model.instance import Draft
from layercake.model.messages import read_saved_message
from layercake.model.outcome import Level, Status
from layercake.model.rational import rational
from layercake.report.documents import piece_document


def is_work(source: Source) -> bool:
    """Return whether a file is one that the app saved."""
    return isinstance(source.document, Mapping) and source.document.get("format") == WORK


def work_text(work: Work, opened_from: str = "") -> str:
    """Return a work as its file's text. `opened_from` is the digest of the file it began as."""

    def pieces(plan: Plan | Events) -> list[dict[str, Any]]:
        events = plan if isinstance(plan, Mapping) else {}
        return [
            piece_document(piece, work.draft.axis.label)
            | ({"event": events[piece]} if events else {})
            for piece in plan
        ]

    document = _stated(work.draft) | {"format": WORK, "pieces": pieces(work.plan)}
    rest: dict[str, Any] = {
        "screen": work.screen,
        "choices": work.choices,
        "before": pieces(work.before),
        "sent": [pieces(events) for events in work.sent],
        "calendars": work.calendars,
        "earlier_calendars": work.earlier_calendars,
        "replies": work.replies,
        "answers": [[*key, text] for key, text in work.answers.items()],
        "opened_from": opened_from,
    }
    if proof := work.proof:
        rest["proof"] = {
            "of": _digest(work),
            "status": proof.status,
            "levels": [asdict(level) for level in proof.levels],
            "notes": proof.notes,
            "slot": proof.slot and str(proof.slot),
            "first_come": proof.first_come and pieces(proof.first_come),
            "keeping": proof.keeping and proof.keeping._replace(give=str(proof.keeping.give)),
            "exact_needs": proof.exact_needs,
        }
    return lined_json(document | {"work": rest})


_last_stated: list[tuple[Draft, dict[str, object]]] = []


def _stated(draft: Draft) -> dict[str, object]:
    """Return a draft as data. The last one is remembered: it stays while blocks are moved."""
    for known, document in _last_stated[-1:]:
        if known is draft:
            return document
    document = to_dict(draft)
    _last_stated[:] = [(draft, document)]
    return document


def _digest(work: Work) -> str:
    """Return a hash of all that a proof is about, so that none is believed of an edited file."""
    blocks = []
    for piece in work.plan:
        fields = [str(field) for field in piece]
        if piece.week > 1:
            fields.append(str(piece.week))
        blocks.append(fields)
    choices = work.choices
    stated = [
        _stated(work.draft),
        sorted(blocks),
        choices["slot"],
        choices["max_blocks"],
        choices["fill"],
    ]
    if choices["measure"]:
        stated.append(choices["measure"])
    return hashlib.sha256(json.dumps(stated).encode()).hexdigest()


def work_from(source: Source) -> tuple[Work, str]:
    """Return the work in a file, and the digest of the file that it began as."""
    draft = instance_from_json(source, Draft)
    assert isinstance(draft, Draft) and isinstance(source.document, Mapping)

    def events(pieces: object) -> Events:
        document = {"pieces": pieces}
        return earlier_blocks(Source(source.name, Reading(), document), draft) if pieces else {}

    try:
        rest = source.document.get("work", {})
        work = Work(
            draft,
            tuple(events(source.document.get("pieces"))),
            tuple(events(rest.get("before"))),
            choices={
                key: str(rest.get("choices", {}).get(key, usual)) for key, usual in CHOICES.items()
            },
            sent=tuple(map(events, rest.get("sent", ()))),
            screen=str(rest.get("screen", "start")),
            calendars={key: [*map(str, texts)] for key, texts in rest.get("calendars", {}).items()},
            earlier_calendars=tuple(map(str, rest.get("earlier_calendars", ()))),
            replies={
                name: (str(digest), str(now))
                for name, (digest, now) in rest.get("replies", {}).items()
            },
            answers={
                (str(name), str(key)): str(text) for name, key, text in rest.get("answers", ())
            },
        )
        assert work.asked_rules
        if (saved := rest.get("proof")) and saved["of"] == _digest(work):
            first_come = saved["first_come"] and tuple(events(saved["first_come"]))
            work = replace(work, proof=_proof(saved, first_come))
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f'{source.name}: the part "work" is damaged ({error}); remove that part'
        ) from None
    return work, str(rest.get("opened_from", ""))


def _proof(saved: Mapping[str, Any], first_come: Plan | None) -> Proof:
    keeping = None
    if saved["keeping"]:
        give, proved, choices = saved["keeping"]
        rows = (
            Choice(name, int(kept), float(least), int(unserved))
            for name, kept, least, unserved in choices
        )
        keeping = Keeping(rational(give), proved, tuple(rows))
    levels = (
        Level(level["name"], float(level["value"]), float(level["bound"]), level["proved"])
        for level in saved["levels"]
    )
    slot = rational(saved["slot"]) if saved["slot"] else None
    notes = tuple(read_saved_message(str(note)) for note in saved["notes"])
    exact = bool(saved.get("exact_needs"))
    return Proof(Status(saved["status"]), tuple(levels), notes, slot, first_come, keeping, exact)
