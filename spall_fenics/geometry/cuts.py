"""A plane cut through tetrahedra, as triangles."""

from dataclasses import dataclass

import numpy as np

from spall_fenics.geometry.slicing import RINGS
from spall_fenics.physics.ops import Array, Indices

_ASIDE = 1.234e-4  # of the solid's size, so that the plane passes through no node


@dataclass(frozen=True, eq=False)
class Cut:
    """Its nodes lie on edges of the tetrahedra."""

    triangles: Indices
    ends: tuple[Indices, Indices]
    shares: Array

    def __call__(self, values: Array) -> Array:
        """A field of the solid's nodes, or several in rows, at those of the cut."""
        low, high = (values[..., end] for end in self.ends)
        return low + self.shares * (high - low)


def cut_through(x: Array, cells: Indices, axis: int, position: float) -> Cut:
    """Across an axis, and a hair nearer to the solid's middle, so that a face can be cut too."""
    along = x[:, axis]
    is_in_the_low_half = position < 0.5 * (along.min() + along.max())
    height = along - position - _ASIDE * np.ptp(along) * (1.0 if is_in_the_low_half else -1.0)
    below = (height < 0.0)[cells].sum(axis=1)
    found = []
    for count, ring in RINGS.items():
        own = cells[below == count]
        own = np.take_along_axis(own, height[own].argsort(axis=1), axis=1)
        edges = np.column_stack([own[:, low] * len(x) + own[:, high] for low, high in ring])
        found += [edges[:, [0, second, second + 1]] for second in range(1, len(ring) - 1)]
    edges, triangles = np.unique(np.concatenate(found), return_inverse=True)
    low, high = np.divmod(edges, len(x))
    return Cut(triangles.reshape(-1, 3), (low, high), height[low] / (height[low] - height[high]))
