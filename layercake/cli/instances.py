"""The commands that show, make or import instances, and the list of methods."""

import argparse
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from layercake.cli import arguments as common
from layercake.cli.arguments import FILE_HELP, Args
from layercake.cli.output import BAD_INPUT, DONE, print_json, warn, warn_in_short
from layercake.examples import EXAMPLES, example
from layercake.formats.bookings.preferences import FOLDS
from layercake.formats.files import write_whole
from layercake.formats.instances.writer import instance_json
from layercake.formats.key import Key, key_text
from layercake.formats.loaders import import_bookings, import_poll, load, load_key
from layercake.formats.polls.late_replies import merged
from layercake.formats.polls.layouts import LAYOUTS
from layercake.methods.catalogue import CATALOGUE
from layercake.model.errors import InputError
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.outputs import save
from layercake.report import terminal
from layercake.report.comparisons import guarantees
from layercake.study.families import FAMILIES, generate
from layercake.study.own_code import find_generator, made_by

INSTANCE_FORMATS = "json, csv, tsv or xlsx, or the preferences as svg, png or pdf"


def add_commands(commands: Any) -> None:
    """Add `show`, `methods`, `example`, `generate` and `import`."""
    showing = common.command(commands, "show", _show)
    showing.add_argument("file", help=FILE_HELP)
    common.add_terms_files(showing)

    common.command(commands, "methods", _methods).add_argument(
        "--json", action="store_true", help="print JSON"
    )

    examples = common.command(commands, "example", _example)
    examples.add_argument("name", nargs="?", help="with no name and no -o, list them")

    generating = common.command(commands, "generate", _generate)
    generating.add_argument(
        "--family", default="peaks", help=f"{', '.join(FAMILIES)}, or package.module:function"
    )
    generating.add_argument("--agents", type=int, default=3)
    generating.add_argument("--layers", type=int, default=2)
    generating.add_argument("--segments", type=int, default=12)
    generating.add_argument(
        "--likeness", type=float, default=0.8, help="for alike, from 0 to 1 (0.8)"
    )
    generating.add_argument("--seed", default="0")

    importing = commands.add_parser(
        "import", help="Make an instance from a poll or a log of bookings"
    )
    sources = importing.add_subparsers(metavar="SOURCE", required=True)
    poll = common.command(sources, "poll", _poll)
    poll.add_argument("file", type=Path, nargs="+", help="several are read as one poll")
    poll.add_argument(
        "--into", type=Path, metavar="FILE",
        help="merge late replies into these wishes, and keep their rooms and terms",
    )  # fmt: skip
    poll.add_argument(
        "--resources",
        type=common.names,
        action="extend",
        default=[],
        help="such as Hall,Studio (those in --terms)",
    )
    poll.add_argument(
        "--groups", type=Path, action="append", default=[], metavar="TABLE",
        help="who is in which group, which then gets the time; may be repeated",
    )  # fmt: skip
    poll.add_argument(
        "--away", action=argparse.BooleanOptionalAction,
        help="the poll lists when people cannot come; give the opening hours in --terms",
    )  # fmt: skip
    common.add_terms_files(poll)
    poll.add_argument(
        "--answer", action=common.Pairs, metavar="TEXT=VALUE",
        help="what an answer is worth (yes 2, maybe 1, no 0); may be repeated",
    )  # fmt: skip
    poll.add_argument("--length", help="of an option that has no end time, such as 1h")
    poll.add_argument("--cover", action="store_true", help="the times are shifts to fill")
    poll.add_argument("--whole", action="store_true", help="each option is a shift, booked whole")
    poll.add_argument(
        "--part", action=common.Pairs, metavar="WORD=HOURS",
        help="such as Morning=09:00-12:00, or day=... for whole days; may be repeated",
    )  # fmt: skip
    poll.add_argument("--layout", choices=LAYOUTS, help="where the table can be read in two ways")
    bookings = common.command(sources, "bookings", _bookings)
    bookings.add_argument("file", type=Path)
    bookings.add_argument(
        "--fold", choices=FOLDS, default="week", help="the period to plan for (week)"
    )
    bookings.add_argument(
        "--needs", action="store_true",
        help="also take each one's need, sessions and lengths from what it usually booked",
    )  # fmt: skip
    bookings.add_argument(
        "--part", action=common.Pairs, metavar="day=HOURS",
        help="the hours of all-day events and bare dates, as in day=09:00-17:00",
    )  # fmt: skip
    bookings.add_argument("--resource", help="of the bookings that name none")

    for parser in (poll, bookings):
        parser.add_argument(
            "--key", type=Path, metavar="FILE",
            help="a table of text,means, which says what a heading or a cell stands for",
        )  # fmt: skip
        parser.add_argument(
            "--write-key", type=Path, metavar="FILE",
            help="if some texts cannot be read, write such a table of them, to fill in",
        )  # fmt: skip
    for parser in (showing, examples, generating, poll, bookings):
        common.add_output(parser, INSTANCE_FORMATS)
    for parser in (showing, examples, poll, bookings):
        parser.add_argument(
            "--all-terms", action="store_true",
            help="give a workbook columns for clubs, casts, rests, duties and other rare terms",
        )  # fmt: skip
    for parser in (showing, poll, bookings):
        parser.add_argument(
            "--all-warnings", action="store_true", help="print each one, not one of each kind"
        )
        common.add_reading(parser)


