"""The linear solver inside Newton's method. The user's PETSC_OPTIONS win over all of it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from petsc4py import PETSc

from spall_fenics.runtime.ranks import Comm

_MULTIGRID = {
    # The aggregates follow the mesh alone, so those of the first matrix serve all the later ones.
    # By its values, which are those of a very short step, nothing would be coarsened at all.
    "pc_gamg_threshold": "-1",
    "pc_gamg_agg_nsmooths": "0",
    # An incomplete factor smooths across thin cells, and between P and T, where Jacobi cannot.
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": "1",
    "mg_levels_pc_type": "bjacobi",
}
_ON_SEVERAL_RANKS = {
    # DOLFINx deals out the nodes between two ranks at random, which breaks the rows across thin
    # cells. Without an overlap that is then put in order, it takes seven times the iterations.
    "mg_levels_pc_type": "asm",
    "mg_levels_sub_pc_factor_mat_ordering_type": "rcm",
}
_MOST_ITERATIONS = {2: 500, 3: 150}  # by dimensions; a step that needs more is tried again, smaller


@contextmanager
def _defaults(dim: int, ranks: int) -> Iterator[None]:
    """Multigrid's levels take their settings only from PETSc's options, which are global."""
    options, wanted = PETSc.Options(), _MULTIGRID | (_ON_SEVERAL_RANKS if ranks > 1 else {})
    ours = [name for name in wanted if dim == 3 and not options.hasName(name)]
    for name in ours:
        options[name] = wanted[name]
    try:
        yield
    finally:
        for name in ours:
            options.delValue(name)


def _incomplete_lu(pc: Any) -> None:
    pc.setType("ilu")
    pc.setFactorLevels(2)
    pc.setFactorOrdering("rcm")


def choose(snes: Any, comm: Comm, dim: int, has_further_equations: bool) -> None:
    """A wall is factorised whole. So is a section with a user's further equation, which may be
    elliptic, and stall an incomplete factor. All else scales to a cluster."""
    ksp = snes.getKSP()
    if dim == 1 or (dim == 2 and has_further_equations):
        ksp.setType("preonly")
        # PETSc's own LU is serial. Without MUMPS, each rank factorises the whole matrix.
        shared = comm.size == 1 or PETSc.Sys.hasExternalPackage("mumps")
        ksp.getPC().setType("lu" if shared else "redundant")
    else:
        ksp.setType("gmres")
        ksp.setPCSide(PETSc.PC.Side.RIGHT)
        # With 1e-5, the number of ranks can decide a step, and so show in the answer.
        ksp.setTolerances(rtol=1e-6, max_it=_MOST_ITERATIONS[dim])
        if dim == 3:
            ksp.getPC().setType("gamg")
        elif comm.size > 1:
            ksp.getPC().setType("asm")
        else:
            _incomplete_lu(ksp.getPC())
    with _defaults(dim, comm.size):
        snes.setFromOptions()  # last, and without a prefix


def set_up_its_parts(ksp: Any, operator: Any, matrix: Any, dim: int) -> None:
    """Subdomains and levels exist only once there is a matrix."""
    if (kind := ksp.getPC().getType()) not in ("asm", "gamg"):
        return
    ksp.setOperators(operator, matrix)
    with _defaults(dim, ksp.comm.size):
        ksp.getPC().setUp()
    for subdomain in ksp.getPC().getASMSubKSP() if kind == "asm" else ():
        _incomplete_lu(subdomain.getPC())
        subdomain.setFromOptions()
