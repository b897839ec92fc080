"""What a study runs: its instances, and the rows for each."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

from layercake.comparing.comparison import ANY_CUTS, CONTIGUOUS
from layercake.formats.instances.writer import to_dict
from layercake.methods.catalogue import (
    BEYOND,
    CATALOGUE,
    NAIVE,
    OPTIMUM,
    OWN,
    PAPER,
    Function,
    Method,
    find_method,
)
from layercake.methods.runner import check_solver
from layercake.model import limits
from layercake.model.axis import TimeAxis
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.options import Options
from layercake.model.rules import Rules, rule_clauses
from layercake.model.settings import Setting
from layercake.protocols.conditions import most_queries
from layercake.study.families import FAMILIES, check_shape, generate, generated, warn_of_rounding
from layercake.study.own_code import (
    Generator,
    check_generator,
    digest_of,
    find_generator,
    made_by,
    pickled,
)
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
    # The user's functions, by their names among the `families` and the `methods`.
    generators: Mapping[str, Generator] = field(default_factory=dict)
    protocols: Mapping[str, Function] = field(default_factory=dict)
    # Neither is true of a study that was begun without.
    redraws: bool = True  # whether a repeat is drawn again
    guarantees: bool = True  # whether the rows say which guarantees held

    def recorded(self) -> dict[str, Any]:
        """Return the settings that a study must have to be resumed, with hashes for objects."""
        settings = {setting.name: getattr(self, setting.name) for setting in fields(self)}
        return settings | {
            "sources": {source.name: source.digest for source in self.sources},
            "generators": {name: digest_of(code) for name, code in self.generators.items()},
            "protocols": {name: digest_of(code) for name, code in self.protocols.items()},
        }

    def method(self, name: str) -> Method:
        """Return one of the study's methods."""
        if name in self.protocols:
            return Method(name, OWN, self.protocols[name])
        return find_method(name)

    def generator_of(self, family: str) -> Generator | None:
        """Return the user's function that makes a family's instances, if it is theirs."""
        if family in self.generators:
            return self.generators[family]
        return find_generator(family) if ":" in family else None

    def source_of(self, family: str) -> Source | None:
        """Return the source that a family's instances are drawn from, if they are not generated."""
        return next((source for source in self.sources if source.name == family), None)

    def check(self) -> None:
        """Raise `InputError` if the study could not be run."""
        for setting, values in (
            ("agents", self.agents),
            ("layers", self.layers),
            ("family", self.families),
            ("methods", self.methods),
        ):
            if not values or len(set(values)) < len(values):
                raise InputError(Message("{}: give one or more, each once", Setting(setting)))
        check_solver(
            Options(time_limit=self.time_limit, gap=self.gap, solver=self.solver, seed=self.seed)
        )
        for family, agents, layers in self.cells:
            source = self.source_of(family)
            generator = self.generator_of(family)
            shape = FAMILIES[0] if source or generator else family
            check_shape(shape, agents, layers, self.segments, self.likeness)
            if source:
                source.check(agents, layers)
            if generator:
                check_generator(family, generator, agents, layers, f"{self.seed}_0")
            least = most_queries(agents, layers)
            if ASK_AND_SOLVE in self.methods and self.queries is not None and self.queries < least:
                raise InputError(
                    Message("`queries`: {} is too few; give {} or more", self.queries, least)
                )
        if self.instances < 1:
            raise InputError(Message("`instances`: {} is too few; give 1 or more", self.instances))
        limits.check_limit(
            max(self.slots, default=0), limits.SLOTS, "slots", Message("use fewer `slots`")
        )
        limits.check_limit(self.rows, MOST_ROWS, "rows", Message("use fewer `instances`"))
        warn_of_rounding(self.families, self.likeness)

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
            method = self.method(spec.method)
            if spec.rules or method.kind == OWN or method.contiguous(generate("noise", 2, 2)):
                yardsticks[spec.rules or CONTIGUOUS] = None
        missing = (rules for rules in yardsticks if Spec("max-min", rules) not in specs)
        return [*specs, *(Spec("max-min", rules, asked=False) for rules in missing)]

    def _specs_of(self, name: str) -> Iterator[Spec]:
        asked = Rules(contiguous=self.contiguous, require=self.require)
        rule_sets: list[Rules | None] = [asked if self.method(name).kind == OPTIMUM else None]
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

    def instance(self, row: int) -> Instance:
        """Return the instance of a row that is no repeat."""
        which = self.identity(row)
        family, seed = which["family"], which["seed"]
        agents, layers = which["agents"], which["layers"]
        if generator := self.generator_of(family):
            return made_by(family, generator, agents, layers, seed)
        if drawn := self.drawn(row):
            return drawn
        return generated(family, agents, layers, self.segments, self.likeness, seed)

    @cached_property
    def _instance_data(self) -> Callable[[int], dict[str, Any]]:
        """A function from an instance's number to its data. It remembers the last few."""
        return lru_cache(8)(lambda number: to_dict(self.instance(number * len(self.specs))))

    @cached_property
    def _pickled_protocols(self) -> dict[str, bytes]:
        return {name: pickled(name, function) for name, function in self.protocols.items()}

    def task(self, row: int) -> dict[str, Any]:
        """Return all that a worker needs, as plain data."""
        method, rules, _ = self.spec_of(row)
        repeats = self.repeats(row)
        return self.identity(row) | {
            "rule_values": vars(rules) if rules else {},
            "pareto": self.pareto,
            "repeats": repeats,
            "data": None if repeats else self._instance_data(row // len(self.specs)),
            "protocol": self._pickled_protocols.get(method),
            "options": {
                "time_limit": self.time_limit,
                "gap": self.gap,
                "solver": self.solver,
                "seed": self.seed,
                "queries": self.queries,
            },
        }
