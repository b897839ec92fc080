"""The commands that run many instances."""

import sys
import time
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from layercake.cli import arguments as common
from layercake.cli.arguments import Args
from layercake.cli.output import (
    DONE,
    INTERRUPTED,
    NO_ALLOCATION,
    live_line,
    print_json,
    print_traceback,
    warn,
    warn_all,
    warn_in_short,
)
from layercake.formats.instances.writer import to_dict
from layercake.formats.loaders import load
from layercake.model.errors import NotApplicableError
from layercake.model.instance import Instance
from layercake.model.rules import PROPERTIES
from layercake.model.words import percent
from layercake.outputs import check_target, save
from layercake.report import terminal
from layercake.study.design import USUAL_METHODS
from layercake.study.families import FAMILIES
from layercake.study.studies import run_study, tables_of
from layercake.study.worst_case import MEASURES, worst_case

SECONDS_BETWEEN_LOG_LINES = 10.0
STUDY_SETTINGS = (
    "agents layers instances seed methods slots contiguous require pareto queries segments "
    "likeness time_limit gap solver jobs scheduler"
).split()
SEARCH_SETTINGS = "agents layers measure family segments tries seed time_limit".split()


def add_commands(commands: Any) -> None:
    """Add `study` and `worst-case`."""
    study = common.command(commands, "study", _study)
    study.add_argument("--agents", type=common.counts, default=[2, 3], help="such as 2,3,4 (2,3)")
    study.add_argument("--layers", type=common.counts, default=[2], help="(2)")
    study.add_argument(
        "--family",
        type=common.names,
        help=f"of {', '.join(FAMILIES)} or package.module:function (peaks, unless --from is given)",
    )
    study.add_argument(
        "--from", dest="files", type=Path, action="append", default=[], metavar="FILE",
        help="draw instances from this one: some agents, some layers and a day; may be repeated",
    )  # fmt: skip
    common.add_queries(study)
    study.add_argument("--instances", type=int, default=20, help="for each family and size (20)")
    study.add_argument(
        "--methods",
        type=common.names,
        default=USUAL_METHODS,
        help="(max-min, the naive methods, and all protocols but ask-and-solve: the word usual)",
    )
    study.add_argument(
        "--slots", type=common.counts, default=[6, 12, 24], help="grid sizes (6,12,24)"
    )
    study.add_argument("--contiguous", action="store_true", help="a rule for the objectives")
    study.add_argument("--require", choices=PROPERTIES, help="a rule for the objectives")
    study.add_argument("--pareto", action="store_true", help="measure each row's Pareto gap too")
    study.add_argument("--segments", type=int, default=6, help="(6)")
    study.add_argument("--likeness", type=float, default=0.8, help="for alike, from 0 to 1 (0.8)")
    study.add_argument(
        "--time-limit", type=float, default=60.0, metavar="SECONDS", help="for each row (60)"
    )
    study.add_argument(
        "--gap", type=float, default=1e-4, help="relative gap that counts as proved (1e-4)"
    )
    study.add_argument("--solver", default="HiGHS", help="any installed PuLP solver (HiGHS)")
    study.add_argument("--jobs", type=int, help="local processes (one for each core)")
    study.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    study.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="DIR",
        help="the same command resumes there",
    )

    worst = common.command(commands, "worst-case", _worst_case)
    worst.add_argument("--method", required=True, help="a name, or package.module:function")
    worst.add_argument("--agents", type=int, required=True)
    worst.add_argument("--layers", type=int, required=True)
    worst.add_argument(
        "--measure", choices=MEASURES, default="ratio", help="lowest ratio or highest envy (ratio)"
    )
    worst.add_argument(
        "--family", help="draw every instance from this family, or from package.module:function"
    )
    worst.add_argument("--segments", type=int, default=4, help="(4)")
    worst.add_argument("--tries", type=int, default=500, help="instances to try (500)")
    worst.add_argument(
        "--time-limit", type=float, default=60.0, metavar="SECONDS", help="in all (60)"
    )
    common.add_output(worst, "the instance: json, csv, tsv or xlsx")

    for parser in (study, worst):
        parser.add_argument("--seed", type=int, default=0, help="(0)")


def _logged() -> Callable[[str], None]:
    """Return a function that prints progress for a log file: a line now and then."""
    last = -SECONDS_BETWEEN_LOG_LINES

    def log(text: str) -> None:
        nonlocal last
        if time.monotonic() - last >= SECONDS_BETWEEN_LOG_LINES:
            last = time.monotonic()
            print(text, file=sys.stderr, flush=True)

    return log


def _sources(files: Sequence[Path]) -> dict[str, Instance]:
    """Read the files, and name each after its file."""
    sources = {}
    for path in files:
        instance = load(path)
        warn_in_short(instance.warnings, instance)
        name = path.stem
        numbers = count(2)
        while name in sources:
            name = f"{path.stem}-{next(numbers)}"
        sources[name] = instance
    return sources


def _study(args: Args) -> int:
    """Sweep sizes, families, methods and grids over many small instances."""
    settings = {name: getattr(args, name) for name in STUDY_SETTINGS}
    sources = _sources(args.files)
    try:
        with live_line() as progress:
            study = run_study(
                families=args.family,
                sources=sources,
                folder=args.output,
                progress=progress or _logged(),
                **settings,
            )
    except KeyboardInterrupt:
        warn("finished rows are on disk, and the same command resumes", "stopped")
        return INTERRUPTED
    tables, remarks = tables_of(study)
    screen = terminal.console()
    for title, rows in tables:
        terminal.say(screen, title, style="bold")
        screen.print(terminal.plain_table(rows), "")
    terminal.say(screen, *remarks)
    warn(f"rows, summary and charts in {args.output}", "wrote")
    return DONE


def _worst_case(args: Args) -> int:
    """Search small instances for a method's lowest ratio to the optimum, or its highest envy."""
    for path in args.output:
        check_target(Instance, path)
    settings = {name: getattr(args, name) for name in SEARCH_SETTINGS}
    try:
        with live_line() as progress:
            worst = worst_case(args.method, progress=progress, **settings)
    except NotApplicableError as error:
        print_traceback("".join(getattr(error, "__notes__", ())))
        warn(error.message, "not-applicable")
        return NO_ALLOCATION
    print_traceback(worst.traceback)
    warn_all(worst.left_out)
    for path in args.output:
        save(worst.instance, path)
    if args.json:
        found = {"method": args.method, "measure": args.measure, "worst_found": worst.value}
        print_json(
            found
            | {
                "tried": worst.tried,
                "infeasible": worst.infeasible,
                "instance": to_dict(worst.instance),
            }
        )
        return DONE
    screen = terminal.console()
    what = "ratio to the optimum" if args.measure == "ratio" else "envy"
    terminal.say(
        screen,
        f"Worst found for {args.method} in {worst.tried:,} instances: {what} "
        f"{percent(worst.value)}.",
        "This is an example, not a bound: worse instances may exist.",
        "",
    )
    terminal.show_instance(screen, worst.instance)
    again = (
        f"To reproduce it: layercake compare {args.output[0]} --methods {args.method}"
        if args.output
        else "Save it with -o FILE."
    )
    terminal.say(screen, "", again)
    return DONE
