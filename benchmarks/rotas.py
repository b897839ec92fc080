"""Rotas with known optima, and a large one beside its best single week."""

import tempfile
from pathlib import Path

import layercake
from benchmarks.common import PLAN_RULES, PLANS, heading, measure, row
from layercake import Instance


def alike(
    agents: int, rooms: int, hours: int, changeover: str | None = None, **terms: str
) -> Instance:
    """Return like bands, which all want one evening in any of the like rooms."""
    times = ["Mon 17:00", f"Mon {17 + hours}:00"]
    names = [f"Room {number}" for number in range(rooms)]
    layers = [{"name": name, "open": [times], "changeover": changeover} for name in names]
    values = {name: [[*times, 1]] for name in names}
    groups = [{"name": f"Band {number}", "values": values, **terms} for number in range(agents)]
    return layercake.from_dict({"layers": layers, "agents": groups})


def run() -> None:
    """Time each rota, and set its lowest level beside that of one week."""
    hour = {"need": "1h", "min_block": "1h"}
    cases = {
        "3 bands, 2 places": (alike(3, 1, 2, **hour), 3, ("--json",)),
        "2 bands, one evening": (alike(2, 1, 2, "30m", need="2h"), 2, ("--slot", "15m", "--json")),
        "26 bands, 20 places": (alike(26, 4, 5, **hour), 13, ("--json",)),
        "bands-30": (layercake.load(PLANS / "bands-30.json"), 4, PLAN_RULES),
    }
    heading(
        "Rotas", "case", "weeks", "lowest level in one week", "in the rota", "status", "seconds"
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, (instance, weeks, flags) in cases.items():
            command = "-m", "layercake", "plan", *layercake.save(instance, Path(folder, "a.json"))
            week, rota = (measure(*command, *flags, "--rota", length) for length in (1, weeks))
            levels = (f"{measured.output['objective']:.4f}" for measured in (week, rota))
            row(name, weeks, *levels, rota.output["status"], f"{rota.seconds:.1f}")
