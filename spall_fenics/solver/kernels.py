"""Compiled forms, and an index that finds them again without building the UFL."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import util
from pathlib import Path
from typing import Any

import basix.ufl
import dolfinx
import ffcx
import ufl

from spall_fenics.solver.cache import cache_folder, whole_library

_SOURCES = ("forms", "physics", "models", "solver")  # all that a built-in form is made from


@cache
def linear_element(dim: int, size: int) -> Any:
    return basix.ufl.element(
        "P", ("interval", "triangle", "tetrahedron")[dim - 1], 1, shape=(size,)
    )


@dataclass(frozen=True)
class Kernel:
    """One form, with the names of what it takes, in order."""

    module: Any
    coefficients: list[str]
    constants: list[str]

    @property
    def address(self) -> Any:
        library, ffi = self.module.lib, self.module.ffi
        name = next(n for n in dir(library) if n.startswith("form_") and "libffcx" not in n)
        return ffi.cast("uintptr_t", ffi.addressof(getattr(library, name)))


@dataclass(frozen=True)
class Kernels:
    sizes: dict[str, int]
    """The components of each coefficient and constant."""
    forms: dict[str, list[Kernel]]
    """Of "cell", "face", "layer" and "outer": each residual, and then its Jacobian. Of "laws", if
    they are evaluated at the nodes: the form that does it."""


@cache
def _fingerprint() -> bytes:
    package = Path(__file__).parents[1]
    files = sorted(file for part in _SOURCES for file in (package / part).glob("*.py"))
    versions = " ".join(library.__version__ for library in (dolfinx, ffcx, ufl))
    return b"".join([versions.encode(), *(file.read_bytes() for file in files)])


def _index(key: str) -> Path:
    digest = hashlib.sha1(_fingerprint() + key.encode(), usedforsecurity=False).hexdigest()
    return cache_folder() / f"index_{digest}.json"


def remember(key: str, kernels: Kernels) -> None:
    forms = {
        name: [(k.module.__name__, k.coefficients, k.constants) for k in group]
        for name, group in kernels.forms.items()
    }
    with suppress(OSError):
        part = (index := _index(key)).with_suffix(f".{os.getpid()}")
        part.write_text(json.dumps([kernels.sizes, forms]))
        part.replace(index)


def _load(folder: Path, name: str) -> Any:
    spec = util.spec_from_file_location(name, whole_library(folder, name) or "")
    if not (spec and spec.loader):
        raise ImportError(name)
    spec.loader.exec_module(module := util.module_from_spec(spec))
    return module


def recall(key: str) -> Kernels | None:
    """None unless all of it is there, and whole."""
    try:
        sizes, forms = json.loads((index := _index(key)).read_text())
        groups = {
            name: [Kernel(_load(index.parent, module), *takes) for module, *takes in group]
            for name, group in forms.items()
        }
    except (OSError, ValueError, ImportError):
        return None
    return Kernels(sizes, groups)
