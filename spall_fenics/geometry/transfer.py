"""Carrying nodal fields from a domain to what is left of it."""

import numpy as np

from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Array


def carry(
    old: Domain, new: Domain, values: Array, conserved: list[int], quadratic: bool
) -> tuple[Array, Array]:
    """The fields (rows) at the new nodes, and how much of each `conserved` row has spalled off.

    Linear interpolation at every step smears a field in proportion to the cell size. The
    `quadratic` kind adds half of the recovered gradients, limited so that it makes no wiggles.
    """
    stencil = old.locate(new.grid.x)
    corners = values[:, stencil.nodes]
    low, high = corners.min(axis=1), corners.max(axis=1)
    carried = (corners * stencil.weights).sum(axis=1)
    if quadratic:
        offsets = (new.grid.x.T[:, None] - old.grid.x.T[:, stencil.nodes]) * stencil.weights
        bend = 0.5 * np.einsum("dfcn,dcn->fn", old.gradient(values)[..., stencil.nodes], offsets)
        room = np.maximum(np.minimum(carried - low, high - carried), 0.0)
        carried += np.minimum(np.maximum(bend, -room), room)
    if not conserved:
        return carried, np.zeros(0)

    # Interpolation alone gains or loses a little. That is put back where the interpolated value
    # is least certain, and any rest in proportion to the field.
    spalled = old.removed(new, values[conserved])
    kept, weights = carried[conserved], new.grid.weights
    missing = values[conserved] @ old.grid.weights - spalled - kept @ weights
    room = np.maximum(np.minimum(kept - low[conserved], high[conserved] - kept), 0.0)
    share = missing / np.maximum(room @ weights, np.abs(missing) + 1e-300)
    missing -= share * (room @ weights)
    kept += share[:, None] * room
    carried[conserved] = kept * (1.0 + missing / np.maximum(kept @ weights, 1e-30))[:, None]
    return carried, spalled
