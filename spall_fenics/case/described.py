"""The tables of a whole case, and what follows from them. `Case` adds the checks."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    StrictStr,
)

from spall_fenics.case import tables
from spall_fenics.case.concrete import ConcreteTable
from spall_fenics.case.constants import Constants
from spall_fenics.case.criteria import CriteriaTable
from spall_fenics.case.faces import FaceTable
from spall_fenics.case.initial import ConditioningTable, InitialTable
from spall_fenics.case.laws import Kind, LawTable
from spall_fenics.case.loads import LoadsTable, NationalTable
from spall_fenics.case.member import LinksTable, MemberTable
from spall_fenics.case.project import ProjectTable
from spall_fenics.case.reinforcement import (
    MOST_GROUPS,
    BarGroup,
    ReinforcementTable,
)
from spall_fenics.case.role import Size, role_of
from spall_fenics.case.shape import GeometryTable
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.codes.en1992_1_1_2004.imperfections import initial_bow, least_eccentricity_mm
from spall_fenics.codes.en1992_1_2_2004.limits import CRITICAL_BAR_C, CRITICAL_TENDON_C
from spall_fenics.keys import KeyProblem, Table, key, spelt
from spall_fenics.member.kinds import Role
from spall_fenics.physics import eurocode, water
from spall_fenics.physics.concrete import DEHYDRATION_TIME, Concrete, HotConcrete
from spall_fenics.physics.fires import OUT, Fire
from spall_fenics.physics.ops import Array
from spall_fenics.spalling import MODELS
from spall_fenics.spalling.base import SpallingModel

FORMAT = 1
BUILT_IN_PHYSICS = ("hygrothermal", "conduction", "multiphase")
COLD_WITHIN = 10.0  # K of the surroundings
OWN_CRITERION = (
    "Your physics file has its own failure criterion. It has not been compared with furnace tests, "
    "so the run has no odds."
)
_USUAL_MINUTES = (0, 30, 60, 90, 120, 180, 240)
_DERIVED = {
    "mechanics": ("strength", "buckling_length_m", "load_kN", "moment_kNm"),
    "member": ("load_kN_m",),
    "time": ("duration_min",),
    "output": ("critical_temperature_C",),
}


def _known_format(value: Any) -> Any:
    if type(value) is not int or value < 1:
        raise ValueError(f"must be a whole number without quotes. Write format = {FORMAT}")
    if value > FORMAT:
        raise ValueError(f"this release reads format {FORMAT}, not {value!r}. Upgrade spall_fenics")
    return value


class Described(Table):
    format: Annotated[int, BeforeValidator(_known_format)] = key("Of the case file", FORMAT)
    title: Annotated[StrictStr, Field(max_length=500)] = key(
        "Heads the report", "", absent="the file's name"
    )
    physics: Annotated[StrictStr, BeforeValidator(lambda v: spelt(v, BUILT_IN_PHYSICS))] = key(
        '"hygrothermal", "conduction", "multiphase", or a Python file of your own', "hygrothermal"
    )
    constants: Constants | None = key(
        "A table of numbers, under names of your choice, for a physics file of your own"
    )
    project: ProjectTable | None = None
    concrete: ConcreteTable | None = None
    thermal: ThermalTable | None = None
    laws: dict[Kind, LawTable] | None = None
    transport: tables.TransportTable | None = None
    geometry: GeometryTable
    initial: InitialTable = Field(default_factory=InitialTable)
    conditioning: ConditioningTable | None = None
    faces: dict[StrictStr, FaceTable]
    spalling: tables.SpallingTable | None = None
    mechanics: tables.MechanicsTable = Field(default_factory=tables.MechanicsTable)
    reinforcement: (
        Annotated[tuple[ReinforcementTable, ...], Field(max_length=MOST_GROUPS)] | None
    ) = None
    links: LinksTable | None = None
    member: MemberTable | None = None
    loads: LoadsTable | None = None
    national: NationalTable | None = None
    criteria: CriteriaTable | None = None
    time: tables.TimeTable = Field(default_factory=tables.TimeTable)
    output: tables.OutputTable = Field(default_factory=tables.OutputTable)

    # Where the case came from, and what its readers had to assume.
    _name: str = "case"
    _notes: tuple[str, ...] = ()
    _origins: dict[str, str] = PrivateAttr(default_factory=dict)
    """Of the keys that the user did not give, such as those that the member's kind has set."""

    @cached_property
    def role(self) -> Role:
        """The member as an engineer sees it: its kind, its supports and its loads."""
        size = Size(self.area, is_strip=self.is_wall)
        is_pressed = bool(self.mechanics.load_kN or self.mechanics.load_MPa)
        return role_of(self.member, self.loads, self.national_values, size, is_pressed)

    def origin_of(self, key: str) -> str:
        """Where the value of a dotted key came from, if the user did not give it."""
        return self._origins.get(key, "")

    @property
    def national_values(self) -> NationalTable:
        return self.national or NationalTable()

    @property
    def is_wall(self) -> bool:
        """Whether it is solved through its thickness alone, on a mesh of intervals."""
        return self.geometry.shape == "wall"

    @property
    def is_wet(self) -> bool:
        """Whether water may move in it."""
        return self.physics != "conduction"

    @property
    def is_plugin(self) -> bool:
        return self.physics not in BUILT_IN_PHYSICS

    @cached_property
    def spalling_model(self) -> SpallingModel:
        table = self.spalling or tables.SpallingTable(model="none")
        return MODELS[table.model](table)

    @property
    def predicts_spalling(self) -> bool:
        return self.spalling_model.predicts and self.is_wet

    @property
    def has_odds(self) -> bool:
        """Whether its spalling model's errors have been measured."""
        is_measured = self.predicts_spalling and self.spalling_model.scatter and self.concrete
        has_a_dry_skin = self.has_a_history and not self.criteria
        return bool(is_measured) and not (self.has_own_physics or has_a_dry_skin)

    @property
    def has_a_history(self) -> bool:
        """Whether its moisture at time 0 differs from point to point."""
        return bool(self.is_wet and self.concrete and (self.initial.profile or self.conditioning))

    def air_pressure(self, face: str) -> float:
        """Pa of vapour in the air at a face. By default that air leaves the concrete as it is."""
        humidity = self.faces[face].air_humidity
        if humidity is None and self.conditioning and not self.criteria:
            humidity = self.conditioning.relative_humidity
        if humidity is not None:
            return humidity * float(water.saturation_pressure(self.initial.temperature))
        if self.initial.profile and not self.criteria:
            return float(self.initial.pressures(self.material, np.zeros(1))[0])
        return float(self.initial_state.P)

    @property
    def own_laws(self) -> dict[str, LawTable]:
        """Those of [laws] that act: conduction has its laws in [thermal]."""
        return dict(sorted((self.laws or {}).items())) if self.is_wet and self.concrete else {}

    @property
    def has_own_physics(self) -> bool:
        """Whether its laws or its criterion differ from those that were compared with tests."""
        return bool(self.own_laws) or OWN_CRITERION in self._notes

    @cached_property
    def material(self) -> Concrete:
        """The concrete in SI units, estimates included."""
        if self.concrete is None:
            raise KeyProblem("concrete", 'is missing. Add [concrete] with base = "ordinary"')
        concrete = self.concrete.law(self.initial.moisture_percent, self.spalling_model)
        tables = {kind: table for kind, table in self.own_laws.items() if not table.is_unread}
        delays = [table.delay_s for table in tables.values() if table.delay_s]
        laws = {kind: table.law(kind) for kind, table in tables.items()}
        return replace(concrete, laws=laws, dehydration_time=min(delays or [DEHYDRATION_TIME]))

    @cached_property
    def initial_state(self) -> HotConcrete:
        pressure = self.initial.pressure(self.material)
        return HotConcrete(self.material, pressure, self.initial.temperature)

    @property
    def bulk(self) -> tuple[float, float]:
        """The density (kg/m³) and moisture (% by mass) that EN 1992-1-2's properties start from."""
        if not (self.concrete and self.initial.has_moisture):
            return 2300.0, self.initial.moisture_percent or 1.5
        hot = self.initial_state
        return float(hot.dry_density + hot.moisture), float(100.0 * hot.moisture / hot.dry_density)

    @cached_property
    def bars(self) -> tuple[BarGroup, ...]:
        return tuple(table.group(self.geometry) for table in self.reinforcement or ())

    @property
    def least_cover_mm(self) -> float | None:
        """Over the nearest bar, from a heated face."""
        if not self.bars:
            return self.output.cover_mm
        if self.is_wall:
            faces = [self.area * (name == "unexposed") for name in self.heated]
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

    @cached_property
    def area(self) -> float:
        """m² of the section, or of a metre of the wall."""
        thickness = self.geometry.thickness_mm
        return 1e-3 * thickness if thickness else float(self.geometry.polygon().area)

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
        """Pa, of the concrete in the capacity."""
        margin = eurocode.MEAN_MARGIN if self.mechanics.strength == "characteristic" else 0.0
        return float(self.material.compressive_strength - margin)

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
    def derived_keys(self) -> list[str]:
        """Those that follow from others, or whose default differs from the same value given."""
        owners: dict[str, Table | None] = {name: getattr(self, name) for name in _DERIVED}
        found = [(name, table, _DERIVED[name]) for name, table in owners.items() if table]
        for number, bars in enumerate(self.reinforcement or ()):
            found.append((f"reinforcement.{number}", bars, ("yield_MPa", "depth_mm")))
        if not self.loads:
            found = [(name, t, tuple(set(keys) - {"moment_kNm"})) for name, t, keys in found]
        return sorted(
            f"{name}.{key}"
            for name, table, keys in found
            for key in keys
            if not table.is_given(key) and getattr(table, key) is not None
        )

    @property
    def is_structural(self) -> bool:
        """Whether its capacity is computed. A load in MPa alone only drives the spalling."""
        table, rated = self.mechanics, "R" in self.required_minutes
        loaded = table.load_kN or table.buckling_length_m or (rated and table.load_MPa)
        return bool(self.reinforcement or self.is_bent or loaded or self.role.is_whole)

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

    @property
    def limits(self) -> dict[str, float]:
        return self.criteria.limits() if self.criteria else {}

    @property
    def required_minutes(self) -> dict[str, float]:
        """By the letters of the rating."""
        return self.criteria.required() if self.criteria else {}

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
    def heated(self) -> tuple[str, ...]:
        """The faces that may recede, in the geometry's order; with no fire, the first."""
        names = self.geometry.face_names
        return tuple(name for name in names if self.faces[name].fire) or names[:1]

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
        return self.output.field_interval_s or self.time.duration / (150 if self.is_wall else 30)
