"""What a schedule must obey, beyond being feasible."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from layercake.model import limits
from layercake.model.axis import DAY, TimeAxis
from layercake.model.errors import InputError, located
from layercake.model.instance import Agent, Instance
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Number, Rational, ceil, rational
from layercake.model.settings import Setting
from layercake.model.spans import Interval
from layercake.model.words import choose_from, counted, quoted

PROPERTIES = ("envy-free", "proportional")
MEASURES = ("share", "satisfaction", "hours")


@dataclass(frozen=True, init=False)
class Rules:
    """What a schedule must obey, beyond being feasible.

    Lengths are in the instance's units: minutes, unless its times are plain numbers. The
    parameters from `need` on are for `plan` and `check` alone.

    Parameters
    ----------
    slots : int, optional
        Cut only on a grid of so many equal slots.
    slot : number, optional
        Cut only on a grid of slots of this length.
    contiguous : bool
        The same as ``max_blocks=1``.
    max_blocks : int, optional
        The most blocks that an agent may hold in one opening of one layer.
    min_block : number, optional
        The shortest block.
    max_time : number, optional
        The most time that an agent may hold in all.
    require : {"envy-free", "proportional"}, optional
        A property that the schedule must have.
    fill : bool
        Whether all time must be given out. If not, no agent gets time that it values at 0.
    need, longest_block, per_day, changeover, sessions, rest : optional
        The terms of everybody who has none of their own: see docs/terms.md.
    measure : {"share", "satisfaction", "hours"}, optional
        What leximin ranks.
    daily : bool
        Whether `max_blocks` counts each day apart, in an opening of over 24 hours.
    cover : bool, optional
        Whether every layer that does not say otherwise is to be covered.
    exact_needs : bool
        Whether a block that is all of an agent's need may end off the grid.

    Raises
    ------
    InputError
        If a value is out of range, or two contradict each other.

    Examples
    --------
    >>> import layercake
    >>> instance = layercake.example()
    >>> rules = layercake.Rules(slot=30, contiguous=True)
    >>> rules.describe(instance.axis)
    'contiguous, slots of 30m'
    >>> layercake.solve(instance, "max-min", rules).audit.contiguous
    True
    """

    slots: int | None
    slot: Rational | None
    max_blocks: int | None
    min_block: Rational | None
    max_time: Rational | None
    require: str | None
    fill: bool
    need: Rational | None
    longest_block: Rational | None
    per_day: int | None
    changeover: Rational | None
    measure: str | None
    daily: bool
    sessions: int | None
    rest: Rational | None
    exact_needs: bool
    cover: bool | None

    def __init__(
        self,
        *,
        slots: int | None = None,
        slot: Number | None = None,
        contiguous: bool = False,
        max_blocks: int | None = None,
        min_block: Number | None = None,
        max_time: Number | None = None,
        require: str | None = None,
        fill: bool = True,
        need: Number | None = None,
        longest_block: Number | None = None,
        per_day: int | None = None,
        changeover: Number | None = None,
        measure: str | None = None,
        daily: bool = False,
        sessions: int | None = None,
        rest: Number | None = None,
        exact_needs: bool = False,
        cover: bool | None = None,
    ) -> None:
        if slots is not None and slot is not None:
            raise InputError(Message("`slots` and `slot` both set the grid; give one of them"))
        if contiguous and max_blocks not in (None, 1):
            raise InputError(Message("`contiguous` means `max_blocks=1`; give one of them"))
        if require not in (None, *PROPERTIES):
            mend = choose_from(str(require), PROPERTIES)
            raise InputError(Message("`require`: {} is not a property; {}", quoted(require), mend))
        if measure not in (None, *MEASURES):
            mend = choose_from(str(measure), MEASURES)
            raise InputError(Message("`measure`: {} is not a measure; {}", quoted(measure), mend))
        fields = {
            "slots": _count(slots, Setting("slots")),
            "slot": _length(slot, Setting("slot")),
            "max_blocks": 1 if contiguous else _count(max_blocks, Setting("max_blocks")),
            "min_block": _length(min_block, Setting("min_block")),
            "max_time": _length(max_time, Setting("max_time")),
            "require": require,
            "fill": fill,
            "need": ZERO if need == 0 else _length(need, Setting("need")),
            "longest_block": _length(longest_block, Setting("longest_block")),
            "per_day": _count(per_day, Setting("per_day")),
            "changeover": _length(changeover or None, Setting("changeover")),
            "measure": measure,
            "daily": daily and bool(max_blocks) and not contiguous,
            "sessions": _count(sessions, Setting("sessions")),
            "rest": _length(rest or None, Setting("rest")),
            "exact_needs": exact_needs,
            "cover": True if cover else None,
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def on_grid(self) -> bool:
        """Whether cuts may fall only on a grid."""
        return self.slots is not None or self.slot is not None

    @property
    def contiguous(self) -> bool:
        """Whether an agent may hold only one block in each opening."""
        return self.max_blocks == 1 and not self.daily

    @property
    def limits_blocks(self) -> bool:
        """Whether the number or the length of blocks is limited."""
        return self.max_blocks is not None or self.min_block is not None

    def shortest(self, agent: Agent) -> Rational:
        """Return the least length of a block of this agent's."""
        return agent.terms.min_block or self.min_block or ZERO

    def counting_day(self, axis: TimeAxis, opening: Interval, start: Rational) -> int:
        """Return a number that is the same for blocks that count together towards `max_blocks`."""
        return axis.day_number(start) if self.daily and opening[1] - opening[0] > DAY else 0

    def but(self, **changes: Any) -> "Rules":
        """Return the same rules with some changed."""
        return Rules(**vars(self) | changes)

    def step(self, instance: Instance) -> Rational:
        """Return the length of a whole slot."""
        return self.slot or (instance.end - instance.start) / (self.slots or 1)

    def grid(self, instance: Instance) -> list[Rational]:
        """Return where a cut may fall: at equal steps, and at openings and closings."""
        step = self.step(instance)
        count = ceil((instance.end - instance.start) / step)
        limits.check_limit(count, limits.SLOTS, "slots", Message("choose a coarser `slot`"))
        steps = (instance.start + step * index for index in range(count))
        return sorted(instance.opening_times.union(steps))

    def allows_cut(self, instance: Instance, time: Rational) -> bool:
        """Return whether a block may start or end at this time."""
        if not self.on_grid or time in instance.opening_times:
            return True
        steps = (time - instance.start) / self.step(instance)
        return bool(instance.start < time < instance.end and steps.denominator == 1)

    def relaxations(self) -> dict[str, "Rules"]:
        """Return advice to ease each rule that could be, with the rules that would be left."""
        changes: dict[str, dict[str, Any]] = {
            Message("drop `require`"): {"require": None},
            Message("shorten `min_block`"): {"min_block": None},
            Message("raise `max_time`"): {"max_time": None},
            Message("raise `max_blocks`"): {"max_blocks": None},
            Message("use a finer `slot`"): {"slots": None, "slot": None},
            Message("let time stay idle (plan without `fill`)"): {"fill": False},
        }
        eased = {advice: self.but(**change) for advice, change in changes.items()}
        return {advice: rules for advice, rules in eased.items() if rules != self}

    def describe(self, axis: TimeAxis) -> str:
        """Return the rules in a few words."""
        return ", ".join(rule_clauses(self, axis)) or "any cuts"


