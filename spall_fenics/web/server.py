"""Starting the server."""

import os
import secrets
import socket
import webbrowser
from collections.abc import Callable
from threading import Thread

import uvicorn

from spall_fenics.case.confinement import VARIABLE
from spall_fenics.errors import InputError
from spall_fenics.web.guard import Guard
from spall_fenics.web.jobs import Jobs
from spall_fenics.web.routes import application
from spall_fenics.web.uploads import UPLOADS

USUAL_PORT = 8080


def _listen(host: str, port: int | None) -> socket.socket:
    """Without a `port`: the usual one, or else any that is free."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in (USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server((host, number), family=family)
        except OSError as error:
            problem = error.strerror
    raise InputError(f"{host}:{port or USUAL_PORT}: {problem}. Choose another --port or --host.")


def serve(host: str, port: int | None, opens: bool, say: Callable[[str], None]) -> None:
    try:
        UPLOADS.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{UPLOADS}: {error.strerror}. Start in a folder of your own.") from None
    os.environ[VARIABLE] = str(UPLOADS.resolve())
    listening, token, jobs = _listen(host, port), secrets.token_urlsafe(24), Jobs()
    port = listening.getsockname()[1]
    name = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    link = f"http://{name}:{port}/?token={token}"
    say(f"Open {link}\nWhoever has this link can use the program. Ctrl-C stops it.")
    if opens:
        Thread(target=webbrowser.open, args=(link,), daemon=True).start()
    guarded = Guard(application(jobs), token, host, port)
    settings = uvicorn.Config(guarded, log_level="warning", timeout_graceful_shutdown=2)
    uvicorn.Server(settings).run([listening])
