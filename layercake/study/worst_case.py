"""A search for the small instances on which a method does worst. It proves no bound.

It is hill climbing with random restarts, and then shrinks what it found as QuickCheck does
(Claessen and Hughes, 2000). Each try costs one run of the method, and one or two optima.
"""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, product
from random import Random

from layercake.comparing.comparison import ANY_CUTS, class_of
from layercake.methods.catalogue import CATALOGUE, OPTIMUM, Function, find_method, name_of
from layercake.methods.results import impossibility, ratio_to
from layercake.methods.runner import run_method
from layercake.model.errors import InputError, NotApplicableError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Deadline, Options
from layercake.model.outcome import Outcome, Status
from layercake.model.progress import Progress, showing_progress
from layercake.model.settings import Setting
from layercake.model.words import counted, quoted
from layercake.study.families import check_shape, from_heights, generate
from layercake.study.own_code import Generator, find_generator, made_by

MEASURES = ("ratio", "envy")
# Zeros and steep steps are where protocols stumble.
HEIGHTS = (0, 0, 0, 1, 1, 2, 3, 5, 9, 20)
TRIES_BEFORE_A_RESTART = 120  # in which nothing worse is found
PART_FOR_SEARCH = 0.8
Values = list[list[list[int]]]  # [agent][layer][segment], for the agents who differ


@dataclass(frozen=True)
class WorstCase:
    """The worst instance that a search found. It is an example, and not a bound.

    Parameters
    ----------
    instance : Instance
        The instance.
    value : float
        The method's ratio to the optimum on it, or its largest envy.
    tried : int
        How many instances were tried.
    infeasible : int
        On how many of them the method gave an impossible allocation.
    left_out : tuple of str
        Why the instances on which it broke down have no value.
    traceback : str or None
        Where your own function first failed, if it did.

    Examples
    --------
    >>> import layercake
    >>> layercake.worst_case("cut-and-choose", measure="envy", tries=10).value
    0.0
    """

    instance: Instance
    value: float
    tried: int
    infeasible: int
    left_out: tuple[str, ...]
    traceback: str | None


