"""How far the heated faces recede in a step: the spalling model's law, along rays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.geometry.grid import Rays
from spall_fenics.models import Fields, Model
from spall_fenics.models.surroundings import Surroundings
from spall_fenics.physics.ops import Array
from spall_fenics.solver.levels import backward_differences, extrapolate, under
from spall_fenics.solver.state import Level, State
from spall_fenics.spalling.base import SpallingModel

_NEAR_FAILURE = 0.7  # F may pass 1 within a step, or between nodes, from here
_SHORTEST_MOVE = 1e-15  # m


@dataclass
class RayFront:
    """A `Front`, which says what each method is."""

    model: Model
    surroundings: Surroundings
    state: State
    rays: Rays
    start: float
    dt: float
    implicit: bool
    depth: Array

    def _sampled(self, values: Array) -> Fields:
        return dict(zip(self.state.names, self.rays.sample(values), strict=True))

    @cached_property
    def _present(self) -> Fields:
        return self._sampled(self.state.levels[0].values)

    def _highest(self, level: Level) -> Array:
        return self.model.along(self.rays, dict(zip(self.state.names, level.values, strict=True)))

    def failure(self) -> Array:
        if self.state.domain.grid.dim == 1:  # at the nodes, as in the paper
            return self._highest(self.state.levels[0])
        return self.model.predicted_failure(self._present).max(axis=-1)

    def failure_midway(self) -> Array:
        newest, older = self.state.levels[0], self.state.levels[:2][-1]
        now, ahead = self._highest(newest), 0.5 * self.dt / (newest.time - older.time or np.inf)
        return now + ahead * (now - self._highest(older))

    def inflow_midway(self) -> Array:
        exposure = self.surroundings.exposure(self.state.domain, self.start)
        layers = under(self.state, exposure.layer_x).levels[0].layers
        T = np.concatenate([self.state.fields[self.model.heat], layers])
        midway = self.start + 0.5 * self.dt
        return self.surroundings.inflow(exposure, T, self.start, midway)[self.rays.nodes]

    def failure_after(self, moves: Array) -> Array:
        model, rays = self.model, self.rays
        coming = rays.sample(extrapolate(self.state.levels, self.start + self.dt))

        def worst(part: slice) -> Array:
            fields = dict(zip(self.state.names, rays.shifted(coming[:, part], moves), strict=True))
            fields |= {name: self._present[name][part, None] for name in model.held_by_face}
            return model.predicted_failure(model.predict(fields)).max(axis=-1)

        return self.state.domain.by_rows(len(rays.which), worst)

    def scheme(self) -> tuple[Array, float]:
        c, weight = backward_differences(self.state.levels, self.start + self.dt)
        return c * self.state.receded * self.state.domain.last_move[self.rays.which], weight

    def span(self) -> tuple[float, float]:
        return 0.25 * self.rays.distance[1], 1.3 * self.state.domain.longest_move


@dataclass(frozen=True)
class Recession:
    law: SpallingModel
    model: Model
    surroundings: Surroundings
    implicit: bool

    def _watched(self, state: State) -> Any:
        """The nodes that the rays must reach."""
        grid = state.domain.grid
        if self.law.predicts:
            near = _NEAR_FAILURE if self.implicit or grid.dim > 1 else 1.0
            return self.model.watched(state.fields, near)
        heated = np.concatenate([grid.faces[name].ravel() for name in self.model.case.heated])
        return np.bincount(heated, minlength=len(grid.x)) > 0

    def distances(self, state: State, time: float) -> Array | None:
        """For each of the domain's rays; None if no face moves."""
        schedule, domain = self.law.schedule(), state.domain
        active = state.onset is not None
        if schedule:
            active = schedule[0] < time and state.time < schedule[1]
        if not active or not (watched := self._watched(state)).any():
            return None
        rays = domain.rays(watched)
        step = (state.time, time - state.time, self.implicit)
        front = RayFront(self.model, self.surroundings, state, rays, *step, rays.depth)
        distances = np.zeros(len(domain.last_move))
        distances[rays.which] = self.law.moves(front)
        if not distances.max() > _SHORTEST_MOVE:
            return None
        return domain.shared(distances, self.law.flake_width)
