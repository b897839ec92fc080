"""The commands that make or judge schedules."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from layercake.cli import arguments as common
from layercake.cli import calendars, output
from layercake.cli.arguments import FILE_HELP, Args
from layercake.cli.calendars import is_calendar
from layercake.comparing.comparison import SECONDS_A_ROW, Comparison, compare
from layercake.formats.loaders import load_earlier
from layercake.formats.schedules.reader import schedule_from
from layercake.formats.source import open_source
from layercake.methods.results import Result
from layercake.methods.runner import solve, write_model
from layercake.model.changes import Events, numbered
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.rules import Rules
from layercake.model.words import listed
from layercake.outputs import PAGES, check_target, save
from layercake.planning.check import CHECK_SECONDS, check
from layercake.planning.plan import GIVE, PLAN_SECONDS, plan
from layercake.report import terminal
from layercake.report.comparisons.terminal import show_comparison
from layercake.report.documents import document
from layercake.report.flags import with_flags
from layercake.report.plans.terminal import show_plan
from layercake.terms.need import blank_needs

SCHEDULE_FORMATS = "csv, tsv, xlsx, json, ics, html, svg, png or pdf"
MODELS = (".lp", ".mps")
Show = Callable[..., None]  # it takes a console, what to show, and perhaps `news`


def add_commands(commands: Any) -> None:
    """Add `compare`, `solve`, `plan` and `check`."""
    comparing = common.command(commands, "compare", _compare)
    comparing.add_argument("file", nargs="?", help=f"{FILE_HELP}; by default, an example")
    comparing.add_argument("--methods", type=common.names, help="names, or package.module:function")
    comparing.add_argument("--html", type=Path, metavar="OUT", help="write the report as one page")
    common.add_output(comparing, "html, csv, tex, json, svg, png or pdf")

    solving = common.command(commands, "solve", _solve)
    solving.add_argument("file", help=FILE_HELP)
    solving.add_argument("--method", default="max-min", help="see `layercake methods` (max-min)")
    solving.add_argument("--explain", action="store_true", help="tell the method's steps")
    solving.add_argument(
        "--write-model", type=Path, metavar="FILE", help="also write the model: lp or mps"
    )
    common.add_output(solving, SCHEDULE_FORMATS, calendar=True)

    planning = common.command(commands, "plan", _plan)
    planning.add_argument("file", help=FILE_HELP)
    planning.add_argument("--fill", action="store_true", help="hand out unwanted time too")
    planning.add_argument(
        "--rota", type=int, metavar="K", help="take turns: plan K weeks, which then repeat"
    )
    common.add_output(planning, SCHEDULE_FORMATS, calendar=True)

    checking = common.command(commands, "check", _check)
    checking.add_argument("file", help=FILE_HELP)
    checking.add_argument("schedule", type=Path, help="a schedule in CSV, TSV, a workbook or JSON")
    common.add_output(checking, f"it, if it has no fault, as {SCHEDULE_FORMATS}", calendar=True)

    for parser, purpose in (
        (planning, "to change as little as is fair"),
        (checking, "to say what changed"),
    ):
        parser.add_argument(
            "--from", dest="old", type=Path, metavar="OLD", help=f"an earlier schedule, {purpose}"
        )
    for parser in (planning, checking):
        parser.add_argument(
            "--after", type=Path, metavar="LAST",
            help="the last plan, as JSON or a workbook, so that whoever lost then wins now",
        )  # fmt: skip
    planning.add_argument(
        "--give",
        metavar="PART",
        help=f"with --from, how far below a fresh plan anybody's place may fall ({GIVE}%)",
    )

    limits = (
        f"{SECONDS_A_ROW:.0f} a row",
        "none",
        f"{PLAN_SECONDS:.0f}, or twice that with --from",
        f"{CHECK_SECONDS:.0f}",
    )
    for parser, limit in zip((comparing, solving, planning, checking), limits):
        common.add_terms_files(parser)
        common.add_rules(parser)
        if parser in (planning, checking):
            common.add_terms(parser)
        else:
            common.add_queries(parser)
        common.add_solving(parser, limit)
        common.add_reading(parser)


def _compare(args: Args) -> int:
    """Run every method that applies, beside the optimum."""
    instance = common.instance_of(args)
    rules = Rules(**common.rules_of(args, instance))
    if args.html:
        if args.html.suffix.lower() not in PAGES:
            raise InputError(f"--html: {args.html} would not open as a page; end it in .html")
        args.output.append(args.html)
    _check_targets(args, Comparison, instance)
    with output.live_line() as progress:
        options = common.options_of(args, progress)
        comparison = with_flags(compare(instance, args.methods, rules, options))
    for result in comparison.results:
        output.print_traceback(result.outcome.traceback)
    _deliver(args, comparison, comparison, show_comparison)
    if any(result.allocation for result in comparison.results):
        return output.DONE
    return output.NO_ALLOCATION


def _solve(args: Args) -> int:
    """Run one method."""
    instance = common.instance_of(args)
    rules = Rules(**common.rules_of(args, instance))
    models = [path for path in args.output if path.suffix.lower() in MODELS]
    args.output = [path for path in args.output if path not in models]
    _check_targets(args, Result, instance)
    for path in filter(None, (args.write_model, *models)):
        common.check_not_input(args, path)
        write_model(instance, args.method, rules, path)
        output.warn(str(path), "wrote")
    with output.live_line() as progress:
        result = solve(instance, args.method, rules, common.options_of(args, progress))
    return _finish(args, result, partial(terminal.show_result, explain=args.explain))


def _plan(args: Args) -> int:
    """Make the best usable schedule, with a planner's defaults."""
    instance = common.instance_of(args)
    rules = common.rules_of(args, instance)
    _check_targets(args, Result, instance)
    if args.give and not args.old:
        raise InputError("--give is for changing a plan; name the old one with --from")
    old = _earlier(args, instance)
    with output.live_line() as progress:
        options = common.options_of(args, progress)
        rules |= {"fill": args.fill, "rota": args.rota, "after": args.after}
        result = plan(instance, **rules, old=old, give=args.give or GIVE, options=options)
    if not args.json:
        output.warn_all(blank_needs(result.instance))
    return _finish(args, result, show_plan, shows_notes=not args.json)


