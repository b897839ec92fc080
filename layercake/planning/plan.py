"""The best usable schedule, with a planner's defaults."""

from dataclasses import replace

from layercake.audit import Audit
from layercake.formats.loading import Earlier, load_earlier
from layercake.methods.baseline_package import check_baselines
from layercake.methods.catalogue import CATALOGUE
from layercake.methods.results import Result, noted
from layercake.methods.running import run_method
from layercake.model.axis import DAY, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.rational import Number, Rational, rational
from layercake.model.rules import Rules
from layercake.model.words import quoted
from layercake.planning.conflicts import refuse_conflicts
from layercake.planning.grid import planning_slot
from layercake.terms import terms_of, with_defaults
from layercake.terms.need import Need

PLAN_SECONDS = 30.0
GIVE = "20%"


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
    measure: str | None = None,
    old: Earlier | None = None,
    give: Number = GIVE,
    options: Options | None = None,
) -> Result:
    """Leximin on a round grid, with only wanted time, and one block per agent, opening and day.

    It obeys the instance's terms. The keywords are those of `Rules`, and the time limit is 30
    seconds unless set.

    With `old`, an earlier plan or its file, it keeps the most blocks that it can while no place in
    the ranking falls more than `give` below a fresh plan's. The time limit is then 60 seconds.
    """
    check_baselines()
    from baselines.naive.first_come import first_come
    from layercake.planning.changing import replan
    from layercake.planning.shortage import serve_the_most

    rules = Rules(
        slots=slots, slot=slot, max_blocks=max_blocks, min_block=min_block, max_time=max_time,
        require=require, fill=fill, need=need, longest_block=longest_block, per_day=per_day,
        changeover=changeover, measure=measure,
        daily=max_blocks is ONE_A_DAY and open_for_days(instance),
    )  # fmt: skip
    options = options or Options()
    whole = Deadline(options.time_limit or PLAN_SECONDS * (1 if old is None else 2))
    deadline = whole.part(1 if old is None else 0.5)
    earlier, notes = load_earlier(old, instance)
    part = part_given(give)
    instance, rules = under_terms(instance, rules)
    refuse_conflicts(instance, rules)
    if free_grid := not rules.on_grid:
        rules = rules.but(slot=planning_slot(instance, rules, earlier or ()))
    rules, shortage = serve_the_most(instance, rules, deadline.part(0.2), free_grid=free_grid)
    in_turn = first_come(instance, rules, deadline.part(0.2)) if old is None else None
    options = options.within(deadline.left)
    result = run_method(instance, CATALOGUE["leximin"], rules, options, filter(None, [in_turn]))
    if result.allocation and not result.allocation.blocks:
        return replace(result, outcome=_nothing_given(result, rules))
    result = replace(
        noted(result, [*notes, *shortage]), first_come=Audit(in_turn) if in_turn else None
    )
    if earlier is None or not result.allocation:
        return result
    if result.outcome.interrupted:
        whole.cancel()
    return replan(result, earlier, part, options, whole)


def open_for_days(instance: Instance) -> bool:
    """Whether a limit for each day differs from one for each opening."""
    on_clock = instance.axis.kind is not TimeKind.NUMBER
    return on_clock and any(end - start > DAY for _, start, end in instance.openings)


def part_given(give: Number) -> Rational:
    """From 20% or 0.2."""
    text = str(give).strip()
    with located("`give`"):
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


def _nothing_given(result: Result, rules: Rules) -> Outcome:
    """An empty schedule keeps the rules, but is no use to anybody."""
    if result.outcome.out_of_time:
        reason = "no schedule was found in time; allow more with `time_limit`"
        return Outcome(Status.NO_SOLUTION, reason=reason, out_of_time=True)
    # One block is enough to give somebody some time.
    mends = [*rules.but(max_blocks=None, fill=False).relaxations()]
    mends += [f"ease {term.noun}" for term in terms_of(result.instance)]
    return Outcome(
        Status.INFEASIBLE,
        reason="nobody can be given any time under the rules "
        f"({rules.describe(result.instance.axis)}); {', or '.join(mends)}",
    )
