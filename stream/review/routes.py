"""The page's files, and the questions that it asks. page/api.js has the shapes of the answers."""

from pathlib import Path
from typing import Any

from flask import Flask, Response, jsonify, request, send_from_directory
from werkzeug.exceptions import HTTPException

from stream.errors import InputError
from stream.io.failures import describe_os_error
from stream.review import waves
from stream.review.editing import whole_number, whole_numbers
from stream.review.overview import overview
from stream.review.session import Conflict, NotReady, Session
from stream.review.summary import describe_recording, fingerprint

__all__ = ["make_app"]

_PAGE = Path(__file__).parent / "page"
# Not guessed: Windows takes types from its registry, which may call a module plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_LARGEST_REQUEST = 64 << 20  # every beat of a month, selected


def make_app(session: Session) -> Flask:
    """It lets anyone in: serve it only behind a `Gate`."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    app.json.sort_keys = False  # type: ignore[attr-defined]
    _add_views(app, session)
    _add_actions(app, session)
    _add_failures(app)

    @app.before_request
    def come_first() -> None:
        if request.endpoint != "status":  # which the page asks every second
            session.measuring.disturb()

    @app.get("/", defaults={"name": "index.html"})
    @app.get("/<path:name>")
    def page(name: str) -> Response:
        return send_from_directory(_PAGE, name, mimetype=_TYPES.get(Path(name).suffix))

    return app


def _add_views(app: Flask, session: Session) -> None:
    @app.get("/api/status")
    def status() -> dict[str, Any]:
        return session.status()

    @app.get("/api/recording")
    def recording() -> dict[str, Any]:
        return describe_recording(session.state) | {"warnings": session.warnings}

    @app.get("/api/summary")
    def summary() -> dict[str, Any]:
        return session.summary()

    @app.get("/api/overlays")
    def overlays() -> list[dict[str, Any]]:
        state = session.state
        members = {group: state.members(group) for group in _numbers("groups")}
        return [
            {"id": group, "members": fingerprint(at), **waves.overlay(state.analysis, at)}
            for group, at in members.items()
        ]

    @app.get("/api/members")
    def members() -> list[int]:
        order = request.args.get("order", "time")
        return session.state.members(_number("group"), order).tolist()

    @app.get("/api/beats")
    def beats() -> dict[str, Any]:
        return waves.tiles(session.state, whole_numbers(_numbers("samples")))

    @app.get("/api/trace")
    def trace() -> dict[str, Any]:
        return waves.trace(session.state, *map(_number, ("start", "stop", "bucket")))

    @app.get("/api/overview")
    def whole() -> dict[str, Any]:
        return overview(session.state)

    @app.get("/api/find")
    def find() -> dict[str, Any]:
        target = request.args.get("target", "")
        return session.state.find(target, _number("sample"), bool(_number("forward")))

    @app.get("/api/measures")
    def measures() -> dict[str, Any]:
        return session.measuring.measures().as_json()

    @app.get("/api/measures/detail")
    def detail() -> dict[str, Any]:
        measured = session.measuring.measures()
        window = _number("window") if request.args else None
        if window is not None and not 0 <= window < len(measured.windows):
            raise InputError(f"there is no window {window}")
        return measured.detail(window)


def _add_actions(app: Flask, session: Session) -> None:
    @app.post("/api/edits")
    def edit() -> dict[str, Any]:
        if not isinstance(asked := request.get_json(), dict):
            raise InputError("an edit is a JSON object")
        return session.edit(asked)

    @app.post("/api/results")
    def results() -> dict[str, Any]:
        *first, last = (file.name for file in session.write_results())
        return {"done": f"Wrote {', '.join(first)} and {last} in {session.folder.absolute()}"}


def _add_failures(app: Flask) -> None:
    @app.errorhandler(InputError)
    def refused(error: InputError) -> tuple[Response, int]:
        return jsonify(error=str(error)), {Conflict: 409, NotReady: 503}.get(type(error), 400)

    @app.errorhandler(OSError)
    def failed(error: OSError) -> tuple[Response, int]:
        return jsonify(error=describe_os_error(error)), 500

    @app.errorhandler(HTTPException)
    def other(error: HTTPException) -> tuple[Response, int]:
        return jsonify(error=error.name.lower()), error.code or 500


def _numbers(name: str) -> list[int]:
    try:
        return [whole_number(int(each)) for each in request.args[name].split(",") if each]
    except (KeyError, ValueError):
        raise InputError(f"give {name} as whole numbers") from None


def _number(name: str) -> int:
    if len(numbers := _numbers(name)) != 1:
        raise InputError(f"give {name} as one whole number")
    return numbers[0]
