"""A round grid that suits an instance."""

from collections.abc import Iterable

from layercake.model.axis import DAY, TimeKind
from layercake.model.instance import Instance
from layercake.model.rational import Rational, common_measure
from layercake.model.spans import duration

ROUND_MINUTES = (7 * DAY, DAY, 720, 360, 240, 120, 60, 30, 20, 15, 10, 5, 1)


def round_slot(
    instance: Instance,
    fewest: int,
    most: int,
    lengths: Iterable[Rational | None] = (),
    fine: int = 15,
    crowd: int = 2,
) -> Rational:
    """Return the longest round slot that meets every breakpoint and makes `fewest` open slots.

    It also divides `lengths`. Where that would take more than `most` slots, it is the shortest
    round slot that does not. Slots under `fine` minutes are chosen only for the data, or to give
    each agent `crowd` of them.
    """
    marks = [*(time - instance.start for time in instance.breakpoints), *filter(None, lengths)]
    grain = common_measure(marks)
    open_time = sum(end - start for start, end in instance.open_hours)
    on_the_clock = instance.axis.kind is not TimeKind.NUMBER
    if on_the_clock:
        candidates = [Rational(minutes) for minutes in ROUND_MINUTES]
    else:
        candidates = [grain / parts for parts in (1, 2, 4, 5, 10, 20, 40, 100)]
    candidates = [slot for slot in candidates if open_time / slot <= most]
    fitting = [slot for slot in candidates if (grain / slot).denominator == 1]
    for slot in fitting:
        roomy = duration(instance.openings) / slot >= crowd * len(instance.agents)
        if roomy and (open_time / slot >= fewest or (on_the_clock and slot <= fine)):
            return slot
    return (fitting or candidates or [(instance.end - instance.start) / most])[-1]
