"""Why a plan falls short, as data. Every sentence about that is built from these."""

from collections.abc import Mapping
from typing import NamedTuple

from layercake.model.rational import Rational
from layercake.model.settings import Setting
from layercake.model.spans import Span, Spans

WISHES = "wishes"  # in place of a rule: the agent wants no time that is open


class Alone(NamedTuple):
    """The most that an agent could get with nobody else there. It does not depend on the plan."""

    satisfaction: Rational
    rules: tuple[str, ...]  # with all of these lifted, its satisfaction would be 1
    bundle: Spans  # one way to get that much
    usable: Spans  # the time that some block of its could cover


class Absence(NamedTuple):
    """A time at which a group could meet, if these people could come."""

    people: tuple[str, ...]
    start: Rational
    end: Rational


class Reason(NamedTuple):
    """Why one agent falls short. `alone` is its satisfaction by itself, if that was found."""

    alone: Rational | None
    rules: tuple[str, ...] = ()
    competitors: tuple[str, ...] = ()  # with these gone it could have `alone`
    lost: tuple[tuple[str, Span], ...] = ()  # time that it would rather have, with its holder

    @property
    def ahead_by_record(self) -> str:
        """A holder for whom the record decided. It is no field, so a reason unpacks into four."""
        return ""


class _ReasonWithRecord(Reason):
    _holder: str

    @property
    def ahead_by_record(self) -> str:
        return self._holder


def decided_by_record(reason: Reason, holder: str) -> Reason:
    """Return the reason with a holder who would have no better claim, but for the records."""
    decided = _ReasonWithRecord(*reason)
    decided._holder = holder
    return decided


class Uncovered(NamedTuple):
    """Time that should have a holder and has none, with the reason and some people to ask."""

    layer: str
    start: Rational
    end: Rational
    reason: str
    ask: tuple[str, ...] = ()
    week: int = 1  # of a rota


class Bottleneck(NamedTuple):
    """These agents need more time than they can use between them, which lies within `times`.

    With `best_only`, that is true of the times that each would need for a satisfaction of 1.
    """

    agents: tuple[str, ...]
    needed: Rational
    usable: Rational
    times: Spans
    best_only: bool


class Suggestion(NamedTuple):
    """A change that was tried. An audited plan under it gives these agents the second figure."""

    rule: str  # the one that is eased, or "room" for one more
    change: str  # in words, as an instruction
    setting: Setting | None
    gains: Mapping[str, tuple[Rational, Rational]]  # satisfaction before and after, by name
    nobody_loses: bool


class Explanation(NamedTuple):
    """Why a plan falls short, and what would help."""

    reasons: Mapping[str, Reason]  # for each agent whose satisfaction is below 1
    bottleneck: Bottleneck | None = None
    suggestions: tuple[Suggestion, ...] = ()  # each lifts the worst-off
    costly_defaults: tuple[Suggestion, ...] = ()  # each eases a default of ours, and lifts somebody
    defaults: tuple[str, ...] = ()  # the rules that we chose, not the planner
