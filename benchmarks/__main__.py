"""Run the benchmarks and print Markdown tables. docs/benchmarks.md holds the main ones."""

import argparse
import os
import platform
from functools import partial
from multiprocessing import get_context

from benchmarks import (
    app,
    efficiency,
    fine_grids,
    optimum,
    overstating,
    physicians,
    plans,
    protocols,
    queries,
    released,
    rotas,
    satnet,
    searches,
    throughput,
)

SECTIONS = {
    "protocols": protocols.run,
    "reading": throughput.reading,
    "importing": throughput.importing,
    "page": throughput.page,
    "app": app.run,
    "study": throughput.study,
    "real": optimum.real,
    "satnet": satnet.run,
    "efficiency": efficiency.run,
    "replan": plans.replan,
    "overstating": overstating.run,
    "rotas": rotas.run,
    "first": plans.first_run,
    "searches": searches.run,
}
RACES = {
    "proofs": optimum.proofs,
    "slots": fine_grids.against_slots,
    "minutes": fine_grids.by_the_minute,
    "large": optimum.large,
    "envy": optimum.envy,
    "released": released.run,
    "plans": plans.run,
    "seeds": plans.many_seeds,
    "physicians": physicians.run,
    "queries": queries.run,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("sections", nargs="*", help=f"of {', '.join([*SECTIONS, *RACES])} (all)")
parser.add_argument("--fresh", type=int, metavar="SEED", help="race on newly generated instances")
args = parser.parse_args()
if unknown := set(args.sections) - {*SECTIONS, *RACES}:
    parser.error(f"there is no section {unknown.pop()}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in args.sections or [*SECTIONS, *RACES]:
    # Each in a new process: a command's peak memory starts from that of its parent.
    process = get_context("fork").Process(
        target=partial(RACES[name], args.fresh) if name in RACES else SECTIONS[name]
    )
    process.start()
    process.join()
    if process.exitcode:
        raise SystemExit(f"{name} failed")
