"""The program: its commands, and how it ends."""

import atexit
import gc
import os
import sys
import time
import traceback
from contextlib import redirect_stderr, redirect_stdout
from typing import Annotated

import typer

from spall_fenics.cli import cases, mend, serve, studies
from spall_fenics.cli.console import printable, say
from spall_fenics.errors import InputError, RunError, StrandedError
from spall_fenics.runtime import signals
from spall_fenics.runtime.ranks import has_started, is_root, world
from spall_fenics.runtime.workers import FEW_COLLECTIONS

app = typer.Typer(
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(cases.case)
app.command("list")(cases.list_)
for command in (
    serve.serve,
    cases.new,
    cases.check,
    cases.report,
    cases.export,
    studies.schedule,
    studies.sweep,
    studies.risk,
    studies.design,
    mend.mend,
    studies.calibrate,
    studies.validate,
    studies.transport,
    studies.paper,
):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        from spall_fenics.runtime.libraries import versions

        say("\n".join(f"{name} {version}" for name, version in versions().items()))
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_version, is_eager=True, help="Print the versions."),
    ] = False,
) -> None:
    """Will this concrete spall in this fire, when, how deep, and what then reaches the steel?"""


def _abort(message: str) -> int:
    """An error that other ranks do not know of. They would wait for ever."""
    print(printable(message), file=sys.__stderr__, flush=True)
    if has_started() and world().size > 1:
        time.sleep(0.5)  # on an abort, mpirun drops what it has not yet passed on
        world().Abort(1)
    return 1


def _run() -> int:
    try:
        app(prog_name="spall-fenics")
    except StrandedError as error:
        return _abort(f"Error: {error}")
    except (InputError, RunError) as error:
        if signals.stop_requested():  # the signal also reached the C compiler
            return signals.INTERRUPTED
        say(f"Error: {error}", error=True)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return signals.INTERRUPTED
    except MemoryError:
        return _abort("Error: out of memory. Use fewer cells, rows or saved fields.")
    except Exception:
        return _abort(f"{traceback.format_exc()}This is a fault in spall_fenics. Please report it.")
    return 0


def main() -> None:
    # Ranks are the only parallelism; threads on top of them would compete for the cores.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    gc.set_threshold(FEW_COLLECTIONS)
    atexit.register(gc.freeze)  # or the libraries' objects are searched once more
    if is_root():
        sys.exit(_run())
    with open(os.devnull, "w") as nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
        sys.exit(_run())
