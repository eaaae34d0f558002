"""Stable equilibrium, and the greatest load that has one.

Both searches go downhill in potential energy. So they end in a stable state, or else they show
that the strains run away, which is a collapse. A search that shows neither is never taken for one.

Arrays have a first axis of independent problems, such as a column's directions of bowing.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from spall_fenics.physics.ops import Array, Flags, Value
from spall_fenics.structure.stiffness import downhill

_FIRST_MOVE, _LONGEST_MOVE = 1e-3, 2e-2
"""Of strain in one iteration. They start short, so that no peak of resistance is jumped."""
_MOST_ITERATIONS = 400
_STALLED, _DAMPING = 60, 1e-4
"""Iterations, and a share of the elastic stiffness. A torn station, which has none of its own, can
take up the whole of every move. From then on each second move is damped, which frees the rest."""
_FIRST_STRIDE = 3e-3  # of strain, on the way to the greatest load
_CAPACITY_TOLERANCE = 3e-3
"""Of the bound on what a higher load could still add. The error itself is less."""
_MOST_STRIDES, _ITERATIONS_IN_A_STRIDE = 60, 8


class System(Protocol):
    """A structure at one time. `x` is its displacements or strains: problems × unknowns."""

    @property
    def elastic(self) -> Array:
        """Its stiffness while uncracked."""

    @property
    def tolerance(self) -> Array:
        """For each unknown, a force that counts as nothing."""

    def resistance(self, x: Array) -> tuple[Array, Array]:
        """The internal forces, and their tangent."""

    def loading(self, x: Array) -> tuple[Value, Array, Value]:
        """The work of the loads, their forces, and the tangent of those."""

    def strain_of(self, move: Array) -> Array:
        """The greatest change of strain that a move makes."""

    def has_run_away(self, x: Array) -> Flags:
        """Whether the strains are past any that could carry a load."""


class Unsettled(Exception):
    """Neither an equilibrium nor a collapse was found."""


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=-1)


class _Reins:
    """Shortens Newton's moves: by half after one that went past the bottom of the valley."""

    def __init__(self, system: System, start: Array, first: float) -> None:
        self._system, self._last = system, np.zeros_like(start)
        self._reach = self._length = np.full(len(start), first)

    def shortened(self, move: Array, unbalanced: Array, going: Flags) -> Array:
        overshot = _dot(unbalanced, self._last) > 0.0
        longer = np.minimum(1.5 * self._reach, _LONGEST_MOVE)
        self._reach = np.where(overshot, 0.5 * (self._length + 0.1 * self._reach), longer)
        length = self._system.strain_of(move)
        self._length = np.minimum(length, self._reach)
        self._last = move * (going * self._length / np.maximum(length, 1e-300))[:, None]
        return self._last


def balance(system: System, x: Array, factor: float = 1.0) -> Array | None:
    """The stable state that follows from `x` under this factor on the loads.

    None if any of the problems collapses. Raises Unsettled.
    """
    reins = _Reins(system, x, _FIRST_MOVE)
    for iteration in range(_MOST_ITERATIONS):
        (forces, tangent), (_, loads, softening) = system.resistance(x), system.loading(x)
        unbalanced = forces - factor * loads
        going = (np.abs(unbalanced) > system.tolerance).any(axis=-1)
        if not going.any():
            return x
        tangent = tangent - factor * softening
        if iteration > _STALLED and iteration % 2:
            tangent += _DAMPING * system.elastic
        (move,), _ = downhill(tangent, system.elastic, unbalanced)
        x = x + reins.shortened(-move, unbalanced, going)
        if factor and system.has_run_away(x).any():
            return None
    raise Unsettled


@dataclass(frozen=True)
class _Point:
    """On the curve of the load factor against the loads' work."""

    x: Array
    work: Array
    factor: Array
    slope: Array

    def where(self, chosen: Flags, other: "_Point") -> "_Point":
        x = np.where(chosen[:, None], self.x, other.x)
        pairs = (self.work, other.work), (self.factor, other.factor), (self.slope, other.slope)
        return _Point(x, *(np.where(chosen, own, theirs) for own, theirs in pairs))


def _pushed(
    system: System, start: _Point, work: Array, going: Flags, jack: Array
) -> tuple[_Point, Flags]:
    """The state in which the loads have done this work, as if a jack of stiffness `jack` applied
    them, so that it exists past the peak too. And whether each was found, and is stable."""
    x, factor, reins = start.x, start.factor, _Reins(system, start.x, _LONGEST_MOVE)
    found = np.zeros(len(x), dtype=bool)
    for iteration in range(_ITERATIONS_IN_A_STRIDE):
        (forces, tangent), (done, loads, softening) = system.resistance(x), system.loading(x)
        held = jack[:, None, None] * loads[:, :, None] * loads[:, None, :]
        tangent = tangent - factor[:, None, None] * softening + held
        (by_loads, by_forces), is_stable = downhill(tangent, system.elastic, loads, forces)
        flexibility, gap = _dot(loads, by_loads), work - done
        pushing = (gap + _dot(loads, by_forces)) / flexibility
        assumed, factor = factor, pushing - jack * gap
        unbalanced = forces - factor[:, None] * loads
        # A hundred times looser than `balance`: the factor's own error is of the second order.
        arrived = (np.abs(unbalanced) < 100.0 * system.tolerance).all(axis=-1)
        arrived &= np.abs(gap) < 1e-3 * np.abs(work - start.work)
        arrived &= np.abs(factor - assumed) <= _CAPACITY_TOLERANCE * np.abs(factor)
        found |= going & arrived & is_stable
        going = going & ~arrived & ~system.has_run_away(x) & (is_stable | (iteration < 2))
        if not going.any():
            break
        x = x + reins.shortened(pushing[:, None] * by_loads - by_forces, unbalanced, going)
    return _Point(x, work, factor, 1.0 / flexibility - jack), found


def greatest_factors(system: System, x: Array, factor: float, least_only: bool = True) -> Array:
    """By how much the loads could grow, from an equilibrium `x` under `factor` times them.

    The member is pushed in ever longer strides until its resistance falls, and then in shorter
    ones up to the peak. Every factor returned has an equilibrium, so it errs on the low side. With
    `least_only`, a problem is left once another is known to be weaker.
    """
    work, loads, _ = system.loading(x)
    elastic_move = np.linalg.solve(system.elastic, loads.T).T
    flexibility = _dot(loads, elastic_move)
    stride = _FIRST_STRIDE * flexibility / system.strain_of(elastic_move)
    jack = 10.0 / flexibility  # stiffer than the member
    rising = _Point(x, work, np.full(len(x), factor), jack)
    best, has_risen = rising.factor, np.ones(len(x), dtype=bool)
    going = np.ones(len(x), dtype=bool)
    for _ in range(_MOST_STRIDES):
        point, found = _pushed(system, rising, rising.work + stride, going, jack)
        best = np.where(found, np.maximum(best, point.factor), best)
        rises = found & (point.slope > 0.0) & (point.factor >= (1.0 - 1e-4) * rising.factor)
        going &= rises | (rising.slope * stride > _CAPACITY_TOLERANCE * best)
        stride = stride * np.where(rises, np.where(has_risen, 2.0, 1.0), 0.3)
        rising, has_risen = point.where(rises, rising), rises
        if least_only:
            going &= best < best[~going].min(initial=np.inf)
        if not going.any():
            break
    return best
