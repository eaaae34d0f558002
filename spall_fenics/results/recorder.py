"""From a stream of states to a history, profiles, peaks and the times of events.

Its memory grows with the rows and profiles that were asked for, never with the steps.
"""

from dataclasses import dataclass, field
from math import floor, isfinite

import numpy as np

from spall_fenics.codes.en1992_1_2_2004.limits import INSULATION_RISES
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import AIR_PRESSURE, ZERO_CELSIUS
from spall_fenics.results.answer import BuriedFailure
from spall_fenics.results.gauges import GONE, Gauges, Steel
from spall_fenics.results.region_peaks import Peaks, buried_failure, raised
from spall_fenics.results.result import Profile
from spall_fenics.results.solid_peaks import Places, moved
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import State
from spall_fenics.structure.analysis import StructuralAnalysis
from spall_fenics.structure.notes import Detail
from spall_fenics.structure.readings import COURSE
from spall_fenics.structure.snapshot import Snapshot

SAME_TIME = 1e-3  # s
_QUIET = 600.0  # s without a flake, after which spalling has ended
_WHILE_COOLING = 1.1  # the ratio of the times of saved fields, past the duration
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
    of_regions: Peaks = field(default_factory=dict)
    buried: BuriedFailure | None = None
    places: Places = field(default_factory=dict)


