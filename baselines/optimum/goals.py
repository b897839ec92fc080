"""Each objective as a list of goals, to be met in order. A higher score is always better."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from baselines.optimum.models.amounts import Amounts
from baselines.optimum.problem import Problem
from baselines.solving import state
from baselines.solving.program import SCALE, Expression, times
from layercake.audit import Audit
from layercake.audit.values import unwanted
from layercake.model.instance import Instance
from layercake.model.rational import ONE, ZERO, Rational
from layercake.model.spans import duration

# A tangent to the logarithm below this share is too steep for a solver.
LEAST_TANGENT = 1e-7


class Goal(state.Goal):
    """A goal that the linear and mixed-integer programs can state."""

    needs_zeros = False  # whether it matters who holds time that is worth 0 to its holder

    @abstractmethod
    def ceiling(self, problem: Problem) -> Rational:
        """Return a bound on the score that needs no solver."""

    @abstractmethod
    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        """Return an expression that can reach `encode(score)` at every allocation."""

    def loosest(self, problem: Problem) -> int:
        """Return a bound that takes no time at all."""
        return len(problem.instance.agents) if self.sign > 0 else 0

    def encode(self, score: Rational) -> Rational:
        """Return a score in the units of the programs."""
        return SCALE * score

    def decode(self, level: float) -> float:
        """Return a value of `expression` as a score."""
        return level / SCALE

    def hold(self, model: Amounts, best: Audit) -> None:
        """Keep what has been reached while a later goal is optimised."""
        model.program.row(
            self.expression(model, best), low=self.encode(self.score(best)), pinned=True
        )

    def counted(self, problem: Problem) -> bool:
        """Return whether scores come in whole units, so that a bound on one has no rounding."""
        return False


class CountedGoal(Goal):
    """A goal whose demands on a grid are rows of whole numbers, which no tolerance can blur."""

    @abstractmethod
    def demand(self, model: Amounts, score: Rational, *, above: bool) -> None:
        """Shut out every allocation that scores less, and with `above` the ties too."""

    def counted(self, problem: Problem) -> bool:
        return problem.rules.on_grid

    def hold(self, model: Amounts, best: Audit) -> None:
        if self.counted(model.problem):
            self.demand(model, self.score(best), above=False)
        else:
            super().hold(model, best)


@dataclass
class RankedShare(CountedGoal):
    """The share at this place from the bottom, counting from 0."""

    place: int = 0

    def __post_init__(self) -> None:
        self.name = f"share {self.place + 1} from the bottom" if self.place else "smallest share"

    def score(self, audit: Audit) -> Rational:
        return Rational(audit.ranked_shares[self.place])

    def ceiling(self, problem: Problem) -> Rational:
        return sorted(problem.solo[agent] for agent in problem.instance.claimants)[self.place]

    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        program = model.program
        level = program.variable(0, SCALE, name="smallest_share")
        if not self.place:
            for agent, share in model.shares.items():
                name = f"at_least_smallest_{model.problem.agent_names[agent]}"
                program.row([(share, 1), (level, -1)], low=0, name=name)
            return [(level, 1)]
        # The k smallest shares sum to the greatest k * level less everybody's shortfall from it.
        assert best is not None
        shortfalls = [program.variable(0, SCALE) for _ in model.shares]
        for share, shortfall in zip(model.shares.values(), shortfalls):
            program.row([(share, 1), (shortfall, 1), (level, -1)], low=0)
        below = SCALE * Rational(sum(best.ranked_shares[: self.place]))
        return [(level, self.place + 1), *times(-1, shortfalls), (program.variable(1, 1), -below)]

    def demand(self, model: Amounts, score: Rational, *, above: bool) -> None:
        problem = model.problem
        least = problem.least_share_above if above else problem.least_share
        model.reach({agent: least(agent, score) for agent in model.shares}, excused=self.place)


class LeastEnvy(CountedGoal):
    """The largest envy, with its sign changed so that higher is better."""

    name = "largest envy"
    sign = -1
    needs_zeros = True

    def score(self, audit: Audit) -> Rational:
        return -Rational(audit.max_envy)

    def ceiling(self, problem: Problem) -> Rational:
        return ZERO

    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        return [(model.envy(), -1)]

    def demand(self, model: Amounts, score: Rational, *, above: bool) -> None:
        least = model.problem.least_share_above if above else model.problem.least_share
        for viewer, margin in model.margins():
            model.program.whole_row(margin, SCALE * least(viewer, score))


class TotalShare(Goal):
    """The sum of the agents' shares."""

    name = "total share"

    def score(self, audit: Audit) -> Rational:
        return Rational(sum(audit.shares))

    def ceiling(self, problem: Problem) -> Rational:
        return sum(problem.solo, ZERO)

    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        return times(1, model.shares.values())


