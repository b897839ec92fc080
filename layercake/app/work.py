"""All that a user has made in the app. Each change makes a new one, which is what undo keeps."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from layercake.app.words import plain
from layercake.audit import Audit, Witness, broken_rules
from layercake.formats.polls.late_replies import Replies
from layercake.formats.times.clock import parse_length
from layercake.methods.results import Result
from layercake.model.allocation import Allocation, Piece
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.changes import Changes, Choice, Events, changes_between
from layercake.model.errors import InputError
from layercake.model.instance import Draft, Instance, Layer
from layercake.model.outcome import Level, Outcome, Status
from layercake.model.rational import Rational
from layercake.model.rota import of_pieces, weeks_in
from layercake.model.rules import Rules
from layercake.planning.explaining.uncovered import with_uncovered
from layercake.planning.grid import on_our_grid
from layercake.planning.plan import GIVE, PLAN_SECONDS, open_for_days
from layercake.terms import usual_measure

Plan = tuple[Piece, ...]
# How to plan and how to date a calendar, as they were typed.
RULE_CHOICES = {"slot": "", "max_blocks": "", "fill": "", "measure": ""}
CHOICES = RULE_CHOICES | {"time_limit": f"{PLAN_SECONDS:g}", "give": GIVE, "rota": "", "seed": ""}
CHOICES |= {"day": "", "until": "", "skip": "", "timezone": "", "one_per": "", "effective": ""}
CHOICES |= {"closed": "", "title": "", "contact": ""}
WEEKDAYS_9_TO_9 = tuple(
    (Rational(day * DAY + 9 * 60), Rational(day * DAY + 21 * 60)) for day in range(5)
)
EMPTY_WEEK = Draft((Layer("Hall", WEEKDAYS_9_TO_9),), (), TimeAxis(TimeKind.WEEKDAY))


class Keeping(NamedTuple):
    """How a plan was made from an earlier one."""

    give: Rational | None
    proved: bool
    choices: tuple[Choice, ...]


@dataclass(frozen=True)
class Proof:
    """What the solver said of the plan. It holds until the plan or its terms are changed."""

    status: Status
    levels: tuple[Level, ...]
    notes: tuple[str, ...] = ()
    slot: Rational | None = None
    first_come: Plan | None = None
    keeping: Keeping | None = None
    exact_needs: bool = False

    @classmethod
    def of(cls, result: Result) -> "Proof":
        """Return what a result says of its plan."""
        outcome = result.outcome
        changes = result.changes
        return cls(
            outcome.status,
            outcome.levels,
            tuple(map(plain, outcome.notes)),  # a saved file keeps only their text
            result.rules.slot if result.rules else None,
            tuple(result.first_come.allocation.pieces) if result.first_come else None,
            Keeping(changes.give, changes.proved, changes.choices) if changes else None,
            bool(result.rules and result.rules.exact_needs),
        )


@dataclass(frozen=True)
class Work:
    """The wishes, the plan and the choices, at one step of the user's."""

    draft: Draft = EMPTY_WEEK
    plan: Plan = ()
    before: Plan = ()  # the plan that this one was changed from
    proof: Proof | None = None
    choices: Mapping[str, str] = field(default_factory=lambda: dict(CHOICES))
    sent: tuple[Events, ...] = ()  # the last two plans that went out as calendars
    screen: str = "start"
    # The text of those that went out last, by `one_per`. The latest kind comes last.
    calendars: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # Those that they changed. A page tells of the same changes as the calendars that it goes with.
    earlier_calendars: Sequence[str] = ()
    # If it began as a poll: its replies, and the answers with which it was read.
    replies: Replies = field(default_factory=dict)
    answers: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @cached_property
    def instance(self) -> Instance | None:
        """The instance, or `None` until somebody wants something."""
        with suppress(InputError):
            return self.draft.finished(origin="")
        return None

    @cached_property
    def asked_rules(self) -> Rules:
        """The rules as the user chose them."""
        slot, max_blocks = self.choices["slot"], self.choices["max_blocks"]
        return Rules(
            slot=parse_length(slot, self.draft.axis) if slot else None,
            max_blocks=int(max_blocks or 1),
            daily=not max_blocks and open_for_days(self.draft),
            fill=bool(self.choices["fill"]),
            measure=self.choices["measure"] or usual_measure(self.draft),
        )

    @cached_property
    def rules(self) -> Rules:
        """The rules, with the step that the plan has or would get."""
        rules = self.asked_rules
        proof = self.proof
        if proof and proof.slot:
            return rules.but(slot=proof.slot, exact_needs=proof.exact_needs)
        return rules if rules.slot else on_our_grid(self.draft, rules, self.plan)

    def allocation_of(self, plan: Plan) -> Allocation:
        """Return a plan as an allocation, without the blocks of people and rooms that are gone."""
        return of_pieces(self.instance or self.draft, plan, weeks_in(plan))

    @cached_property
    def result(self) -> Result:
        """The plan as a result. The work must have an instance."""
        allocation = self.allocation_of(self.plan)
        proof = self.proof
        changes = self._changes(allocation)
        if not proof:
            outcome = Outcome(Status.DONE, allocation)
            return Result(allocation.instance, "schedule", outcome, self.rules, changes=changes)
        return Result(
            allocation.instance,
            "leximin",
            Outcome(proof.status, allocation, levels=proof.levels, notes=proof.notes),
            self.rules,
            first_come=Audit(self.allocation_of(proof.first_come)) if proof.first_come else None,
            changes=changes,
        )

    @cached_property
    def with_gaps(self) -> Result:
        """The result, with why any time is uncovered."""
        return with_uncovered(self.result, self.rules)

    def _changes(self, allocation: Allocation) -> Changes | None:
        if not self.before:
            return None
        changes = changes_between(dict.fromkeys(self.before, ""), allocation)
        keeping = self.proof and self.proof.keeping
        return replace(changes, **keeping._asdict()) if keeping else changes

    @property
    def audit(self) -> Audit:
        assert self.result.audit is not None
        return self.result.audit

    @cached_property
    def faults(self) -> tuple[Witness, ...]:
        """The clashes, and then the broken terms. A block off the grid, or idle time, is none."""
        rules = self.asked_rules.but(slot=None, fill=False)
        broken = broken_rules(self.audit, rules)
        lenient = ("unwanted",) if self.asked_rules.fill else ()
        return (*self.audit.clashes, *(fault for fault in broken if fault.kind not in lenient))
