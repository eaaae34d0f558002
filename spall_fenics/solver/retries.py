"""What makes the attempts at one step end: each is shorter than the last, and a signal is heard."""

from math import inf

from spall_fenics.runtime.ranks import Comm, any_rank
from spall_fenics.runtime.signals import stop_requested
from spall_fenics.solver.newton import Unconverged

USUAL_ATTEMPTS = 4
"""A signal waits for so many. A run that stops between steps, where its caller chooses, resumes
exactly as if it had not stopped."""
MOST_ATTEMPTS = 200
"""Halving takes the longest step to the shortest in about 35."""


class Stopped(Exception):
    """A signal came while a step was being retried. All ranks raise it together."""


class Retries:
    """Every rank makes the same attempts, so each can ask the others about a signal here."""

    def __init__(self, comm: Comm) -> None:
        self._comm, self._last = comm, inf
        self.count = 0

    def admit(self, dt: float) -> None:
        """Call it before each attempt. Raises Stopped, or Unconverged with the reason."""
        if self.count >= USUAL_ATTEMPTS and any_rank(self._comm, stop_requested()):
            raise Stopped
        if not 0.0 < dt < self._last:  # NaN fails this too
            raise Unconverged(f"no shorter step is left to try, at {dt:.3g} s")
        if self.count >= MOST_ATTEMPTS:
            raise Unconverged(f"one step was refused {MOST_ATTEMPTS} times")
        self._last = dt
        self.count += 1
