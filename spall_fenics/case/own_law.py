"""Running a user's function as a law, so that a fault in it is reported at its line."""

import os
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.physics.law import Function
from spall_fenics.physics.ops import Value, is_symbolic

UPLOADS = "SPALL_FENICS_UPLOADS"
"""The browser's server sets it to the folder of its uploads, for itself and for its jobs."""
_USE_OPS = (
    "A law also gets arrays and UFL, so write it with spall_fenics.ops: exp, log, sqrt, maximum, "
    "and where_below in place of `if`"
)


@contextmanager
def _at_its_line(file: str, is_running: bool) -> Iterator[None]:
    try:
        yield
    except (InputError, RecursionError):
        raise
    except Exception as error:
        lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        place = f"{file}, line {lines[-1]}" if lines else file
        message = f"{place}: {type(error).__name__}: {str(error).strip().rstrip('.')[:200]}."
        if is_running and isinstance(error, TypeError | ValueError | NotImplementedError):
            message += f" {_USE_OPS}."
        raise InputError(message) from error


@cache
def _functions(source: str, file: str) -> dict[str, Function]:
    names: dict[str, Any] = {"__name__": "spall_fenics_law", "__file__": file}
    with _at_its_line(file, is_running=False):
        exec(compile(source, file, "exec"), names)
    return {name: value for name, value in names.items() if isinstance(value, FunctionType)}


def functions_in(source: str, file: str) -> dict[str, Function]:
    """This runs the file."""
    if os.environ.get(UPLOADS):
        raise InputError("A law in Python does not run in the browser. Use the command line.")
    return _functions(source, file)


def _like(value: Value, T: Value) -> Value:
    """A law that returns one number has it at every node."""
    if isinstance(value, tuple | list):
        return tuple(_like(one, T) for one in value)
    if value is None:
        raise LookupError("the function returns nothing")
    if not is_symbolic(value) and np.asarray(value).dtype == bool:
        raise LookupError("it must return a number, such as P / limit, and not true or false")
    return value if is_symbolic(value) or is_symbolic(T) else value + np.zeros(np.shape(T))


def own_law(source: str, file: str, name: str) -> Function:
    """The file is run only once the law is needed."""

    def law(state: Any, **constants: Value) -> Value:
        function = functions_in(source, file)[name]
        with _at_its_line(file, is_running=True):
            return _like(function(state, **constants), state.T)

    return law
