"""The memory that a solid needs. benchmarks/solids.py measures it beside this estimate."""

from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.geometry.block import lattice_of
from spall_fenics.geometry.solid import node_count
from spall_fenics.runtime import memory

_PER_RANK = 0.2e9  # bytes, of Python and the libraries
_PER_NODE = {"conduction": 6e3, "hygrothermal": 14e3, "multiphase": 35e3}  # bytes
_PER_SAVED_NODE = 50.0  # bytes, at one saved time


def bytes_needed(case: Case, nodes: int, ranks: int) -> float:
    """While stepping, and for the saved fields of the whole solid, which rank 0 ends with."""
    copies = 2 ** len(lattice_of(case).mirrors) if case.geometry.shape == "block" else 1
    saved = 1.0 + case.time.duration / case.field_interval + len(case.profile_times)
    stepping = _PER_NODE.get(case.physics, max(_PER_NODE.values()))
    return ranks * _PER_RANK + nodes * (stepping + _PER_SAVED_NODE * saved * (2 + copies))


def refuse_too_large(case: Case, found: float, ranks: int = 1, finer: bool = False) -> None:
    """A solid, or its `finer` run. `found` is the memory of the machines, in bytes."""
    if not case.is_solid:
        return
    refinement = 2 if finer else 1
    nodes, there_is = node_count(case, refinement, not case.is_plugin), memory.allowed(found)
    if (needed := bytes_needed(case, nodes, ranks)) > there_is:
        mesh = "the finer mesh of --check-convergence" if finer else "its mesh"
        raise InputError(
            f"{case._name}: {mesh} has {nodes:,} nodes and needs about {needed / 1e9:,.1f} GB of "
            f"memory, but there are {there_is / 1e9:,.1f} GB. Raise geometry.surface_cell_mm or "
            "geometry.core_cell_mm, or run it on more machines with mpirun."
        )
