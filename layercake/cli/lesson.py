"""The command that writes the lesson."""

from pathlib import Path
from typing import Any

from layercake.cli import arguments as common
from layercake.cli.arguments import Args
from layercake.cli.output import DONE, warn
from layercake.formats.files import check_writable, write_whole
from layercake.model.errors import InputError, located
from layercake.outputs import PAGES

EXAMPLE = "two-rooms"


def add_commands(commands: Any) -> None:
    """Add `lesson`."""
    parser = common.command(commands, "lesson", _lesson)
    parser.add_argument(
        "file", nargs="?", default=EXAMPLE, help=f"two agents on two layers (the example {EXAMPLE})"
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("lesson.html"), metavar="FILE",
        help="the page to write (lesson.html)",
    )  # fmt: skip
    common.add_reading(parser)
    parser.set_defaults(terms=[])


def _lesson(args: Args) -> int:
    """Write a lesson for students: one page, in which they cut the cake themselves."""
    from layercake.report.lesson.page import lesson_page

    if args.output.suffix.lower() not in PAGES:
        raise InputError(f"{args.output}: this would not open as a page; end the name in .html")
    check_writable(args.output)
    common.check_not_input(args, args.output)
    instance = common.instance_of(args)
    with located(str(args.file)):
        page, notes = lesson_page(instance)
    for note in notes:
        warn(note)
    write_whole(args.output, page)
    warn(f"{args.output}; it opens in any browser, and needs no network", "wrote")
    return DONE
