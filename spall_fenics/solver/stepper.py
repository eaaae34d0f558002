"""One step of either scheme, for a wall or a section: recede, carry the fields over, solve."""

from dataclasses import dataclass
from math import inf, prod

import numpy as np

from spall_fenics.errors import MeshError
from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.geometry.transfer import carry
from spall_fenics.models import Fields, Model
from spall_fenics.parallel import Comm
from spall_fenics.physics.ops import Array
from spall_fenics.solver.newton import Newton, Unconverged
from spall_fenics.solver.recession import SpallingLaw
from spall_fenics.solver.state import DEHYDRATED, SPALLED, THROUGH_FACES, Level, State

_NEAR_FAILURE = 0.7  # F may pass 1 within a step, or between nodes, from here
_SHORTEST_MOVE = 1e-15  # m
_SPIKE, _SURPRISE = 0.1, 20.0  # K; the paper's nine runs stay below both


class SpalledThrough(Exception):
    """The step would leave too little of the member, or cut it in two."""


class TooFar(Exception):
    """The face would recede by `ratio` times what one step should."""

    def __init__(self, ratio: float) -> None:
        self.ratio = ratio


@dataclass(frozen=True)
class Attempt:
    state: State
    error: float
    """The estimated local error, relative to the model's scales; 0 for the paper's scheme."""
    reach: float
    """The recession, as a share of what one step should make."""


def _backward_differences(levels: tuple[Level, ...], time: float) -> tuple[float, float]:
    """(c, β Δt) of BDF2, uⁿ⁺¹ = uⁿ + c (uⁿ − uⁿ⁻¹) + β Δt u̇ⁿ⁺¹; of Euler's, from one level."""
    dt = time - levels[0].time
    ratio = dt / (levels[0].time - levels[1].time) if len(levels) > 1 else 0.0
    return ratio * ratio / (1.0 + 2.0 * ratio), dt * (1.0 + ratio) / (1.0 + 2.0 * ratio)


def _extrapolate(levels: tuple[Level, ...], time: float) -> Array:
    return np.add.reduce(
        [
            a.values * prod((time - b.time) / (a.time - b.time) for b in levels if b is not a)
            for a in levels
        ]
    )


def _check_stability(grid: Grid, T: Array, before: Array, predicted: Array) -> None:
    """The lagged flow of water makes a long step unstable, and Newton converges all the same."""
    excess = np.maximum(grid.spikes(T, before) / _SPIKE, np.abs(T - predicted) / _SURPRISE)
    if excess.max() > 1.0:
        raise Unconverged("the step is unstable", grid.x[excess.argmax()])


