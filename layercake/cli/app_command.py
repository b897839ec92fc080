"""The command that opens the app."""

import threading
from pathlib import Path
from typing import Any

from layercake.cli import arguments as common
from layercake.cli.arguments import Args
from layercake.cli.output import DONE, warn


def add_commands(commands: Any) -> None:
    """Add `serve`."""
    serving = common.command(commands, "serve", _serve)
    serving.add_argument(
        "file", nargs="?", type=Path,
        help="a poll, a log, an instance or an example, which is only read; or saved work",
    )  # fmt: skip
    serving.add_argument("--port", type=int, default=0, help="0 takes a free one (0)")
    serving.add_argument("--no-browser", action="store_true", help="only print the address")


def _serve(args: Args) -> int:
    """Open the app in a browser: paint wishes, plan, adjust and send out."""
    import webbrowser

    from layercake.app.server import serve

    def announce(address: str, kept_in: Path) -> None:
        print(address, flush=True)
        warn(f"your work is saved in {kept_in}; Ctrl-C stops the app", "layercake")
        if not args.no_browser:
            # A browser in the terminal would not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(args.file, args.port, announce)
    return DONE
