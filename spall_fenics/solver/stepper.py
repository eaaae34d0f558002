"""One step of either scheme, for a wall or a section: recede, carry the fields over, solve."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from spall_fenics.errors import MeshError
from spall_fenics.geometry.grid import Domain, Grid
from spall_fenics.models import Fields, Model
from spall_fenics.models.surroundings import Exposure, Surroundings
from spall_fenics.physics.ops import Array
from spall_fenics.runtime.ranks import Comm
from spall_fenics.solver.levels import (
    backward_differences,
    carried,
    extrapolate,
    following_the_face,
    under,
)
from spall_fenics.solver.newton import Newton, Problem, Unconverged
from spall_fenics.solver.recession import Recession
from spall_fenics.solver.state import DEHYDRATED, THROUGH_FACES, Level, State
from spall_fenics.spalling.base import SpallingModel

_SETTLING_STEPS = 4
_LAYER_SCALE = 200.0  # K; an error in a layer reaches the concrete damped


class SpalledThrough(Exception):
    """The step would leave too little of the member, or cut it in two."""


class Breakdown(Exception):
    """The step would end in a state that the model cannot describe."""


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
    worst: Array | None = None
    """Where the error is largest."""


@contextmanager
def _on_every_rank(grid: Grid) -> Iterator[None]:
    """What one rank finds wrong with its part of a solid, all of them raise."""
    if not grid.share:
        yield
        return
    found: Exception | None = None
    try:
        yield
    except (Unconverged, Breakdown) as problem:
        found = problem
    for problem_of_a_rank in filter(None, grid.share.comm.allgather(found)):
        raise problem_of_a_rank


def _mean_squares(grid: Grid, gaps: list[Array]) -> Array:
    """Of each of these, over all the nodes."""
    own = slice(grid.share.owned if grid.share else None)
    *sums, count = grid.total([*(gap[own] @ gap[own] for gap in gaps), len(grid.x[own])])
    return np.array(sums) / count


class Stepper:
    def __init__(self, comm: Comm, model: Model, domain: Domain, law: SpallingModel | None) -> None:
        time = model.case.time
        self.model, self.law = model, law
        self.names, self._balances = model.names, model.balances()
        self.surroundings = Surroundings(model)
        self.fineness = (time.tolerance / 1e-3) ** (1.0 / 3.0)
        """How the steps of a second-order scheme shrink with the tolerance."""
        fields = model.begin(domain.grid)
        fields[model.peak] = fields[model.heat]
        values = np.array([fields[name] for name in self.names], dtype=float)
        layer_x = self.surroundings.exposure(domain, 0.0).layer_x
        layers = np.full(len(layer_x), model.case.initial.temperature)
        first = Level(0.0, values, np.zeros((len(self._balances), 3)), layers)
        self.start = State(domain, self.names, (first,), layer_x=layer_x)
        self.newton = self._newton(comm)

    @property
    def implicit(self) -> bool:
        return self.model.implicit

    def _newton(self, comm: Comm) -> Newton:
        tolerance = min(1e-3, max(self.model.case.time.tolerance, 1e-6)) if self.implicit else 1e-5
        return Newton(comm, self.model, self.surroundings, self.start.domain.grid.dim, tolerance)

    def take_the_default_scheme(self) -> None:
        self.model.implicit = True
        self.newton.close()
        self.newton = self._newton(self.newton.comm)

    def _named(self, values: Array) -> Fields:
        return dict(zip(self.names, values, strict=True))

    def _longest_move(self, law: SpallingModel, domain: Domain) -> float:
        return min(domain.longest_move, self.fineness * law.longest_move)

    def given_pace(self, state: State) -> float:
        """The s in which a loss that is given makes its longest move; infinite without one."""
        law = self.law
        if not (law and (speed := law.given_speed(state.time))):
            return inf
        return self._longest_move(law, state.domain) / speed

    def _recede(self, state: State, time: float, reach: float) -> tuple[State, float]:
        """The state on what is left at `time`, and the move as a share of the usual longest."""
        if self.law is None:
            return state, 0.0
        recession = Recession(self.law, self.model, self.surroundings, self.implicit)
        domain, distances = state.domain, recession.distances(state, time)
        if distances is None:
            return state, 0.0
        if (moved := float(distances.max()) / self._longest_move(self.law, domain)) > reach:
            raise TooFar(moved)
        try:
            left = domain.recede(distances)
        except MeshError as problem:
            raise Unconverged(str(problem)) from None
        if left is None:
            raise SpalledThrough
        levels = carried(self.model, domain, left, state.levels, quadratic=self.implicit)
        return replace(state, domain=left, levels=levels), moved

    def problem(self, state: State, exposure: Exposure, time: float) -> Problem:
        """The equations of a step on the state's own domain."""
        levels = state.levels
        c, dt = backward_differences(levels if self.implicit else levels[:1], time)
        newest, older = levels[0], levels[:2][-1]
        past = self._named(newest.values + c * (newest.values - older.values))
        past[self.model.peak] = state.fields[self.model.peak]
        # The paper's scheme takes its coefficients from the past. Only Newton starts further on.
        start = self.model.predict(self._named(extrapolate(levels, time)))
        layers = np.array([extrapolate(levels, time, "layers"), newest.layers, older.layers])
        heat = self.names.index(self.model.heat)
        before = np.array([newest.values[heat], older.values[heat]])
        guess = start if self.implicit else past
        return Problem(exposure, time, dt, c, past, guess, start, layers, before)

    def _check(self, problem: Problem, solved: Fields, layers: Array) -> None:
        """Newton can converge to nonsense."""
        model, grid = self.model, problem.exposure.grid
        T = solved[model.heat]
        if max(T.max(), layers.max(initial=0.0)) > self.surroundings.ceiling(problem.time):
            raise Unconverged("the concrete would be hotter than the fire", grid.x[T.argmax()])
        if not (model.is_physical(solved) and (layers > 0.0).all()):
            surprise = np.abs(T - problem.start[model.heat])
            raise Unconverged("the solution is not physical", grid.x[surprise.argmax()])
        if not self.implicit:
            excess = model.instability(grid, solved, problem.past, problem.start)
            if excess.max() > 1.0:
                raise Unconverged("the step is unstable", grid.x[excess.argmax()])
        if reason := model.breakdown(solved, grid):
            raise Breakdown(reason)

    def _fields(self, problem: Problem, solved: Fields, layers: Array, domain: Domain) -> Fields:
        with _on_every_rank(domain.grid):
            self._check(problem, solved, layers)
        fields = self.model.finish(solved, problem.guess, problem.past, domain, problem.dt)
        with _on_every_rank(domain.grid):
            is_finite = np.isfinite([fields[name] for name in self.names]).all(axis=0)
            if not is_finite.all():
                raise Unconverged("a field is not finite", domain.grid.x[is_finite.argmin()])
        return fields

    def _flows(self, state: State, problem: Problem, fields: Fields) -> Array:
        """Each term of each balance, integrated in time by the scheme's own rule."""
        newest, older, grid = state.levels[0], state.levels[:2][-1], state.domain.grid
        flows = newest.flows + problem.lean * (newest.flows - older.flows)
        for row, balance in zip(flows, self._balances, strict=True):
            outflow = balance.outflow(fields, problem.exposure.part("bare", "behind"), problem.time)
            row[THROUGH_FACES] += problem.dt * grid.total(outflow)
            if name := balance.released:
                row[DEHYDRATED] += grid.total((fields[name] - problem.past[name]) @ grid.weights)
        return flows

    def _onset(self, state: State, fields: Fields, time: float) -> float | None:
        if self.law and (schedule := self.law.schedule()):
            return schedule[0] if time > schedule[0] else None
        before, after = self.model.driver(state.fields), self.model.driver(fields)
        if state.onset is not None or before is None or after is None:
            return state.onset
        low, high = state.domain.grid.greatest([min(before.max(), 1.0), after.max()])
        if high <= 1.0:
            return None
        return float(state.time + (time - state.time) * (1.0 - low) / (high - low))

    def _error(
        self, state: State, problem: Problem, fields: Fields, layers: Array
    ) -> tuple[float, Array]:
        """Milne's device: the error is a known share of the prediction's."""
        errors = self.model.step_errors(fields, problem.guess)
        # On a new mesh the pressure finds its level again, however short the step.
        gaps = [errors[self.model.heat]] if state.settling else [*errors.values()]
        squares = _mean_squares(state.domain.grid, gaps)
        worst = gaps[squares.argmax()]
        share = problem.dt / (problem.time - state.levels[-1].time + problem.dt)
        place = state.domain.grid.x[np.abs(worst).argmax()]
        of_layers = (layers - problem.layers[0]) / _LAYER_SCALE
        square = max(squares.max(), of_layers @ of_layers / max(len(layers), 1))
        return share * float(np.sqrt(square)), place

    def attempt(self, old: State, time: float, order: int = 2, reach: float = inf) -> Attempt:
        """Raises Unconverged, TooFar, SpalledThrough, Breakdown or Collapse."""
        state = old if order == 2 else replace(old, levels=old.levels[:1])
        state, moved = self._recede(state, time, reach)
        grid, exposure = state.domain.grid, self.surroundings.exposure(state.domain, state.time)
        state = under(state, exposure.layer_x)
        problem = self.problem(state, exposure, time)
        # This saves a third of a spalling wall's iterations, but few of a section's.
        rebuilt = grid.cells is not old.domain.grid.cells
        if moved and grid.dim == 1 and len(state.levels) > 2 and not rebuilt:
            ahead = following_the_face(old.levels, state.levels, time)
            problem = replace(problem, start=self.model.predict(self._named(ahead)))
        solved, layers = self.newton.solve(problem)
        fields = self._fields(problem, solved, layers, state.domain)
        values = np.array([fields[name] for name in self.names])
        settling = _SETTLING_STEPS if rebuilt and grid.dim > 1 else max(old.settling - 1, 0)
        state = replace(state, settling=settling)
        error, worst = self._error(state, problem, fields, layers) if self.implicit else (0.0, None)
        # The next step extrapolates along a parabola, or in the paper's scheme along a line.
        level = Level(time, values, self._flows(state, problem, fields), layers)
        new = replace(
            state,
            levels=(level, *state.levels[: 2 if self.implicit else 1]),
            steps=old.steps + 1,
            receded=moved > 0.0,
            onset=self._onset(old, fields, time),
        )
        return Attempt(new, error, moved, worst)
