"""One step's equations, solved by PETSc SNES."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from petsc4py import PETSc

from spall_fenics.errors import InputError
from spall_fenics.models import Fields, Model
from spall_fenics.models.surroundings import Exposure, Surroundings
from spall_fenics.physics.ops import Array
from spall_fenics.runtime.libraries import keep_freed_memory
from spall_fenics.runtime.ranks import Comm
from spall_fenics.solver import linear
from spall_fenics.solver.assembly import Assembler
from spall_fenics.solver.compiler import flatten, kernels

MOST_ITERATIONS = 20
_FULL_STEP = "none" if PETSc.Sys.getVersion() >= (3, 26) else "basic"  # the line search
_LARGEST_LAYER_UPDATE = 200.0  # K
_OUR_UNKNOWNS = {"P", "T", "P_a"}
_IDLE = 1e3
"""Pa, at which the pressures within an inert region are held. They act on nothing."""
_SETTLED = 1e-9  # of an unknown's greatest value
_STILL_GOOD = 0.05
"""A section's Jacobian serves again while each iteration leaves less than this of the residual."""
_VOID_TOLERANCE, _VOID_PASSES = 0.05, 12  # K


@dataclass(frozen=True)
class Problem:
    """The step that ends at `time`."""

    exposure: Exposure
    time: float
    dt: float
    lean: float
    """`past` is the newest level, plus this times its change from the one before."""
    past: Fields
    guess: Fields
    """From which the model works out its `given` fields."""
    start: Fields
    """Only the first iterate."""
    layers: Array
    """Rows of the layers' temperatures: the first iterate, the newest level, and the one before."""
    temperatures: Array
    """Those two levels in the concrete."""


class Unconverged(Exception):
    """A step has no acceptable solution. It is tried again, smaller."""

    def __init__(self, reason: str, point: Array | None = None) -> None:
        super().__init__(reason)
        self.point = point


