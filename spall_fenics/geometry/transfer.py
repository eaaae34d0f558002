"""Carrying nodal fields from a domain to what is left of it."""

import numpy as np

from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Array


def _room(values: Array, corners: Array) -> Array:
    """How far each value may move either way and stay within its cell's."""
    return np.maximum(np.minimum(values - corners.min(axis=0), corners.max(axis=0) - values), 0.0)


def carry(
    old: Domain, new: Domain, values: Array, conserved: list[int], quadratic: bool
) -> tuple[Array, Array]:
    """The fields (rows) at the new nodes, and how much of each `conserved` row has spalled off.

    Linear interpolation at every step smears a field in proportion to the cell size. The
    `quadratic` kind adds half of the recovered gradients, limited so that it makes no wiggles.
    """
    stencil = old.locate_nodes(new)
    offsets = (new.grid.axes[:, None] - old.grid.axes.take(stencil.nodes, axis=1)) * stencil.weights
    varying = np.flatnonzero(values.min(axis=1) != values.max(axis=1))

    def interpolate(rows: slice) -> Array:
        by_node = np.ascontiguousarray(values[varying[rows]].T)  # which is quicker to gather
        corners = by_node.take(stencil.nodes, axis=0)
        carried = np.einsum("cnf,cn->nf", corners, stencil.weights)
        if quadratic:
            slopes = old.gradient(by_node).take(stencil.nodes, axis=1)
            bend, room = np.einsum("dcnf,dcn->nf", slopes, 0.5 * offsets), _room(carried, corners)
            carried += np.minimum(np.maximum(bend, -room), room)
        return carried.T

    carried = values[:, :1].repeat(len(new.grid.x), axis=1)
    carried[varying] = old.by_rows(len(varying), interpolate)
    if not conserved:
        return carried, np.zeros(0)

    # Interpolation alone gains or loses a little. That is put back where the interpolated value
    # is least certain, and any rest in proportion to the field.
    middles, sizes = old.slices(new)
    if old.grid.is_revolved:
        sizes = 2.0 * np.pi * middles[:, 0] * sizes
    spalled = old.locate(middles)(values[conserved]) @ sizes
    kept, weights = carried[conserved], new.grid.weights
    missing = values[conserved] @ old.grid.weights - spalled - kept @ weights
    room = _room(kept, values[conserved].take(stencil.nodes, axis=1).swapaxes(0, 1))
    share = missing / np.maximum(room @ weights, np.abs(missing) + 1e-300)
    missing -= share * (room @ weights)
    kept += share[:, None] * room
    carried[conserved] = kept * (1.0 + missing / np.maximum(kept @ weights, 1e-30))[:, None]
    return carried, spalled