class _Trials:
    """Runs of one method. An instance's badness is the envy, or 1 less the ratio to the optimum."""

    def __init__(self, method: str | Function, measure: str, agents: int, options: Options) -> None:
        self.method = find_method(method)
        self._measure = measure
        self._agents = agents
        self._options = replace(options, time_limit=5, threads=1, gap=1e-6, progress=None)
        self._report = options.report
        self.worst: tuple[float, Instance] | None = None  # its badness, and the instance
        self.tried = 0
        self.excuse = "no optimum was proved in time"
        self.flaws: list[str] = []
        self.failures: list[Outcome] = []

    def report(self) -> None:
        """Tell whoever is listening of the worst so far."""
        if self.worst:
            figure = _figure(self.worst[0], self._measure)
            self._report(f"{self.tried:,} tried; worst {self._measure} {figure:.4f}")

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
        return self.badness_of(self.instance(values), at_least)

    def badness_of(self, instance: Instance, at_least: float) -> float | None:
        """Return the same for an instance that is already made."""
        self.tried += 1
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
    method: str | Function,
    agents: int = 2,
    layers: int = 2,
    *,
    measure: str = "ratio",
    family: str | Generator | None = None,
    segments: int = 4,
    tries: int = 500,
    seed: int = 0,
    time_limit: float | None = 60.0,
    progress: Progress | None = None,
) -> WorstCase:
    """Search small instances for a method's lowest ratio to the optimum, or its highest envy.

    Parameters
    ----------
    method : str or callable
        A name from docs/methods.md, your own function, or its ``"module:name"``.
    agents, layers : int, default 2
        The size of the instances.
    measure : {"ratio", "envy"}, default "ratio"
        What to make as bad as can be.
    family : str or callable, optional
        Draw every instance from this family, as in `run_study`. By default the search climbs from
        one instance to a worse one, and then makes the worst as simple as it can.
    segments : int, default 4
        How many segments time has, unless the family is your own.
    tries : int, default 500
        How many instances to try.
    seed : int, default 0
        Another seed gives another search.
    time_limit : float or None, default 60
        The seconds for the whole search.
    progress : callable, optional
        It is called with a line of text now and then. A notebook shows that line by default.

    Returns
    -------
    WorstCase
        The worst `instance` that was found, and its `value`.

    Raises
    ------
    InputError
        If a setting is wrong, or your generator fails.
    NotApplicableError
        If the method gave no result on any instance.

    Examples
    --------
    >>> import layercake
    >>> worst = layercake.worst_case("equal-turns", agents=2, layers=1, tries=30, seed=1)
    >>> worst.value < 0.5
    True
    """
    check_shape("noise", agents, layers, segments, 0)
    if tries < 1:
        raise InputError(Message("`tries`: {} is too few; give 1 or more", tries))
    if measure not in MEASURES:
        raise InputError(Message("`measure`: {} is unknown; use ratio or envy", quoted(measure)))
    with showing_progress(Options(time_limit=time_limit, seed=seed, progress=progress)) as options:
        trials = _Trials(method, measure, agents, options)
        name = trials.method.name
        if trials.method.kind == OPTIMUM and measure == "ratio":
            mend = Setting("measure", "envy")
            raise InputError(Message("{} is an optimum; search a protocol, or give {}", name, mend))
        deadline = Deadline(time_limit)
        try:
            if family:
                _sample(trials, _maker(family, agents, layers, segments), tries, seed, deadline)
            else:
                _climb(trials, (agents, layers, segments), tries, Random(seed), deadline)
        except KeyboardInterrupt:
            if not trials.worst:
                raise
    traceback = trials.failures[0].traceback if trials.failures else None
    if not trials.worst:
        error = NotApplicableError(f"{name} gave no result to judge: {trials.excuse}")
        if traceback:
            error.add_note(traceback)
        raise error
    badness, instance = trials.worst
    return WorstCase(
        instance,
        _figure(badness, measure),
        trials.tried,
        len(trials.flaws),
        tuple(trials.left_out()),
        traceback,
    )


def _maker(
    family: str | Generator, agents: int, layers: int, segments: int
) -> Callable[[str], Instance]:
    """Return the function from a seed to an instance of the family."""
    if callable(family):
        return partial(made_by, name_of(family), family, agents, layers)
    if ":" in family:
        return partial(made_by, family, find_generator(family), agents, layers)
    return lambda seed: generate(family, agents, layers, segments=segments, seed=seed)


def _sample(
    trials: _Trials, make: Callable[[str], Instance], tries: int, seed: int, deadline: Deadline
) -> None:
    for number in range(tries):
        if deadline.passed:
            return
        instance = make(f"{seed}_{number}")
        at_least = trials.worst[0] if trials.worst else 0.0
        if (badness := trials.badness_of(instance, at_least)) is not None:
            trials.worst = badness, instance
        trials.report()


def _climb(
    trials: _Trials, shape: tuple[int, int, int], tries: int, random: Random, deadline: Deadline
) -> None:
    """Hill-climb with restarts, over so many agents, layers and segments, and then shrink."""
    agents, layers, segments = shape
    unlike = _unlike_agents(trials, agents, layers)
    searching = deadline.part(PART_FOR_SEARCH)
    worst: tuple[float, Values] | None = None
    current: tuple[float, Values] | None = None
    stale = 0
    while trials.tried < tries and not searching.passed:
        if current is None or stale > TRIES_BEFORE_A_RESTART:
            current, stale = None, 0
            values = [
                [random.choices(HEIGHTS, k=segments) for _ in range(layers)] for _ in range(unlike)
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
                trials.worst = badness, trials.instance(values)
        trials.report()
    while worst and (worst := _shrunk(trials, *worst, deadline)):
        trials.worst = worst[0], trials.instance(worst[1])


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
