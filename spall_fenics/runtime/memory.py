"""How much memory the ranks have between them."""

import os
import platform
from contextlib import suppress
from pathlib import Path

from spall_fenics.errors import InputError
from spall_fenics.runtime.ranks import Comm

VARIABLE = "SPALL_FENICS_MEMORY_GB"
_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
"""Of a container, under either version of Linux's control groups."""


def of_this_machine() -> float:
    """In bytes."""
    found = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in _LIMITS:
        with suppress(OSError, ValueError):
            found.append(int(Path(path).read_text()))
    return float(min(found))


def of_all_machines(comm: Comm) -> float:
    """All ranks must call it."""
    return float(sum(dict(comm.allgather((platform.node(), of_this_machine()))).values()))


def allowed(found: float) -> float:
    """What the user says there is, or else what was found."""
    if not (said := os.environ.get(VARIABLE)):
        return found
    with suppress(ValueError):
        if float(said) > 0.0:
            return 1e9 * float(said)
    raise InputError(f"{VARIABLE} must be a number above 0, not {said!r}.")
