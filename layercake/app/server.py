"""Serving the app on the loopback address."""

import logging
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from waitress.server import BaseWSGIServer, create_server

from layercake.app.desk import Desk
from layercake.app.guard import Guard
from layercake.app.routes import application
from layercake.model import limits
from layercake.model.errors import InputError

LOOPBACK = "127.0.0.1"


def serve(file: Path | None, port: int, announce: Callable[[str, Path], None]) -> None:
    """Serve until Ctrl-C. `announce` hears the address, and the file that keeps the work."""
    if not 0 <= port < 2**16:
        raise InputError(f"{port} is no port; give one from 1024 to 65535, or 0 for any")
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with closing(Desk(file)) as desk:
        guard = Guard(application(desk))
        try:
            server = create_server(
                guard,
                host=LOOPBACK,
                port=port,
                threads=6,
                max_request_body_size=limits.FILE_BYTES + 1,
            )
        except OSError as error:
            mend = "choose another, or 0 for any that is free"
            raise InputError(f"port {port} cannot be used ({error.strerror}); {mend}") from None
        assert isinstance(server, BaseWSGIServer) and server.socket
        desk.planner.warm_up()
        announce(
            f"http://{LOOPBACK}:{server.socket.getsockname()[1]}/{guard.key}/", desk.store.path
        )
        server.run()
