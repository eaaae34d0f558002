"""The length of each step: fixed for the paper's scheme, and otherwise from an error estimate."""

from bisect import bisect_right
from dataclasses import replace
from math import floor, inf

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.errors import Collapse
from spall_fenics.solver.newton import Unconverged
from spall_fenics.solver.retries import Retries
from spall_fenics.solver.state import State
from spall_fenics.solver.stepper import Attempt, Breakdown, SpalledThrough, Stepper, TooFar

SMALLEST_SHARE = 2.0**-20
"""Of a usual step: the run fails if a step this short still does."""

_MOST_CRAWLS_IN_A_WALL, _MOST_CRAWLS = 6000, 400
"""Steps in a row at the shortest length, after which a run has stalled: about half a minute of
computing. A face that recedes very fast can need such steps for minutes."""
_LONGEST_STEP, _LONGEST_SHARE = 90.0, 1 / 40
"""s, or this share of the time so far. Neither depends on when the run ends."""
_SAME_STOP = 5e-4
"""s: of two stops this close, only the later is kept. The levels on either side of a sliver of a
step differ by rounding alone, and extrapolating from them can crush a sound member."""
_ROUNDING = 1e-9  # s
_ENDING_WITHIN = 0.5  # s: the paper's scheme locates the end of the member to twice this
_TOO_FAST = "the face recedes faster than any step can follow"
ENDINGS = (SpalledThrough, Collapse, Breakdown)


def _stops(case: Case) -> list[float]:
    """The times that no step may jump over, whenever the run ends."""
    kinks = {time for fire in case.fires().values() for time in fire.kinks}
    kinks |= {*case.spalling_model.schedule(), *case.marks}
    layers = (layer for face in case.faces.values() for layer in face.layers or ())
    kinks |= {60.0 * layer.falls_off_min for layer in layers if layer.falls_off_min}
    apart, stops = _SAME_STOP * min(1.0, case.latest_end / 60.0), [inf]
    for time in sorted(kinks, reverse=True):
        if apart < time < stops[-1] - apart:
            stops.append(time)
    return stops[::-1]


def _next_stop(stops: list[float], time: float) -> float:
    return stops[min(bisect_right(stops, time), len(stops) - 1)]


class FixedSteps:
    """The paper's scheme. A step that fails, or would strip a tenth of the wall, is halved;
    the halves then grow back to the grid of whole steps."""

    def __init__(self, case: Case, stepper: Stepper) -> None:
        self._stepper, self._end = stepper, case.latest_end
        self._step = case.time.step_s or self._end
        self._stops = _stops(case)

    def advance(self, state: State) -> State:
        dt = state.next_step or self._step
        target = min((floor(state.time / self._step + 1e-9) + 1) * self._step, self._end)
        if self._end - target < 1e-9 * self._step:
            target = self._end
        slack = 1e-6 * self._step
        if (stop := _next_stop(self._stops, state.time + slack)) < target - slack:
            target = stop
        time = target if state.time + 1.001 * dt > target else state.time + dt
        retries = Retries(self._stepper.newton.comm)
        while True:
            retries.admit(time - state.time)
            half = 0.5 * (time - state.time)
            try:
                new = self._stepper.attempt(state, time, reach=2.0).state
                return replace(new, next_step=min(2.0 * dt, self._step))
            except TooFar:
                if half < SMALLEST_SHARE * self._step:
                    raise Unconverged(_TOO_FAST) from None
            except Unconverged:
                if half < SMALLEST_SHARE * self._step:
                    raise
            except ENDINGS:
                if half < _ENDING_WITHIN:
                    raise
            dt, time = half, state.time + half


