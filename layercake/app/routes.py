"""The app's few addresses. None takes a path or the name of a function."""

import io
from importlib import resources
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, abort, jsonify, request, send_file

from layercake.app import moves
from layercake.app.arguments import Asked
from layercake.app.desk import Desk
from layercake.app.exports import export
from layercake.app.plan_view import effects
from layercake.app.renderer import render
from layercake.app.screens import View, screen_html
from layercake.app.words import plain
from layercake.app.work import Work
from layercake.formats.tables.names import tidy
from layercake.model import limits
from layercake.model.errors import InputError
from layercake.report import pages

STALE = (
    "This was changed in another tab, so your last step was not made. You now see the latest work."
)
MOST_REQUEST_BYTES = 1_000_000
SCRIPTS = ("app.js", "talk.js", "address.js", "morph.js", "idiomorph.js", "paint.js", "drag.js")


def application(desk: Desk) -> Flask:
    """Return the web application that serves one desk."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES
    folder = resources.files("layercake.app") / "static"
    files = {name: (folder / name).read_text("utf-8") for name in (*SCRIPTS, "app.css")}
    files |= {"page.css": render("page.css"), "page.js": str(pages.environment().globals["script"])}

    def body() -> Asked:
        if (request.content_length or 0) > MOST_REQUEST_BYTES:
            abort(413)
        return Asked(request.get_json())

    def shown(asked: Asked, **more: Any) -> Response:
        view = View.of(asked, desk)
        view = view._replace(**more.pop("view", {}))
        html = screen_html(desk, view)
        return jsonify(
            html=html,
            view=view._asdict(),
            version=desk.version,
            revision=desk.store.revision,
            busy=desk.planner.busy or desk.comparer.busy,
            **more,
        )

    @app.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        return jsonify(refusal=plain(error.message))

    @app.get("/")
    def page() -> str:
        return render("shell.html", most_bytes=limits.FILE_BYTES)

    @app.get("/static/<name>")
    def static_file(name: str) -> Response:
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        return Response(files[name], mimetype=kind) if name in files else abort(404)

    @app.post("/show")
    def show() -> Response:
        asked = body()
        with desk.lock:
            desk.notice_outside_change()
            if "seen" in asked and asked.whole("seen") == desk.version:
                return jsonify({})
            return shown(asked.inner("view"))

    @app.post("/do")
    def do() -> Response:
        asked = body()
        action, view = asked.text("action"), asked.inner("view")
        with desk.lock:
            desk.notice_outside_change()
            if asked.whole("revision") != desk.store.revision and action != "stop":
                return shown(view, refusal=STALE)
            before = desk.work
            desk.do(action, asked.inner("args"), View.of(view, desk).screen)
            told = effects(before, desk.work) if action == "move" and before.instance else None
            return shown(view, view=_following(action, before, desk), effects=told)

    @app.post("/try")
    def try_move() -> Response:
        asked = body()
        work = desk.work
        if not work.instance:
            raise InputError("There is no plan to change; make one first")
        return jsonify(effects(work, moves.move(work, asked)))

    @app.post("/drop")
    def drop() -> Response:
        # The name is only ever shown.
        name = tidy(request.args.get("name", ""))[: limits.NAME_LENGTH]
        data = request.get_data()
        with desk.lock:
            desk.drop(name or "The file", data, together="together" in request.args)
            return shown(Asked({"screen": "start"}))

    @app.post("/export")
    def download() -> Response:
        asked = body()
        with desk.lock:
            desk.notice_outside_change()
            zone = View.of(asked.inner("view"), desk).zone
            origin = str(desk.store.path.resolve())
            known = desk.known(desk.work)
            explanation = known.explanation if known else None
            made = export(desk.work, asked.text("name"), origin, zone, explanation)
            if made.work is not desk.work:
                desk.store.amend(made.work)
        content = io.BytesIO(made.content)
        response = send_file(
            content, "application/octet-stream", as_attachment=True, download_name=made.name
        )
        response.headers["X-Name"] = quote(made.name)
        return response

    return app


def _following(action: str, before: Work, desk: Desk) -> dict[str, Any]:
    """Return where the eye goes next: to the block that was moved, or the person who was added."""
    work = desk.work
    if action in ("start_empty", "start_example", "accept", "merge", "next_month"):
        return {"screen": work.screen, "person": 0, "room": None, "block": ""}
    if action == "add_person":
        return {"person": len(work.draft.agents) - 1}
    if action in ("move", "place"):
        added = moves.keys(work) - moves.keys(before)
        return {"block": added.pop()} if added else {}
    return {}
