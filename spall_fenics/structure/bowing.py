"""How a column bends between its ends: where its stations lie, and what its ends allow.

Its buckled shape is cut into quarter waves, each from a crest to a point of no moment. Each has
three stations, and its curvature is the parabola through theirs. One quarter wave stands for the
whole of a pinned column or of a cantilever. A fixed end adds a condition on the curvatures.

All is per unit of the column's length.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import Polynomial

from spall_fenics.member.supports import Storey
from spall_fenics.physics.ops import Array, Flags

STATIONS = np.array([0.0, 0.6 - 0.1 * 6**0.5, 0.6 + 0.1 * 6**0.5])
"""Radau's points, from the crest (0) to the point of no moment (1)."""
_SLOPES = [
    Polynomial.fit(STATIONS, unit, len(STATIONS) - 1, domain=[-1, 1]).integ()
    for unit in np.eye(len(STATIONS))
]
"""Along a quarter wave of length 1, from a unit of curvature at each station."""
_SHARES = np.array([slope(1.0) for slope in _SLOPES])
_PRODUCTS = np.array([[(a * b).integ()(1.0) for b in _SLOPES] for a in _SLOPES])


@dataclass(frozen=True)
class _Wave:
    length: float
    """Of the height."""
    sign: float
    """Of its curvature as it buckles."""
    starts_at_its_crest: bool


_FIXED = (_Wave(0.25, -1.0, True), _Wave(0.25, 1.0, False))
"""From a fixed end up to mid-height, about which it is symmetric."""
_PROPPED = (_Wave(0.3, -1.0, True), _Wave(0.35, 1.0, False), _Wave(0.35, 1.0, True))
"""From the fixed end to the pin."""


@dataclass(frozen=True, eq=False)
class Bowing:
    """In one plane. Each array runs over the stations."""

    places: Array
    """Within its quarter wave."""
    signs: Array
    shares: Array
    """Of the length."""
    drawing_in: Array
    """m². With the curvatures κ, the ends draw together by ½ κᵀ (this) κ."""
    deflections: Array
    """m². A row for each crest, which gives its deflection from the curvatures."""
    condition: Array | None = None
    """The ends keep its product with the curvatures at 0."""


SECTION_ALONE = Bowing(np.zeros(1), np.ones(1), np.ones(1), np.zeros((1, 1)), np.zeros((1, 1)))


def pinned(length: float, beside: Bowing | None = None) -> Bowing:
    """Over a buckling length in m. `beside` a bowing in the other plane, it has that one's
    stations, and a crest at each of that one's crests."""
    waves = np.ones(1) if beside is None else beside.shares.reshape(-1, len(STATIONS)).sum(axis=1)
    quarter = 0.5 * length
    return Bowing(
        places=np.tile(STATIONS, len(waves)),
        signs=np.ones(len(waves) * len(STATIONS)),
        shares=np.outer(waves, _SHARES).ravel(),
        drawing_in=quarter**2 * np.kron(np.diag(waves), _PRODUCTS),
        deflections=quarter**2 * np.kron(np.eye(len(waves)), _SHARES * (1.0 - STATIONS)),
    )


def _slopes_along(wave: _Wave) -> list[Polynomial]:
    """The slopes that its stations add, in the way from the fixed end, over a length of 1."""
    if wave.starts_at_its_crest:
        return _SLOPES
    return [slope(1.0) - slope(Polynomial([1.0, -1.0])) for slope in _SLOPES]


def _held(height: float, waves: tuple[_Wave, ...]) -> Bowing:
    """The slopes are summed from the fixed end, where there is none."""
    count, whole = len(waves) * len(STATIONS), height * sum(wave.length for wave in waves)
    turn, deflections, drawing_in = np.zeros(count), [np.zeros(count)], np.zeros((count, count))
    for number, wave in enumerate(waves):
        length, slopes = height * wave.length, [Polynomial([own]) for own in turn]
        for station, added in enumerate(_slopes_along(wave), start=number * len(STATIONS)):
            slopes[station] = length * added
        products = [[(a * b).integ()(1.0) for b in slopes] for a in slopes]
        drawing_in += length / whole * np.array(products)
        deflections.append(deflections[-1] + [length * slope.integ()(1.0) for slope in slopes])
        turn = np.array([slope(1.0) for slope in slopes])
    return Bowing(
        places=np.tile(STATIONS, len(waves)),
        signs=np.repeat([wave.sign for wave in waves], len(STATIONS)),
        shares=turn / whole,
        drawing_in=drawing_in,
        deflections=np.array(deflections),
        # It is upright at mid-height, or else its pin stays in line with its fixed end.
        condition=turn if waves is _FIXED else deflections[-1],
    )


def is_held_straight(storey: Storey | None) -> bool:
    """Whether its ends resist its thermal bowing."""
    return bool(storey and "fixed" in storey.ends and "free" not in storey.ends)


def between_floors(storey: Storey) -> Bowing:
    """A cantilever is half of a pinned column of twice its height."""
    if not is_held_straight(storey):
        return pinned(storey.buckling_length_m)
    return _held(storey.height_m, _PROPPED if "pinned" in storey.ends else _FIXED)


@dataclass(frozen=True, eq=False)
class Freedoms:
    """What fixed ends leave free of the stations' strain planes, which are laid end to end."""

    free: Flags
    """For each part of those planes, whether it is an unknown."""
    spread: Array
    """Unknowns × parts: it gives all the parts from the unknowns."""

    @classmethod
    def of(cls, bowings: tuple[Bowing, ...]) -> Self | None:
        """Each condition gives the curvature that counts most in it. None without any."""
        rows = []
        for part, bowing in enumerate(bowings, start=1):
            if bowing.condition is not None:
                row = np.zeros((len(bowing.shares), 1 + len(bowings)))
                row[:, part] = bowing.condition
                rows.append(row.ravel())
        if not rows:
            return None
        conditions, free = np.array(rows), np.ones(len(rows[0]), dtype=bool)
        free[np.abs(conditions).argmax(axis=1)] = False
        spread = np.eye(len(free))[free]
        spread[:, ~free] = -np.linalg.solve(conditions[:, ~free], conditions[:, free]).T
        return cls(free, spread)
