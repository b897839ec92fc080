"""One leximin solve, within a deadline."""

from collections.abc import Sequence

from layercake.methods.catalogue import CATALOGUE
from layercake.methods.results import Result
from layercake.methods.running import run_method
from layercake.model.allocation import Allocation
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.rules import Rules


def leximin(
    instance: Instance,
    rules: Rules,
    options: Options,
    starts: Sequence[Allocation],
    deadline: Deadline,
) -> Result:
    return run_method(instance, CATALOGUE["leximin"], rules, options.within(deadline.left), starts)
