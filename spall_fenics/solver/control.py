"""The length of each step: fixed for the paper's scheme, and otherwise from an error estimate."""

from bisect import bisect_right
from dataclasses import replace
from math import floor, inf

from spall_fenics.case.schema import Case
from spall_fenics.solver.newton import Unconverged
from spall_fenics.solver.state import State
from spall_fenics.solver.stepper import SpalledThrough, Stepper, TooFar
from spall_fenics.structure.mechanics import Collapse

SMALLEST_SHARE = 2.0**-20
"""Of a usual step: the run fails if a step this short still does."""


class FixedSteps:
    """The paper's scheme. A step that fails, or would strip a tenth of the wall, is halved;
    the halves then grow back to the grid of whole steps."""

    def __init__(self, case: Case, stepper: Stepper) -> None:
        self._stepper, self._end = stepper, case.time.duration
        self._step = case.time.step_s or self._end

    def advance(self, state: State) -> State:
        dt = state.next_step or self._step
        target = min((floor(state.time / self._step + 1e-9) + 1) * self._step, self._end)
        if self._end - target < 1e-9 * self._step:
            target = self._end
        while True:
            time = target if state.time + 1.001 * dt > target else state.time + dt
            try:
                new = self._stepper.attempt(state, time, reach=2.0).state
                return replace(new, next_step=min(2.0 * dt, self._step))
            except TooFar:
                dt = 0.5 * (time - state.time)
            except (Unconverged, SpalledThrough, Collapse) as problem:
                dt = 0.5 * (time - state.time)
                # The end of the member is located to within a second.
                if dt < (SMALLEST_SHARE * self._step if type(problem) is Unconverged else 0.5):
                    raise


class AdaptiveSteps:
    """BDF2 with variable steps."""

    def __init__(self, case: Case, stepper: Stepper) -> None:
        self._stepper, self._tolerance = stepper, case.time.tolerance
        end = case.time.duration
        kinks = {time for fire in case.fires().values() for time in fire.kinks if time < end}
        self._stops = [*sorted(kinks), end]
        # These times shrink with the tolerance, as the steps of a second-order scheme do.
        fineness = (self._tolerance / 1e-3) ** (1.0 / 3.0)
        self._longest = fineness * end / 40.0
        self._event = fineness * min(1.0, end / 1000.0)
        """How closely onset and collapse are located."""

    def _until_onset(self, state: State) -> float:
        if state.onset is not None or not self._stepper.law or len(state.levels) < 2:
            return inf
        row = state.names.index("F")
        now, before = (level.values[row].max() for level in state.levels[:2])
        slope = (now - before) / (state.time - state.levels[1].time)
        return float((1.0 - now) / slope) + 0.5 * self._event if slope > 0.0 else inf

    def _end_of_step(self, state: State, dt: float) -> float:
        """Land on the next kink, and share what is left so that no sliver of a step remains."""
        stop = self._stops[min(bisect_right(self._stops, state.time), len(self._stops) - 1)]
        left = stop - state.time
        return stop if left <= 1.05 * dt else state.time + min(dt, 0.5 * left)

    def advance(self, state: State) -> State:
        dt = min(state.next_step or 0.05 * self._event, self._longest, self._until_onset(state))
        order, failures = 2, 0
        while True:
            time = self._end_of_step(state, dt)
            dt = time - state.time
            try:
                attempt = self._stepper.attempt(state, time, order, reach=1.25)
            except TooFar as far:
                dt *= max(0.1, 0.9 / far.ratio)
                continue
            except (SpalledThrough, Collapse):
                if dt <= self._event:
                    raise
                dt *= 0.5
                continue
            except Unconverged:
                if dt < SMALLEST_SHARE * self._event:
                    raise
                # Extrapolated levels can ask for negative water; backward Euler never does.
                failures += 1
                dt, order = 0.4 * dt, 2 if failures < 3 else 1
                continue
            new = attempt.state
            growth = 0.9 * (self._tolerance / max(attempt.error, 1e-30)) ** (1.0 / 3.0)
            late = self._stepper.law and state.onset is None and new.onset is not None
            if late and new.onset is not None and time - new.onset > 2.0 * self._event:
                dt = new.onset - state.time + 0.5 * self._event
            elif attempt.error > 2.0 * self._tolerance and dt > 0.1 * self._event:
                dt *= max(0.2, growth)
            else:
                growth = min(growth, 1.0 if failures else 2.0, 1.0 / max(attempt.reach, 1e-9))
                least = min(0.1 * self._event, 2.0 * dt)
                return replace(new, next_step=max(dt * growth, least))
