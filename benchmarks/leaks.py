"""What 200 rebuilt meshes leave behind, in memory and in MPI communicators."""

import resource
from contextlib import suppress
from dataclasses import replace

import numpy as np
from mpi4py import MPI

from spall_fenics import load_case
from spall_fenics.geometry.transfer import carry
from spall_fenics.solver.loop import Simulation


def free_communicators() -> int:
    """Up to 3000: MPICH has about 2000."""
    taken = []
    with suppress(MPI.Exception):
        while len(taken) < 3000:
            taken.append(MPI.COMM_SELF.Dup())
    for comm in taken:
        comm.Free()
    return len(taken)


def remesh(times: int) -> None:
    """Rebuild a beam's mesh and take a step on it, again and again."""
    case = load_case("beam", {"geometry.surface_cell_mm": 8})
    with Simulation(case, MPI.COMM_SELF) as simulation:
        state = simulation.start
        for _ in range(times):
            old, level = state.domain, state.levels[0]
            new = old.plan.mesh(old.outline)  # type: ignore[attr-defined]
            level = replace(level, values=carry(old, new, level.values, [], quadratic=True)[0])
            state = replace(state, domain=new, levels=(level,))
            state = simulation.stepper.attempt(state, state.time + 0.1).state


def main() -> None:
    def held() -> tuple[int, int]:
        return -free_communicators(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

    remesh(20)
    before = held()
    remesh(200)
    communicators, kilobytes = np.subtract(held(), before)
    print(f"{communicators} communicators, {kilobytes / 1024:.1f} MB")


if __name__ == "__main__":
    main()
