"""What an agent would get with nobody else there, and which rules keep that below its best."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cache

from baselines.scheduling import Scheduler
from layercake.model.errors import LimitError, OutOfTimeError
from layercake.model.explanation import WISHES, Alone
from layercake.model.instance import Instance
from layercake.model.options import Deadline
from layercake.model.rational import ZERO, common_measure
from layercake.model.rules import Rules
from layercake.planning.explaining.one_agent import best_bundle, on_its_own
from layercake.terms import AGENT_TERMS, TERMS, terms_of, without
from layercake.terms.term import Kind


def each_alone(
    instance: Instance, rules: Rules, agents: Iterable[int], deadline: Deadline
) -> dict[int, Alone]:
    """Return what each agent could have alone, as far as time allows. Fixed bookings stay."""
    found = {}
    with suppress(OutOfTimeError):
        for agent in agents:
            with suppress(LimitError):
                found[agent] = _alone(instance, rules, agent, deadline)
    return found


def _alone(instance: Instance, rules: Rules, agent: int, deadline: Deadline) -> Alone:
    holder = instance.agents[agent]
    if not holder.best:
        return Alone(ZERO, (WISHES,), (), ())
    deadline.check()
    solo = on_its_own(instance, agent, instance.fixed)
    bundle = best_bundle(*_lifted(solo, rules, ()), deadline)
    satisfaction = holder.share(bundle) / holder.best
    in_the_way = _rules_in_the_way(solo, rules, deadline) if satisfaction < 1 else ()
    usable = Scheduler(solo, rules).usable_time(0, deadline) if rules.on_grid else instance.openings
    return Alone(satisfaction, in_the_way, bundle, usable)


def _rules_in_the_way(solo: Instance, rules: Rules, deadline: Deadline) -> tuple[str, ...]:
    """Return rules whose lifting gives the agent its best, of which none can be left out."""
    agent = solo.agents[0]
    keys = list(_rules_in_force(solo, rules))

    @cache
    def enough(*lifted: str) -> bool:
        with suppress(LimitError):
            return bool(
                agent.share(best_bundle(*_lifted(solo, rules, lifted), deadline)) == agent.best
            )
        return False

    if single := next((key for key in keys if enough(key)), None):
        return (single,)
    # Lifting a length can take an odd one away, so a rule that was needed may be so no longer.
    while True:
        spare = (key for key in reversed(keys) if enough(*(kept for kept in keys if kept != key)))
        dropped = next(spare, None)
        if dropped is None:
            return tuple(keys)
        keys.remove(dropped)


def _rules_in_force(solo: Instance, rules: Rules) -> Iterator[str]:
    """Yield the keys of the rules and terms, those that a planner would sooner ease first."""
    if rules.max_blocks:
        yield "max_blocks"
    if rules.max_time:
        yield "max_time"
    if rules.shortest(solo.agents[0]):
        yield "min_block"
    for term in terms_of(solo):
        # Another agent's term is in the way only as a part of that agent's fixed bookings.
        of_another = term in AGENT_TERMS and term.values(solo)[0] is None
        if not of_another and term.can_be_in_the_way(solo):
            yield term.key
    if rules.on_grid:
        yield "slot"


def _lifted(solo: Instance, rules: Rules, keys: Collection[str]) -> tuple[Instance, Rules]:
    eased = without(solo, [term for term in TERMS if term.key in keys])
    for term in AGENT_TERMS:
        if term.key in keys and term.concerns_others:
            eased = term.with_values(eased, [None, *term.values(solo)[1:]])
    solo = eased
    rules = rules.but(
        **{key: None for key in ("max_blocks", "max_time", "min_block") if key in keys}
    )
    if "slot" in keys or not rules.on_grid:
        # On a grid that meets every time and length, cuts elsewhere would gain nothing.
        times = [
            *solo.breakpoints,
            *(time for block in solo.fixed for time in (block.start, block.end)),
        ]
        lengths = [term.values(solo) for term in TERMS if term.kind is Kind.LENGTH]
        lengths += [[rules.min_block, rules.max_time], [time - solo.start for time in times]]
        lengths += [list(term.grid_marks(solo)) for term in terms_of(solo)]
        step = common_measure(length for some in lengths for length in some if length)
        rules = rules.but(slots=None, slot=step)
    return solo, rules
