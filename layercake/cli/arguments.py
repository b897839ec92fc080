"""The options that several commands share, and what they turn into."""

import argparse
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from layercake.cli.output import warn, warn_in_short
from layercake.examples import DEFAULT, EXAMPLES, example
from layercake.formats.loaders import load, load_terms
from layercake.formats.reading import CLOCKS, DATE_ORDERS, DECIMALS, ROLES, Reading
from layercake.formats.schedules.dating import read_date, read_dates
from layercake.formats.terms.sessions import DEFAULTS, read_terms
from layercake.formats.times.clock import parse_length
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.options import Options
from layercake.model.rules import MEASURES, PROPERTIES, Rules
from layercake.model.words import listed, quoted
from layercake.outputs import ONE_PER
from layercake.report.flags import in_flags
from layercake.terms import FOR_EVERYBODY, with_defaults
from layercake.terms.term import Kind

Parser = argparse.ArgumentParser
Args = argparse.Namespace
FILE_HELP = "an instance (JSON, CSV, TSV, xlsx, xls or ods), or the name of an example"


def command(commands: Any, name: str, run: Callable[[Args], int]) -> Parser:
    """Add a command that calls `run`, whose docstring is the command's help."""
    summary = (run.__doc__ or "").removesuffix(".")
    parser: Parser = commands.add_parser(
        name, help=summary, description=summary, allow_abbrev=False
    )
    parser.set_defaults(command=run)
    parser.register("action", None, Once)
    return parser


class Once(argparse.Action):
    """The action of an option that takes one value. It warns if it is given another."""

    def __call__(self, parser: Parser, args: Args, value: Any, flag: str | None = None) -> None:
        given = vars(args).setdefault("given", set())
        if self.dest in given and getattr(args, self.dest) != value:
            warn(f"{flag} is given twice, and only the last counts")
        given.add(self.dest)
        setattr(args, self.dest, value)


class Pairs(argparse.Action):
    """An action that gathers KEY=VALUE options into a mapping."""

    def __call__(self, parser: Parser, args: Args, text: Any, flag: str | None = None) -> None:
        # An answer may hold an equals sign, and so may a heading.
        key, equals, value = text.partition("=") if flag == "--column" else text.rpartition("=")
        if not equals:
            parser.error(f"{flag}: {quoted(text)} has no equals sign; write {self.metavar}")
        pairs = getattr(args, self.dest) or {}
        if pairs.get(key.strip(), value.strip()) != value.strip():
            warn(f"{flag} is given twice for {quoted(key.strip())}, and only the last counts")
        setattr(args, self.dest, {**pairs, key.strip(): value.strip()})


def names(text: str) -> list[str]:
    """Return the names in a list such as "Hall,Studio"."""
    return [name.strip() for name in text.split(",") if name.strip()]


def counts(text: str) -> list[int]:
    """Return the whole numbers in a list such as "2,3"."""
    try:
        return [int(name) for name in names(text)]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a list of whole numbers; write 2,3"
        ) from None


def _typed(read: Callable[[str], object]) -> Callable[[str], object]:
    def checked(text: str) -> object:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(in_flags(error.message)) from None

    return checked


def add_reading(parser: Parser) -> None:
    """Add the options that settle what a file leaves open."""
    group = parser.add_argument_group("reading files")
    group.add_argument("--timezone", metavar="ZONE", help="of the times, such as Europe/Berlin")
    group.add_argument(
        "--date-order", choices=DATE_ORDERS, help="whether 3/1 is day/month or month/day"
    )
    group.add_argument(
        "--decimal", choices=DECIMALS, help="the decimal mark, where 1,234 leaves it open"
    )
    group.add_argument("--encoding", help="of a text file that is not UTF-8, such as cp1251")
    group.add_argument("--language", help="of month and weekday names, such as de")
    group.add_argument("--year", type=int, help="of dates written without one")
    group.add_argument("--sheet", help="the sheet of a workbook to read")
    group.add_argument(
        "--clock", type=int, choices=CLOCKS, help="12 takes times with no am or pm as daytime"
    )
    group.add_argument(
        "--column", dest="columns", action=Pairs, metavar="ROLE=HEADING",
        help=f"name the column of the {listed(ROLES, 'or')}; may be repeated",
    )  # fmt: skip
    group.add_argument(
        "--ignore", action="append", default=[], metavar="TEXT",
        help="leave out this column, sheet, person of a poll or status; may be repeated",
    )  # fmt: skip
    group.add_argument(
        "--keep", action="append", default=[], metavar="TEXT",
        help="count this person, status or column, which would be left out; may be repeated",
    )  # fmt: skip


