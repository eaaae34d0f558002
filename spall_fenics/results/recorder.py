"""From a stream of states to a history, profiles, peaks and the times of events.

Its memory grows with the rows and profiles that were asked for, never with the steps.
"""

from dataclasses import dataclass, field
from math import floor, isfinite
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import AIR_PRESSURE
from spall_fenics.results.gauges import GONE, ISOTHERM, Gauges
from spall_fenics.results.result import Profile
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import State

INSULATION_RISES = (140.0, 180.0)  # K, of the mean and of any point; EN 1992-1-2, 2.1.2
_QUIET = 600.0  # s without a flake, after which spalling has ended
_LONGEST_PROFILE = 2000  # cells of a wall


@dataclass
class Notes:
    """What the recorder must remember, as plain data for a checkpoint."""

    recent: list[list[float]] = field(default_factory=list)
    """The last three states' times and rows."""
    peaks: dict[str, float] = field(default_factory=dict)
    signals: dict[str, float] = field(default_factory=dict)
    events: dict[str, float] = field(default_factory=dict)
    """When each signal first reached zero, in s."""
    pressure_share: float | None = None
    next_profile: float = 0.0
    peak_times: dict[str, float] = field(default_factory=dict)
    last_flake: list[list[float]] = field(default_factory=list)
    """The times and depths of the last steps in which the face receded."""
    steel_is_warming: bool = False
    capacities: list[list[float]] = field(default_factory=list)
    """Rows of a time, the load factor and the deflection."""
    diagrams: list[dict[str, Any]] = field(default_factory=list)


