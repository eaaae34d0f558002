"""The time levels of a scheme: their differences, their extrapolation, and a change of mesh."""

from dataclasses import replace
from math import prod

import numpy as np

from spall_fenics.geometry.grid import Domain
from spall_fenics.geometry.transfer import carry
from spall_fenics.models import Model
from spall_fenics.physics.ops import Array
from spall_fenics.solver.state import SPALLED, Level, State


def backward_differences(levels: tuple[Level, ...], time: float) -> tuple[float, float]:
    """(c, β Δt) of BDF2, uⁿ⁺¹ = uⁿ + c (uⁿ − uⁿ⁻¹) + β Δt u̇ⁿ⁺¹; of Euler's, from one level."""
    dt = time - levels[0].time
    ratio = dt / (levels[0].time - levels[1].time) if len(levels) > 1 else 0.0
    return ratio * ratio / (1.0 + 2.0 * ratio), dt * (1.0 + ratio) / (1.0 + 2.0 * ratio)


def extrapolate(levels: tuple[Level, ...], time: float, part: str = "values") -> Array:
    weights = (
        prod((time - b.time) / (a.time - b.time) for b in levels if b is not a) for a in levels
    )
    first, *rest = (w * getattr(a, part) for w, a in zip(weights, levels, strict=True))
    return sum(rest, first)


def following_the_face(before: tuple[Level, ...], after: tuple[Level, ...], time: float) -> Array:
    """Extrapolate the levels `after` a move of the nodes, with the curvature in time that each
    node had `before` it. That is exact for a profile which travels with the face."""
    curvature = extrapolate(before, time) - extrapolate(before[:2], time)
    return extrapolate(after[:2], time) + curvature


def carried(
    model: Model, old: Domain, new: Domain, levels: tuple[Level, ...], quadratic: bool
) -> tuple[Level, ...]:
    """The levels on what is left of a domain, with what has spalled off added to their flows."""
    names, balances = model.names, model.balances()
    conserved = [b.held for b in balances] + [b.released for b in balances if b.released]
    rows = [len(names) * n + names.index(name) for n in range(len(levels)) for name in conserved]
    values, lost = carry(old, new, np.concatenate([a.values for a in levels]), rows, quadratic)
    found = []
    for number, level in enumerate(levels):
        flows, first = level.flows.copy(), number * len(conserved)
        flows[:, SPALLED] += lost[first : first + len(balances)]
        own = values[len(names) * number : len(names) * (number + 1)]
        if new.grid.joints:
            own[names.index(model.region)] = new.grid.regions
        found.append(replace(level, values=own, flows=flows))
    return tuple(found)


def under(state: State, layer_x: Array) -> State:
    """The state with these nodes in its layers. Each takes the nearest old one's temperature."""
    if len(layer_x) == len(state.layer_x) and (
        not len(layer_x) or np.array_equal(layer_x, state.layer_x)
    ):
        return state
    nearest = np.zeros(0, dtype=np.int64)
    if len(layer_x):
        from scipy.spatial import KDTree

        nearest = KDTree(state.layer_x).query(layer_x)[1]
    levels = tuple(replace(level, layers=level.layers[nearest]) for level in state.levels)
    return replace(state, levels=levels, layer_x=layer_x)
