"""Plane sections in equilibrium under the Eurocode stress law, with tension capped at f_t."""

from collections.abc import Callable

import numpy as np

from spall_fenics.physics import eurocode
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Array

_TOLERANCE = 1e-9  # of the squash load of the cold section
_LONGEST_MOVE = 1e-3  # of strain in one iteration, so that no peak of resistance is jumped
_ITERATIONS = 200
_CRUSHED = 0.06  # past ε_cu1 at every temperature


def stress(hot: HotConcrete, strain: Array) -> tuple[Array, Array]:
    """The uniaxial stress and its tangent (Pa), at a total strain added to `hot`'s own."""
    mechanical = hot.mechanical_strain + strain
    f_c, peak = hot.compressive_strength, hot.peak_strain
    modulus = eurocode.modulus(f_c, peak)
    ultimate = eurocode.ultimate_strain(hot.T)

    def law(e: Array) -> Array:
        # Crushed concrete sheds its stress over the last tenth: with a jump, a sum over nodes
        # may have no root.
        left = np.clip(10.0 * (1.0 + e / ultimate), 0.0, 1.0)
        tension = np.clip(modulus * e, 0.0, hot.tensile_strength)
        return tension + left * eurocode.compressive_stress(e, f_c, peak, ultimate)

    value, nudged = law(np.stack([mechanical, mechanical - 1e-10]))
    return value, (value - nudged) / 1e-10


def solve_plane(
    hot: HotConcrete,
    areas: Array,
    modes: Array,
    load: Array,
    start: Array,
    steel: Callable[[Array], tuple[Array, Array]] | None = None,
) -> Array | None:
    """The amplitudes of the strain `modes` (rows, the first uniform) that carry the `load` on each.

    `steel` gives the bars' share of that, and its stiffness. The search goes downhill in energy
    from `start`, so it finds the stable state that follows from it, or None when there is none.
    """
    weighted = modes * areas
    squash = hot.concrete.compressive_strength * areas.sum()
    elastic = (weighted * eurocode.modulus(hot.compressive_strength, hot.peak_strain)) @ modes.T

    def imbalance(plane: Array) -> tuple[Array, Array, Array | float]:
        sigma, tangent = stress(hot, plane @ modes)
        force, stiffness = steel(plane) if steel else (0.0, 0.0)
        return weighted @ sigma + force - load, tangent, stiffness

    plane = start
    residual, tangent, of_bars = imbalance(plane)
    for _ in range(_ITERATIONS):
        if np.abs(residual).max() <= _TOLERANCE * squash:
            return plane
        stiffness = (weighted * tangent) @ modes.T + of_bars
        if np.linalg.eigvalsh(stiffness)[0] <= 1e-9 * elastic[0, 0]:
            stiffness = (weighted * np.maximum(tangent, 0.0)) @ modes.T + of_bars + 1e-4 * elastic
        move = -np.linalg.solve(stiffness, residual)
        move *= min(1.0, _LONGEST_MOVE / np.abs(move @ modes).max())
        downhill = -residual @ move
        for _ in range(30):
            residual, tangent, of_bars = imbalance(plane + move)
            if residual @ move <= 0.5 * downhill:
                break
            move, downhill = 0.5 * move, 0.5 * downhill
        plane = plane + move
        if load.any() and (plane @ modes).min() < -_CRUSHED:
            break
    return None
