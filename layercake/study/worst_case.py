"""A search for the small instances on which a method does worst. It proves no bound.

It is hill climbing with random restarts, and then shrinks what it found as QuickCheck does
(Claessen and Hughes, 2000). Each try costs one run of the method, and one or two optima.
"""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import combinations, product
from random import Random

from layercake.comparing.comparison import ANY_CUTS, class_of
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, find_method
from layercake.methods.results import impossibility, ratio_to
from layercake.methods.runner import run_method
from layercake.model.errors import InputError, NotApplicableError
from layercake.model.instance import Instance
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.words import counted
from layercake.study.families import check_shape, from_heights

MEASURES = ("ratio", "envy")
# Zeros and steep steps are where protocols stumble.
HEIGHTS = (0, 0, 0, 1, 1, 2, 3, 5, 9, 20)
TRIES_BEFORE_A_RESTART = 120  # in which nothing worse is found
PART_FOR_SEARCH = 0.8
Values = list[list[list[int]]]  # [agent][layer][segment], for the agents who differ


@dataclass(frozen=True)
class Worst:
    """The worst instance that was found, its ratio or envy, and how many were tried."""

    instance: Instance
    figure: float
    tried: int
    infeasible: int  # instances on which the method gave an impossible allocation
    left_out: tuple[str, ...]  # why instances on which it broke down have no figure
    traceback: str | None  # of the first failure of a user's own function


class _Trials:
    """Runs of one method. An instance's badness is the envy, or 1 less the ratio to the optimum."""

    def __init__(self, method: str, measure: str, agents: int, options: Options) -> None:
        self.method = find_method(method)
        self._measure = measure
        self._agents = agents
        self._options = replace(options, time_limit=5, threads=1, gap=1e-6, progress=None)
        self.tried = 0
        self.excuse = "no optimum was proved in time"
        self.flaws: list[str] = []
        self.failures: list[Outcome] = []

    def left_out(self) -> Iterator[str]:
        """Yield a sentence on each way in which the method broke down."""
        name = self.method.name
        if self.flaws:
            count = counted(len(self.flaws), "instance")
            yield f"{name} has no figure on {count}, as it is not feasible. On one, {self.flaws[0]}"
        if self.failures:
            count = counted(len(self.failures), "instance")
            yield f"{name} failed on {count}. On one, {self.failures[0].reason}"

    def instance(self, values: Values) -> Instance:
        """Return the instance with these values. Agents who are not listed are like the first."""
        everybody = [values[0]] * (self._agents - len(values)) + values
        return from_heights(everybody, [(0, len(values[0][0]))] * len(values[0]))

    def badness(self, values: Values, at_least: float) -> float | None:
        """Return how bad an instance is, or `None` if it is no good or less bad than `at_least`."""
        if not all(any(map(any, of_agent)) for of_agent in values):
            return None
        self.tried += 1
        instance = self.instance(values)
        result = run_method(instance, self.method, ANY_CUTS, self._options)
        if result.status is Status.FAILED:
            self.failures.append(result.outcome)
        if not result.audit:
            self.excuse = str(result.outcome.reason)
            return None
        if flaw := impossibility(result.audit):
            self.flaws.append(flaw)
            self.excuse = f"it is not feasible, as {flaw}"
            return None
        if self._measure == "envy":
            envy = float(result.audit.usable.max_envy)
            return envy if envy >= at_least else None
        # The any-cuts optimum is quick, and the ratio to it is never the higher one.
        for rules in dict.fromkeys((ANY_CUTS, class_of(self.method, result))):
            optimum = run_method(instance, CATALOGUE["max-min"], rules or ANY_CUTS, self._options)
            if optimum.outcome.interrupted:
                raise KeyboardInterrupt
            ratio = ratio_to(result.audit, optimum)
            if optimum.status is not Status.OPTIMAL or not ratio:
                return None
            badness = 1 - ratio.high
            if badness < at_least:
                return None
        return badness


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
    trials = _Trials(method, measure, agents, options)
    if trials.method.kind == OPTIMUM and measure == "ratio":
        raise InputError(f"{method} is an optimum; search a protocol, or give --measure envy")
    unlike = _unlike_agents(trials, agents, layers)
    random = Random(options.seed)
    deadline = Deadline(options.time_limit)
    searching = deadline.part(PART_FOR_SEARCH)
    worst: tuple[float, Values] | None = None
    current: tuple[float, Values] | None = None
    stale = 0
    try:
        while trials.tried < tries and not searching.passed:
            if current is None or stale > TRIES_BEFORE_A_RESTART:
                current, stale = None, 0
                values = [
                    [random.choices(HEIGHTS, k=segments) for _ in range(layers)]
                    for _ in range(unlike)
                ]
            else:
                values = mutated(current[1], random)
            stale += 1
            if (badness := trials.badness(values, current[0] if current else 0.0)) is not None:
                if not current or badness > current[0]:
                    stale = 0
                current = badness, values
                if worst is None or badness > worst[0]:
                    worst = current
            if worst:
                options.report(
                    f"{trials.tried:,} tried; worst {measure} {_figure(worst[0], measure):.4f}"
                )
        while worst and (smaller := _shrunk(trials, *worst, deadline)):
            worst = smaller
    except KeyboardInterrupt:
        if not worst:
            raise
    traceback = trials.failures[0].traceback if trials.failures else None
    if not worst:
        error = NotApplicableError(f"{method} gave no result to judge: {trials.excuse}")
        if traceback:
            error.add_note(traceback)
        raise error
    badness, values = worst
    return Worst(
        trials.instance(values),
        _figure(badness, measure),
        trials.tried,
        len(trials.flaws),
        tuple(trials.left_out()),
        traceback,
    )


def _figure(badness: float, measure: str) -> float:
    return 1 - badness if measure == "ratio" else badness


def _unlike_agents(trials: _Trials, agents: int, layers: int) -> int:
    """Return the most agents who may differ, since some protocols need like ones."""
    for count in range(agents, 0, -1):
        obstacle = trials.method.obstacle(
            trials.instance([[[1, agent]] * layers for agent in range(count)])
        )
        if not obstacle:
            return count
    raise NotApplicableError(
        f"{trials.method.name} does not apply: {obstacle}; see `layercake methods`"
    )


def mutated(values: Values, random: Random) -> Values:
    """Return a copy of the values with one to three heights drawn again."""
    changed = deepcopy(values)
    for _ in range(random.choice((1, 1, 2, 3))):
        heights = random.choice(random.choice(changed))
        heights[random.randrange(len(heights))] = random.choice(HEIGHTS)
    return changed


def _shrunk(
    trials: _Trials, badness: float, values: Values, deadline: Deadline
) -> tuple[float, Values] | None:
    for simpler in _simplifications(values):
        if deadline.passed:
            break
        if (found := trials.badness(simpler, badness - 1e-9)) is not None:
            return found, simpler
    return None


def _simplifications(values: Values) -> Iterator[Values]:
    """Yield the values with fewer segments, and then with a smaller height."""
    segments = range(len(values[0][0]))
    if len(segments) > 1:
        for kept in combinations(segments, len(segments) - 1):
            yield [
                [[heights[segment] for segment in kept] for heights in of_agent]
                for of_agent in values
            ]
    for agent, layer, segment in product(range(len(values)), range(len(values[0])), segments):
        height = values[agent][layer][segment]
        for lower in sorted({0, 1, height // 2} & set(range(height))):
            simpler = deepcopy(values)
            simpler[agent][layer][segment] = lower
            yield simpler