class Stepper:
    def __init__(self, comm: Comm, model: Model, domain: Domain, law: SpallingLaw | None) -> None:
        time = model.case.time
        self.model, self.law, self.implicit = model, law, time.step_s is None
        self.names = model.unknowns + model.stored
        fields = model.initial(domain.grid)
        values = np.array([fields[name] for name in self.names], dtype=float)
        self.start = State(domain, self.names, (Level(0.0, values, np.zeros(3)),))
        tolerance = min(1e-3, max(time.tolerance, 1e-6)) if self.implicit else 1e-5
        self.newton = Newton(comm, model, domain.grid.dim, self.implicit, tolerance)

    def _named(self, values: Array) -> Fields:
        return dict(zip(self.names, values, strict=True))

    def _recession(self, state: State, levels: tuple[Level, ...], time: float) -> Array | None:
        if self.law is None or state.onset is None:
            return None
        model, domain, dt = self.model, state.domain, time - state.time
        at_nodes = not self.implicit and domain.grid.dim == 1  # as in the paper
        watched = state.fields["F"] > (1.0 if at_nodes else _NEAR_FAILURE)
        if not watched.any():
            return None
        rays = domain.rays(watched)
        present = self._named(rays.sample(levels[0].values))
        distances = np.zeros(len(domain.last_move))
        if self.implicit:
            coming = rays.sample(_extrapolate(levels, time))

            def failure_after(moves: Array) -> Array:
                def worst(part: slice) -> Array:
                    fields = self._named(rays.shifted(coming[:, part], moves))
                    fields |= {name: present[name][part, None] for name in model.held_by_face}
                    return model.failure(model.predict(fields)).max(axis=-1)

                return domain.by_rows(len(rays.which), worst)

            c, weight = _backward_differences(levels, time)
            coast = c * state.receded * domain.last_move[rays.which]
            span = (0.25 * rays.distance[1], 1.3 * domain.longest_move)
            moves = self.law.implicit(failure_after, rays.depth, span, coast, weight)
        else:
            failure = present["F"] if at_nodes else model.failure(present)
            moves = self.law.lagged(failure.max(axis=-1), rays.depth, dt)
        if not moves.max(initial=0.0) > _SHORTEST_MOVE:
            return None
        distances[rays.which] = moves
        thickness = np.median(rays.distance[present["F"][moves > 0.0].argmax(axis=1)])
        return domain.shared(distances, float(thickness))

    def _carry(self, old: Domain, new: Domain, levels: tuple[Level, ...]) -> tuple[Level, ...]:
        count, wet = len(self.names), [i for i, n in enumerate(self.names) if n in ("m", "m_d")]
        rows = [count * level + row for level in range(len(levels)) for row in wet]
        stacked = np.concatenate([level.values for level in levels])
        values, lost = carry(old, new, stacked, rows, quadratic=self.implicit)
        carried = []
        for number, level in enumerate(levels):
            water = level.water.copy()
            water[SPALLED] += lost[number * len(wet)] if wet else 0.0
            carried.append(Level(level.time, values[count * number : count * (number + 1)], water))
        return tuple(carried)

    def attempt(self, state: State, time: float, order: int = 2, reach: float = inf) -> Attempt:
        """Raises Unconverged, TooFar, SpalledThrough or Collapse."""
        model, domain = self.model, state.domain
        levels = state.levels if order == 2 else state.levels[:1]
        distances, moved = self._recession(state, levels, time), 0.0
        if distances is not None:
            if (moved := float(distances.max()) / domain.longest_move) > reach:
                raise TooFar(moved)
            try:
                left = domain.recede(distances)
            except MeshError as problem:
                raise Unconverged(str(problem)) from None
            if left is None:
                raise SpalledThrough
            domain, levels = left, self._carry(domain, left, levels)

        c, dt = _backward_differences(levels if self.implicit else levels[:1], time)
        newest, older = levels[0], levels[min(1, len(levels) - 1)]
        past = self._named(newest.values + c * (newest.values - older.values))
        # The paper's scheme takes its coefficients from the past. Only Newton starts further on.
        start, grid = model.predict(self._named(_extrapolate(levels, time))), domain.grid
        guess = start if self.implicit else past
        solved = self.newton.solve(grid, guess, past, dt, time, start)
        if not model.is_physical(solved):
            raise Unconverged("the solution is not physical", grid.x[solved["T"].argmin()])
        if not self.implicit and "m" in past:
            _check_stability(grid, solved["T"], past["T"], start["T"])
        fields = model.complete(solved, guess, past, grid, dt)
        values = np.array([fields[name] for name in self.names])
        if not np.isfinite(values).all():
            raise Unconverged("a field is not finite", grid.x[np.isfinite(values).all(0).argmin()])

        # Each term of the water balance is integrated in time by the scheme's own rule.
        water = newest.water + c * (newest.water - older.water)
        if "m" in fields:
            water[THROUGH_FACES] += dt * model.water_outflow(fields, grid, time)
            water[DEHYDRATED] += (fields["m_d"] - past["m_d"]) @ grid.weights

        onset, error = state.onset, 0.0
        if onset is None and "F" in fields and (after := fields["F"].max()) > 1.0:
            before = min(state.fields["F"].max(), 1.0)
            onset = float(state.time + (time - state.time) * (1.0 - before) / (after - before))
        settling = max(state.settling - 1, 0) if grid.cells is state.domain.grid.cells else 4
        if self.implicit:  # Milne's device: the error is a known share of the prediction's
            errors = model.step_errors(fields, guess)
            # On a new mesh the pressure finds its level again, however short the step.
            gaps = [errors["T"]] if settling else errors.values()
            error = max(float(np.sqrt(np.mean(gap * gap))) for gap in gaps)
            error *= dt / (time - levels[-1].time + dt)
        # The next step extrapolates along a parabola, or in the paper's scheme along a line.
        kept = (Level(time, values, water), *levels[: 2 if self.implicit else 1])
        new = State(domain, self.names, kept, state.steps + 1, 0.0, moved > 0.0, onset, settling)
        return Attempt(new, error, moved)