class AdaptiveSteps:
    """BDF2 with variable steps."""

    def __init__(self, case: Case, stepper: Stepper) -> None:
        self._stepper, self._tolerance = stepper, case.time.tolerance
        self._stops, self._crawls = _stops(case), 0
        self._most_crawls = _MOST_CRAWLS_IN_A_WALL if case.is_wall else _MOST_CRAWLS
        self._locates_onset = bool(stepper.law) or (case.is_solid and case.predicts_spalling)
        self._end = case.latest_end
        # A run of under a minute is a benchmark, whose own scale of time is unknown.
        self._event = stepper.fineness * min(1.0, self._end / 60.0)
        """How closely onset and collapse are located."""

    def _until_onset(self, state: State) -> float:
        law = self._stepper.law
        if state.onset is not None or not (law and law.predicts) or len(state.levels) < 2:
            return inf
        named = (dict(zip(state.names, level.values, strict=True)) for level in state.levels[:2])
        now, before = (np.max(self._stepper.model.driver(fields)) for fields in named)  # type: ignore[arg-type]
        slope = (now - before) / (state.time - state.levels[1].time)
        return float((1.0 - now) / slope) + 0.5 * self._event if slope > 0.0 else inf

    def _end_of_step(self, state: State, dt: float) -> float:
        """Land on the next kink, and share what is left so that no sliver of a step remains."""
        stop = _next_stop(self._stops, state.time + _ROUNDING)
        left = stop - state.time
        time = stop if left <= 1.05 * dt else state.time + min(dt, 0.5 * left)
        return self._end if time > self._end - 1e-3 * dt else time

    def _end_of_retry(self, state: State, dt: float) -> float:
        """Never stretched to a kink or to the end: that could be the very step that was refused."""
        left = _next_stop(self._stops, state.time + _ROUNDING) - state.time
        return state.time + min(dt, 0.5 * left)

    def _watch_for_a_stall(self, dt: float, time: float, attempt: Attempt) -> None:
        on_a_kink = _next_stop(self._stops, time - 0.5 * dt) == time
        self._crawls = self._crawls + 1 if dt < 0.15 * self._event and not on_a_kink else 0
        if self._crawls > self._most_crawls:
            reason = f"{self._most_crawls} steps in a row of about {dt:.1g} s"
            raise Unconverged(reason, attempt.worst)

    def _first_try(self, state: State) -> float:
        """The length of the next step, before any kink cuts it short."""
        longest = max(
            self._event * _LONGEST_STEP, self._stepper.fineness * _LONGEST_SHARE * state.time
        )
        wanted = state.next_step or 0.05 * self._event
        return min(wanted, longest, self._until_onset(state), self._stepper.given_pace(state))

    def is_blind_to(self, kink: float, state: State) -> bool:
        """Whether the step from this state would be the same without a kink at that time."""
        is_behind_another = _next_stop(self._stops, state.time + _ROUNDING) < kink - _SAME_STOP
        return is_behind_another or state.time + 2.0 * self._first_try(state) < kink

    def advance(self, state: State) -> State:
        dt, order, failures = self._first_try(state), 2, 0
        retries = Retries(self._stepper.newton.comm)
        while True:
            time = self._end_of_retry(state, dt) if retries.count else self._end_of_step(state, dt)
            dt = time - state.time
            retries.admit(dt)
            try:
                attempt = self._stepper.attempt(state, time, order, reach=1.25)
            except TooFar as far:
                if dt < SMALLEST_SHARE * self._event:
                    raise Unconverged(_TOO_FAST) from None
                dt *= max(0.1, 0.9 / far.ratio)
                continue
            except ENDINGS:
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
            late = self._locates_onset and state.onset is None and new.onset is not None
            if late and new.onset is not None and time - new.onset > 2.0 * self._event:
                dt = new.onset - state.time + 0.5 * self._event
            elif attempt.error > 2.0 * self._tolerance and dt > 0.1 * self._event:
                dt *= max(0.2, growth)
            else:
                self._watch_for_a_stall(dt, time, attempt)
                growth = min(growth, 1.0 if failures else 2.0, 1.0 / max(attempt.reach, 1e-9))
                least = min(0.1 * self._event, 2.0 * dt)
                return replace(new, next_step=max(dt * growth, least))
