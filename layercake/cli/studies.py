"""The commands that run many instances."""

import re
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import fields
from itertools import chain, count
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
from layercake.formats.tables.names import tidy
from layercake.model.errors import NotApplicableError
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.rules import PROPERTIES
from layercake.model.words import percent
from layercake.outputs import check_target, save
from layercake.report import terminal
from layercake.study.design import USUAL_METHODS, Design
from layercake.study.families import FAMILIES
from layercake.study.sources import Source
from layercake.study.worst_case import MEASURES, worst_case

SECONDS_BETWEEN_LOG_LINES = 10.0


def add_commands(commands: Any) -> None:
    """Add `study` and `worst-case`."""
    study = common.command(commands, "study", _study)
    study.add_argument("--agents", type=common.counts, default=[2, 3], help="such as 2,3,4 (2,3)")
    study.add_argument("--layers", type=common.counts, default=[2], help="(2)")
    study.add_argument(
        "--family",
        type=common.names,
        help=f"of {','.join(FAMILIES)} (peaks, unless --from is given)",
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


def _sources(files: Sequence[Path]) -> list[Source]:
    """Read the files, and name each apart from the families and the summary's other groups."""
    sources: list[Source] = []
    for path in files:
        instance = load(path)
        warn_in_short(instance.warnings, instance)
        taken = {"all", *FAMILIES, *(source.name for source in sources)}
        name = stem = tidy(path.stem)
        numbers = count(2)
        while name in taken or re.fullmatch(r"\d+x\d+", name):
            name = f"{stem}-{next(numbers)}"
        sources.append(Source(name, instance))
    return sources


def _study(args: Args) -> int:
    """Sweep sizes, families, methods and grids over many small instances."""
    from layercake.study.runner import cores, run_study
    from layercake.study.write_up import remarks, tables, write_up

    sources = _sources(args.files)
    families = args.family
    if families is None:
        families = [] if sources else ["peaks"]
    given = vars(args) | {
        "families": [*families, *(source.name for source in sources)],
        "sources": sources,
        "redraws": True,
    }
    settings: dict[str, Any] = {field.name: given[field.name] for field in fields(Design)}
    settings |= {name: tuple(value) for name, value in settings.items() if isinstance(value, list)}
    named = (USUAL_METHODS if name == "usual" else [name] for name in settings["methods"])
    settings["methods"] = tuple(chain.from_iterable(named))
    design = Design(**settings)
    jobs = cores() if args.jobs is None else args.jobs
    try:
        with live_line() as progress:
            summary = run_study(design, args.output, jobs, args.scheduler, progress or _logged())
    except KeyboardInterrupt:
        warn("finished rows are on disk, and the same command resumes", "stopped")
        return INTERRUPTED
    write_up(summary, args.output)
    screen = terminal.console()
    for title, rows in tables(summary):
        terminal.say(screen, title, style="bold")
        screen.print(terminal.plain_table(rows), "")
    terminal.say(screen, *remarks(summary))
    warn(f"rows, summary and charts in {args.output}", "wrote")
    return DONE


def _worst_case(args: Args) -> int:
    """Search small instances for a method's lowest ratio to the optimum, or its highest envy."""
    for path in args.output:
        check_target(Instance, path)
    sizes = {"measure": args.measure, "segments": args.segments, "tries": args.tries}
    try:
        with live_line() as progress:
            options = Options(time_limit=args.time_limit, seed=args.seed, progress=progress)
            worst = worst_case(args.method, args.agents, args.layers, **sizes, options=options)
    except NotApplicableError as error:
        print_traceback("".join(getattr(error, "__notes__", ())))
        warn(error.message, "not-applicable")
        return NO_ALLOCATION
    print_traceback(worst.traceback)
    warn_all(worst.left_out)
    for path in args.output:
        save(worst.instance, path)
    if args.json:
        found = {"method": args.method, "measure": args.measure, "worst_found": worst.figure}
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
        f"{percent(worst.figure)}.",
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
