"""The command that opens the program in a browser."""

from importlib.util import find_spec
from typing import Annotated

from typer import Option

from spall_fenics.cli.console import say
from spall_fenics.errors import InputError, RunError
from spall_fenics.runtime.ranks import world


def serve(
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="By default 8080, or a free one.")
    ] = None,
    host: Annotated[
        str, Option(metavar="H", help="Where to listen. 0.0.0.0 lets other machines reach it.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Use the program in a browser. Its runs go to results/."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise RunError('The browser needs its server. Install it: pip install "spall-fenics[web]"')
    if world().size > 1:
        raise InputError("serve: start it without mpirun. Its studies use every core.")
    from spall_fenics.web import server

    server.serve(host, port, not no_browser, say)
