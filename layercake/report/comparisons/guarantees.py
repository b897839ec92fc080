"""The catalogue as tables: the methods, and what is guaranteed for each size."""

from layercake.formats.instances.sampling import from_densities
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
    rows = [[m.name, m.source or m.kind, m.when, m.promise] for m in CATALOGUE.values()]
    return [["Method", "From", "Applies", "Guarantee"], *rows]


def guarantee_rows() -> list[list[str]]:
    """Found by asking the catalogue about an instance of each size."""
    rows = [["Agents n", *(f"m={layers}" for layers in SIZES)]]
    for agents in SIZES[1:]:
        cells = []
        for layers in SIZES[:agents]:
            unlike = from_densities([[[1, k]] * layers for k in range(agents)])
            fit = [m for m in CATALOGUE.values() if m.fairness and not m.obstacle(unlike)]
            cells.append(
                f"{_best(fit, unlike)}/{_best([m for m in fit if m.kind == PAPER], unlike)}"
            )
        rows.append([str(agents), *cells, *[""] * (len(SIZES) - agents)])
    return rows


def _best(methods: list[Method], instance: Instance) -> str:
    grades = {
        ("E" if m.fairness == ENVY_FREE else "P") if m.contiguous(instance) else "p"
        for m in methods
    }
    return next((grade for grade in "EPp" if grade in grades), "-")


def markdown(rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(cell.replace('*', '×') for cell in row)} |" for row in rows]  # noqa: RUF001
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])
