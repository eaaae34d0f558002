"""What follows from a case for its structure: its bars, its forces and its strengths."""

from functools import cached_property

import numpy as np

from spall_fenics.case.contents import Contents
from spall_fenics.case.reinforcement import (
    BarGroup,
)
from spall_fenics.codes.en1992_1_1_2004.imperfections import initial_bow, least_eccentricity_mm
from spall_fenics.codes.en1992_1_2_2004.limits import CRITICAL_BAR_C, CRITICAL_TENDON_C
from spall_fenics.physics import eurocode
from spall_fenics.physics.ops import Array


class Loading(Contents):
    @cached_property
    def bars(self) -> tuple[BarGroup, ...]:
        return tuple(table.group(self.geometry) for table in self.reinforcement or ())

    @property
    def least_cover_mm(self) -> float | None:
        """Over the nearest bar, from a heated face."""
        if not self.bars:
            return self.output.cover_mm
        if self.is_wall:
            faces = [self.area if name == "unexposed" else 0.0 for name in self.heated]
            depths = [np.abs(group.x - faces).min() for group in self.bars]
        else:
            import shapely

            lines = self.geometry.lines(self.heated)
            depths = [lines.distance(shapely.MultiPoint(group.x)) for group in self.bars]
        return 1e3 * float(
            min(d - 0.5 * g.diameter for d, g in zip(depths, self.bars, strict=True))
        )

    @property
    def link_cover_mm(self) -> float:
        if not self.links:
            return 0.0
        return self.links.cover_mm or (self.least_cover_mm or 0.0) - self.links.diameter_mm

    @property
    def force(self) -> float:
        """N of compression."""
        return 1e3 * (self.mechanics.load_kN or 0.0) or 1e6 * self.mechanics.load_MPa * self.area

    @property
    def is_loaded(self) -> bool:
        return bool(self.force or self.moments.any() or self._carries_its_own)

    @property
    def _carries_its_own(self) -> bool:
        """Whether a whole member has a load."""
        spans = self.role.spans
        return spans.is_loaded if spans else bool(self.member and self.member.load)

    @property
    def is_bent(self) -> bool:
        table = self.mechanics
        sideways = table.side_moment_kNm or table.side_eccentricity_mm
        return bool(table.moment_kNm or table.eccentricity_mm or sideways)

    @property
    def moments(self) -> Array:
        """N m, as given: the side moment, and the main one."""
        table = self.mechanics
        offsets = 1e-3 * np.array([table.side_eccentricity_mm, table.eccentricity_mm])
        return 1e3 * np.array([table.side_moment_kNm, table.moment_kNm]) + self.force * offsets

    @property
    def measured_load(self) -> tuple[str, float]:
        """The unit and the size of the load in which the capacity is stated."""
        if self.member and self.role.is_whole:
            return "kN_m" if self.role.spans else "kPa", self.member.load or 1.0
        if self.force:
            return "kN", 1e-3 * self.force
        return "kNm", self.mechanics.moment_kNm or self.mechanics.side_moment_kNm or 1.0

    @property
    def is_design(self) -> bool:
        return bool(self.required_minutes or (self.concrete and self.concrete.grade))

    @property
    def resisting_strength(self) -> float:
        """Pa, of the concrete in the capacity; of the weakest, if there are several."""
        margin = eurocode.MEAN_MARGIN if self.mechanics.strength == "characteristic" else 0.0
        return float(self.least_strength - margin)

    @property
    def squash_load(self) -> float:
        """N, of the cold concrete alone."""
        return self.resisting_strength * self.area

    @property
    def imperfection(self) -> float:
        """In m."""
        given = self.mechanics.imperfection_mm
        return initial_bow(self.mechanics.buckling_length_m) if given is None else 1e-3 * given

    @property
    def min_eccentricity_mm(self) -> float:
        if (given := self.mechanics.min_eccentricity_mm) is not None:
            return given
        return least_eccentricity_mm(self.geometry.sides_mm[1]) if self.is_design else 0.0

    @property
    def critical_temperatures_C(self) -> list[float]:
        """Of each group of bars."""
        if "output.critical_temperature_C" not in self.derived_keys:
            return [self.output.critical_temperature_C] * len(self.reinforcement or ())
        kinds = (table.kind for table in self.reinforcement or ())
        return [CRITICAL_TENDON_C if kind == "tendon" else CRITICAL_BAR_C for kind in kinds]

    @property
    def is_structural(self) -> bool:
        """Whether its capacity is computed. A load in MPa alone only drives the spalling."""
        table, rated = self.mechanics, "R" in self.required_minutes
        loaded = table.load_kN or table.buckling_length_m or (rated and table.load_MPa)
        return bool(self.reinforcement or self.is_bent or loaded or self.role.is_whole)

    @property
    def heated(self) -> tuple[str, ...]:
        """The faces that may recede, in the geometry's order; with no fire, the first."""
        names = self.geometry.face_names
        return tuple(name for name in names if self.faces[name].fire) or names[:1]
