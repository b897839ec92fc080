"""A search for the small instances on which a method does worst. It proves no bound."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import combinations, product
from random import Random

from layercake.comparing.comparison import ANY_CUTS, class_of
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, find_method
from layercake.methods.results import ratio_to
from layercake.methods.running import run_method
from layercake.model.errors import InputError, NotApplicableError
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Status
from layercake.study.families import check_shape, from_heights

MEASURES = ("ratio", "envy")
# Zeros and steep steps are where protocols stumble.
HEIGHTS = (0, 0, 0, 1, 1, 2, 3, 5, 9, 20)
PATIENCE = 120
PART_FOR_SEARCH = 0.8
Values = list[list[list[int]]]  # [agent][layer][segment], for the agents who differ


@dataclass(frozen=True)
class Worst:
    instance: Instance
    figure: float
    tried: int


class _Judge:
    """Badness is the envy, or 1 less the ratio to a proved optimum."""

    def __init__(self, method: str, measure: str, agents: int, options: Options) -> None:
        self.method, self._measure, self._agents = find_method(method), measure, agents
        self._options = replace(options, time_limit=5, threads=1, gap=1e-6, progress=None)
        self.tried = 0
        self.excuse = "no optimum was proved in time"

    def instance(self, values: Values) -> Instance:
        """Agents who are not listed are like the first."""
        everybody = [values[0]] * (self._agents - len(values)) + values
        return from_heights(everybody, [(0, len(values[0][0]))] * len(values[0]))

    def badness(self, values: Values, at_least: float) -> float | None:
        """`None` if the instance is no good, or cannot be as bad as `at_least`."""
        if not all(any(map(any, own)) for own in values):
            return None
        self.tried += 1
        instance = self.instance(values)
        result = run_method(instance, self.method, ANY_CUTS, self._options)
        if not result.audit:
            self.excuse = str(result.outcome.reason)
            return None
        badness = float(result.audit.usable.max_envy)
        # The any-cuts optimum is quick, and the ratio to it is never the higher one.
        for rules in (
            dict.fromkeys((ANY_CUTS, class_of(self.method, result)))
            if self._measure == "ratio"
            else ()
        ):
            optimum = run_method(instance, CATALOGUE["max-min"], rules or ANY_CUTS, self._options)
            if optimum.outcome.interrupted:
                raise KeyboardInterrupt
            ratio = ratio_to(result.audit, optimum)
            if (
                optimum.status is not Status.OPTIMAL
                or not ratio
                or (badness := 1 - ratio.high) < at_least
            ):
                return None
        return badness if badness >= at_least else None


def worst_case(
    method: str,
    agents: int,
    layers: int,
    *,
    measure: str,
    segments: int,
    tries: int,
    options: Options,
) -> Worst:
    """Hill-climb with restarts for `tries` instances or until the time limit, then shrink."""
    check_shape("noise", agents, layers, segments, 0)
    if tries < 1:
        raise InputError(f"--tries: {tries} is too few; give 1 or more")
    judge = _Judge(method, measure, agents, options)
    if judge.method.kind == OPTIMUM and measure == "ratio":
        raise InputError(f"{method} is an optimum; search a protocol, or give --measure envy")
    unlike = _unlike_agents(judge, agents, layers)
    random, deadline = Random(options.seed), Deadline(options.time_limit)
    searching = deadline.part(PART_FOR_SEARCH)
    worst: tuple[float, Values] | None = None
    current: tuple[float, Values] | None = None
    stale = 0
    try:
        while judge.tried < tries and not searching.passed:
            if current is None or stale > PATIENCE:
                current, stale = None, 0
                values = [
                    [random.choices(HEIGHTS, k=segments) for _ in range(layers)]
                    for _ in range(unlike)
                ]
            else:
                values = mutated(current[1], random)
            stale += 1
            if (badness := judge.badness(values, current[0] if current else 0.0)) is not None:
                stale *= bool(current and badness <= current[0])
                current = badness, values
                worst = current if worst is None or badness > worst[0] else worst
            if worst:
                options.report(
                    f"{judge.tried:,} tried; worst {measure} {_figure(worst[0], measure):.4f}"
                )
        while worst and (smaller := _shrunk(judge, *worst, deadline)):
            worst = smaller
    except KeyboardInterrupt:
        if not worst:
            raise
    if not worst:
        raise NotApplicableError(f"{method} gave no result to judge: {judge.excuse}")
    return Worst(judge.instance(worst[1]), _figure(worst[0], measure), judge.tried)


def _figure(badness: float, measure: str) -> float:
    return 1 - badness if measure == "ratio" else badness


def _unlike_agents(judge: _Judge, agents: int, layers: int) -> int:
    """The most agents who may differ, since some protocols need like ones."""
    for count in range(agents, 0, -1):
        obstacle = judge.method.obstacle(judge.instance([[[1, k]] * layers for k in range(count)]))
        if not obstacle:
            return count
    raise NotApplicableError(
        f"{judge.method.name} does not apply: {obstacle}; see `layercake methods`"
    )


def mutated(values: Values, random: Random) -> Values:
    changed = deepcopy(values)
    for _ in range(random.choice((1, 1, 2, 3))):
        heights = random.choice(random.choice(changed))
        heights[random.randrange(len(heights))] = random.choice(HEIGHTS)
    return changed


def _shrunk(
    judge: _Judge, badness: float, values: Values, deadline: Deadline
) -> tuple[float, Values] | None:
    for simpler in _simplifications(values):
        if deadline.passed:
            break
        if (found := judge.badness(simpler, badness - 1e-9)) is not None:
            return found, simpler
    return None


def _simplifications(values: Values) -> Iterator[Values]:
    """With fewer segments, and then with a smaller height."""
    segments = range(len(values[0][0]))
    for kept in combinations(segments, len(segments) - 1) if len(segments) > 1 else ():
        yield [[[heights[k] for k in kept] for heights in own] for own in values]
    for agent, layer, segment in product(range(len(values)), range(len(values[0])), segments):
        height = values[agent][layer][segment]
        for lower in sorted({0, 1, height // 2} & set(range(height))):
            simpler = deepcopy(values)
            simpler[agent][layer][segment] = lower
            yield simpler
