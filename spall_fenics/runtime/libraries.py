"""The compiled libraries: the order they must load in, and what to say when one is missing."""

import ctypes
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from spall_fenics.errors import RunError
from spall_fenics.version import VERSION

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h


def _missing(error: Exception) -> RunError:
    return RunError(
        f"DOLFINx 0.11 cannot be loaded ({error}). pip brings it on Linux x86-64 only. Elsewhere, "
        "install micromamba or conda and run `make setup` in a checkout, or build the Docker image "
        "with --build-arg BASE=dolfinx/dolfinx:v0.11.0."
    )


def load_mpi() -> Any:
    try:
        return import_module("mpi4py.MPI")
    except (ImportError, RuntimeError) as error:
        raise _missing(error) from None


def keep_freed_memory() -> None:
    """glibc hands large arrays back to the system, and then pays for every page of the next."""
    with suppress(OSError, AttributeError):
        for setting, size in ((_M_MMAP_THRESHOLD, 32 << 20), (_M_TRIM_THRESHOLD, 128 << 20)):
            ctypes.CDLL(None).mallopt(setting, size)


def load_fenics() -> None:
    """The DOLFINx wheel finds its MPI library only if mpi4py has loaded it first."""
    load_mpi()
    try:
        if "petsc4py.PETSc" not in sys.modules:  # its handlers abort where ours save the run
            import_module("petsc4py").init(["spall_fenics", "-no_signal_handler"])
        dolfinx = import_module("dolfinx")
    except ImportError as error:
        raise _missing(error) from None
    if not dolfinx.__version__.startswith("0.11."):
        raise RunError(f"This is DOLFINx {dolfinx.__version__}, but 0.11 is needed. Install that.")
    if "complex" in dolfinx.default_scalar_type.__name__:
        raise RunError(
            "This DOLFINx computes in complex numbers, but real ones are needed. Install "
            "dolfinx-solver-real, or in the official image run: source dolfinx-real-mode"
        )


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
        path, pipe = os.environ.get("PATH", ""), signal.getsignal(signal.SIGPIPE)
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        os.environ["PATH"] = path  # gmsh lengthens it at every start
        with suppress(ValueError):  # only the main thread may
            signal.signal(signal.SIGPIPE, pipe)  # gmsh makes a closed pipe fatal
    theirs, talks = gmsh.model.getCurrent(), gmsh.option.getNumber("General.Terminal")
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("spall_fenics")
    try:
        yield gmsh
    finally:
        if ours:
            gmsh.finalize()
        else:  # the user has gmsh open, and its options are global
            gmsh.model.remove()
            gmsh.model.setCurrent(theirs)
            gmsh.option.setNumber("General.Terminal", talks)