@dataclass
class PartOfTarget(Goal):
    """The least part of its target that any agent gets, up to `most`. Targets are above 0."""

    targets: dict[int, Rational]
    most: Rational = ONE
    name = "part of the target"

    def score(self, audit: Audit) -> Rational:
        parts = (Rational(audit.shares[agent]) / target for agent, target in self.targets.items())
        return min([self.most, *parts])

    def ceiling(self, problem: Problem) -> Rational:
        return self.most

    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        part = model.program.variable(0, SCALE * self.most)
        for agent, target in self.targets.items():
            model.program.row([(model.shares[agent], 1), (part, -target)], low=0)
        return [(part, 1)]


class WantedTime(Goal):
    """The least time that anybody holds and values, as a part of the whole. It needs no grid."""

    name = "least wanted time"

    def score(self, audit: Audit) -> Rational:
        instance, bundles = audit.allocation.instance, audit.allocation.bundles
        return min(
            duration(bundles[agent]) - duration(unwanted(instance.agents[agent], bundles[agent]))
            for agent in instance.claimants
        ) / (instance.end - instance.start)

    def ceiling(self, problem: Problem) -> Rational:
        return ONE

    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        problem, least = model.problem, model.program.variable(0, SCALE)
        scale = SCALE / (problem.times[-1] - problem.times[0])
        for agent in model.shares:
            held = [
                (variable, scale * problem.units[run])
                for (_, run), variable in model.wanted(agent).items()
            ]
            model.program.row([*held, (least, -1)], low=0)
        return [(least, 1)]


@dataclass
class NashWelfare(Goal):
    """The geometric mean of the shares. Models see each logarithm as tangents above it."""

    seen: set[tuple[Rational, ...]] = field(default_factory=set)
    name = "Nash welfare"

    def score(self, audit: Audit) -> Rational:
        return _geometric_mean([Rational(share) for share in audit.ranked_shares])

    def order(self, audit: Audit) -> tuple[Rational, ...]:
        served = [Rational(share) for share in audit.ranked_shares if share]
        return Rational(len(served)), math.prod(served, start=ONE)

    def ceiling(self, problem: Problem) -> Rational:
        return _geometric_mean([problem.solo[agent] for agent in problem.instance.claimants])

    def encode(self, score: Rational) -> Rational:
        return Rational(SCALE * math.log(max(score, 1e-40)))

    def decode(self, level: float) -> float:
        return math.exp(min(level / SCALE, 0.0))

    def expression(self, model: Amounts, best: Audit | None) -> Expression:
        program = model.program
        logs = []
        for agent, share in model.shares.items():
            points = {1.5**-power for power in range(25)}
            points.update(float(shares[agent]) for shares in list(self.seen))
            if best:
                points.update(float(best.shares[agent]) * 1.02**power for power in range(-6, 7))
            name = model.problem.agent_names[agent]
            logs.append(program.variable(-100 * SCALE, 0, name=f"log_{name}"))
            for point in sorted({max(point, LEAST_TANGENT) for point in points}):
                height = Rational(SCALE * (math.log(point) - 1))
                tangent: Expression = [(logs[-1], 1), (share, Rational(-1 / point))]
                program.row(tangent, high=height, name=f"tangent_{name}")
            if best and model.problem.rules.on_grid:
                # Tangents cannot tell that a share of 0 makes the mean 0, which beats nothing.
                program.row(times(1, model.wanted(agent).values()), low=1)
        return times(Rational(1, len(logs)), logs)


def _geometric_mean(shares: Sequence[Rational]) -> Rational:
    if min(shares) in (0, max(shares)):
        return min(shares)
    logs = (math.log(int(share.numerator)) - math.log(int(share.denominator)) for share in shares)
    return Rational(math.exp(math.fsum(logs) / len(shares)))


def goals_of(objective: str, instance: Instance) -> list[Goal]:
    """Return the goals of an objective, most important first."""
    choices: dict[str, list[Goal]] = {
        "max-min": [RankedShare()],
        "min-envy": [LeastEnvy(), RankedShare()],
        "leximin": [RankedShare(place) for place in range(len(instance.claimants))],
        "utilitarian": [TotalShare()],
        "nash": [NashWelfare()],
    }
    return choices[objective]