def _deliver(args: Args, instance: Instance) -> int:
    """Write an instance to the files named, or else as JSON to standard output."""
    for path in args.output:
        common.check_not_input(args, path)
        save(instance, path, all_terms=getattr(args, "all_terms", False))
        warn(f"{path} ({instance.summary()})", "wrote")
    if args.json or not args.output:
        print(instance_json(instance, ascii_only=True), end="")
    return DONE


def _show(args: Args) -> int:
    """Print what was read from a file."""
    instance = common.instance_of(args)
    if args.json or args.output:
        _deliver(args, instance)
    if not args.json:
        terminal.show_instance(terminal.console(), instance)
    return DONE


def _methods(args: Args) -> int:
    """List the methods, and what is guaranteed for each number of agents and layers."""
    if args.json:
        keys = ("name", "kind", "source", "when", "promise")
        print_json(
            {
                "methods": [
                    {key: getattr(method, key) for key in keys} for method in CATALOGUE.values()
                ]
            }
        )
        return DONE
    screen = terminal.console()
    screen.print(terminal.plain_table(guarantees.method_rows()), "")
    terminal.say(
        screen, "n is the number of agents, and m the most layers that are open at once.", ""
    )
    screen.print(terminal.plain_table(guarantees.guarantee_rows()), "")
    terminal.say(screen, guarantees.KEY)
    return DONE


def _example(args: Args) -> int:
    """Print an embedded example, or write it as a file or a workbook to fill in."""
    if args.name or args.output or args.json:
        return _deliver(args, example(args.name) if args.name else example())
    terminal.console().print(
        terminal.plain_table([["Example", "What it is"], *map(list, EXAMPLES.items())])
    )
    return DONE


def _generate(args: Args) -> int:
    """Make a random instance from a seed."""
    if ":" in args.family:
        generator = find_generator(args.family)
        return _deliver(args, made_by(args.family, generator, args.agents, args.layers, args.seed))
    shape = {"segments": args.segments, "likeness": args.likeness, "seed": args.seed}
    return _deliver(args, generate(args.family, args.agents, args.layers, **shape))


def _poll(args: Args) -> int:
    """Read a Doodle, Framadate, Google Forms or When2Meet export, or a shift sheet."""
    so_far = load(args.into) if args.into else None
    rooms = [layer.name for layer in so_far.layers] if so_far and not args.terms else []
    read = partial(
        import_poll,
        args.file,
        args.resources or rooms,
        common.reading_of(args),
        answers=args.answer,
        length=args.length,
        whole=args.whole,
        cover=args.cover,
        parts=args.part,
        layout=args.layout,
        groups=args.groups,
        away=args.away,
        terms=args.terms,
    )
    if not so_far:
        return _imported(args, read)

    def read_and_merge(key: Key) -> Instance:
        polled = read(key=key)
        merge = merged(so_far, polled)
        return replace(merge.instance, remarks=polled.remarks, account=tuple(merge.account()))

    return _imported(args, read_and_merge)


def _bookings(args: Args) -> int:
    """Read a log of who booked what and when, a timetable or a calendar (.ics)."""
    read = partial(
        import_bookings,
        args.file,
        args.fold,
        common.reading_of(args),
        resource=args.resource,
        needs=args.needs,
        parts=args.part,
    )
    return _imported(args, read)


def _imported(args: Args, read: Callable[..., Instance]) -> int:
    key = load_key(args.key)
    try:
        instance = read(key=key)
    except InputError as error:
        if not error.unread:
            raise
        if not args.write_key:
            offer = f"--write-key {args.key or 'key.csv'} writes that table, for you to fill in"
            raise InputError(Message("{}; {}", error.message, offer)) from None
        warn(error.message, "error")
        _write_key(args, key, error.unread)
        return BAD_INPUT
    if args.write_key:
        warn(f"every text was read, so {args.write_key} is not written")
    _deliver(args, instance)
    sys.stdout.flush()
    for line in instance.account:
        warn(line, "read")
    warn_in_short(instance.warnings, instance, every=args.all_warnings)
    return DONE


def _write_key(args: Args, key: Key, unread: Sequence[str]) -> None:
    """Write the key with a row for each text that could not be read."""
    path = args.write_key
    if path.exists() and not (args.key and path.samefile(args.key)):
        raise InputError(f"{path}: this file exists; to add to it give it with --key too")
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: a key is written as CSV; end its name in .csv")
    text = key_text(key, unread)
    write_whole(path, text if text.isascii() else text.encode("utf-8-sig"))
    warn(f"{path}; fill in what each text means, and give it with --key {path}", "wrote")
