"""The best usable schedule, with a planner's defaults."""

from layercake.formats.loaders import Earlier, load_earlier
from layercake.methods.baseline_package import check_baselines
from layercake.methods.results import Result, noted
from layercake.model.axis import DAY, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.progress import showing_progress
from layercake.model.rational import Number, Rational, rational
from layercake.model.rota import weeks_in
from layercake.model.rules import Rules
from layercake.model.words import quoted
from layercake.planning.last_plan import Last, following
from layercake.planning.rotas.weeks import checked_weeks
from layercake.terms import usual_measure, with_defaults

PLAN_SECONDS = 30.0
GIVE = "20%"
PART_FOR_WORK = 0.97  # of the time limit. The rest is kept for writing the result.
PART_FOR_SOLVING = 0.9  # of that. The rest is kept for the reasons.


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
    after: Last | None = None,
    cover: bool = False,
) -> Result:
    """Make the fairest usable schedule, with a planner's defaults.

    The plan is leximin on a round grid. It gives out only wanted time, and obeys the instance's
    terms. Lengths are written as in `Rules`, such as "1h30".

    Parameters
    ----------
    instance : Instance
        Who wants which layer when.
    slots, slot : optional
        The grid, as a number of slots or the length of one. By default it follows the instance.
    max_blocks : int or None, optional
        The most blocks that an agent has in one opening. By default it is one for each day.
    min_block, max_time : optional
        The shortest block, and the most time that one agent has in all.
    require : {"proportional", "envy-free"}, optional
        A property that the plan must have.
    fill : bool, default False
        Whether to hand out unwanted time too.
    need, longest_block, per_day, changeover, sessions, rest : optional
        Terms for every agent or layer that states none of its own, as in `Rules`.
    measure : {"share", "satisfaction", "hours"}, optional
        What leximin ranks. By default it is satisfaction if anybody has a need, hours if there is
        time to cover, and else share.
    old : Allocation or path, optional
        An earlier plan, of which as many blocks as possible are kept.
    give : default "20%"
        With `old`, how far any place in the ranking may fall below that of a fresh plan.
    options : Options, optional
        How it is solved. The time limit is 30 seconds unless it is set, or 60 with `old`.
    rota : int, optional
        Plan so many weeks, which then repeat, and be fair over all of them. The allocation's
        `weeks` are then one allocation each. By default there are as many as `old` has.
    after : Result or path, optional
        The last plan, or its JSON or workbook. Its record counts, so whoever lost then wins now.
    cover : bool, default False
        Whether every layer is to be staffed. The most covered time then comes before fairness.

    Returns
    -------
    Result
        The audited plan. Its `explanation` says why anybody falls short, and what would help.

    Raises
    ------
    InputError
        If a rule is malformed, or the terms cannot hold together.
    LimitError
        If the grid is too fine for the instance.

    Examples
    --------
    >>> import layercake
    >>> result = layercake.plan(layercake.example("two-mornings"))
    >>> result.audit.feasible
    True
    """
    check_baselines()
    from layercake.planning.steps import explained, make_plan

    rules = Rules(
        slots=slots,
        slot=slot,
        max_blocks=max_blocks,
        min_block=min_block,
        max_time=max_time,
        require=require,
        fill=fill,
        need=need,
        longest_block=longest_block,
        per_day=per_day,
        changeover=changeover,
        sessions=sessions,
        rest=rest,
        measure=measure,
        cover=cover,
        daily=max_blocks is ONE_A_DAY and open_for_days(instance),
    )
    options = options or Options()
    seconds = options.time_limit or PLAN_SECONDS * (1 if old is None else 2)
    seconds *= PART_FOR_WORK
    deadline = Deadline(seconds)
    earlier, notes = load_earlier(old, instance)
    instance, warnings = following(after, instance)
    instance, rules = under_terms(instance, rules)
    defaults = []
    if max_blocks is ONE_A_DAY:
        defaults.append("max_blocks")
    if not rules.on_grid:
        defaults.append("slot")
    weeks = checked_weeks(instance, weeks_in(earlier or ()) if rota is None else rota)
    solving = deadline.part(PART_FOR_SOLVING)
    with showing_progress(options) as options:
        result = make_plan(instance, rules, earlier, part_given(give), options, solving, weeks)
        result = noted(result, [*notes, *warnings])
        return explained(result, defaults, options, deadline, seconds - deadline.left)


def open_for_days(instance: Instance) -> bool:
    """Return whether a limit for each day differs from one for each opening."""
    on_clock = instance.axis.kind is not TimeKind.NUMBER
    return on_clock and any(end - start > DAY for _, start, end in instance.openings)


def part_given(give: Number) -> Rational:
    """Return a part that is written as 20% or as 0.2."""
    text = str(give).strip()
    with located(Message("`give`")):
        part = rational(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if not 0 <= part <= 1:
            raise InputError(f"{quoted(give)} is out of range; give from 0% to 100%, such as 20%")
    return part


def under_terms(instance: Instance, rules: Rules) -> tuple[Instance, Rules]:
    """Return the instance with everybody's terms written out, and the rules with a measure."""
    instance = with_defaults(instance, rules)
    return instance, rules.but(measure=rules.measure or usual_measure(instance))
