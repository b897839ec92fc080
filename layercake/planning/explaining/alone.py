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
from layercake.terms import TERMS, terms_of, without
from layercake.terms.term import Kind


def each_alone(
    instance: Instance, rules: Rules, agents: Iterable[int], deadline: Deadline
) -> dict[int, Alone]:
    """For those of the agents that there is time for. Everybody's fixed bookings stay."""
    found = {}
    with suppress(OutOfTimeError):
        for agent in agents:
            with suppress(LimitError):
                found[agent] = _alone(instance, rules, agent, deadline)
    return found


def _alone(instance: Instance, rules: Rules, agent: int, deadline: Deadline) -> Alone:
    if not (who := instance.agents[agent]).best:
        return Alone(ZERO, (WISHES,), (), ())
    deadline.check()
    own = on_its_own(instance, agent, instance.fixed)
    bundle = best_bundle(*_lifted(own, rules, ()), deadline)
    satisfaction = who.share(bundle) / who.best
    in_the_way = _rules_in_the_way(own, rules, deadline) if satisfaction < 1 else ()
    usable = Scheduler(own, rules).usable_time(0, deadline) if rules.on_grid else instance.openings
    return Alone(satisfaction, in_the_way, bundle, usable)


def _rules_in_the_way(own: Instance, rules: Rules, deadline: Deadline) -> tuple[str, ...]:
    """A set whose lifting gives the agent its best, and from which none can be left out."""
    who, keys = own.agents[0], list(_rules_in_force(own, rules))

    @cache
    def enough(*lifted: str) -> bool:
        with suppress(LimitError):
            return bool(who.share(best_bundle(*_lifted(own, rules, lifted), deadline)) == who.best)
        return False

    if single := next((key for key in keys if enough(key)), None):
        return (single,)
    # Lifting a length can take an odd one away, so a rule that was needed may be so no longer.
    while spare := next(
        (k for k in keys[::-1] if enough(*(own for own in keys if own != k))), None
    ):
        keys.remove(spare)
    return tuple(keys)


def _rules_in_force(own: Instance, rules: Rules) -> Iterator[str]:
    """Those that a planner would sooner ease come first. A need only sets what the best is."""
    yield from (key for key in ("max_blocks", "max_time") if getattr(rules, key))
    yield from ["min_block"] * bool(rules.shortest(own.agents[0]))
    yield from (term.key for term in terms_of(own) if term.can_be_in_the_way(own))
    yield from ["slot"] * rules.on_grid


def _lifted(own: Instance, rules: Rules, keys: Collection[str]) -> tuple[Instance, Rules]:
    own = without(own, [term for term in TERMS if term.key in keys])
    rules = rules.but(
        **{key: None for key in ("max_blocks", "max_time", "min_block") if key in keys}
    )
    if "slot" in keys or not rules.on_grid:
        # On a grid that meets every time and length, cuts elsewhere would gain nothing.
        times = [*own.breakpoints, *(time for block in own.fixed for time in block[1:3])]
        times += [time for layer in own.layers for at in layer.terms.shifts or () for time in at]
        lengths = [term.values(own) for term in TERMS if term.kind is Kind.LENGTH]
        lengths += [[rules.min_block, rules.max_time], [time - own.start for time in times]]
        step = common_measure(length for some in lengths for length in some if length)
        rules = rules.but(slots=None, slot=step)
    return own, rules
