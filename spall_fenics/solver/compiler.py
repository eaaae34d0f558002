"""A model's forms, compiled once for any mesh and any numbers."""

from collections.abc import Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import numpy as np
import ufl
from dolfinx import fem
from ufl.algorithms.analysis import extract_coefficients, extract_constants

from spall_fenics.errors import RunError
from spall_fenics.forms.coefficients import to_middle_of
from spall_fenics.forms.revolution import revolved
from spall_fenics.models import Model, Step
from spall_fenics.models.layers import layer_terms
from spall_fenics.runtime.ranks import Comm, alone, on_root
from spall_fenics.solver import cache
from spall_fenics.solver.kernels import Kernel, Kernels, linear_element, recall, remember
from spall_fenics.solver.nodal_laws import NodalLaws, has_a_nodal_form
from spall_fenics.solver.provenance import Patched, live_code, signature_of_laws

# Not -march=native: a cache may be shared between machines, as the Docker image's is.
_C_FLAGS = ["-O2", "-g0", "-fno-math-errno", "-fno-trapping-math"]
# The vertex rule's tables are ones and zeros, which vanish once its loops are unrolled.
_UNROLLED = ["-O3", "-ffinite-math-only", "-fno-signed-zeros"]
_UNROLLED += ["--param=max-completely-peeled-insns=20000", "--param=max-completely-peel-times=64"]
_compiled: dict[Any, Kernels] = {}


def _compile(comm: Comm, forms: list[Any], names: dict[Any, str], flags: list[str]) -> list[Kernel]:
    """`names` are those of the coefficients and constants."""
    folder = on_root(comm, cache.cache_folder)
    options = {"cache_dir": folder, "cffi_extra_compile_args": flags}
    done: list[Any] = []

    def work() -> None:
        try:
            with cache.cache_to_ourselves(folder if folder.is_dir() else cache.cache_folder()):
                done.extend(fem.compile_form(alone(), form, jit_options=options) for form in forms)
        except Exception as error:
            if not isinstance(error, OSError) and type(error).__name__ != "VerificationError":
                raise
            raise RunError(
                f"The forms could not be compiled in {folder}: {error}. That needs free disk "
                "space, a C compiler and Python's headers (on Debian: gcc and python3-dev)."
            ) from None

    def kernel(form: Any, compiled: Any) -> Kernel:
        coefficients, code = extract_coefficients(form), compiled.ufcx_form
        used = (code.original_coefficient_positions[n] for n in range(code.num_coefficients))
        constants = [names[constant] for constant in extract_constants(form)]
        return Kernel(compiled.module, [names[coefficients[n]] for n in used], constants)

    on_root(comm, work)
    if not done:
        work()
    return [kernel(form, compiled) for form, compiled in zip(forms, done, strict=True)]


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
    geometry, remembered = ufl.Mesh(linear_element(dim, dim)), model.unknowns + model.stored

    def field(size: int) -> Any:
        return ufl.Coefficient(ufl.FunctionSpace(geometry, linear_element(dim, size)))

    unknowns = field(len(model.unknowns))
    space = unknowns.ufl_function_space()
    count = len(remembered + model.given) + 2  # and the peak, and the gas's offset
    known = field(count)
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
        to_middle=to_middle_of(geometry),
        dx=ufl.dx(1, domain=geometry, metadata=vertices),
        ds=ufl.ds(1, domain=geometry, metadata=vertices if dim > 1 else {"quadrature_degree": 1}),
        implicit=implicit,
        peak=next(fields),
    )
    surroundings = _named(face, iter(face_numbers))
    if "T_gas" in face:
        surroundings.T_gas += next(fields)
    before = field(3)
    layer_numbers = ufl.Constant(geometry, (1 + int(np.prod(tables or 0)),))
    parts = [model.cell_terms(step), model.face_terms(step, surroundings), {}, {}]
    if tables:
        layer = _named(("lean", "tables"), iter(layer_numbers), {"lean": (), "tables": tables})
        levels = _named(("newest", "older", "outside"), iter(before))
        parts[2:] = layer_terms(step, layer, levels), Model.face_terms(model, step, surroundings)

    symbols = {"unknowns": unknowns, "known": known, "before": before}
    symbols |= {"numbers": numbers, "face_numbers": face_numbers, "layer_numbers": layer_numbers}
    forms = {
        name: [form for r in _by_quadrature(terms) for form in (r, ufl.derivative(r, unknowns))]
        for name, terms in zip(("cell", "face", "layer", "outer"), parts, strict=True)
    }
    if model.is_built_in or (dim > 1 and has_a_nodal_form(forms["cell"][::2], vertices)):
        laws = NodalLaws(forms["cell"][0], unknowns, step.to_middle, field)
        with suppress(NotImplementedError):
            forms["cell"][:2] = laws.residual(), laws.jacobian()
            symbols["laws"], forms["laws"] = laws.field, [laws.at_nodes()]
    if model.case.geometry.is_revolved:
        forms |= {name: [*map(revolved, group)] for name, group in forms.items() if name != "laws"}
    names = {symbol: name for name, symbol in symbols.items()}
    flags = {"cell": _C_FLAGS + _UNROLLED} if "laws" in forms else {}
    compiled = {
        n: _compile(comm, group, names, flags.get(n, _C_FLAGS)) for n, group in forms.items()
    }
    sizes = {name: symbol.ufl_shape[0] for name, symbol in symbols.items()}
    return Kernels(sizes, compiled)


def kernels(comm: Comm, model: Model, dim: int, implicit: bool, tables: tuple[int, ...]) -> Kernels:
    """`tables` is the shape of a layer's tables, and empty without layers."""
    shapes = {name: np.shape(value) for name, value in model.parameters().items()}
    face = tuple(model.face_parameters(model.case.heated[0], 0.0))
    try:
        code = live_code() if model.is_built_in else None
    except Patched:
        code = None
    if code is None:  # FFCx's own cache, which goes by the forms themselves, still serves
        return _build(comm, model, dim, implicit, shapes, face, tables)
    laws = signature_of_laws(model.case.material) if model.case.own_laws else ""
    space = dim, model.case.geometry.is_revolved
    key = repr((model.built_in_name, space, implicit, shapes, face, tables, code, laws))
    found = _compiled.get(key) or recall(key)
    if not all(comm.allgather(found is not None)) or found is None:
        found = _build(comm, model, dim, implicit, shapes, face, tables)
        if comm.rank == 0:
            remember(key, found)
    _compiled[key] = found
    return found
