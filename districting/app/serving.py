"""The server: on the loopback address only, and one for each project."""

import errno
import secrets
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from districting.app.confinement import as_label
from districting.app.guard import Guard
from districting.app.project import Project
from districting.app.routes import Routes
from districting.errors import InputError
from districting.files.locks import locked
from districting.files.writing import explained
from districting.naming import option, options_named

HOST = "127.0.0.1"
# With the same port, a tab that was left open finds the server again after a restart.
_USUAL_PORT = 8437


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((HOST, 0))
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise InputError(
            f"The port {port} {cause}. Give another {option('port')}, or none.", field="port"
        ) from error


def serve(folder: Path, port: int | None, ready: Callable[[str], None]) -> None:
    """Until a signal ends it. `ready` is given the address, with its token."""
    if folder.exists() and not folder.is_dir():
        raise InputError(
            f"{folder} is a file. Give a folder for the project, and drop the file on the app."
        )
    with _listening(port) as listener:
        with explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
        with locked(folder) as ours:
            if ours is False:
                raise InputError(
                    f"The app is already open on {folder}. Use that one, or stop it first."
                )
            routes = Routes(Project.at(folder))
            token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
            config = uvicorn.Config(
                Guard(routes.application(), token, port),
                log_level="error",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                timeout_graceful_shutdown=1,
            )
            ready(f"http://{HOST}:{port}/?token={token}")
            with options_named(as_label):
                routes.run(uvicorn.Server(config).serve([listener]))
