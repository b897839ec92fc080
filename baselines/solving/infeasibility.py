"""Why rules cannot be met, and which one to relax."""

from collections.abc import Callable

from layercake.model.instance import Instance
from layercake.model.messages import Message, listed_messages
from layercake.model.options import Options
from layercake.model.rational import common_measure
from layercake.model.rules import Rules
from layercake.model.spans import Span
from layercake.terms import terms_of, without

# A trial only has to find some schedule, which is quick where there is one.
SECONDS_FOR_EACH_TRIAL = 5.0


def why_infeasible(
    instance: Instance,
    rules: Rules,
    options: Options,
    seconds: float,
    has_schedule: Callable[[Instance, Rules, Options], bool],
    *,
    needs_grid: bool,
) -> str:
    """Try the rules without each one in turn, in about this many seconds, and say what helps."""
    trials = rules.relaxations()
    if needs_grid:
        finer = _on_a_finer_grid(instance, rules)
        trials = {mend: eased if eased.on_grid else finer for mend, eased in trials.items()}
    time_limit = min(SECONDS_FOR_EACH_TRIAL, max(seconds, 1.0) / max(1, len(trials)))
    brief = options.quietly(time_limit=time_limit, plain=False)
    mends = [mend for mend, eased in trials.items() if has_schedule(instance, eased, brief)]

    for term in terms_of(instance):
        if not term.is_a_minimum:
            continue
        breach = next(term.breaches(instance, sorted(instance.fixed_blocks)), None)
        if breach and has_schedule(without(instance, [term]), rules, brief):
            return (
                f"with the fixed bookings alone {breach.text}, and no schedule makes up every such "
                f"agent's time; lower its {term.key}, or change the fixed bookings"
            )

    reason = f"no schedule keeps the rules ({rules.describe(instance.axis)})"
    if rules.fill:
        reason += f" and gives out all the time{_booking_off_the_grid(instance, rules)}"
    if mends:
        return Message("{}; there is one if you {}", reason, listed_messages(mends, "or"))
    several = listed_messages(list(trials))
    return Message("{}; none was found with any one change, so try several: {}", reason, several)


def _on_a_finer_grid(instance: Instance, rules: Rules) -> Rules:
    """Return the rules with slots that are half as long, and meet the fixed bookings too."""
    lengths = [rules.step(instance) / 2]
    for block in instance.fixed:
        lengths += [block.start - instance.start, block.end - instance.start]
    return rules.but(slots=None, slot=common_measure(lengths))


def _booking_off_the_grid(instance: Instance, rules: Rules) -> str:
    """Return a clause on the first fixed booking beside which time cannot be handed out."""
    for agent, start, end, layer in sorted(instance.fixed_blocks):
        if not (rules.allows_cut(instance, start) and rules.allows_cut(instance, end)):
            where = instance.describe([Span(layer, start, end)])
            name = instance.agents[agent].name
            return f"; the fixed booking of {name} in {where} does not fit the slots"
    return ""
