"""What a built-in model's forms are made from in this process, so that the index of compiled forms
never takes a patched law, or a user's own, for the shipped one."""

import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property, partial
from importlib import import_module
from itertools import count
from pathlib import Path
from types import FunctionType
from typing import Any
from zlib import crc32

import basix.ufl
import numpy as np
import ufl

from spall_fenics.physics.concrete import Concrete, HotConcrete

_MODULES = {
    "physics": "concrete eurocode failure ops shipped_laws tabulated_laws thermal transport water",
    "forms": "coefficients energy moisture multiphase revolution",
    "models": "base conduction hygrothermal layers multiphase",
}
_UFL = str(Path(ufl.__file__).parent)
_PACKAGE = Path(__file__).parents[1]
_TRUSTED: tuple[str, ...] = (
    str(_PACKAGE),
    str((_PACKAGE / "forms").resolve()),
    _UFL,
    sysconfig.get_path("stdlib"),
)
_TRUSTED += ("<frozen ",)  # as the standard library names some of its files


class Patched(Exception):
    """A function from outside has taken the place of one of ours."""


def _marks(name: str, value: Any) -> Iterator[Any]:
    """What tells a value from any that might be put in its place."""
    if isinstance(value, cached_property | property | staticmethod | classmethod):
        value = getattr(value, "func", getattr(value, "fget", getattr(value, "__func__", None)))
    if isinstance(value, FunctionType):
        if not value.__code__.co_filename.startswith(_TRUSTED):
            raise Patched
        yield name, value.__qualname__, repr(value.__defaults__)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _marks(f"{name}.{key}", inner)
    elif isinstance(value, np.ndarray):
        yield name, crc32(value.tobytes())
    elif isinstance(value, int | float | tuple | list):
        yield name, repr(value)
    elif isinstance(value, partial) or type(value).__module__ in ("__main__", "unittest.mock"):
        raise Patched
    else:
        yield name, getattr(value, "__module__", ""), type(value).__name__


def _named_in(holder: Any) -> Iterator[tuple[str, Any]]:
    return ((name, v) for name, v in list(vars(holder).items()) if not name.startswith("__"))


def live_code() -> list[Any]:
    """Raises Patched."""
    marks: list[Any] = []
    for room, names in _MODULES.items():
        for module in (import_module(f"spall_fenics.{room}.{name}") for name in names.split()):
            for name, value in _named_in(module):
                marks += _marks(name, value)
                if isinstance(value, type) and sys.modules.get(value.__module__) is module:
                    marks += [m for inner in _named_in(value) for m in _marks(*inner)]
    return marks


def signature_of_laws(concrete: Concrete) -> str:
    """UFL's own, of what the laws make of any state. So it covers whatever they import."""
    if not concrete.laws:
        return ""
    mesh = ufl.Mesh(basix.ufl.element("P", "interval", 1, shape=(1,)))
    numbers = ufl.Constant(mesh, (1000,))
    symbols = (numbers[place] for place in count())
    concrete = concrete.with_numbers(symbols).with_law_constants(symbols)
    state = HotConcrete(concrete, *(next(symbols) for _ in range(5)))
    values = [state.law(kind) for kind in concrete.laws if kind != "criterion"]
    parts = [one for value in values for one in (value if isinstance(value, tuple) else [value])]
    form = sum((part * next(symbols) for part in parts), next(symbols)) * ufl.dx(domain=mesh)
    return f"{list(concrete.laws)} {form.signature()}"