def _check(args: Args) -> int:
    """Audit a schedule from anywhere."""
    instance = common.instance_of(args)
    rules = Rules(**common.rules_of(args, instance))
    _check_targets(args, Result, instance)
    # --sheet and --column are for the instance; a schedule's sheet is found by its header.
    source = open_source(args.schedule, replace(common.reading_of(args), sheet=None, columns=None))
    allocation = schedule_from(source, instance)
    output.warn_in_short(source.remarks, instance)
    old = _earlier(args, instance)
    with output.live_line() as progress:
        options = common.options_of(args, progress)
        checked = with_flags(check(allocation, rules, options, old=old, after=args.after))
    _deliver(args, checked, None if checked.faults else checked.result, terminal.show_check)
    return output.INFEASIBLE if checked.faults else output.DONE


def _earlier(args: Args, instance: Instance) -> Events | None:
    old, remarks = load_earlier(args.old, instance, common.reading_of(args))
    output.warn_in_short(remarks, instance)
    return old


def _check_targets(args: Args, kind: type, instance: Instance) -> None:
    dating = None
    if kind is Result:
        calendars.take_closed_sheets(args, instance)
        dating = calendars.dating_of(args, instance)
    for path in args.output:
        common.check_not_input(args, path)
        check_target(kind, path, instance, dating)
    if dating:
        output.warn_all(list(calendars.doubts(args, instance)))


def _save_all(args: Args, saved: Result | Comparison) -> None:
    """Write each output. Calendars go last, since one can still be refused."""
    settings: dict[str, Any] = {}
    if isinstance(saved, Result) and saved.allocation and any(map(is_calendar, args.output)):
        # A schedule that is saved beside a calendar names its events, for the next change.
        events = numbered(saved.instance, saved.allocation.pieces, saved.allocation.events)
        named = saved.allocation.with_events(events, args.date)
        saved = replace(saved, outcome=replace(saved.outcome, allocation=named))
    if isinstance(saved, Result):
        settings = calendars.date_settings(args)
        settings |= {name: getattr(args, name) for name in ("one_per", "title", "contact")}
    for path in sorted(args.output, key=is_calendar):
        written = save(saved, path, **settings)
        output.warn(listed([str(file) for file in written], most=3), "wrote")


def _news(args: Args, saved: Result | Comparison) -> dict[str, list[str]] | None:
    """Return what changes for each group, date by date, if the plan is put on dates."""
    if not (isinstance(saved, Result) and saved.allocation):
        return None
    if not (args.sent or args.closed or args.skip):
        return None
    from layercake.formats.schedules.season import season_of
    from layercake.report.plans.news import news_of

    return news_of(saved, season_of(saved.allocation, **calendars.date_settings(args)))


def _deliver(args: Args, shown: Any, saved: Result | Comparison | None, show: Show | None) -> None:
    """Save, and then print. So a closed pipe loses no file, and a full disk no printout."""
    news = None
    try:
        if saved:
            news = _news(args, saved)  # first, as a calendar may replace the one that was sent
            _save_all(args, saved)
    finally:
        if args.json:
            output.print_json(document(shown, steps=getattr(args, "explain", False)))
        elif show:
            told = {"news": news} if news else {}
            show(terminal.console(), shown, **told)


def _finish(args: Args, result: Result, show: Show, *, shows_notes: bool = False) -> int:
    result = with_flags(result)
    if not result.allocation:
        _deliver(args, result, None, None)
        output.print_traceback(result.outcome.traceback)
        output.warn(f"{result.method}: {result.outcome.reason}", result.status)
        return output.NO_ALLOCATION
    _deliver(args, result, result, show)
    if not shows_notes:
        warned = result.instance.warnings
        output.warn_all([note for note in result.outcome.notes if note not in warned], "note")
    return output.DONE
