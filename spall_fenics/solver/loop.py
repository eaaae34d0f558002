"""The time loop."""

from collections.abc import Iterator
from dataclasses import replace
from types import TracebackType
from typing import Self, cast

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.case.tables import MOST_STEPS
from spall_fenics.errors import Collapse
from spall_fenics.geometry.grid import Domain
from spall_fenics.geometry.joints import Jointed
from spall_fenics.geometry.regions import region_map
from spall_fenics.geometry.wall import initial_wall
from spall_fenics.models import Model
from spall_fenics.models.select import model_for
from spall_fenics.runtime.ranks import Comm
from spall_fenics.solver.control import ENDINGS, AdaptiveSteps, FixedSteps
from spall_fenics.solver.history import first_pressure
from spall_fenics.solver.newton import Unconverged
from spall_fenics.solver.retries import Stopped
from spall_fenics.solver.state import State
from spall_fenics.solver.stepper import Breakdown, SpalledThrough, Stepper
from spall_fenics.spalling.base import SpallingModel

_COORDINATES = {1: "depth", 2: "x, y =", 3: "x, y, z ="}


def initial_domain(case: Case, comm: Comm, refinement: int, fold: bool) -> Domain:
    domain: Domain
    if case.is_solid:
        from spall_fenics.geometry.solid import initial_solid

        return cast(Domain, initial_solid(case, comm, refinement, fold))
    if case.is_wall:
        domain = initial_wall(case, refinement)
    else:
        from spall_fenics.geometry.section import initial_section

        domain = initial_section(case, comm, refinement, fold)
    return Jointed(domain, region_map(case)) if case.regions else domain


def _failure(problem: Unconverged, state: State) -> str:
    place = ""
    if problem.point is not None:
        coordinates = ", ".join(f"{1e3 * c:.1f}" for c in problem.point)
        place = f", worst at {_COORDINATES[len(problem.point)]} {coordinates} mm"
    return (
        f"The solver failed after {state.time / 60:.3f} min ({state.time:.6g} s), even in very "
        f"small steps ({problem}{place}). The results up to then are kept. "
        "Try other cells (geometry.cells or geometry.surface_cell_mm), or another time.tolerance."
    )


class Simulation:
    """Use it in a `with` block, which frees PETSc's objects on all ranks together.

    With `fold`, a symmetric section is solved on its half or quarter.
    """

    def __init__(
        self,
        case: Case,
        comm: Comm,
        refinement: int = 1,
        model: Model | None = None,
        fold: bool = True,
    ) -> None:
        self.case, self.model = case, model or model_for(case)
        law: SpallingModel | None = case.spalling_model
        if (
            not (law and law.recedes)
            or (law.predicts and not self.model.can_spall)
            or case.is_solid
        ):
            law = None
        domain = initial_domain(case, comm, refinement, fold and self.model.is_built_in)
        self.model.first_pressure = first_pressure(case, comm, domain)
        self.stepper = Stepper(comm, self.model, domain, law)
        self.start = self.stepper.start
        self.status, self.reason = "interrupted", ""

    def is_last(self, state: State) -> bool:
        hottest = state.domain.grid.greatest(state.fields[self.model.heat].max())
        return self.case.has_ended(state.time, hottest)

    def between(self, state: State, time: float) -> State | None:
        """The state a part of the way through a step that was accepted."""
        try:
            with np.errstate(all="ignore"):
                return self.stepper.attempt(state, time).state
        except (Unconverged, *ENDINGS):
            return None

    def _control(self, state: State) -> AdaptiveSteps | FixedSteps:
        if state.handed_over is not None and not self.stepper.implicit:
            self.stepper.take_the_default_scheme()
        scheme = AdaptiveSteps if self.stepper.implicit else FixedSteps
        return scheme(self.case, self.stepper)

    def steps_blind_to(self, kink: float, states: list[State]) -> list[State]:
        """The first of these, which follow the start, that a kink at this time has no say in."""
        control = AdaptiveSteps(self.case, self.stepper)
        for count, before in enumerate([self.start, *states]):
            if not control.is_blind_to(kink, before):
                return states[:count]
        return states.copy()

    def _steps(self, state: State) -> Iterator[State]:
        control = self._control(state)
        while not self.is_last(state):
            if state.steps >= 2 * MOST_STEPS:
                raise Unconverged(f"more than {2 * MOST_STEPS:,} steps")
            try:
                with np.errstate(all="ignore"):  # a wild iterate is caught by the step's checks
                    state = control.advance(state)
            except Unconverged:
                if self.stepper.implicit:
                    raise
                # The paper's scheme lags the flow of water, and can be unstable at any step.
                newest = state.levels[:1]
                state = replace(state, levels=newest, next_step=0.0, handed_over=state.time)
                control = self._control(state)
                continue
            yield state

    def states(self, start: State) -> Iterator[State]:
        """Each accepted state after this one. At the end, `status` says why there are no more."""
        state = start
        try:
            for state in self._steps(start):
                yield state
            self.status = "completed"
        except Stopped:
            self.status = "interrupted"
        except SpalledThrough:
            self.status = "consumed"
        except Collapse:
            self.status = "collapsed"
        except Breakdown as problem:
            self.status = "failed"
            self.reason = (
                f"The run ends at {state.time / 60:.1f} min, its last sound state: {problem}."
            )
        except Unconverged as problem:
            self.status, self.reason = "failed", _failure(problem, state)
            if self.case.own_laws or self.case.is_plugin:
                self.reason += (
                    " But first see that your own laws and constants are sound there, and that "
                    "no law jumps."
                )

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        # After an error on one rank alone, a collective call would hang.
        if kind is None or self.stepper.newton.comm.size == 1:
            self.stepper.newton.close()
