"""A study from Python: its settings in, and its rows and summary out."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from layercake.formats.tables.names import tidy
from layercake.methods.catalogue import CATALOGUE, Function, name_of
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.progress import Progress, progress_line
from layercake.model.words import quoted
from layercake.study.design import USUAL_METHODS, Design
from layercake.study.families import FAMILIES
from layercake.study.own_code import Generator
from layercake.study.sources import Source

if TYPE_CHECKING:
    from layercake.study.summary import Summary

TEXT_COLUMNS = ("instance", "family", "seed", "method", "rules", "status", "judged_by", "reason")


class _Markdown(str):
    """Text that a notebook shows as Markdown."""

    def _repr_markdown_(self) -> str:
        return str(self)


class Study:
    """A finished study. `run_study` makes one.

    Attributes
    ----------
    folder : Path or None
        Where it is written, if anywhere.

    Examples
    --------
    >>> import layercake
    >>> study = layercake.run_study(agents=[2], instances=2, methods=["equal-turns"], jobs=1)
    >>> study.instance(study.rows()[0]["instance"])
    <Instance: 2 agents, 2 layers, 0 to 6>
    """

    def __init__(self, summary: "Summary", results: Path, folder: Path | None) -> None:
        """Keep the summary, and the rows too if their file is about to go."""
        self.folder = folder
        self._summary = summary
        self._results = results
        self._rows = None if folder else _read_rows(results)

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of results.csv as plain dicts, which `pandas.DataFrame` takes."""
        return [dict(row) for row in self._rows or _read_rows(self._results)]

    def summary(self) -> str:
        """Return the tables of summary.md: guarantees, ratios, envy and more, in Markdown."""
        from layercake.study.write_up import summary_markdown

        return _Markdown(summary_markdown(self._summary))

    def guarantees(self) -> list[dict[str, Any]]:
        """Return how often each guarantee held for each method, and an instance where it did not.

        Each dict has `method`, `guarantee`, `held`, `counted` and `counterexample`. The last is a
        name for `instance`, or `None`.
        """
        return self._summary.guarantee_rows()

    def instance(self, name: str) -> Instance:
        """Return the instance that a row or the summary names, such as "peaks-3x2-7"."""
        design = self._summary.design
        for row in range(0, design.rows, len(design.specs)):
            if design.identity(row)["instance"] == name and not design.repeats(row):
                return design.instance(row)
        example = design.identity(0)["instance"]
        raise InputError(f"the study has no instance {quoted(name)}; give one such as {example}")

    def __repr__(self) -> str:
        design = self._summary.design
        instances = design.rows // len(design.specs) - self._summary.repeats
        return f"<Study of {', '.join(design.methods)} on {instances:,} instances>"

    def _repr_markdown_(self) -> str:
        return self.summary()


