"""From a stream of states to a history, profiles, peaks and the times of events.

Its memory grows with the rows and profiles that were asked for, never with the steps.
"""

from dataclasses import dataclass, field
from math import floor, isfinite

import numpy as np

from spall_fenics.case.measured import GENERAL_COLUMNS
from spall_fenics.models import Model
from spall_fenics.physics.ops import Array
from spall_fenics.results.gauges import GONE, ISOTHERM, Gauges
from spall_fenics.results.result import Profile
from spall_fenics.solver.state import State

INSULATION_RISES = (140.0, 180.0)  # K, of the mean and of any point; EN 1992-1-2, 2.1.2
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


class Recorder:
    def __init__(self, model: Model, start: State) -> None:
        self.model, self.case, self.start = model, model.case, start
        self.gauges = Gauges(self.case, start.domain)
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
        values[len(GENERAL_COLUMNS) :][margins.repeat(2) < GONE] = np.nan
        return np.concatenate([[time], values])

    def _track(self, state: State, row: Array) -> None:
        notes, output, grid, fields = self.notes, self.case.output, state.domain.grid, state.fields
        steel = self.gauges.steel_C(state)
        rises = np.array(self.gauges.unheated_C(state)) - self.case.initial.temperature_C
        values = {
            "depth": row[0],
            "failure": row[1],
            "pressure": row[2],
            "temperature": fields["T"].max(),
            "isotherm": self.gauges.isotherm_depth(state),
            "steel": steel,
        }
        if grid.dim == 2:
            original = self.start.domain.grid.sizes.sum()
            values["area_lost"] = grid.copies * (original - grid.sizes.sum())
            values["area_lost_or_hot"] = grid.copies * (
                original - grid.area_below(fields["T"], ISOTHERM)
            )
        for name, value in values.items():
            if isfinite(value):
                notes.peaks[name] = max(float(value), notes.peaks.get(name, -np.inf))
        signals = {
            "cover": row[0] - (output.cover_mm or np.nan),
            "steel": steel - output.critical_temperature_C,
            "insulation": (rises - INSULATION_RISES).max(),
        }
        for name, value in signals.items():
            if value >= 0.0 and name not in notes.events:
                notes.events[name] = self._time_of(name, value, state.time)
            notes.signals[name] = float(value)
        if state.onset is not None and notes.pressure_share is None and "P" in fields:
            worst = fields["F"].argmax()
            dry = self.model.failure(fields | {"P": 1e-12 * fields["P"]})[worst]
            notes.pressure_share = float(np.clip(1.0 - dry / fields["F"][worst], 0.0, 1.0))

    def _time_of(self, name: str, value: float, time: float) -> float:
        if not (before := self.notes.signals.get(name, 0.0)) < 0.0:
            return time
        earlier = self.notes.recent[-2][0]
        if name == "steel" and self.notes.events.get("cover", -1.0) >= earlier:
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
        return dict(
            zip(["time_s", *self.gauges.columns], np.array(self.rows + tail).T, strict=True)
        )

    def all_profiles(self, state: State) -> list[Profile]:
        return self.profiles + [self.profile(state)] * (state.time > self.profiles[-1].time_s)
