"""One step's equations, solved by PETSc SNES."""

from typing import Any

import numpy as np
from petsc4py import PETSc

from spall_fenics.errors import InputError
from spall_fenics.geometry.grid import Grid
from spall_fenics.models import Fields, Model
from spall_fenics.parallel import Comm
from spall_fenics.physics.ops import Array
from spall_fenics.solver.assembly import Assembler
from spall_fenics.solver.compiler import flatten, kernels

MOST_ITERATIONS = 20


class Unconverged(Exception):
    """A step has no acceptable solution. It is tried again, smaller."""

    def __init__(self, reason: str, point: Array | None = None) -> None:
        super().__init__(reason)
        self.point = point


def _incomplete_lu(pc: Any) -> None:
    pc.setType("ilu")
    pc.setFactorLevels(2)
    pc.setFactorOrdering("rcm")


class Newton:
    """`tolerance` bounds the root mean square of what a step leaves unbalanced at the nodes, in
    the model's `residual_scales`: K of heat, and kg/m³ of water."""

    def __init__(
        self, comm: Comm, model: Model, dim: int, implicit: bool, tolerance: float
    ) -> None:
        self.comm, self._model, self._tolerance = comm, model, tolerance
        self._kernels = kernels(comm, model, dim, implicit)
        self._parameters = flatten(model.parameters())
        scales = model.residual_scales()
        self._scales = np.array([scales.get(name, 1.0) for name in model.unknowns])
        self._assembler: Assembler | None = None
        self.iterations = 0

    def _bind(self, grid: Grid) -> Assembler:
        self.close()
        faces = [name for name, facets in grid.faces.items() if len(facets)]
        assembler = self._assembler = Assembler(self.comm, self._kernels, grid, faces)
        self._x, self._residual = assembler.matrix.createVecs()
        self._row_scale = self._residual.duplicate()
        snes = self._snes = PETSc.SNES().create(self.comm)

        def residual(_: Any, x: Any, out: Any) -> None:
            out.array_w[:] = assembler.residual(x.array_r) * self._row_weights

        def jacobian(_: Any, x: Any, *matrices: Any) -> None:
            assembler.jacobian(x.array_r)
            assembler.matrix.diagonalScale(self._row_scale)
            if matrices[0] != assembler.matrix:  # the user asked for a matrix-free operator
                matrices[0].assemble()
            if not self._has_subdomains and self._snes.getKSP().getPC().getType() == "asm":
                self._set_up_subdomains(*matrices)

        snes.setFunction(residual, self._residual)
        snes.setJacobian(jacobian, assembler.matrix)
        # Only the residual may end the iteration: a small update can mean that Newton has stalled.
        snes.setTolerances(0.0, self._tolerance * np.sqrt(len(grid.x)), 0.0, MOST_ITERATIONS)
        snes.setForceIteration(True)
        snes.setDivergenceTolerance(1e12 if grid.dim == 1 else 1e4)
        snes.getLineSearch().setType("basic")
        snes.setLineSearchPreCheck(self._limit)
        ksp = snes.getKSP()
        if grid.dim == 1:
            ksp.setType("preonly")
            ksp.getPC().setType("lu")
        else:  # no factor of the whole matrix, so that it scales to a cluster
            ksp.setType("gmres")
            ksp.setPCSide(PETSc.PC.Side.RIGHT)
            ksp.setTolerances(rtol=1e-3, max_it=200)
            ksp.getPC().setType("asm") if self.comm.size > 1 else _incomplete_lu(ksp.getPC())
        self._has_subdomains = False
        # Last, and without a prefix, so that the user's PETSC_OPTIONS win.
        snes.setFromOptions()
        return assembler

    def _set_up_subdomains(self, operator: Any, matrix: Any) -> None:
        """Their solvers exist only once there is a matrix."""
        self._has_subdomains = True
        ksp = self._snes.getKSP()
        ksp.setOperators(operator, matrix)
        ksp.getPC().setUp()
        for subdomain in ksp.getPC().getASMSubKSP():
            _incomplete_lu(subdomain.getPC())
            subdomain.setFromOptions()

    def _limit(self, x: Any, update: Any) -> bool:
        names = self._model.unknowns
        old = x.array_r.reshape(-1, len(names)).T
        change = update.array_w.reshape(-1, len(names)).T
        new = self._model.limit(
            dict(zip(names, old, strict=True)), dict(zip(names, old - change, strict=True))
        )
        for row, name in enumerate(names):
            change[row] = old[row] - new[name]
        return True

    def load(self, grid: Grid, guess: Fields, past: Fields, dt: float, time: float) -> Assembler:
        """Set up the step that ends at `time`."""
        model, assembler = self._model, self._assembler
        if assembler is None or assembler.cells is not grid.cells:
            assembler = self._bind(grid)
        given = model.prepare(guess, grid, time)
        known = [past[name] for name in model.unknowns + model.stored]
        assembler.load(grid, np.array(known + [given[name] for name in model.given]))
        assembler.numbers.value[:] = [dt, time, *self._parameters]
        for face, numbers in assembler.face_numbers.items():
            numbers.value[:] = list(model.face_parameters(face, time).values())
        self._row_weights = (dt / (grid.weights[assembler.owned, None] * self._scales)).ravel()
        self._row_scale.array_w[:] = self._row_weights
        return assembler

    def solve(
        self, grid: Grid, guess: Fields, past: Fields, dt: float, time: float, start: Fields
    ) -> Fields:
        """`guess` gives the model its `given` fields; `start` is only the first iterate."""
        try:
            assembler = self.load(grid, guess, past, dt, time)
            first = np.array([start[name] for name in self._model.unknowns])
            self._x.array_w[:] = first.T[assembler.owned].ravel()
            self._snes.solve(None, self._x)
        except PETSc.Error as error:
            if error.__cause__ is not None:  # raised by our own code, inside PETSc's
                raise error.__cause__ from None
            detail = [line for line in str(error).splitlines() if " at " not in line]
            raise InputError(f"PETSc: {' '.join(detail)}. Check PETSC_OPTIONS.") from None
        self.iterations += self._snes.getIterationNumber()
        # DOLFINx does not raise when Newton diverges, and the user's options may accept less.
        reason, norm = self._snes.getConvergedReason(), self._snes.getFunctionNorm()
        if reason <= 0 or not norm <= 1e3 * self._tolerance * np.sqrt(len(grid.x)):
            left = np.nan_to_num(np.abs(assembler.gather(self._residual.array_r)), nan=np.inf)
            names = {value: name for name, value in vars(PETSc.SNES.ConvergedReason).items()}
            why = names[reason] if reason <= 0 else "stopped short of the tolerance"
            raise Unconverged(f"SNES: {why}", grid.x[left.max(axis=0).argmax()])
        return dict(zip(self._model.unknowns, assembler.gather(self._x.array_r), strict=True))

    def close(self) -> None:
        if self._assembler is not None:
            for held in (self._snes, self._x, self._residual, self._row_scale):
                held.destroy()
            self._assembler.close()
            self._assembler = None