def run_study(
    *,
    families: Iterable[str | Generator] | None = None,
    agents: Iterable[int] = (2, 3),
    layers: Iterable[int] = (2,),
    instances: int = 20,
    seed: int = 0,
    methods: Iterable[str | Function] = ("usual",),
    folder: str | PathLike[str] | None = None,
    sources: dict[str, Instance] | None = None,
    slots: Iterable[int] = (6, 12, 24),
    contiguous: bool = False,
    require: str | None = None,
    pareto: bool = False,
    queries: int | None = None,
    segments: int = 6,
    likeness: float = 0.8,
    time_limit: float = 60.0,
    gap: float = 1e-4,
    solver: str = "HiGHS",
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Run methods on many small instances, each beside the optimum of its class.

    Parameters
    ----------
    families : list of str or callable, optional
        Families of `generate`, or your own functions ``f(rng, agents, layers)`` that return an
        instance, or their ``"module:name"``. By default "peaks", unless there are `sources`.
    agents, layers : list of int
        The sizes. Each pair of them is run.
    instances : int, default 20
        How many instances of each family and size.
    seed : int, default 0
        Another seed gives other instances.
    methods : list of str or callable
        Names or your own functions. "usual" stands for max-min, the naive methods, and every
        protocol but ask-and-solve.
    folder : str or path, optional
        Write the study there, row by row. The same call resumes it.
    sources : dict of Instance, optional
        Real instances by name, from which small ones are drawn.
    slots : list of int
        The grids for max-min and min-envy.
    contiguous : bool, default False
        A rule for the objectives.
    require : {"envy-free", "proportional"}, optional
        A rule for the objectives.
    pareto : bool, default False
        Whether to measure each row's Pareto gap too.
    queries : int, optional
        The budget of ask-and-solve.
    segments, likeness : default 6 and 0.8
        As for `generate`.
    time_limit, gap, solver : default 60, 1e-4 and "HiGHS"
        As in `Options`, for each row.
    jobs : int, optional
        How many processes to run. By default there is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to run on its cluster instead.
    progress : callable, optional
        It is called with a line of text now and then. A notebook shows that line by default.

    Returns
    -------
    Study
        Its rows and its summary.

    Raises
    ------
    InputError
        If a setting is wrong, your generator fails, or the folder holds something else.

    Examples
    --------
    >>> import layercake
    >>> study = layercake.run_study(agents=[2], instances=3, methods=["cut-and-choose"], jobs=1)
    >>> [row["envy_free"] for row in study.rows()]
    [1, 1, 1]
    """
    from layercake.study.runner import cores, run_design
    from layercake.study.write_up import write_up

    named_sources = _named_sources(sources or {})
    if families is None:
        families = [] if sources else ["peaks"]
    family_names, generators = _named(families, FAMILIES)
    method_names, protocols = _named(methods, ("usual", *CATALOGUE))
    design = Design(
        agents=_counts(agents),
        layers=_counts(layers),
        families=(*family_names, *(source.name for source in named_sources)),
        instances=instances,
        seed=seed,
        methods=tuple(each for name in method_names for each in _expanded(name)),
        slots=_counts(slots),
        contiguous=contiguous,
        require=require,
        segments=segments,
        likeness=likeness,
        time_limit=time_limit,
        gap=gap,
        solver=solver,
        pareto=pareto,
        queries=queries,
        sources=named_sources,
        generators=generators,
        protocols=protocols,
    )
    kept = None if folder is None else Path(folder)
    with ExitStack() as stack:
        place = kept or Path(stack.enter_context(TemporaryDirectory(prefix="layercake-study-")))
        report = stack.enter_context(progress_line(progress))
        summary = run_design(design, place, cores() if jobs is None else jobs, scheduler, report)
        if kept:
            write_up(summary, kept)
        return Study(summary, place / "results.csv", kept)


def tables_of(study: Study) -> tuple[list[tuple[str, list[list[str]]]], list[str]]:
    """Return the summary's tables with their titles, and its remarks, for the terminal."""
    from layercake.study.write_up import remarks, tables

    return list(tables(study._summary)), remarks(study._summary)


def _counts(counts: Any) -> tuple[int, ...]:
    """Return whole numbers from a list or an array of them, or from a single one."""
    given = list(counts) if isinstance(counts, Iterable) else [counts]
    if not all(hasattr(number, "__index__") for number in given):
        raise InputError(f"{counts!r} is no list of whole numbers; give one such as [2, 3]")
    return tuple(map(int, given))


def _expanded(method: str) -> Sequence[str]:
    return USUAL_METHODS if method == "usual" else [method]


def _named(given: Any, ours: Sequence[str]) -> tuple[list[str], dict[str, Callable[..., Any]]]:
    """Return a name for each entry, and the functions among them by name."""
    names: list[str] = []
    functions = {}
    for entry in [given] if isinstance(given, str) or callable(given) else given:
        if callable(entry):
            name = _name_apart(name_of(entry), [*ours, *names])
            functions[name] = entry
            names.append(name)
        else:
            names.append(str(entry))
    return names, functions


def _named_sources(sources: dict[str, Instance]) -> tuple[Source, ...]:
    named: list[Source] = []
    for name, instance in sources.items():
        taken = [*FAMILIES, *(source.name for source in named)]
        named.append(Source(_name_apart(name, taken), instance))
    return tuple(named)


def _name_apart(wanted: str, taken: Sequence[str]) -> str:
    """Return a name that is fit for a file, and is neither taken nor a group of the summary."""
    name = stem = re.sub(r'[<>:"/\\|?*]', "", tidy(wanted)) or "yours"
    numbers = count(2)
    while name in (*taken, "all") or re.fullmatch(r"\d+x\d+", name):
        name = f"{stem}-{next(numbers)}"
    return name


def _read_rows(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {column: _value(column, cell) for column, cell in row.items()}
            for row in csv.DictReader(file)
        ]


def _value(column: str, cell: str) -> str | float | None:
    if not cell or column in TEXT_COLUMNS:
        return cell or None
    with suppress(ValueError):
        return int(cell)
    return float(cell)