class Recorder:
    def __init__(self, simulation: Simulation, detail: Detail = Detail.WHOLE) -> None:
        self.model, self.case, self.start = simulation.model, simulation.case, simulation.start
        self._surroundings = simulation.stepper.surroundings
        comm = simulation.stepper.newton.comm
        self.analysis = StructuralAnalysis(self.case, self.start, simulation.between, detail, comm)
        self.gauges = Gauges(self.case, self.start)
        self.notes = Notes()
        self.rows: list[Array] = []
        self.profiles: list[Profile] = []

    def observe(self, snapshot: Snapshot[State]) -> None:
        state, steel = snapshot.state, self.gauges.steel(snapshot)
        notes, row = self.notes, self.gauges.row(state, steel)
        row[0] = max(row[0], notes.peaks.get("depth", 0.0))
        notes.recent = [*notes.recent[-2:], [state.time, *row.tolist()]]
        interval = self.case.output.interval_s
        if (due := floor(state.time * (1.0 + 1e-12) / interval) + 1) > len(self.rows):
            self.rows.extend(
                self._rows_at(interval * np.arange(len(self.rows), due, dtype=np.float64))
            )
        self._track(state, row, steel)
        if self.case.regions:
            notes.of_regions = raised(notes.of_regions, self.case, state)
            notes.buried = buried_failure(notes.buried, notes.of_regions, self.case, state)
        if self.case.is_solid:
            notes.places = moved(notes.places, notes.peak_times, state)
        is_asked_for = any(abs(state.time - time) < SAME_TIME for time in self.case.profile_times)
        if is_asked_for or state.time >= notes.next_profile * (1.0 - 1e-12):
            self.profiles.append(self.profile(state))
            gap = self.case.field_interval
            notes.next_profile = (floor(state.time / gap + 1e-9) + 1) * gap
            if state.time > self.case.time.duration:
                notes.next_profile = max(notes.next_profile, _WHILE_COOLING * state.time)

    def has_failed(self) -> bool:
        """Whether the limit of some criterion has been reached."""
        of_letters = {"E": ["hole"], "I": ["hole", "insulation"]}
        watched = [name for k in self.case.required_minutes for name in of_letters.get(k, ())]
        return any(name in self.notes.events for name in (*self.case.limits, *watched))

    def _rows_at(self, wanted: Array) -> Array:
        """A parabola through the last three states, so that rows force no steps."""
        recent = np.array(self.notes.recent)
        times, known = recent[:, 0], recent[:, 1:]
        rows, at = np.tile(known[-1], (len(wanted), 1)), wanted[:, None]
        if len(times) > 1:
            slopes = np.diff(known, axis=0) / np.diff(times)[:, None]
            bend = (slopes[-1] - slopes[0]) / (times[-1] - times[0])
            between = rows + (at - times[-1]) * (slopes[-1] + (at - times[-2]) * bend)
            between = np.clip(between, known[-2:].min(axis=0), known[-2:].max(axis=0))
            rows = np.where(at < times[-1], between, rows)
        count = len(self.gauges.columns)
        values, margins = rows[:, :count], np.hstack([rows[:, count:], 0.0 * at])
        values[margins[:, self.gauges.probe_of] < GONE] = np.nan
        return np.hstack([at, values])

    def _extremes(self, state: State, row: Array, steel: Steel) -> dict[str, float]:
        grid, T = state.domain.grid, state.fields["T"]
        values = {
            "depth": row[0],
            "failure": row[1],
            "pressure": row[2],
            "temperature": grid.greatest(T.max()),
            "surface": self.gauges.surface_C(state),
            "steel": steel.hottest_C,
        }
        if "P_a" in state.names:
            values["gas"] = grid.greatest((state.fields["P"] + state.fields["P_a"]).max()) / 1e6
        if grid.dim == 2:
            original = self.start.domain.grid.sizes.sum()
            values["area_lost"] = grid.copies * (original - grid.sizes.sum()) * (row[0] > 0.0)
            values["face_failure"] = self.gauges.face_failure(state)
        if len(layers := state.levels[0].layers):
            # The step that made this state began just before it, perhaps with more layers.
            cover = self._surroundings.exposure(state.domain, state.levels[:2][-1].time).cover
            for (face, number), cells in cover.cells.items() if cover else ():
                values[f"layer {number} {face}"] = np.append(T, layers)[cells].max()
        return values

    def _signals(self, state: State, values: dict[str, float], steel: Steel) -> dict[str, float]:
        """Each reaches zero at its event. The far face's warming is added to the `values`."""
        case, (mean, hottest) = self.case, self.gauges.unheated_C(state)
        behind_a_pit, left = self.gauges.under_a_pit(state)
        rises = np.array([mean, max(hottest, behind_a_pit)]) - case.initial.temperature_C
        if state.time <= 60.0 * case.required_minutes.get("I", -1.0) + SAME_TIME:
            values["mean_warming"], values["peak_warming"] = rises
        limited = {
            "surface_C": values["surface"],
            "steel_C": values["steel"],
            "spalling_depth_mm": self.gauges.mean_depth_mm(state) - 1e-9,
        }
        return {name: limited[name] - limit for name, limit in case.limits.items()} | {
            "cover": -steel.cover_mm,
            "steel": steel.over_critical,
            "insulation": (rises - INSULATION_RISES).max(),
            "hole": -left if isfinite(left) else np.nan,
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

    def _track(self, state: State, row: Array, steel: Steel) -> None:
        notes, fields, values = self.notes, state.fields, self._extremes(state, row, steel)
        notes.steel_is_warming = bool(values["steel"] > notes.peaks.get("steel", np.inf))
        self._track_last_flake(state, float(row[0]))
        signals = self._signals(state, values, steel)
        for name, value in values.items():
            if isfinite(value) and value > notes.peaks.get(name, -np.inf):
                notes.peaks[name], notes.peak_times[name] = float(value), state.time
        for name in sorted(signals, key=lambda name: name != "cover"):
            if signals[name] >= 0.0 and name not in notes.events:
                notes.events[name] = self._time_of(name, signals[name], state.time)
            notes.signals[name] = float(signals[name])
        explained = notes.pressure_share is not None or not self.case.predicts_spalling
        if state.onset is not None and not explained and "P" in fields:
            grid, worst = state.domain.grid, fields["F"].argmax()
            vented = {"P": 1e-12 * fields["P"], "P_a": 0.0 * fields["P"] + AIR_PRESSURE}
            F, dry = fields["F"][worst], self.model.failure(fields | vented)[worst]
            highest = grid.greatest(F)
            dry = grid.greatest(dry if highest == F else -np.inf)
            notes.pressure_share = float(np.clip(1.0 - dry / highest, 0.0, 1.0))

    def _time_of(self, name: str, value: float, time: float) -> float:
        if not (before := self.notes.signals.get(name, 0.0)) < 0.0:
            return time
        earlier = self.notes.recent[-2][0]
        if (
            name.startswith("steel")
            and not self.case.bars
            and self.notes.events.get("cover", -1.0) >= earlier
        ):
            return self.notes.events["cover"]  # it jumped to the fire's temperature then
        return float(earlier + (time - earlier) * before / (before - value))

    def profile(self, state: State) -> Profile:
        grid, fields = state.domain.grid, self.model.shown(state.fields)
        fields["T_max_C"] = state.fields["T_max"] - ZERO_CELSIUS
        if self.profiles:  # a run that an earlier release began goes on with the fields it had
            fields = {name: fields[name] for name in self.profiles[0].fields}
        if grid.dim == 3:  # only this rank's part, and still folded
            x_mm = self.profiles[0].x_mm if self.profiles else 1e3 * grid.x
            small = {name: values.astype(np.float32) for name, values in fields.items()}
            return Profile(state.time, x_mm, grid.cells, small)  # type: ignore[arg-type]
        if grid.dim == 2:
            grid, source = grid.unfolded()
            small = {name: values[source].astype(np.float32) for name, values in fields.items()}
            return Profile(state.time, 1e3 * grid.x, grid.cells, small)  # type: ignore[arg-type]
        by_depth = np.unique(grid.cells.ravel(), return_index=True)[1].argsort()  # twins too
        cells = min(len(by_depth) - 1, _LONGEST_PROFILE)
        kept = by_depth[np.linspace(0, len(by_depth) - 1, cells + 1).round().astype(np.int64)]
        chain = np.arange(cells)[:, None] + np.arange(2)
        fields = {name: values[kept] for name, values in fields.items()}
        return Profile(state.time, 1e3 * grid.x[kept, 0], chain, fields)

    def history(self, state: State) -> dict[str, Array]:
        """With a last row at the last state, if that falls between two."""
        tail = [state.time] if state.time > self.rows[-1][0] * (1 + 1e-12) else []
        columns = np.array([*self.rows, *self._rows_at(np.array(tail))]).T
        history = dict(zip(["time_s", *self.gauges.columns], columns, strict=True))
        if self.case.is_solid:
            history["spalling_depth_mm"] = np.full(len(columns[0]), np.nan)
        if capacities := self.analysis.findings.capacities:
            (times, factors, deflections), (unit, load) = (
                np.transpose(capacities),
                self.case.measured_load,
            )
            history[f"capacity_{unit}"] = np.interp(columns[0], times, load * factors)
            if self.case.force and self.case.mechanics.buckling_length_m:
                history["deflection_mm"] = np.interp(columns[0], times, 1e3 * deflections)
        if shears := self.analysis.findings.shears:
            times, values = np.transpose([(60.0 * s["time_min"], s["V_Rd_kN"]) for s in shears])
            history["shear_capacity_kN"] = np.interp(columns[0], times, values)
        if course := self.analysis.findings.course:
            times, *readings = np.transpose(course)
            for name, values in zip(COURSE, readings, strict=False):
                history[name] = np.interp(columns[0], times, values)
        return history

    def all_profiles(self, state: State) -> list[Profile]:
        if state.time > self.profiles[-1].time_s:
            return [*self.profiles, self.profile(state)]
        return self.profiles.copy()
