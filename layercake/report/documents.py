"""Results as JSON. Programs rely on these keys: add to them, and never change one."""

import json
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from typing import Any

from layercake.audit import Audit, Witness
from layercake.comparing.comparison import CONTIGUOUS, Comparison
from layercake.formats.schedules.writer import FIRST_DAY
from layercake.formats.terms.records import record_texts
from layercake.methods.results import Ratio, Result, impossibility
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import TimeKind
from layercake.model.changes import Changes
from layercake.model.explanation import Explanation, Suggestion, Uncovered
from layercake.model.instance import Instance
from layercake.model.outcome import Outcome, Step
from layercake.model.rational import Rational
from layercake.model.rota import RotaPiece
from layercake.model.rules import Rules
from layercake.model.spans import Span
from layercake.planning.check import Check
from layercake.planning.explaining.absences import absence
from layercake.terms import terms_of

Document = dict[str, Any]
MOST_WITNESSES = 1000
LENGTHS = ("slot", "min_block", "max_time", "need", "longest_block", "changeover", "rest")
SHARES_BY_NAME = ("shares", "exact_shares", "usable_shares", "satisfaction", "applicants")
SHARES_IN_AUDIT = ("min_share", "max_envy", "usable_min_share", "usable_max_envy")
LONGEST_INDENTED = 1_000_000


def json_text(data: object) -> str:
    """Return JSON, indented while that helps a reader: indenting is ten times slower."""
    compact = json.dumps(data)
    return compact if len(compact) > LONGEST_INDENTED else json.dumps(data, indent=1)


def document(thing: Result | Comparison | Check, *, steps: bool = False) -> Document:
    """Return a result, a comparison or a check as plain data."""
    if isinstance(thing, Result):
        return _result(thing, steps)
    if isinstance(thing, Check):
        faults = [_witness(fault) for fault in thing.faults]
        checks = {claim: {"holds": not flaw, "flaw": flaw} for claim, flaw in thing.flaws.items()}
        return _result(thing.result) | {
            "faults": faults,
            "optimum": _optimum(thing.optimum),
            "certificate_checks": checks,
        }
    costs = {"contiguity": CONTIGUOUS, "grid": thing.grid, "both": thing.grid.but(contiguous=True)}
    return {
        "results": [_row(result) for result in thing.results],
        "optima": [_optimum(result) for result in thing.optima.values()],
        "costs": {name: _cost(thing.kept(rules)) for name, rules in costs.items()},
    }


def _row(result: Result) -> Document:
    """Return a row of a comparison. One that is impossible has its pieces, but no shares."""
    row = _result(result)
    if result.audit and (flaw := impossibility(result.audit)):
        row |= {key: {} for key in SHARES_BY_NAME} | {"reason": flaw}
        row["audit"] |= dict.fromkeys(SHARES_IN_AUDIT)
    return row


def _result(result: Result, steps: bool = False) -> Document:
    outcome = result.outcome
    audit = result.audit
    ratio = result.ratio
    pareto = result.pareto
    head = {
        "method": result.method,
        "status": str(result.status),
        "measure": result.measure,
        "objective": outcome.objective,
        "bound": outcome.bound,
        "rules": _rules(result.rules or Rules()),
        "seconds": round(result.seconds, 4),
        "ratio": ratio.high if ratio and ratio.proved else None,
        "ratio_range": ratio and [ratio.low, ratio.high],
        "ratio_rules": ratio and _rules(ratio.rules),
    }
    if not audit:
        return head | {"reason": outcome.reason, "pieces": []}
    names = [agent.name for agent in result.instance.agents]
    body: Document = {
        "pieces": _pieces(audit.allocation),
        "shares": dict(zip(names, map(float, audit.shares))),
        "exact_shares": dict(zip(names, map(str, audit.shares))),
        "usable_shares": dict(zip(names, map(float, audit.usable.shares))),
        "satisfaction": dict(zip(names, map(float, audit.usable.satisfaction))),
        "applicants": {name: float(figure) for name, figure in result.applicants.items()},
        "audit": _audit(audit, names),
        "levels": [vars(level) for level in outcome.levels],
        "queries": dict(outcome.queries),
        "notes": list(dict.fromkeys([*result.instance.warnings, *outcome.notes])),
        "certificates": {
            claim: {"weights": {name: str(weight) for name, weight in weights.items()}}
            for claim, weights in result.certificates
        },
        "pareto_gap": pareto and float(pareto.gap),
        "pareto": pareto
        and {"bound": pareto.bound, "proved": pareto.proved, "witness": _pieces(pareto.witness)},
    }
    if len(audit.weeks) > 1:
        body["rota"] = len(audit.weeks)
    if result.instance.duties:
        body["uncovered"] = [_uncovered(result, gap) for gap in result.uncovered]
        body["covered"] = _covered(outcome)
    if result.record is not None:
        body["record"] = {name: record_texts(record) for name, record in result.record.items()}
    if day := audit.allocation.first_day:
        body[FIRST_DAY] = str(day)
    if in_turn := result.first_come:
        body["first_come"] = {
            "pieces": _pieces(in_turn.allocation),
            "satisfaction": dict(zip(names, map(float, in_turn.satisfaction))),
        }
    if changes := result.changes:
        body["changes"] = _changes(result.instance, changes)
    if result.explanation:
        body |= _explanation(result.instance, result.explanation)
        if result.instance.people:
            body["absences"] = _absences(result)
    if steps:
        body["steps"] = [_step(result.instance, step) for step in outcome.steps]
    return head | body


