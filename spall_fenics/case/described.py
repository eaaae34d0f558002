"""What follows from a case for its run: its times, fires and probes. `Case` adds the checks."""

from collections.abc import Iterable
from functools import cached_property

from spall_fenics.case import tables
from spall_fenics.case.loading import Loading
from spall_fenics.physics.fires import OUT, Fire

COLD_WITHIN = 10.0  # K of the surroundings
_USUAL_MINUTES = (0, 30, 60, 90, 120, 180, 240)


class Described(Loading):
    @property
    def interaction_times(self) -> list[float]:
        if (minutes := self.output.interaction_times_min) is None:
            minutes = () if self.role.is_whole else _USUAL_MINUTES
        return sorted(60.0 * time for time in minutes if self.is_structural)

    @property
    def required_times(self) -> list[float]:
        return sorted({60.0 * minutes for minutes in self.required_minutes.values()})

    @cached_property
    def marks(self) -> list[float]:
        """The times in s at which results are wanted, so that steps must end there."""
        usual = (60.0 * minutes for minutes in _USUAL_MINUTES if self.is_structural)
        return sorted({*usual, *self.interaction_times, *self.required_times, *self.profile_times})

    @property
    def profile_times(self) -> list[float]:
        return sorted(60.0 * minutes for minutes in self.output.profile_times_min or ())

    @property
    def until_cold(self) -> bool:
        return self.time.until_cold or bool(self.criteria and self.criteria.burnout)

    @property
    def latest_end(self) -> float:
        """In s."""
        return 60.0 * tables.LONGEST_RUN_MIN if self.until_cold else self.time.duration

    def is_cold(self, time: float, hottest: float) -> bool:
        """Whether every fire has gone out, and concrete that is this hot (K) has cooled."""
        fires = self.fires().values()
        if not all(fire.cools and time >= fire.kinks[-1] for fire in fires):
            return False
        gas = [self.initial.temperature, *(fire(time) for fire in fires)]
        return bool(max(gas) < OUT and hottest < max(gas) + COLD_WITHIN)

    def has_ended(self, time: float, hottest: float) -> bool:
        if time < self.time.duration:
            return False
        return time >= self.latest_end or self.is_cold(time, hottest)

    @property
    def remembers_its_heat(self) -> bool:
        """Whether it can cool, so that its thermal laws need the highest temperature."""
        reversible = self.thermal and self.thermal.reversible
        return not reversible and any(fire.cools for fire in self.fires().values())

    def is_closed(self, faces: Iterable[str]) -> bool:
        """Whether a hole with these faces is a closed void."""
        return not any(self.faces[name].fire or self.faces[name].open for name in faces)

    @property
    def voids(self) -> list[tuple[str, ...]]:
        """The faces of each closed void."""
        return [hole.edges for hole in self.geometry.holes or () if self.is_closed(hole.edges)]

    @property
    def meets_air(self) -> bool:
        """Whether any face lies in the open air, so that its insulation can be judged."""
        outer = self.geometry.edges or self.geometry.face_names
        holes = [hole.edges for hole in self.geometry.holes or () if not self.is_closed(hole.edges)]
        faces = (self.faces[name] for names in (outer, *holes) for name in names)
        return any(not (face.fire or face.insulated) for face in faces)

    def fires(self) -> dict[str, Fire]:
        return self._fires

    @cached_property
    def _fires(self) -> dict[str, Fire]:
        heating = (
            (name, face.heating(self.initial.temperature)) for name, face in self.faces.items()
        )
        fires = {name: fire for name, fire in heating if fire}
        if not self.until_cold:
            return fires
        return {name: fire.dying_after(self.time.duration) for name, fire in fires.items()}

    @property
    def probes(self) -> dict[str, tuple[float, ...]]:
        """Positions in m, by the name in the history's columns."""
        depths = self.output.depths_mm
        if depths is None:
            depths = tuple(d for d in range(10, 51, 10) if d <= (self.geometry.thickness_mm or 0))
        points = {f"{depth:.10g}mm": (depth,) for depth in depths} | self.output.points_mm
        return {name: tuple(1e-3 * c for c in point) for name, point in points.items()}

    @property
    def field_interval(self) -> float:
        saved = 150 if self.is_wall else 12 if self.is_solid else 30
        return self.output.field_interval_s or self.time.duration / saved
