"""Who gets in: only a request with the key, to our own address, from our own page."""

import secrets
from collections.abc import Callable, Iterable
from typing import Any

HEADERS = [
    (
        "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
    ("Cross-Origin-Resource-Policy", "same-origin"),
    ("Cache-Control", "no-store"),
]
Application = Callable[[dict[str, Any], Any], Iterable[bytes]]


class Guard:
    """WSGI middleware. Its key starts every path, so no cookie can carry it to another port."""

    def __init__(self, inner: Application) -> None:
        self._inner = inner
        self.key = secrets.token_urlsafe(24)

    def __call__(self, environ: dict[str, Any], start: Any) -> Iterable[bytes]:
        key, slash, rest = environ.get("PATH_INFO", "")[1:].partition("/")
        if not self._admits(environ, key):
            start("403 Forbidden", [("Content-Type", "text/plain"), *HEADERS])
            return [b"Open the address that `layercake serve` printed.\n"]
        environ.update(SCRIPT_NAME=f"/{key}", PATH_INFO=slash + rest)
        return self._inner(
            environ, lambda status, headers, *more: start(status, headers + HEADERS, *more)
        )

    def _admits(self, environ: dict[str, Any], key: str) -> bool:
        host = environ.get("HTTP_HOST", "")
        return (
            secrets.compare_digest(key.encode("latin-1"), self.key.encode())
            and host in [f"{name}:{environ['SERVER_PORT']}" for name in ("127.0.0.1", "localhost")]
            and environ.get("HTTP_ORIGIN", f"http://{host}") == f"http://{host}"
        )
