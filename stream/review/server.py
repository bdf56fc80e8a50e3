"""Serving a session on the loopback interface, from threads."""

import errno
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from werkzeug.serving import WSGIRequestHandler, make_server

from stream.errors import InputError
from stream.review.gate import HOST, Gate
from stream.review.routes import make_app
from stream.review.session import Session

__all__ = ["serving"]

_STOP_POLL_S = 0.05


class _Quiet(WSGIRequestHandler):
    disable_nagle_algorithm = True

    def log(self, type: str, message: str, *args: Any) -> None:
        """Every line would hold the secret."""


@contextmanager
def serving(session: Session, port: int = 0) -> Iterator[Gate]:
    """Port 0 is any free one."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise InputError(f"port {port} {cause}; choose another --port, or leave it out") from None
    with listener:
        port = listener.getsockname()[1]
        gate = Gate(make_app(session), port)
        server = make_server(
            HOST, port, gate, threaded=True, request_handler=_Quiet, fd=listener.fileno()
        )
    thread = threading.Thread(target=server.serve_forever, args=[_STOP_POLL_S], daemon=True)
    thread.start()
    try:
        yield gate
    finally:
        server.shutdown()
        thread.join()
