"""What a study runs: its instances, and the rows for each."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from layercake.comparing.comparison import ANY_CUTS, CONTIGUOUS
from layercake.formats.instances.writer import to_dict
from layercake.methods.catalogue import BEYOND, CATALOGUE, NAIVE, OPTIMUM, OWN, PAPER, find_method
from layercake.methods.runner import check_solver
from layercake.model import limits
from layercake.model.axis import TimeAxis
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.rules import Rules, rule_clauses
from layercake.protocols.conditions import most_queries
from layercake.study.families import FAMILIES, check_shape, generate
from layercake.study.sources import Source

ENVY_FREE = Rules(require="envy-free")
ASK_AND_SOLVE = "ask-and-solve"
# Part of the format: a study that was begun with no `--methods` must find the same ones to resume.
USUAL_METHODS = (
    *(
        method.name
        for method in CATALOGUE.values()
        if method.kind in (PAPER, BEYOND, NAIVE) and method.name != ASK_AND_SOLVE
    ),
    "max-min",
)
MOST_ROWS = 20_000_000


class Spec(NamedTuple):
    """One row of each instance. A row that nobody asked for is only there as a yardstick."""

    method: str
    rules: Rules | None
    asked: bool = True

    @property
    def rules_label(self) -> str:
        """Its rules, as the `rules` column words them."""
        return rules_label(self.rules)


def rules_label(rules: Rules | None) -> str:
    """Return rules as the `rules` column words them."""
    return " ".join(rule_clauses(rules, TimeAxis()) or ["any cuts"]) if rules else ""


@dataclass(frozen=True, kw_only=True)
class Design:
    """The settings of a study. `instances` is for each family and size, `time_limit` for a row."""

    agents: tuple[int, ...]
    layers: tuple[int, ...]
    families: tuple[str, ...]
    instances: int
    seed: int
    methods: tuple[str, ...]
    slots: tuple[int, ...]
    contiguous: bool
    require: str | None
    segments: int
    likeness: float
    time_limit: float
    gap: float
    solver: str
    pareto: bool = False
    queries: int | None = None
    sources: tuple[Source, ...] = ()  # each is among the `families` too
    redraws: bool = True  # whether a repeat is drawn again; not in a study that was begun without

    def recorded(self) -> dict[str, Any]:
        """Return the settings that a study must have to be resumed. A source counts by content."""
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        return settings | {"sources": {source.name: source.digest for source in self.sources}}

    def source_of(self, family: str) -> Source | None:
        """Return the source that a family's instances are drawn from, if they are not generated."""
        return next((source for source in self.sources if source.name == family), None)

    def check(self) -> None:
        """Raise `InputError` if the study could not be run."""
        for option, values in (
            ("--agents", self.agents),
            ("--layers", self.layers),
            ("--family", self.families),
            ("--methods", self.methods),
        ):
            if not values or len(set(values)) < len(values):
                raise InputError(f"{option}: give one or more, each once")
        for family, agents, layers in self.cells:
            source = self.source_of(family)
            check_shape(
                FAMILIES[0] if source else family, agents, layers, self.segments, self.likeness
            )
            if source:
                source.check(agents, layers)
            least = most_queries(agents, layers)
            if ASK_AND_SOLVE in self.methods and self.queries is not None and self.queries < least:
                raise InputError(f"--queries: {self.queries} is too few; give {least} or more")
        if self.instances < 1:
            raise InputError(f"--instances: {self.instances} is too few; give 1 or more")
        limits.check_limit(max(self.slots, default=0), limits.SLOTS, "slots", "use fewer --slots")
        limits.check_limit(self.rows, MOST_ROWS, "rows", "use fewer --instances")
        check_solver(
            Options(time_limit=self.time_limit, gap=self.gap, solver=self.solver, seed=self.seed)
        )

    @cached_property
    def cells(self) -> list[tuple[str, int, int]]:
        """Each family, number of agents and number of layers."""
        return list(product(self.families, self.agents, self.layers))

    @cached_property
    def grids(self) -> list[Rules]:
        """The contiguous rules on each grid, coarsest first."""
        return [Rules(slots=slots, contiguous=True) for slots in sorted(set(self.slots))]

    @cached_property
    def specs(self) -> list[Spec]:
        """The rows of each instance: those asked for, and then their yardsticks."""
        specs = [spec for name in self.methods for spec in self._specs_of(name)]
        yardsticks = {ANY_CUTS: None}
        for spec in specs:
            method = find_method(spec.method)
            if spec.rules or method.kind == OWN or method.contiguous(generate("noise", 2, 2)):
                yardsticks[spec.rules or CONTIGUOUS] = None
        missing = (rules for rules in yardsticks if Spec("max-min", rules) not in specs)
        return [*specs, *(Spec("max-min", rules, asked=False) for rules in missing)]

    def _specs_of(self, name: str) -> Iterator[Spec]:
        asked = Rules(contiguous=self.contiguous, require=self.require)
        rule_sets: list[Rules | None] = [asked if find_method(name).kind == OPTIMUM else None]
        if name == "max-min":
            rule_sets = [ANY_CUTS, CONTIGUOUS, ENVY_FREE, *self.grids, asked]
        elif name == "min-envy":
            rule_sets = [*self.grids] or [CONTIGUOUS]
        return (Spec(name, rules) for rules in dict.fromkeys(rule_sets))

    @property
    def rows(self) -> int:
        """How many rows the study has."""
        return len(self.cells) * self.instances * len(self.specs)

    def spec_of(self, row: int) -> Spec:
        """Return the method and the rules of a row."""
        return self.specs[row % len(self.specs)]

    def identity(self, row: int) -> dict[str, Any]:
        """Return the columns that say which row this is, from which its instance can be remade."""
        cell, number = divmod(row // len(self.specs), self.instances)
        family, agents, layers = self.cells[cell]
        spec = self.spec_of(row)
        return {
            "row": row,
            "instance": f"{family}-{agents}x{layers}-{number}",
            "family": family,
            "agents": agents,
            "layers": layers,
            "seed": f"{self.seed}_{number}",
            "method": spec.method,
            "rules": spec.rules_label,
        }

    @cached_property
    def _draws(self) -> dict[int, list[str | None]]:
        """By cell, if it has a source: the seed of each instance, or `None` for a repeat."""
        seeds = [f"{self.seed}_{number}" for number in range(self.instances if self.sources else 0)]
        return {
            cell: list(source.distinct_seeds(agents, layers, seeds, redraw=self.redraws))
            for cell, (family, agents, layers) in enumerate(self.cells)
            if (source := self.source_of(family))
        }

    def repeats(self, row: int) -> bool:
        """Return whether the row's instance was drawn for an earlier one too."""
        cell, number = divmod(row // len(self.specs), self.instances)
        return cell in self._draws and self._draws[cell][number] is None

    def drawn(self, row: int) -> Instance | None:
        """Return the row's instance, if it comes from a source and is no repeat."""
        cell, number = divmod(row // len(self.specs), self.instances)
        family, agents, layers = self.cells[cell]
        source = self.source_of(family)
        if source and (seed := self._draws[cell][number]):
            return source.draw(agents, layers, seed)
        return None

    def task(self, row: int) -> dict[str, Any]:
        """Return all that a worker needs, as plain data."""
        rules = self.spec_of(row).rules
        drawn = self.drawn(row)
        return self.identity(row) | {
            "rule_values": vars(rules) if rules else {},
            "pareto": self.pareto,
            "repeats": self.repeats(row),
            "drawn": drawn and to_dict(drawn),
            "segments": self.segments,
            "likeness": self.likeness,
            "options": {
                "time_limit": self.time_limit,
                "gap": self.gap,
                "solver": self.solver,
                "seed": self.seed,
                "queries": self.queries,
            },
        }
