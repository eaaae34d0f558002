"""[constants]: the numbers of a user's physics file, as keys of its case."""

import ast
from difflib import get_close_matches
from typing import Annotated

from pydantic import StrictStr

from spall_fenics.keys import KeyProblem, within

_LARGEST = 1e30  # nothing bounds them, but each must be a finite number
type Constants = dict[StrictStr, Annotated[float, within(-_LARGEST, _LARGEST)]]


def _names_in(code: ast.AST) -> set[str]:
    """Those by which a constant can be read: attributes, keys, arguments and declared fields."""
    names = set()
    for node in ast.walk(code):
        match node:
            case ast.Attribute(attr=name) | ast.Constant(value=str(name)) | ast.arg(arg=name):
                names.add(name)
            case ast.AnnAssign(target=ast.Name(id=name)):
                names.add(name)
    return names


def check_named(constants: Constants, source: str) -> None:
    """A constant that the physics file never names would change nothing. The file is not run."""
    try:
        names = _names_in(ast.parse(source))
    except (SyntaxError, ValueError):
        return  # the run reports this, at its line
    for name in constants:
        if name not in names:
            close = get_close_matches(name, names, 1)
            fix = f"Did you mean {close[0]}?" if close else "Read it there, or remove it"
            raise KeyProblem(name, f"is not named in the physics file. {fix}")