def rule_clauses(rules: Rules, axis: TimeAxis, block: str = "block") -> list[str]:
    """Return a few words for each rule, with this word for a block."""
    length = axis.duration_label
    clauses = []
    if rules.daily:
        clauses.append(f"{counted(rules.max_blocks or 0, block)} per opening and day")
    elif rules.max_blocks:
        clauses.append("contiguous" if rules.contiguous else f"up to {rules.max_blocks} {block}s")
    if rules.slots:
        clauses.append(counted(rules.slots, "slot"))
    if rules.slot:
        clauses.append(f"slots of {length(rules.slot)}")
    if rules.min_block:
        clauses.append(f"{block}s of {length(rules.min_block)} or more")
    if rules.max_time:
        clauses.append(f"at most {length(rules.max_time)} each")
    if rules.need:
        clauses.append(f"a need of {length(rules.need)}")
    if rules.longest_block:
        clauses.append(f"{block}s of {length(rules.longest_block)} or less")
    if rules.per_day:
        clauses.append(f"{counted(rules.per_day, block)} a day")
    if rules.sessions:
        clauses.append(f"at most {counted(rules.sessions, block)} each")
    if rules.rest:
        clauses.append(f"rests of {length(rules.rest)}")
    if rules.changeover:
        clauses.append(f"changeovers of {length(rules.changeover)}")
    if rules.require:
        clauses.append(rules.require)
    if not rules.fill:
        clauses.append("wanted time only")
    return clauses


def _count(count: Any, setting: Setting) -> int | None:
    if count is None:
        return None
    if not isinstance(count, Integral) or count < 1:
        raise InputError(
            Message("{}: {} is not a count; give a whole number from 1", setting, quoted(count))
        )
    return int(count)


def _length(length: Number | None, setting: Setting) -> Rational | None:
    if length is None:
        return None
    with located(Message("{}", setting)):
        if (exact := rational(length)) <= 0:
            raise InputError(f"{quoted(length)} is not a length; give one above 0")
    return exact