class Recorder:
    def __init__(self, simulation: Simulation) -> None:
        self.model, self.case, self.start = simulation.model, simulation.case, simulation.start
        self.member, self._surroundings = simulation.stepper.member, simulation.stepper.surroundings
        self.gauges = Gauges(self.case, self.start)
        self.notes = Notes()
        self.rows: list[Array] = []
        self.profiles: list[Profile] = []

    def observe(self, state: State) -> None:
        notes, row = self.notes, self.gauges.row(state)
        row[0] = max(row[0], notes.peaks.get("depth", 0.0))
        notes.recent = [*notes.recent[-2:], [state.time, *row.tolist()]]
        interval = self.case.output.interval_s
        while (time := len(self.rows) * interval) <= state.time * (1.0 + 1e-12):
            self.rows.append(self._row_at(time))
        self._track(state, row)
        self._track_capacity(state)
        if state.time >= notes.next_profile * (1.0 - 1e-12):
            self.profiles.append(self.profile(state))
            gap = self.case.field_interval
            notes.next_profile = (floor(state.time / gap + 1e-9) + 1) * gap

    def _row_at(self, time: float) -> Array:
        """A parabola through the last three states, so that rows force no steps."""
        recent = np.array(self.notes.recent)
        times, rows, row = recent[:, 0], recent[:, 1:], recent[-1, 1:]
        if time < times[-1] and len(times) > 1:
            slopes = np.diff(rows, axis=0) / np.diff(times)[:, None]
            bend = (slopes[-1] - slopes[0]) / (times[-1] - times[0])
            row = row + (time - times[-1]) * (slopes[-1] + (time - times[-2]) * bend)
            row = np.clip(row, rows[-2:].min(axis=0), rows[-2:].max(axis=0))
        values, margins = np.split(row.copy(), [len(self.gauges.columns)])
        values[np.append(margins, 0.0)[self.gauges.probe_of] < GONE] = np.nan
        return np.concatenate([[time], values])

    def _extremes(self, state: State, row: Array, cover_left: float) -> dict[str, float]:
        grid, T = state.domain.grid, state.fields["T"]
        values = {
            "depth": row[0],
            "failure": row[1],
            "pressure": row[2],
            "temperature": T.max(),
            "surface": self.gauges.surface_C(state),
            "isotherm": self.gauges.isotherm_depth(state),
            "steel": self.gauges.steel_C(state, row[0], cover_left),
        }
        if "P_a" in state.names:
            values["gas"] = (state.fields["P"] + state.fields["P_a"]).max() / 1e6
        if grid.dim == 2:
            original = self.start.domain.grid.sizes.sum()
            values["area_lost"] = grid.copies * (original - grid.sizes.sum()) * (row[0] > 0.0)
            values["area_lost_or_hot"] = grid.copies * (original - grid.area_below(T, ISOTHERM))
        if len(layers := state.levels[0].layers):
            # The step that made this state began just before it, perhaps with more layers.
            cover = self._surroundings.exposure(state.domain, state.levels[:2][-1].time).cover
            for (face, number), cells in cover.cells.items() if cover else ():
                values[f"layer {number} {face}"] = np.append(T, layers)[cells].max()
        return values

    def _signals(
        self, state: State, values: dict[str, float], cover_left: float
    ) -> dict[str, float]:
        """Each reaches zero at its event."""
        case, depth = self.case, values["depth"]
        rises = np.array(self.gauges.unheated_C(state)) - case.initial.temperature_C
        limited = {
            "surface_C": values["surface"],
            "steel_C": values["steel"],
            "spalling_depth_mm": depth - 1e-9,
        }
        pitting = case.spalling_model.deepest_pit(depth) - depth
        return {name: limited[name] - limit for name, limit in case.limits.items()} | {
            "cover": -cover_left,
            "steel": values["steel"] - case.output.critical_temperature_C,
            "insulation": (rises - INSULATION_RISES).max(),
            "hole": pitting - 1e3 * state.domain.grid.sizes.sum() if case.is_wall else np.nan,
        }

    def _track_last_flake(self, state: State, depth: float) -> None:
        steps = self.notes.last_flake
        if state.receded and (not steps or depth > steps[-1][1]):
            steps += [self.notes.recent[-2][:2], [state.time, depth]]
            while steps[2:] and steps[2][1] <= depth - self.case.spalling_model.last_flake:
                del steps[:2]

    def spalling_end(self, state: State) -> float | None:
        """In s. None if nothing has spalled, or it still goes on."""
        if not self.notes.last_flake:
            return None
        times, depths = np.transpose(self.notes.last_flake)
        flake = min(self.case.spalling_model.last_flake, 0.5 * depths[-1])
        end = float(np.interp(depths[-1] - flake, depths, times))
        return None if state.receded and state.time - end < _QUIET else end

    def _track_capacity(self, state: State) -> None:
        notes, capacity = self.notes, state.capacity
        if not (self.member and capacity):
            return
        if capacity.time == state.time:
            notes.capacities.append([capacity.time, capacity.factor, capacity.deflection])
        if any(abs(state.time - time) < 1e-3 for time in self.case.interaction_times):
            N, M = self.member.interaction(state.domain, state.fields["T"], state.bars)
            diagram = {"N_kN": N.round(3).tolist(), "M_kNm": M.round(3).tolist()}
            notes.diagrams.append({"time_min": state.time / 60.0} | diagram)

    def _track(self, state: State, row: Array) -> None:
        notes, fields, cover_left = self.notes, state.fields, self.gauges.cover_left(state, row[0])
        values = self._extremes(state, row, cover_left)
        notes.steel_is_warming = bool(values["steel"] > notes.peaks.get("steel", np.inf))
        self._track_last_flake(state, float(row[0]))
        for name, value in values.items():
            if isfinite(value) and value > notes.peaks.get(name, -np.inf):
                notes.peaks[name], notes.peak_times[name] = float(value), state.time
        signals = self._signals(state, values, cover_left)
        for name in sorted(signals, key=lambda name: name != "cover"):
            if signals[name] >= 0.0 and name not in notes.events:
                notes.events[name] = self._time_of(name, signals[name], state.time)
            notes.signals[name] = float(signals[name])
        explained = notes.pressure_share is not None or not self.case.predicts_spalling
        if state.onset is not None and not explained and "P" in fields:
            worst = fields["F"].argmax()
            vented = {"P": 1e-12 * fields["P"], "P_a": 0.0 * fields["P"] + AIR_PRESSURE}
            dry = self.model.failure(fields | vented)[worst]
            notes.pressure_share = float(np.clip(1.0 - dry / fields["F"][worst], 0.0, 1.0))

    def _time_of(self, name: str, value: float, time: float) -> float:
        if not (before := self.notes.signals.get(name, 0.0)) < 0.0:
            return time
        earlier = self.notes.recent[-2][0]
        if name.startswith("steel") and self.notes.events.get("cover", -1.0) >= earlier:
            return self.notes.events["cover"]  # it jumped to the fire's temperature then
        return float(earlier + (time - earlier) * before / (before - value))

    def profile(self, state: State) -> Profile:
        grid, fields = state.domain.grid, self.model.shown(state.fields)
        if grid.dim == 2:
            grid, source = grid.unfolded()
            small = {name: values[source].astype(np.float32) for name, values in fields.items()}
            return Profile(state.time, 1e3 * grid.x, grid.cells, small)  # type: ignore[arg-type]
        cells = min(len(grid.cells), _LONGEST_PROFILE)
        kept = np.linspace(0, len(grid.cells), cells + 1).round().astype(np.int64)
        fields = {name: values[kept] for name, values in fields.items()}
        return Profile(state.time, 1e3 * grid.x[kept, 0], grid.cells[:cells], fields)

    def history(self, state: State) -> dict[str, Array]:
        """With a last row at the last state, if that falls between two."""
        tail = [self._row_at(state.time)] if state.time > self.rows[-1][0] * (1 + 1e-12) else []
        columns = np.array(self.rows + tail).T
        history = dict(zip(["time_s", *self.gauges.columns], columns, strict=True))
        if self.member:
            times, factors, deflections = np.transpose(self.notes.capacities)
            capacity = np.interp(columns[0], times, self.member.load * factors)
            history[f"capacity_{self.member.unit}"] = capacity
            if self.case.force and self.case.mechanics.buckling_length_m:
                history["deflection_mm"] = np.interp(columns[0], times, 1e3 * deflections)
        return history

    def all_profiles(self, state: State) -> list[Profile]:
        return self.profiles + [self.profile(state)] * (state.time > self.profiles[-1].time_s)
