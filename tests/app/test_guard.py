"""Only the user gets in. Every request here goes to a server that the test has started."""

import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from benchmarks.served_app import served
from layercake.app.desk import Desk
from layercake.app.guard import Guard
from layercake.model import limits


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (folder / "private.csv").write_text("agent,resource,start,end,value\nSecret,Hall,0,1,1\n")
    (folder / "mine.py").write_text("open('ran', 'w')\ndef method(instance): pass\n")
    with served(folder) as running:
        yield urlsplit(running.address), folder


def ask(app, path="", body=None, key=True, **headers):
    address = app[0]
    connection = HTTPConnection(address.hostname, address.port, timeout=20)
    data = body if body is None or isinstance(body, bytes) else json.dumps(body)
    own = {name.replace("_", "-"): value for name, value in headers.items()}
    method, where = "GET" if body is None else "POST", (address.path if key else "/") + path
    connection.request(method, where, data, {"Content-Type": "application/json"} | own)
    response = connection.getresponse()
    return response.status, response.read().decode(), response.headers


def test_it_listens_on_loopback_with_a_new_key_each_time(app):
    assert app[0].hostname == "127.0.0.1" and len(app[0].path) > 30
    assert Guard(print).key != Guard(print).key
    status, _, headers = ask(app)
    assert status == 200 and "default-src 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["", "static/app.js", "show", "x" * 32 + "/", "%C3%A9/"])
def test_no_key_or_a_wrong_one_is_refused(app, path):
    assert ask(app, path, key=False)[0] == ask(app, path, {}, key=False)[0] == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "127.0.0.1.example.org:PORT"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_key(app, headers):
    own = {name: value.replace("PORT", str(app[0].port)) for name, value in headers.items()}
    assert ask(app, "show", {}, **own)[0] == 403
    assert ask(app, "show", {}, Origin=f"http://{app[0].netloc}")[0] == 200


def test_no_request_names_a_path_or_a_function(app):
    folder = app[1]
    before = set(folder.iterdir())
    for path in ("static/../routes.py", "static/..%2Froutes.py", "private.csv"):
        assert ask(app, path)[0] == 404
    for name in (str(folder / "private.csv"), "private.csv", "../out.csv", "mine:method"):
        for answer in (
            ask(app, "do", {"action": "start_example", "args": {"name": name}}),
            ask(app, "do", {"action": name, "args": {"methods": name}}),
            ask(app, "export", {"name": name}),
        ):
            assert "refusal" in answer[1] and "Secret" not in answer[1]
        assert "Secret" not in ask(app, f"drop?name={name}", b"Name,Mon 9-10\nAda,yes")[1]
    assert set(folder.iterdir()) == before and not (folder.parent / "out.csv").exists()


def test_uploads_are_held_to_the_limits(app):
    assert ask(app, "drop", b"", Content_Length=str(limits.FILE_BYTES + 2))[0] == 413
    assert ask(app, "do", {"action": "x" * 2_000_000})[0] == 413
    rows = "".join(f"A{k},Hall,0,1,1\n" for k in range(limits.AGENTS + 1))
    assert "over the limit" in ask(app, "drop", f"agent,room,start,end,value\n{rows}".encode())[1]


def test_a_port_that_is_taken_is_an_error(app, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("serve", "--no-browser", "--port", app[0].port)
    assert ran.code == 2 and "choose another" in ran.err
    Desk(None).close()  # the file was let go
