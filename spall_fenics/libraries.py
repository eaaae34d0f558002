"""The compiled libraries: the order they must load in, and what to say when one is missing."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from spall_fenics.errors import RunError
from spall_fenics.version import VERSION


def load_fenics() -> None:
    """The DOLFINx wheel finds its MPI library only if mpi4py has loaded it first."""
    try:
        import_module("mpi4py.MPI")
        if "petsc4py.PETSc" not in sys.modules:  # its handlers abort where ours save the run
            import_module("petsc4py").init(["spall_fenics", "-no_signal_handler"])
        import_module("dolfinx")
    except ImportError as error:
        raise RunError(
            f"DOLFINx 0.11 cannot be loaded ({error}). pip brings it on Linux x86-64 only; "
            "elsewhere use conda-forge's fenics-dolfinx or the Docker image."
        ) from None


def versions() -> dict[str, str]:
    import platform

    load_fenics()
    found = {"spall_fenics": VERSION, "python": platform.python_version()}
    for name in ("dolfinx", "ufl", "petsc4py", "mpi4py", "numpy"):
        found[name] = import_module(name).__version__
    return found


@contextmanager
def gmsh_model() -> Iterator[Any]:
    """gmsh, silent and empty. It needs graphics libraries even so, hence the late import."""
    try:
        import gmsh
    except (ImportError, OSError) as error:
        raise RunError(
            f"Cross-sections need gmsh, which cannot be loaded ({error}). On Debian or Ubuntu: "
            "apt install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
        ) from None
    ours = not gmsh.isInitialized()
    if ours:
        path = os.environ.get("PATH", "")
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        os.environ["PATH"] = path  # gmsh lengthens it at every start
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("spall_fenics")
    try:
        yield gmsh
    finally:
        gmsh.finalize() if ours else gmsh.model.remove()