def add_rules(parser: Parser) -> None:
    """Add the options for the grid, the blocks and the required property."""
    group = parser.add_argument_group("rules")
    group.add_argument("--slots", type=int, metavar="N", help="cut only on a grid of N equal slots")
    group.add_argument(
        "--slot", metavar="LENGTH", help="cut only on a grid of this step, such as 15m"
    )
    group.add_argument("--contiguous", action="store_true", help="one block per agent and opening")
    group.add_argument(
        "--max-blocks",
        type=int,
        metavar="K",
        help="at most K blocks per agent and opening (plan: 1 a day)",
    )
    group.add_argument(
        "--min-block", metavar="LENGTH", help="no block shorter than this, such as 30m"
    )
    group.add_argument("--max-time", metavar="LENGTH", help="no agent holds more than this in all")
    group.add_argument("--require", choices=PROPERTIES, help="a property that must hold exactly")


def add_terms_files(parser: Parser) -> None:
    """Add the option that reads tables of terms."""
    parser.add_argument(
        "--terms", type=Path, action="append", default=[], metavar="FILE",
        help="a table of agents, resources, fixed bookings, quotas or records; may be repeated",
    )  # fmt: skip


def add_terms(parser: Parser) -> None:
    """Add an option for each term that can be set for everybody."""
    group = parser.add_argument_group("terms, for everybody who has none of their own")
    for term in FOR_EVERYBODY:
        if term.kind is Kind.FLAG:
            continue
        kind = "LENGTH" if term.kind is Kind.LENGTH else "N"
        group.add_argument(f"--{term.key.replace('_', '-')}", metavar=kind, help=term.help)
    group.add_argument(
        "--cover", action="store_const", const="yes", help="staff all the open time, then be fair"
    )
    group.add_argument(
        "--measure", choices=MEASURES, help="what is ranked (satisfaction if there are needs)"
    )


def add_solving(parser: Parser, limit: str) -> None:
    """Add the options of `Options`. `limit` says what the time limit is by default."""
    group = parser.add_argument_group("solving")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help=f"default: {limit}")
    group.add_argument(
        "--gap", type=float, default=1e-4, help="relative gap that counts as proved (1e-4)"
    )
    group.add_argument("--solver", default="HiGHS", help="any installed PuLP solver (HiGHS)")
    group.add_argument("--seed", type=int, default=0, help="for lots and searches (0)")
    group.add_argument("--threads", type=int, default=2, metavar="N", help="cores to use (2)")
    group.add_argument("--plain", action="store_true", help="use the slow reference models")


def add_queries(parser: Parser) -> None:
    """Add the option for a protocol's budget of queries."""
    parser.add_argument(
        "--queries", type=int, metavar="N",
        help="the most that ask-and-solve may ask (for 4 agents on 2 layers, 151)",
    )  # fmt: skip


