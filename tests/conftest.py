import json
import os
import shutil
import sys
from typing import NamedTuple

import pytest

from layercake.cli.main import main
from layercake.model.messages import Message


@pytest.fixture(autouse=True)
def messages_keep_their_parts(monkeypatch):
    """In an f-string a message would become plain text, and no front end could word it."""

    def refuse(message, format_spec):
        module = sys._getframe(1).f_globals["__name__"]
        if message.settings and module.startswith(("layercake", "baselines")):
            pytest.fail(f"{module} flattens the message {str(message)!r}")
        return str.__format__(message, format_spec)

    monkeypatch.setattr(Message, "__format__", refuse, raising=False)


class Ran(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """Standard output with line wrapping undone."""
        return " ".join(self.out.split())


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Ran(code, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    def to(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return to


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not path:
        assert not os.environ.get("LAYERCAKE_REQUIRE_BROWSER"), (
            "Chromium is required, and not on the PATH"
        )
        pytest.skip("no Chromium on the PATH, so the pages are not tested in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
