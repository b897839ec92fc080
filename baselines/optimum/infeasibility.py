"""Why rules cannot be met, and which one to relax."""

from baselines.optimum.driver import solve_goals
from baselines.optimum.goals import PartOfTarget
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.rational import common_measure
from layercake.model.rules import Rules
from layercake.model.spans import Span
from layercake.model.words import listed
from layercake.terms import has_terms, without
from layercake.terms.at_least import AtLeast

SECONDS_EACH = 5.0


def why_infeasible(instance: Instance, rules: Rules, options: Options, seconds: float) -> str:
    """Try the rules without each one in turn, in about this many seconds."""
    trials = rules.relaxations()
    if has_terms(instance, rules) or rules.daily:  # they need a grid
        fixed = [time - instance.start for block in instance.fixed for time in block[1:3]]
        finer = rules.but(slots=None, slot=common_measure([rules.step(instance) / 2, *fixed]))
        trials = {mend: own if own.on_grid else finer for mend, own in trials.items()}
    each = min(SECONDS_EACH, max(seconds, 1.0) / max(1, len(trials)))
    brief = options.quietly(time_limit=each, plain=False)
    any_schedule = [PartOfTarget({})]
    mends = [
        mend
        for mend, relaxed in trials.items()
        if solve_goals(instance, any_schedule, relaxed, brief).best
    ]
    if short := next(AtLeast().breaches(instance, sorted(instance.fixed_blocks)), None):
        eased = without(instance, [AtLeast()])
        if solve_goals(eased, any_schedule, rules, brief).best:
            return (
                f"with the fixed bookings alone {short.text}, and no schedule makes up every such "
                "agent's time; lower its at_least, or change the fixed bookings"
            )
    whole = " and gives out all the time" if rules.fill else ""
    reason = f"no schedule keeps the rules ({rules.describe(instance.axis)}){whole}"
    for agent, start, end, layer in sorted(instance.fixed_blocks) if rules.fill else ():
        if not (rules.allows_cut(instance, start) and rules.allows_cut(instance, end)):
            who, where = instance.agents[agent].name, instance.describe([Span(layer, start, end)])
            reason += f"; the fixed booking of {who} in {where} does not fit the slots"
            break
    if mends:
        return f"{reason}; there is one if you {listed(mends, 'or')}"
    return f"{reason}; none was found with any one change, so try several: {listed([*trials])}"
