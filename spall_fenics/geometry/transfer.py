"""Carrying nodal fields from a domain to what is left of it."""

import numpy as np

from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Array


def _room(values: Array, corners: Array) -> Array:
    """How far each value may move either way and stay within its cell's."""
    return np.maximum(np.minimum(values - corners.min(axis=1), corners.max(axis=1) - values), 0.0)


def carry(
    old: Domain, new: Domain, values: Array, conserved: list[int], quadratic: bool
) -> tuple[Array, Array]:
    """The fields (rows) at the new nodes, and how much of each `conserved` row has spalled off.

    Linear interpolation at every step smears a field in proportion to the cell size. The
    `quadratic` kind adds half of the recovered gradients, limited so that it makes no wiggles.
    """
    stencil = old.locate(new.grid.x)
    offsets = (new.grid.x.T[:, None] - old.grid.x.T[:, stencil.nodes]) * stencil.weights

    def interpolate(rows: slice) -> Array:
        corners = values[rows].take(stencil.nodes, axis=1)
        carried = np.einsum("fcn,cn->fn", corners, stencil.weights)
        if not quadratic:
            return carried
        slopes = old.gradient(values[rows]).take(stencil.nodes, axis=2)
        bend, room = 0.5 * np.einsum("dfcn,dcn->fn", slopes, offsets), _room(carried, corners)
        return carried + np.minimum(np.maximum(bend, -room), room)

    carried = old.by_rows(len(values), interpolate)
    if not conserved:
        return carried, np.zeros(0)

    # Interpolation alone gains or loses a little. That is put back where the interpolated value
    # is least certain, and any rest in proportion to the field.
    spalled = old.removed(new, values[conserved])
    kept, weights = carried[conserved], new.grid.weights
    missing = values[conserved] @ old.grid.weights - spalled - kept @ weights
    room = _room(kept, values[conserved].take(stencil.nodes, axis=1))
    share = missing / np.maximum(room @ weights, np.abs(missing) + 1e-300)
    missing -= share * (room @ weights)
    kept += share[:, None] * room
    carried[conserved] = kept * (1.0 + missing / np.maximum(kept @ weights, 1e-30))[:, None]
    return carried, spalled
