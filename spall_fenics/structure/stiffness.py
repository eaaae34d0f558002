"""Newton's move from a tangent stiffness that may have lost its stability.

Arrays have a first axis of independent problems.
"""

import numpy as np

from spall_fenics.physics.ops import Array, Flags

_TRACE = 1e-8
"""Of the elastic stiffness. Added, it gives a direction to a member that has yielded all over."""
_FEW_UNKNOWNS = 6
"""As in a wall. With more, SciPy repays its loading: the LAPACK of NumPy can be far slower."""
_MANY_UNKNOWNS = 60  # as in a continuous span or a ring
_MOST_UNSTABLE = 40.0
"""Times the elastic stiffness. Crushing concrete sheds its stress far less steeply than this."""


def _by_cramers_rule(tangents: Array, forces: Array) -> Array | None:
    """For a slab's strain and curvature."""
    (a, b), (c, d) = tangents.transpose(1, 2, 0)[..., None]
    determinant, first, second = a * d - b * c, forces[:, 0], forces[:, 1]
    if not (a.min() > 0.0 and determinant.min() > 0.0):
        return None
    return np.stack([d * first - b * second, a * second - c * first], axis=1) / determinant[:, None]


def _solved_if_stable(tangents: Array, forces: Array) -> Array | None:
    if tangents.shape[-1] == 2:
        return _by_cramers_rule(tangents, forces)
    if tangents.shape[-1] <= _FEW_UNKNOWNS:
        try:
            np.linalg.cholesky(tangents)
        except np.linalg.LinAlgError:
            return None
        return np.linalg.solve(tangents, forces)
    from scipy.linalg.lapack import dposv

    moves = np.empty(forces.shape)
    for problem, tangent in enumerate(tangents):
        _, moves[problem], failed = dposv(tangent, forces[problem], lower=True)
        if failed:
            return None
    return moves


def _softest_of_a_large_one(tangent: Array, elastic: Array) -> float:
    """A bound within a factor of two, by bisection on what must be added for Cholesky's method to
    succeed. The eigenvalue itself takes several times as long."""
    from scipy.linalg.lapack import dpotrf

    def is_stable_with(share: float) -> bool:
        return not dpotrf(tangent + share * elastic, lower=True, clean=False, overwrite_a=True)[1]

    if is_stable_with(0.0):
        return _TRACE
    too_little, enough = _TRACE, _MOST_UNSTABLE
    while enough > 2.0 * too_little:
        middle = (too_little * enough) ** 0.5
        too_little, enough = (too_little, middle) if is_stable_with(middle) else (middle, enough)
    return -enough


def _softest(tangents: Array, elastic: Array) -> Array:
    """The least stiffness in any shape, over the elastic one in that shape, where that is negative.
    Elsewhere it is only known to be positive."""
    if tangents.shape[-1] <= _FEW_UNKNOWNS:
        scaling = np.linalg.inv(np.linalg.cholesky(elastic))
        return np.linalg.eigvalsh(scaling @ tangents @ scaling.T)[:, 0]
    if tangents.shape[-1] >= _MANY_UNKNOWNS:
        return np.array([_softest_of_a_large_one(tangent, elastic) for tangent in tangents])
    from scipy.linalg.lapack import dsygv

    return np.array([dsygv(tangent, elastic, jobz="N")[0][0] for tangent in tangents])


def downhill(tangents: Array, elastic: Array, *forces: Array) -> tuple[list[Array], Flags]:
    """The moves that these forces cause, once enough stiffness is added for them to lower the
    energy. And whether each problem needed none."""
    tangents, columns = tangents + _TRACE * elastic, np.stack(forces, axis=-1)
    moves, is_stable = _solved_if_stable(tangents, columns), np.ones(len(tangents), dtype=bool)
    if moves is None:
        softest = _softest(tangents, elastic)
        tangents += (np.maximum(-2.0 * softest, 0.0) + _TRACE)[:, None, None] * elastic
        moves, is_stable = _solved_if_stable(tangents, columns), softest > 0.0
    if moves is None:  # by rounding
        moves = np.linalg.solve(tangents, columns)
    return [moves[..., column] for column in range(len(forces))], is_stable
