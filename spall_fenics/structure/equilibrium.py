"""Stable equilibrium, and the greatest load that has one.

`balance` is Newton's method with a trust region, on the potential energy. `greatest_factors`
follows the path of equilibria under displacement control, where the displacement is the work of the
loads. Both go downhill in energy. So they end in a stable state, or else they show that the strains
run away, which is a collapse. A search that shows neither is never taken for one.

Arrays have a first axis of independent problems, such as a column's directions of bowing.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from spall_fenics.physics.ops import Array, Flags, Value
from spall_fenics.structure.stiffness import downhill

_FIRST_MOVE, _LONGEST_MOVE = 1e-3, 2e-2
"""Of strain in one iteration. They start short, so that no peak of resistance is jumped."""
_WIDENING, _NARROWING = 1.5, 0.5
"""Of the trust region: after a move short of the least energy, and after one past it."""
_REMEMBERED = 0.1  # of the region, so that one very short move does not close it
_MOST_ITERATIONS = 400
_STALLED, _DAMPING = 60, 1e-4
"""Iterations, and a share of the elastic stiffness. A torn station, which has none of its own, can
take up the whole of every move. From then on each second move is damped, which frees the rest."""
_FIRST_STRIDE = 3e-3  # of strain, on the way to the greatest load
_CAPACITY_TOLERANCE = 3e-3
"""Of the bound on what a higher load could still add. The error itself is less."""
_MOST_STRIDES, _ITERATIONS_IN_A_STRIDE = 60, 8
_LONGER_STRIDE, _SHORTER_STRIDE = 2.0, 0.3  # after two that have risen, and after one that has not
_JACK = 10.0  # times the member's elastic stiffness, so that it holds the member past its peak
_LOOSER = 100.0
"""Times the tolerance of `balance`, in a stride. The factor's own error is of the second order."""
_OF_THE_STRIDE = 1e-3  # by which the work may miss its aim
_UNSTABLE_ITERATIONS = 2  # after which a stride that is still unstable is given up
_NO_FALL = 1e-4  # of the factor: its rounding on a plateau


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


class _StepLimiter:
    """The trust region: the most strain that one of Newton's moves may make."""

    def __init__(self, system: System, start: Array, first: float) -> None:
        self._system, self._last_move = system, np.zeros_like(start)
        self._region = self._last_length = np.full(len(start), first)

    def limited(self, move: Array, unbalanced: Array, is_going: Flags) -> Array:
        has_overshot = _dot(unbalanced, self._last_move) > 0.0
        wider = np.minimum(_WIDENING * self._region, _LONGEST_MOVE)
        narrower = _NARROWING * (self._last_length + _REMEMBERED * self._region)
        self._region = np.where(has_overshot, narrower, wider)
        length = self._system.strain_of(move)
        self._last_length = np.minimum(length, self._region)
        share = np.where(is_going, self._last_length / np.maximum(length, 1e-300), 0.0)
        self._last_move = move * share[:, None]
        return self._last_move


def balance(
    system: System,
    x: Array,
    factor: float = 1.0,
    is_too_far: Callable[[Array], bool] = lambda _: False,
) -> Array | None:
    """The stable state that follows from `x` under this factor on the loads.

    None if any of the problems collapses, or moves too far. Raises Unsettled.
    """
    limiter = _StepLimiter(system, x, _FIRST_MOVE)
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
        x = x + limiter.limited(-move, unbalanced, going)
        if factor and (system.has_run_away(x).any() or is_too_far(x)):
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
    system: System, start: _Point, work: Array, is_going: Flags, jack: Array
) -> tuple[_Point, Flags]:
    """The state in which the loads have done this work, as if a jack of stiffness `jack` applied
    them, so that it exists past the peak too. And whether each was found, and is stable."""
    x, factor = start.x, start.factor
    limiter = _StepLimiter(system, start.x, _LONGEST_MOVE)
    is_found = np.zeros(len(x), dtype=bool)
    for iteration in range(_ITERATIONS_IN_A_STRIDE):
        forces, tangent = system.resistance(x)
        work_done, loads, softening = system.loading(x)
        of_the_jack = jack[:, None, None] * loads[:, :, None] * loads[:, None, :]
        tangent = tangent - factor[:, None, None] * softening + of_the_jack

        # The move is a multiple of what the loads cause, less what the internal forces cause.
        # That multiple follows from the work that is still to be done.
        (by_loads, by_forces), is_stable = downhill(tangent, system.elastic, loads, forces)
        flexibility, work_left = _dot(loads, by_loads), work - work_done
        multiple = (work_left + _dot(loads, by_forces)) / flexibility
        last_factor, factor = factor, multiple - jack * work_left
        unbalanced = forces - factor[:, None] * loads

        is_balanced = (np.abs(unbalanced) < _LOOSER * system.tolerance).all(axis=-1)
        has_its_work = np.abs(work_left) < _OF_THE_STRIDE * np.abs(work - start.work)
        has_its_factor = np.abs(factor - last_factor) <= _CAPACITY_TOLERANCE * np.abs(factor)
        has_arrived = is_balanced & has_its_work & has_its_factor
        is_found |= is_going & has_arrived & is_stable
        has_hope = ~system.has_run_away(x) & (is_stable | (iteration < _UNSTABLE_ITERATIONS))
        is_going = is_going & ~has_arrived & has_hope
        if not is_going.any():
            break
        x = x + limiter.limited(multiple[:, None] * by_loads - by_forces, unbalanced, is_going)
    return _Point(x, work, factor, 1.0 / flexibility - jack), is_found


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
    jack = _JACK / flexibility
    last_rising = _Point(x, work, np.full(len(x), factor), slope=jack)
    best = last_rising.factor
    has_risen, is_going = np.ones(len(x), dtype=bool), np.ones(len(x), dtype=bool)
    for _ in range(_MOST_STRIDES):
        point, is_found = _pushed(system, last_rising, last_rising.work + stride, is_going, jack)
        best = np.where(is_found, np.maximum(best, point.factor), best)
        is_no_lower = point.factor >= (1.0 - _NO_FALL) * last_rising.factor
        rises = is_found & (point.slope > 0.0) & is_no_lower

        # Otherwise the peak lies within this stride, and under the tangent at its start.
        could_gain = last_rising.slope * stride > _CAPACITY_TOLERANCE * best
        is_going &= rises | could_gain
        stride = stride * np.where(rises, np.where(has_risen, _LONGER_STRIDE, 1.0), _SHORTER_STRIDE)
        last_rising, has_risen = point.where(rises, last_rising), rises
        if least_only:
            is_going &= best < best[~is_going].min(initial=np.inf)
        if not is_going.any():
            break
    return best