def add_output(parser: Parser, formats: str, *, json: bool = True, calendar: bool = False) -> None:
    """Add the options that say what to write, and where."""
    if json:
        parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "-o", "--output", type=Path, action="append", default=[], metavar="FILE",
        help=f"write {formats}, by the file's ending; may be repeated",
    )  # fmt: skip
    if calendar:
        group = parser.add_argument_group("calendars, and other things that are sent out")
        group.add_argument("--title", default="", help="the heading of a page, workbook or picture")
        group.add_argument("--contact", default="", help="whom to ask about the plan")
        group.add_argument(
            "--date", type=_typed(read_date), help="the first day of an undated instance"
        )
        group.add_argument(
            "--until", type=_typed(read_date), metavar="DATE", help="repeat each week until then"
        )
        group.add_argument(
            "--skip", type=_typed(read_dates), action="extend", metavar="DATES",
            help="leave these out, such as 2027-03-29,2027-04-05..2027-04-11 (those of --sent)",
        )  # fmt: skip
        group.add_argument(
            "--closed", action="append", metavar="ROOM_AND_TIME",
            help='such as "Hall 2027-03-15 17:00-19:00"; may be repeated (those of --sent)',
        )  # fmt: skip
        group.add_argument(
            "--effective", type=_typed(read_date), metavar="DATE",
            help="the day from which a change holds; earlier events stay as they were sent",
        )  # fmt: skip
        group.add_argument(
            "--sent", type=Path, action="append", default=[], metavar="FILE",
            help="the calendar that went out last, which is corrected; may be repeated",
        )  # fmt: skip
        group.add_argument("--one-per", choices=ONE_PER, help="a calendar for each of these")
        group.add_argument("--name", help="tells this plan's events from others' (the file's path)")


def reading_of(args: Args) -> Reading:
    """Return the `Reading` that the options describe."""
    return Reading(**{field.name: getattr(args, field.name) for field in fields(Reading)})


def instance_of(args: Args) -> Instance:
    """Read the instance and its terms, and print their warnings."""
    name = DEFAULT if args.file is None else args.file
    embedded = args.file is None or (name in EXAMPLES and not Path(name).exists())
    reading = reading_of(args)
    instance = example(name) if embedded else load(name, reading)
    for path in args.terms:
        instance = load_terms(path, instance, replace(reading, sheet=None))
    # What is said of terms depends on their flags, which only some commands have.
    flagged = Rules(**rules_of(args, instance)) if "need" in args else Rules()
    every = getattr(args, "all_warnings", False)
    warn_in_short(with_defaults(instance, flagged).warnings, instance, every=every)
    if instance.remarks:
        instance = replace(instance, remarks=tuple(map(in_flags, instance.remarks)))
    return replace(instance, origin=args.name) if getattr(args, "name", None) else instance


def rules_of(args: Args, instance: Instance) -> dict[str, Any]:
    """Return the keywords for `Rules` that were given."""
    given = {name: getattr(args, name) for name in ("slots", "max_blocks", "require")}
    for name in ("slot", "min_block", "max_time"):
        if (text := getattr(args, name)) is not None:
            with located(f"--{name.replace('_', '-')}"):
                given[name] = parse_length(text, instance.axis)
    given["measure"] = getattr(args, "measure", None)
    for term in FOR_EVERYBODY:
        if (text := getattr(args, term.key, None)) is not None:
            with located(f"--{term.key.replace('_', '-')}"):
                values = read_terms(text, term, instance.axis)
            # A need in sessions gives way to any flag that is more particular.
            implied = values | DEFAULTS if len(values) > 1 else {}
            given = implied | {name: value for name, value in given.items() if value is not None}
            given[term.key] = values[term.key]
    if args.contiguous:
        if args.max_blocks not in (None, 1):
            raise InputError("--contiguous means --max-blocks 1; give one of them")
        given["max_blocks"] = 1
    return {name: value for name, value in given.items() if value is not None}


def options_of(args: Args, progress: Callable[[str], None] | None) -> Options:
    """Return the `Options` that the options describe."""
    chosen = {
        field.name: getattr(args, field.name) for field in fields(Options) if field.name in args
    }
    return Options(**chosen, progress=progress)


def check_not_input(args: Args, path: Path) -> None:
    """Raise `InputError` if writing to `path` would overwrite one of the command's inputs."""
    files = getattr(args, "file", None)
    inputs = list(files) if isinstance(files, list) else [files]
    inputs += [getattr(args, name, None) for name in ("schedule", "old", "after", "key")]
    inputs += [*getattr(args, "groups", ()), *getattr(args, "terms", ())]
    for source in filter(None, inputs):
        if path.exists() and Path(source).exists() and path.samefile(source):
            raise InputError(f"{path}: this is an input, which would be lost; choose another name")
