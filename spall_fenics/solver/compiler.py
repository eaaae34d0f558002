"""A model's forms, compiled once for any mesh and any numbers."""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import batched
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem

from spall_fenics.errors import RunError
from spall_fenics.models import Model, Step
from spall_fenics.models.layers import layer_terms
from spall_fenics.runtime.ranks import Comm, alone, on_root

# Not -march=native: a cache may be shared between machines, as the Docker image's is.
_C_FLAGS = ["-O2", "-g0", "-fno-math-errno", "-fno-trapping-math"]


@dataclass(frozen=True)
class Kernels:
    """Compiled residuals and Jacobians, and the symbols that a mesh's data must stand in for."""

    geometry: Any
    unknowns: Any
    known: Any
    centres: Any
    numbers: Any
    face_numbers: Any
    cell: list[tuple[Any, ...]]
    face: list[tuple[Any, ...]]
    before: Any
    layer_numbers: Any
    layer: list[tuple[Any, ...]]
    outer: list[tuple[Any, ...]]
    """The last four serve the layers, if there are any."""


_compiled: dict[Any, Kernels] = {}


def cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = Path(os.environ.get("SPALL_FENICS_CACHE") or Path(home, "spall_fenics"))
    with suppress(OSError):
        chosen.mkdir(parents=True, exist_ok=True)
    if os.access(chosen, os.W_OK):
        return chosen
    # Compiled code is loaded from here, so it must be a folder that nobody else can write to.
    return Path(tempfile.mkdtemp(prefix="spall_fenics"))


@contextmanager
def _cache_to_ourselves(folder: Path) -> Iterator[None]:
    """FFCx's lock is a file, which outlives a killed run. Ours dies with its process."""
    with (folder / "lock").open("a") as lock:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
            for source in folder.glob("*.c"):
                if not source.with_suffix(".c.cached").exists():
                    source.unlink()
        yield


def _compile(comm: Comm, forms: list[Any]) -> list[Any]:
    folder = on_root(comm, cache_folder)
    options = {"cache_dir": folder, "cffi_extra_compile_args": _C_FLAGS}
    done: list[Any] = []

    def work() -> None:
        try:
            with _cache_to_ourselves(folder if folder.is_dir() else cache_folder()):
                done.extend(fem.compile_form(alone(), form, jit_options=options) for form in forms)
        except Exception as error:
            if not isinstance(error, OSError) and type(error).__name__ != "VerificationError":
                raise
            raise RunError(
                f"The forms could not be compiled in {folder}: {error}. That needs free disk "
                "space, a C compiler and Python's headers (on Debian: gcc and python3-dev)."
            ) from None

    on_root(comm, work)
    if not done:
        work()
    return done


def flatten(parameters: dict[str, Any]) -> list[float]:
    return [float(number) for value in parameters.values() for number in np.ravel(value)]


def _named(names: Any, symbols: Iterator[Any], shapes: Any = None) -> SimpleNamespace:
    def take(shape: tuple[int, ...]) -> Any:
        return [take(shape[1:]) for _ in range(shape[0])] if shape else next(symbols)

    return SimpleNamespace(**{name: take(shapes[name] if shapes else ()) for name in names})


def _by_quadrature(terms: dict[str, Any]) -> list[Any]:
    """A form for each rule: with two in one form, FFCx 0.11 can assemble wrong values."""
    groups: dict[str, list[Any]] = {}
    for term in terms.values():
        for integral in term.integrals():
            groups.setdefault(str(sorted(integral.metadata().items())), []).append(integral)
    return [ufl.Form(integrals) for integrals in groups.values()]


def _build(
    comm: Comm, model: Model, dim: int, implicit: bool, shapes: Any, face: Any, tables: Any
) -> Kernels:
    def element(size: int, family: str = "P", degree: int = 1) -> Any:
        return basix.ufl.element(family, ("interval", "triangle")[dim - 1], degree, shape=(size,))

    geometry, remembered = ufl.Mesh(element(dim)), model.unknowns + model.stored
    space = ufl.FunctionSpace(geometry, element(len(model.unknowns)))
    unknowns = ufl.Coefficient(space)
    count = len(remembered + model.given) + 2  # and the peak, and the gas's offset
    known = ufl.Coefficient(ufl.FunctionSpace(geometry, element(count)))
    centres = ufl.Coefficient(ufl.FunctionSpace(geometry, element(dim, "DG", 0)))
    numbers = ufl.Constant(geometry, (2 + len(flatten(model.parameters())),))
    face_numbers = ufl.Constant(geometry, (len(face),))
    fields, constants = iter(known), iter(numbers)
    now, past = _named(model.unknowns, iter(unknowns)), _named(remembered, fields)
    # The vertex rule lumps the storage terms, which keeps a steep front free of wiggles. It also
    # takes mobilities where the water is stored; at Gauss points Newton fails ten times as often.
    # FFCx 0.11 crashes if the vertex rule is asked for on the point faces of an interval.
    vertices = {"quadrature_rule": "vertex", "quadrature_degree": 1}
    step = Step(
        now=now,
        lagged=now if implicit else past,
        past=past,
        given=_named(model.given, fields),
        test=_named(model.unknowns, iter(ufl.TestFunction(space))),
        dt=next(constants),
        time=next(constants),
        parameters=_named(shapes, constants, shapes),
        x=ufl.SpatialCoordinate(geometry),
        to_middle=centres - ufl.SpatialCoordinate(geometry),
        dx=ufl.dx(1, domain=geometry, metadata=vertices),
        ds=ufl.ds(1, domain=geometry, metadata=vertices if dim > 1 else {"quadrature_degree": 1}),
        implicit=implicit,
        peak=next(fields),
    )
    surroundings = _named(face, iter(face_numbers))
    if "T_gas" in face:
        surroundings.T_gas += next(fields)
    before = ufl.Coefficient(ufl.FunctionSpace(geometry, element(3)))
    layer_numbers = ufl.Constant(geometry, (1 + int(np.prod(tables or 0)),))
    parts = [model.cell_terms(step), model.face_terms(step, surroundings), {}, {}]
    if tables:
        layer = _named(("lean", "tables"), iter(layer_numbers), {"lean": (), "tables": tables})
        levels = _named(("newest", "older", "outside"), iter(before))
        parts[2:] = layer_terms(step, layer, levels), Model.face_terms(model, step, surroundings)

    def compiled(terms: dict[str, Any]) -> list[tuple[Any, ...]]:
        forms = [f for r in _by_quadrature(terms) for f in (r, ufl.derivative(r, unknowns))]
        return list(batched(_compile(comm, forms), 2)) if forms else []

    cell, faces, layers, outer = map(compiled, parts)
    symbols = (geometry, unknowns, known, centres, numbers, face_numbers)
    return Kernels(*symbols, cell, faces, before, layer_numbers, layers, outer)


def kernels(comm: Comm, model: Model, dim: int, implicit: bool, tables: tuple[int, ...]) -> Kernels:
    """`tables` is the shape of a layer's tables, and empty without layers."""
    shapes = {name: np.shape(value) for name, value in model.parameters().items()}
    face = tuple(model.face_parameters(model.case.heated[0], 0.0))
    key = (type(model), dim, implicit, tuple(shapes.items()), face, tables)
    if all(comm.allgather(key in _compiled)):
        return _compiled[key]
    built = _build(comm, model, dim, implicit, shapes, face, tables)
    if model.is_built_in:
        _compiled[key] = built
    return built
