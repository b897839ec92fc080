"""The catalogue as tables: the methods, and what is guaranteed for each size."""

from layercake.formats.instances.densities import from_densities
from layercake.methods.catalogue import CATALOGUE, ENVY_FREE, PAPER, Method
from layercake.model.instance import Instance

SIZES = range(1, 11)
KEY = (
    "Each cell is: the best guarantee of any method here / of those in the conference paper, for "
    "agents who all differ. Its later version (arXiv 2004.13397) is proportional in every cell. "
    "E is envy-free and contiguous, P proportional and contiguous, p proportional only, and - "
    "none. Without contiguity, perfect-rotation is envy-free in every cell."
)


def method_rows() -> list[list[str]]:
    """Return a table of the methods, with when each applies and what it guarantees."""
    rows = [
        [method.name, method.source or method.kind, method.when, method.promise]
        for method in CATALOGUE.values()
    ]
    return [["Method", "From", "Applies", "Guarantee"], *rows]


def guarantee_rows() -> list[list[str]]:
    """Return a table of guarantees, found by asking the catalogue about each size."""
    rows = [["Agents n", *(f"m={layers}" for layers in SIZES)]]
    for agents in SIZES[1:]:
        cells = []
        for layers in SIZES[:agents]:
            unlike = from_densities([[[1, agent]] * layers for agent in range(agents)])
            fit = [
                method
                for method in CATALOGUE.values()
                if method.fairness and not method.obstacle(unlike)
            ]
            of_the_paper = [method for method in fit if method.kind == PAPER]
            cells.append(f"{_best(fit, unlike)}/{_best(of_the_paper, unlike)}")
        rows.append([str(agents), *cells, *[""] * (len(SIZES) - agents)])
    return rows


def _best(methods: list[Method], instance: Instance) -> str:
    contiguous = [method for method in methods if method.contiguous(instance)]
    if any(method.fairness == ENVY_FREE for method in contiguous):
        return "E"
    if contiguous:
        return "P"
    return "p" if methods else "-"


def markdown(rows: list[list[str]]) -> str:
    """Return rows as a Markdown table."""
    lines = [f"| {' | '.join(cell.replace('*', '×') for cell in row)} |" for row in rows]  # noqa: RUF001
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])
