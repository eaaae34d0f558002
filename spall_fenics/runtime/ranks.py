"""Working together under MPI, so that an error or a signal on one rank reaches them all."""

import os
import sys
import time
from collections.abc import Callable
from math import prod
from typing import Any

from spall_fenics.runtime.libraries import load_mpi

type Comm = Any
"""An mpi4py communicator. It is not imported here, because starting MPI takes time."""

_ARRIVED = 7  # a message tag
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_NTASKS")
_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")


def world() -> Comm:
    return load_mpi().COMM_WORLD


def alone() -> Comm:
    return load_mpi().COMM_SELF


def has_started() -> bool:
    return "mpi4py.MPI" in sys.modules


def is_under_mpirun() -> bool:
    return any(name in os.environ for name in _RANK_VARIABLES)


def is_root() -> bool:
    """Whether this rank speaks, without starting MPI for a command that needs none."""
    if has_started():
        return bool(world().rank == 0)
    return all(os.environ.get(name, "0") == "0" for name in _RANK_VARIABLES)


def is_alone() -> bool:
    """Whether this is the only rank, without starting MPI."""
    return all(os.environ.get(name, "1") == "1" for name in _SIZE_VARIABLES) and is_root()


def wait_for_all(comm: Comm, meanwhile: Callable[[], None] = lambda: None) -> None:
    """A barrier that sleeps. MPI's own spins, and would take a core from the ranks at work."""
    request, pause = comm.Ibarrier(), 1e-5
    while not request.Test():
        meanwhile()
        time.sleep(pause)
        pause = min(1.2 * pause, 0.02)


def all_arrive(comm: Comm, patience: float = 5.0) -> bool:
    """Whether every rank gets here in time. By messages: the others may be inside a collective."""
    requests = [comm.isend(None, rank, _ARRIVED) for rank in range(comm.size)]
    requests += [comm.irecv(source=rank, tag=_ARRIVED) for rank in range(comm.size)]
    deadline = time.monotonic() + patience
    while not requests[0].Testall(requests):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def on_root[T](comm: Comm, work: Callable[[], T]) -> T:
    """Do the work on rank 0. Every rank gets its value, or raises its error."""
    if comm.size == 1:
        return work()
    value, error = None, None
    if comm.rank == 0:
        try:
            value = work()
        except Exception as raised:
            error = raised
    wait_for_all(comm)
    value, error = comm.bcast((value, error))
    if error is not None:
        raise error
    return value


def joined(comm: Comm, rows: Any) -> Any:
    """Every rank's rows of a NumPy array, in the order of the ranks."""
    if comm.size == 1:
        return rows
    import numpy as np

    counts = np.empty(comm.size, dtype=np.int64)
    comm.Allgather(np.array([len(rows)], dtype=np.int64), counts)
    whole = np.empty((counts.sum(), *rows.shape[1:]), dtype=rows.dtype)
    comm.Allgatherv(np.ascontiguousarray(rows), (whole, counts * prod(rows.shape[1:])))
    return whole


def fetched(comm: Comm, whole: Any, rows: Any) -> Any:
    """For each rank, the rows that it asks for of an array that only rank 0 has."""
    wanted = comm.gather(rows)
    return comm.scatter([whole[own] for own in wanted] if comm.rank == 0 else None)


def in_shares(comm: Comm, count: int, work: Callable[[slice], Any]) -> Any:
    """Each rank works out the rows of a slice of `count` items, and gets those of them all."""
    if comm.size == 1 or count < 4 * comm.size:
        return work(slice(0, count))
    start, stop = (count * rank // comm.size for rank in (comm.rank, comm.rank + 1))
    return joined(comm, work(slice(start, stop)))


class Backlog:
    """Jobs that every rank has alike. They wait until each rank can take one."""

    def __init__(self, comm: Comm) -> None:
        self._comm, self._ranks = comm, comm.size if comm else 1
        self._waiting: list[tuple[list[Any], Callable[[], Any]]] = []

    def add(self, values: list[Any], job: Callable[[], Any]) -> None:
        """The job's value will be appended to `values`."""
        self._waiting.append((values, job))
        if len(self._waiting) == self._ranks:
            self.work_off()

    def work_off(self) -> None:
        """All ranks must call it."""
        waiting, self._waiting = self._waiting, []
        if self._ranks == 1:
            found = [job() for _, job in waiting]
        elif waiting:
            rank = self._comm.rank
            found = self._comm.allgather(waiting[rank][1]() if rank < len(waiting) else None)
        for number, (values, _) in enumerate(waiting):
            values.append(found[number])


def any_rank(comm: Comm, flag: bool) -> bool:
    return flag if comm.size == 1 else bool(comm.allreduce(int(flag)))
