"""The best usable schedule, with a planner's defaults."""

from layercake.formats.loading import Earlier, load_earlier
from layercake.methods.baseline_package import check_baselines
from layercake.methods.results import Result, noted
from layercake.model.axis import DAY, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.rational import Number, Rational, rational
from layercake.model.rota import weeks_in
from layercake.model.rules import Rules
from layercake.model.words import quoted
from layercake.planning.rotas.weeks import checked_weeks
from layercake.terms import with_defaults
from layercake.terms.need import Need

PLAN_SECONDS = 30.0
GIVE = "20%"
WORKING = 0.97  # of the time limit. The rest is kept for writing the result.
SOLVING = 0.9  # of that. The rest is kept for the reasons.


class _Default(int):
    """A number that `plan` can tell from the same one when it is given."""


ONE_A_DAY = _Default(1)


def plan(
    instance: Instance,
    *,
    slots: int | None = None,
    slot: Number | None = None,
    max_blocks: int | None = ONE_A_DAY,
    min_block: Number | None = None,
    max_time: Number | None = None,
    require: str | None = None,
    fill: bool = False,
    need: Number | None = None,
    longest_block: Number | None = None,
    per_day: int | None = None,
    changeover: Number | None = None,
    sessions: int | None = None,
    rest: Number | None = None,
    measure: str | None = None,
    old: Earlier | None = None,
    give: Number = GIVE,
    options: Options | None = None,
    rota: int | None = None,
) -> Result:
    """Leximin on a round grid, with only wanted time, and one block per agent, opening and day.

    It obeys the instance's terms. The keywords are those of `Rules`, and the time limit is 30
    seconds unless set. The result's `explanation` says why anybody falls short, and what
    would help.

    With `old`, an earlier plan or its file, it keeps the most blocks that it can while no place in
    the ranking falls more than `give` below a fresh plan's. The time limit is then 60 seconds.

    With `rota`, it plans so many weeks, which then repeat, and is fair over all of them. The
    allocation's `weeks` are then one allocation each. By default there are as many as `old` has.
    """
    check_baselines()
    from layercake.planning.making import explained, make_plan

    rules = Rules(
        slots=slots, slot=slot, max_blocks=max_blocks, min_block=min_block, max_time=max_time,
        require=require, fill=fill, need=need, longest_block=longest_block, per_day=per_day,
        changeover=changeover, sessions=sessions, rest=rest, measure=measure,
        daily=max_blocks is ONE_A_DAY and open_for_days(instance),
    )  # fmt: skip
    options = options or Options()
    seconds = options.time_limit or PLAN_SECONDS * (1 if old is None else 2)
    seconds *= WORKING
    deadline, (earlier, notes) = Deadline(seconds), load_earlier(old, instance)
    instance, rules = under_terms(instance, rules)
    defaults = ["max_blocks"] * (max_blocks is ONE_A_DAY) + ["slot"] * (not rules.on_grid)
    weeks = checked_weeks(instance, weeks_in(earlier or ()) if rota is None else rota)
    solving = deadline.part(SOLVING)
    result = make_plan(instance, rules, earlier, part_given(give), options, solving, weeks)
    return explained(noted(result, notes), defaults, options, deadline, seconds - deadline.left)


def open_for_days(instance: Instance) -> bool:
    """Whether a limit for each day differs from one for each opening."""
    on_clock = instance.axis.kind is not TimeKind.NUMBER
    return on_clock and any(end - start > DAY for _, start, end in instance.openings)


def part_given(give: Number) -> Rational:
    """From 20% or 0.2."""
    text = str(give).strip()
    with located(Message("`give`")):
        part = rational(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 <= part <= 1:
            raise InputError(f"{quoted(give)} is out of range; give from 0% to 100%, such as 20%")
    return part


def under_terms(instance: Instance, rules: Rules) -> tuple[Instance, Rules]:
    """With everybody's terms written out, and the measure settled."""
    instance = with_defaults(instance, rules)
    if not rules.measure and Need().stated(instance):
        rules = rules.but(measure="satisfaction")
    return instance, rules
