"""Parsing the command line, and turning errors into messages and exit codes."""

import argparse
import gc
import os
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any

from layercake.cli import app_command, instances, lesson, schedules, studies
from layercake.cli.output import BAD_INPUT, INTERRUPTED, forgiving, notify, warn
from layercake.methods.baseline_package import claim_baselines
from layercake.model.errors import LayercakeError, LayercakeWarning
from layercake.model.notices import pass_on_notices
from layercake.version import __version__


def parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line."""
    top = argparse.ArgumentParser(
        prog="layercake",
        description="Divide time on shared resources fairly, and see how good each way of "
        "doing so is.",
        epilog="Start with: layercake serve, or layercake compare",
    )
    top.add_argument("--version", action="version", version=f"layercake {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (app_command, schedules, lesson, instances, studies):
        module.add_commands(commands)
    return top


def _print_our_warnings() -> None:
    """Have each of the library's Python warnings printed once, like any other of our warnings."""
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if isinstance(message, LayercakeWarning):
            warn(message.args[0])
        else:
            show_others(message, category, *place, **more)

    warnings.simplefilter("default", LayercakeWarning)
    warnings.showwarning = show


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    args = parser().parse_args(arguments)
    try:
        with warnings.catch_warnings():
            _print_our_warnings()
            return int(args.command(args))
    except LayercakeError as error:
        warn(error.message, "error")
        return BAD_INPUT
    except KeyboardInterrupt:
        warn("stopped", "layercake")
        return INTERRUPTED


def run() -> None:
    """Run the `layercake` command as a process, and exit."""
    sys.stdout, sys.stderr = forgiving(sys.stdout), forgiving(sys.stderr)
    # Imports and models make many objects and few cycles, so collect seldom, and not at exit.
    gc.set_threshold(50_000)
    # So that --methods module:function finds a module in the current folder.
    sys.path.append(os.getcwd())
    claim_baselines()
    pass_on_notices(notify)
    code = main(sys.argv[1:] or ["--help"])
    sys.stdout.flush()
    if any(
        not thread.daemon
        for thread in threading.enumerate()
        if thread is not threading.main_thread()
    ):
        # A solver that is past its limit, or a library still loading, must not hold up the answer.
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()
    sys.exit(code)
