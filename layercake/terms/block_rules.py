"""What the rules on blocks ask of the planner's solver. `audit/rules.py` checks them."""

from collections.abc import Iterator

from layercake.model.axis import DAY
from layercake.model.instance import Instance
from layercake.model.rules import Rules
from layercake.terms.constraints import Cap, Constraint, Lengths
from layercake.terms.lengths import odd_lengths


def constraints_of_rules(instance: Instance, rules: Rules) -> Iterator[Constraint]:
    """Yield the constraints for `min_block`, `max_time`, `max_blocks` and odd lengths."""
    everybody = range(len(instance.agents))
    for index, agent in enumerate(instance.agents):
        off_grid = tuple(odd_lengths(instance, rules, index))
        yield Lengths(index, shortest=rules.shortest(agent), off_grid=off_grid)
    if rules.max_time:
        yield Cap(everybody, rules.max_time, of_time=True)
    if not rules.max_blocks:
        return
    for layer, opens, closes in instance.openings:
        periods = [(opens, closes)]
        if rules.daily and closes - opens > DAY:
            periods = instance.axis.days(opens, closes)
        for period in periods:
            yield Cap(everybody, rules.max_blocks, layers=(layer,), times=(period,))
