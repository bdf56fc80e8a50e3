"""Who gets in: only a request to this computer's own address, from this page, with the secret."""

import secrets
import threading
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.utils import redirect
from werkzeug.wrappers import Response

__all__ = ["HOST", "Gate"]

HOST = "127.0.0.1"
_HTTP_PORT = 80  # a browser leaves it out
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = "Open the whole address that beatstream review printed; it is new at each start.\n"


class Gate:
    """Stands before `app`, which it serves under /SECRET/."""

    def __init__(self, app: WSGIApplication, port: int) -> None:
        self._app = app
        self._secret, self._ticket = secrets.token_urlsafe(24), secrets.token_urlsafe(24)
        self._unspent = threading.Semaphore()
        suffix = "" if port == _HTTP_PORT else f":{port}"
        self._hosts = {HOST + suffix, f"localhost{suffix}"}
        self.address = f"http://{HOST}:{port}/{self._secret}/"
        self.ticket = f"http://{HOST}:{port}/{self._ticket}"
        """Leads to `address` once. It is for a browser's command line, which others can read."""

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def respond(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            kept = [(name, value) for name, value in headers if name not in _HEADERS]
            return start_response(status, [*kept, *_HEADERS.items()], *error)

        return self._choose(environ)(environ, respond)

    def _choose(self, environ: WSGIEnvironment) -> WSGIApplication:
        first, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if self._from_our_page(environ):
            if _same(first, self._secret) and slash:
                environ["SCRIPT_NAME"], environ["PATH_INFO"] = f"/{first}", f"/{rest}"
                return self._app
            if _same(first, self._secret) or (
                _same(first, self._ticket) and self._unspent.acquire(blocking=False)
            ):
                return redirect(f"/{self._secret}/", 303)
        return Response(_REFUSAL, 403, mimetype="text/plain")

    def _from_our_page(self, environ: WSGIEnvironment) -> bool:
        """Host stops a site that points its name at this computer, and Origin any other."""
        host, origin = environ.get("HTTP_HOST"), environ.get("HTTP_ORIGIN")
        reading = environ["REQUEST_METHOD"] in ("GET", "HEAD")
        return host in self._hosts and (origin == f"http://{host}" or (reading and origin is None))


def _same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