def _explanation(instance: Instance, explanation: Explanation) -> Document:
    reasons = {
        name: {
            "alone": None if reason.alone is None else float(reason.alone),
            "rules": list(reason.rules),
            "competitors": list(reason.competitors),
        }
        | ({"record_decided_for": reason.ahead_by_record} if reason.ahead_by_record else {})
        for name, reason in explanation.reasons.items()
    }
    bottleneck = None
    if tight := explanation.bottleneck:
        bottleneck = tight._asdict()
        bottleneck["needed"] = str(tight.needed)
        bottleneck["usable"] = str(tight.usable)
        bottleneck["times"] = _spans(instance, tight.times)
    return {
        "reasons": reasons,
        "bottleneck": bottleneck,
        "suggestions": list(map(_suggestion, explanation.suggestions)),
        "costly_defaults": list(map(_suggestion, explanation.costly_defaults)),
    }


def _uncovered(result: Result, gap: Uncovered) -> Document:
    times = _times(gap.start, gap.end, _labeller(result.instance))
    week = {"week": gap.week} if result.audit and len(result.audit.weeks) > 1 else {}
    return {"layer": gap.layer} | times | week | {"reason": gap.reason, "ask": list(gap.ask)}


def _covered(outcome: Outcome) -> Document | None:
    return vars(outcome.covered) if outcome.covered else None


def _absences(result: Result) -> Document:
    instance, rules = result.instance, result.rules or Rules()
    return {
        agent.name: {"people": list(found.people)}
        | _times(found.start, found.end, _labeller(instance))
        for index, agent in enumerate(instance.agents)
        if (found := absence(instance, rules, index))
    }


def _suggestion(suggestion: Suggestion) -> Document:
    gains = {name: list(map(float, figures)) for name, figures in suggestion.gains.items()}
    return suggestion._asdict() | {
        "setting": suggestion.setting and dict([suggestion.setting]),
        "gains": gains,
    }


def _changes(instance: Instance, changes: Changes) -> Document:
    label = _labeller(instance)
    blocks = {
        name: [piece_document(piece, label) for piece in getattr(changes, name)]
        for name in ("kept", "removed", "added")
    }
    give = None if changes.give is None else float(changes.give)
    choices = [choice._asdict() for choice in changes.choices]
    return blocks | {"give": give, "proved": changes.proved, "choices": choices}


def _audit(audit: Audit, names: list[str]) -> Document:
    witnesses = [_witness(witness) for witness in islice(audit.witnesses(), MOST_WITNESSES)]
    return {
        "feasible": audit.feasible,
        "complete": audit.complete,
        "contiguous": audit.contiguous,
        "proportional": audit.proportional,
        "envy_free": audit.envy_free,
        "min_share": float(audit.min_share),
        "max_envy": float(audit.max_envy),
        "double_booked": float(audit.double_booked),
        "idle": float(audit.idle_time),
        "blocks": audit.allocation.blocks,
        "usable_min_share": float(audit.usable.min_share),
        "usable_max_envy": float(audit.usable.max_envy),
        "envy": {name: dict(zip(names, map(float, row))) for name, row in zip(names, audit.envy)},
        "witnesses": witnesses,
    }


def _labeller(instance: Instance) -> Callable[[Rational], str]:
    """Return how times are labelled: dates in ISO 8601, after a weekday in older formats."""
    axis = instance.axis
    if axis.kind is TimeKind.DATE and any(term.since > 2 for term in terms_of(instance)):
        return lambda time: axis.label(time).split(" ", 1)[1]
    return axis.label


def _times(start: Rational, end: Rational, label: Callable[[Rational], str]) -> Document:
    return {
        "start": str(start),
        "end": str(end),
        "start_label": label(start),
        "end_label": label(end),
    }


def _spans(instance: Instance, spans: Iterable[Span]) -> list[Document]:
    label = _labeller(instance)
    return [
        {"layer": instance.layers[layer].name} | _times(start, end, label)
        for layer, start, end in spans
    ]


def piece_document(piece: Piece, label: Callable[[Rational], str]) -> Document:
    """Return one block as plain data."""
    names = {"agent": piece.agent, "layer": piece.layer}
    week = {"week": piece.week} if isinstance(piece, RotaPiece) else {}
    return names | _times(piece.start, piece.end, label) | week


def _pieces(allocation: Allocation) -> list[Document]:
    label = cache(_labeller(allocation.instance))
    missing = allocation.missing if allocation.instance.people else {}
    documents = []
    for piece in allocation.pieces:
        entry = piece_document(piece, label)
        if piece in allocation.events:
            entry["event"] = allocation.events[piece]
        if missing:
            entry["missing"] = missing[piece]
        documents.append(entry)
    return documents


def _step(instance: Instance, step: Step) -> Document:
    return {
        "text": step.text,
        "knives": [str(knife) for knife in step.knives],
        "offered": [_spans(instance, piece) for piece in step.offered],
        "given": [
            {"agent": instance.agents[agent].name} | span
            for agent, piece in step.given
            for span in _spans(instance, piece)
        ],
    }


def _exact(number: Rational | None) -> str | None:
    return None if number is None else str(number)


def _witness(witness: Witness) -> Document:
    return vars(witness) | {"start": _exact(witness.start), "end": _exact(witness.end)}


def _rules(rules: Rules) -> Document:
    lengths = {name: _exact(getattr(rules, name)) for name in LENGTHS}
    return vars(rules) | lengths | {"contiguous": rules.contiguous}


def _optimum(result: Result) -> Document:
    return {
        "rules": _rules(result.rules or Rules()),
        "status": str(result.status),
        "measure": result.measure,
        "objective": result.outcome.objective,
        "bound": result.outcome.bound,
    } | ({"covered": _covered(result.outcome)} if result.outcome.covered else {})


def _cost(kept: Ratio | None) -> Document | None:
    return kept and {"low": 1 - kept.high, "high": 1 - kept.low, "proved": kept.proved}
