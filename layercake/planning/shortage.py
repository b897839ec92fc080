"""When there is not enough for everybody: how many can be served, and which rule decides that."""

from collections.abc import Iterator

from baselines.scheduling import Scheduler
from layercake.model.instance import Instance
from layercake.model.messages import Message, listed_messages
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Status
from layercake.model.rational import common_measure
from layercake.model.rules import Rules
from layercake.model.settings import Setting
from layercake.planning.grid import shorter_lengths
from layercake.planning.leximin import leximin
from layercake.terms import terms_of, without
from layercake.terms.ranking import Ranking


def serve_the_most(
    instance: Instance,
    rules: Rules,
    options: Options,
    deadline: Deadline,
    *,
    free_grid: bool,
    weeks: int,
) -> tuple[Rules, list[str]]:
    """Return the rules to plan under, and what to tell the planner.

    With `free_grid`, the grid is made finer if that serves somebody who would get nothing.
    """
    everybody = len(instance.claimants)
    length = instance.axis.duration_label
    served, alone = Scheduler(instance, rules).most_served(deadline) or (everybody, everybody)
    if served == everybody:
        return rules, []
    notes = []
    if free_grid:
        finer = (rules.but(slot=slot) for slot in shorter_lengths(instance, rules.step(instance)))
        chosen, more = _first_of_the_best(instance, finer, deadline)
        gain: int | None = more - served
        if chosen and more > served and _may_leave_out_more(instance):
            # A higher priority may take the time that could have served them.
            before = _served_by_leximin(instance, rules, options, deadline.part(0.5))
            after = _served_by_leximin(instance, chosen, options, deadline.part())
            gain = None if before is None or after is None else after - before
        if chosen and (gain is None or gain > 0):
            if gain:
                why = f"steps of {length(rules.slot)} would leave {gain} more with nothing"
                notes.append(f"Time is given out in steps of {length(chosen.slot)}, because {why}.")
            rules, served = chosen, more
        elif more > served:
            return rules, []
    # Those whom the rules shut out, whoever else is there, are told so in their own reasons.
    if served < alone:
        notes.append(_shortage(instance, rules, served, weeks, deadline))
    return rules, notes


def _may_leave_out_more(instance: Instance) -> bool:
    """Return whether priorities or records may give time to those who have some already."""
    ranking = Ranking(instance, "share")
    return len(ranking.tiers) > 1 or any(party.base for party in ranking.parties)


def _served_by_leximin(
    instance: Instance, rules: Rules, options: Options, deadline: Deadline
) -> int | None:
    """Return how many the fairest plan serves, if that is proved in time."""
    result = leximin(instance, rules, options.quietly(), [], deadline)
    if result.outcome.interrupted:
        raise KeyboardInterrupt
    if result.status is not Status.OPTIMAL or not result.audit:
        return None
    shares = result.audit.shares
    parties = Ranking(instance, "share").parties
    return sum(party.figure(shares) > party.base for party in parties)


def _served(instance: Instance, rules: Rules, deadline: Deadline) -> int:
    served, _ = Scheduler(instance, rules).most_served(deadline) or (0, 0)
    return served


def _first_of_the_best(
    instance: Instance, trials: Iterator[Rules], deadline: Deadline
) -> tuple[Rules | None, int]:
    best, most = None, 0
    for rules in trials:
        if (served := _served(instance, rules, deadline)) > most:
            best, most = rules, served
        if most == len(instance.claimants) or deadline.passed:
            break
    return best, most


def _shortage(instance: Instance, rules: Rules, served: int, weeks: int, deadline: Deadline) -> str:
    everybody = len(instance.claimants)
    length = instance.axis.duration_label
    step = rules.step(instance)
    shortest = max(step, rules.min_block or 0)
    shorter = (
        rules.but(slots=None, slot=common_measure([step, new]), min_block=rules.min_block and new)
        for new in shorter_lengths(instance, shortest)
    )

    def only(reason: str, change: str, more: int) -> str:
        gain = f"all {more}" if more == everybody else more
        mend = "" if _may_leave_out_more(instance) else Message(" {}, {} could.", change, gain)
        return Message("{}, because {}.{}", head, reason, mend)

    only_so_many = "In any one week, only" if weeks > 1 else "Only"
    head = f"{only_so_many} {served} of the {everybody} can be given any time"
    for reason, trials in {
        f"the plan must be {rules.require}": [rules.but(require=None)] if rules.require else [],
        f"no booking may be shorter than {length(shortest)}": shorter,
    }.items():
        eased, more = _first_of_the_best(instance, iter(trials), deadline)
        if eased and more > served:
            return only(reason, _change(instance, rules, eased), more)
    for term in terms_of(instance):
        if (more := _served(without(instance, [term]), rules, deadline)) > served:
            return only(f"of {term.noun}", "Otherwise", more)
    return f"{head} under these rules."


def _change(instance: Instance, rules: Rules, eased: Rules) -> str:
    if rules.require != eased.require:
        return Message("Without `require`")
    old = {"slot": rules.step(instance), "min_block": rules.min_block}
    new = {"slot": eased.slot, "min_block": eased.min_block}
    changes = [
        Message("{} {}", Setting(name), instance.axis.duration_label(new[name]))
        for name in old
        if new[name] != old[name]
    ]
    return Message("With {}", listed_messages(changes))
