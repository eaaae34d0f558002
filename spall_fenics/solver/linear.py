"""The linear solver inside Newton's method, as it stands before the user's PETSC_OPTIONS."""

from typing import Any

from petsc4py import PETSc

from spall_fenics.runtime.ranks import Comm

_FILL = {2: 2, 3: 0}
"""The levels of an incomplete factor, by the dimensions of the mesh."""


def use_a_whole_factor(ksp: Any, comm: Comm) -> None:
    ksp.setType("preonly")
    # PETSc's own LU is serial. Without MUMPS, each rank factorises the whole matrix.
    shared = comm.size == 1 or PETSc.Sys.hasExternalPackage("mumps")
    ksp.getPC().setType("lu" if shared else "redundant")


def _incomplete_lu(pc: Any, dim: int) -> None:
    pc.setType("ilu")
    pc.setFactorLevels(_FILL[dim])
    pc.setFactorOrdering("rcm")


def use_subdomains(ksp: Any, comm: Comm, dim: int) -> None:
    """No factor of the whole matrix, so that it scales to a cluster."""
    ksp.setType("gmres")
    ksp.setPCSide(PETSc.PC.Side.RIGHT)
    # With 1e-5, the number of ranks can decide a step, and so show in the answer.
    ksp.setTolerances(rtol=1e-6, max_it=500)
    if comm.size > 1:
        ksp.getPC().setType("asm")
    else:
        _incomplete_lu(ksp.getPC(), dim)


def set_up_subdomains(ksp: Any, operator: Any, matrix: Any, dim: int) -> None:
    """Their solvers exist only once there is a matrix."""
    ksp.setOperators(operator, matrix)
    ksp.getPC().setUp()
    for subdomain in ksp.getPC().getASMSubKSP():
        _incomplete_lu(subdomain.getPC(), dim)
        subdomain.setFromOptions()