class Newton:
    """`tolerance` bounds the root mean square of what a step leaves unbalanced at the nodes, in
    the model's `residual_scales`: K of heat, and kg/m³ of water."""

    def __init__(
        self, comm: Comm, model: Model, surroundings: Surroundings, dim: int, tolerance: float
    ) -> None:
        self.comm, self._model, self._tolerance = comm, model, tolerance
        self._surroundings = surroundings
        tables = next((t.shape for t in surroundings.layer_tables.values()), ())
        implicit, concretes = model.implicit, model.concretes()
        self._kernels = {
            n: kernels(comm, own, dim, implicit, tables) for n, own in concretes.items()
        }
        self._parameters = {n: flatten(own.parameters()) for n, own in concretes.items()}
        self._known = concretes[0].unknowns + concretes[0].stored
        self._is_heat = np.array(model.unknowns) == model.heat
        scales = model.residual_scales()
        self._scales = np.array([scales.get(name, 1.0) for name in model.unknowns])
        self._is_unscaled = np.array([name not in scales for name in model.unknowns])
        self._assembler: Assembler | None = None
        self._is_set_up = False
        self.iterations = 0
        if dim > 1:
            keep_freed_memory()

    def _bind(self, exposure: Exposure) -> Assembler:
        self.close()
        grid = exposure.mesh
        assembler = self._assembler = Assembler(self.comm, self._kernels, exposure)
        self._outside = exposure.outside_the_concrete()
        self._enough = self._tolerance * np.sqrt(assembler.node_count)
        inside = ~self._outside[assembler.owned]
        self._in_concrete = slice(None) if inside.all() else inside
        self._x, self._residual = assembler.matrix.createVecs()
        self._row_scale = self._residual.duplicate()
        snes = self._snes = PETSc.SNES().create(self.comm)

        def residual(_: Any, x: Any, out: Any) -> None:
            out.array_w[:] = assembler.residual(x.array_r) * self._row_weights

        norms = [np.inf, np.inf]

        def jacobian(_: Any, x: Any, *matrices: Any) -> None:
            norms[:] = norms[1], snes.getFunctionNorm()
            if grid.dim > 1 and snes.getIterationNumber() and norms[1] < _STILL_GOOD * norms[0]:
                return
            assembler.jacobian(x.array_r)
            assembler.matrix.diagonalScale(self._row_scale)
            if matrices[0] != assembler.matrix:  # the user asked for a matrix-free operator
                matrices[0].assemble()
            if not self._is_set_up:
                self._is_set_up, (operator, matrix) = True, matrices
                linear.set_up_its_parts(snes.getKSP(), operator, matrix, grid.dim)

        snes.setFunction(residual, self._residual)
        snes.setJacobian(jacobian, assembler.matrix)
        # Only the residual may end the iteration: a small update can mean that Newton has stalled.
        snes.setTolerances(0.0, self._enough, 0.0, MOST_ITERATIONS)
        snes.setForceIteration(True)
        snes.setDivergenceTolerance(1e12 if grid.dim == 1 else 1e4)
        snes.getLineSearch().setType(_FULL_STEP)
        snes.setLineSearchPreCheck(self._limit)
        linear.choose(snes, self.comm, grid.dim, bool(set(self._model.unknowns) - _OUR_UNKNOWNS))
        self._is_set_up = False
        return assembler

    def _limit(self, x: Any, update: Any) -> bool:
        names = self._model.unknowns
        old = x.array_r.reshape(-1, len(names)).T[:, self._in_concrete]
        change = update.array_w.reshape(-1, len(names)).T
        wanted = old - change[:, self._in_concrete]
        new = self._model.limit(*(dict(zip(names, u, strict=True)) for u in (old, wanted)))
        if not isinstance(self._in_concrete, slice):
            heat = change[self._is_heat.argmax()]
            np.clip(heat, -_LARGEST_LAYER_UPDATE, _LARGEST_LAYER_UPDATE, out=heat)
        for row, name in enumerate(names):
            change[row, self._in_concrete] = old[row] - new[name]
        return True

    def _with_layers(self, rows: Array, T: Array) -> Array:
        """Rows that start with the unknowns, taken on into the layers, where all but T is 0."""
        more = np.zeros((len(rows), len(T)))
        more[np.flatnonzero(self._is_heat)] = T
        return np.hstack([rows, more])

    def load(self, problem: Problem, gas_offsets: Array) -> Assembler:
        """Set up a step's forms."""
        model, assembler, exposure = self._model, self._assembler, problem.exposure
        if assembler is None or assembler.patches is not exposure.patches:
            assembler = self._bind(exposure)
        given = model.prepare(problem.guess, exposure.grid, problem.time)
        known = [problem.past[name] for name in self._known]
        known += [given[name] for name in model.given]
        known_rows = np.array([*known, problem.past[model.peak], gas_offsets])
        if assembler.layer_numbers:
            if exposure.inert:
                is_inside_one = self._outside[: known_rows.shape[1]]
                for row in np.flatnonzero(~self._is_heat):
                    known_rows[row, is_inside_one] = _IDLE
            known_rows = self._with_layers(known_rows, problem.layers[1])
            levels = np.hstack([problem.temperatures, problem.layers[1:]])
            assembler.load_levels(np.vstack([levels, self._outside]))
        assembler.load(exposure.mesh, known_rows)
        for layer, numbers in assembler.layer_numbers.items():
            numbers.value[:] = np.append(problem.lean, self._surroundings.layer_tables[layer])
        for number, forms in assembler.regions.items():
            forms.numbers.value[:] = [problem.dt, problem.time, *self._parameters[number]]
        for patch, numbers in assembler.face_numbers.items():
            numbers.value[:] = list(self._surroundings.numbers(patch, problem.time).values())
        weights = exposure.volumes()[assembler.owned, None]
        self._row_weights = (problem.dt / (weights * self._scales)).ravel()
        self._row_scale.array_w[:] = self._row_weights
        return assembler

    def solve(self, problem: Problem) -> tuple[Fields, Array]:
        """The unknowns in the concrete, and the layers' temperatures.

        The walls of a closed void warm each other, so a step with one is repeated until they agree.
        """
        model, exposure, count = self._model, problem.exposure, len(problem.exposure.grid.x)
        u = np.array([problem.start[name] for name in model.unknowns])
        u, ambient = self._with_layers(u, problem.layers[0]), model.case.initial.temperature
        offsets = exposure.gas_offsets(problem.start[model.heat], ambient)
        for _ in range(_VOID_PASSES):
            u, used = self._solve(problem, u, offsets), offsets
            T = u[self._is_heat][0]
            offsets = exposure.gas_offsets(T[:count], ambient)
            if (gaps := np.abs(offsets - used)).max(initial=0.0) < _VOID_TOLERANCE:
                return dict(zip(model.unknowns, u[:, :count], strict=True)), T[count:]
        raise Unconverged("the void's radiation has not settled", exposure.grid.x[gaps.argmax()])

    def _ease_unscaled_rows(self, assembler: Assembler, largest: Array) -> None:
        """An equation in units that nobody has told us, such as Pa, may round to more than the
        tolerance. It has converged once what is left would barely change its unknown."""
        assembler.jacobian(self._x.array_r)
        assembler.matrix.getDiagonal(self._row_scale)
        sizes = largest * self._is_unscaled
        slopes = np.abs(self._row_scale.array_r).reshape(-1, len(sizes))
        negligible = (_SETTLED * slopes * sizes).ravel()
        self._row_weights /= np.maximum(1.0, self._row_weights * negligible / self._tolerance)
        self._row_scale.array_w[:] = self._row_weights

    def _solve(self, problem: Problem, first: Array, gas_offsets: Array) -> Array:
        grid = problem.exposure.mesh
        try:
            assembler = self.load(problem, gas_offsets)
            self._x.array_w[:] = first.T[assembler.owned].ravel()
            if self._is_unscaled.any():
                self._ease_unscaled_rows(assembler, grid.greatest(np.abs(first).max(axis=1)))
            self._snes.solve(None, self._x)
        except PETSc.Error as error:
            if error.__cause__ is not None:  # raised by our own code, inside PETSc's
                raise error.__cause__ from None
            detail = [line for line in str(error).splitlines() if " at " not in line]
            raise InputError(f"PETSc: {' '.join(detail)}. Check PETSC_OPTIONS.") from None
        self.iterations += self._snes.getIterationNumber()
        # DOLFINx does not raise when Newton diverges, and the user's options may accept less.
        reason, norm = self._snes.getConvergedReason(), self._snes.getFunctionNorm()
        if reason <= 0 or not norm <= 1e3 * self._enough:
            left = np.nan_to_num(np.abs(assembler.gather(self._residual.array_r)), nan=np.inf)
            names = {value: name for name, value in vars(PETSc.SNES.ConvergedReason).items()}
            why = names[reason] if reason <= 0 else "stopped short of the tolerance"
            raise Unconverged(f"SNES: {why}", grid.peak(left.max(axis=0))[1])
        return assembler.gather(self._x.array_r)

    def close(self) -> None:
        if self._assembler is not None:
            for held in (self._snes, self._x, self._residual, self._row_scale):
                held.destroy()
            self._assembler.close()
            self._assembler = None
