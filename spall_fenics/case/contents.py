"""The tables of a whole case, and the member and the concrete that they describe."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Self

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
from spall_fenics.case.regions import MOST_REGIONS, RegionTable
from spall_fenics.case.reinforcement import (
    MOST_GROUPS,
    ReinforcementTable,
)
from spall_fenics.case.role import Size, role_of
from spall_fenics.case.shape import GeometryTable
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.keys import KeyProblem, Table, key, spelt
from spall_fenics.member.kinds import Role
from spall_fenics.physics import water
from spall_fenics.physics.concrete import DEHYDRATION_TIME, Concrete, HotConcrete
from spall_fenics.physics.mixed import mixed
from spall_fenics.physics.ops import Flags, Indices
from spall_fenics.spalling import MODELS
from spall_fenics.spalling.base import SpallingModel

FORMAT = 1
BUILT_IN_PHYSICS = ("hygrothermal", "conduction", "multiphase")
OWN_CRITERION = (
    "Your physics file has its own failure criterion. It has not been compared with furnace tests, "
    "so the run has no odds."
)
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


class Contents(Table):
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
    regions: Annotated[dict[StrictStr, RegionTable], Field(max_length=MOST_REGIONS)] | None = None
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
    def is_solid(self) -> bool:
        return self.geometry.is_solid

    @property
    def is_specimen(self) -> bool:
        """Whether it is a body of revolution or a solid, and so no member's cross-section."""
        return self.geometry.is_revolved or self.is_solid

    def _made_of(self, region: RegionTable) -> Self:
        """The same member, all of this region's concrete. An inert one keeps the case's."""
        initial = region.initial if region.initial and region.initial.has_moisture else self.initial
        changes = {
            "regions": None,
            "concrete": region.concrete or self.concrete,
            "initial": initial.model_copy(update={"temperature_C": self.initial.temperature_C}),
            "laws": (self.laws or {}) | (region.laws or {}) or None,
            "thermal": region.thermal or self.thermal,
        }
        made = self.model_copy(update=changes)
        for name in vars(made).keys() - type(self).model_fields.keys():  # what was cached
            del vars(made)[name]
        return made

    @cached_property
    def _of_its_regions(self) -> tuple[Self, ...]:
        return tuple(map(self._made_of, (RegionTable(), *(self.regions or {}).values())))

    @property
    def by_region(self) -> tuple[Self, ...]:
        """A case of one concrete for each region. The first is that of [concrete] itself, which
        fills whatever the others leave."""
        return self._of_its_regions if self.regions else (self,)

    @cached_property
    def is_concrete(self) -> Flags:
        """For each of those."""
        return np.array([True, *(not region.inert for region in (self.regions or {}).values())])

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
        return bool(is_measured) and not (
            self.has_own_physics or has_a_dry_skin or self.is_specimen
        )

    @property
    def has_a_history(self) -> bool:
        """Whether its moisture at time 0 differs from point to point."""
        has_a_profile = any(own.initial.profile for own in self.by_region)
        return bool(self.is_wet and self.concrete and (has_a_profile or self.conditioning))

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
        return any(own.own_laws for own in self.by_region) or OWN_CRITERION in self._notes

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

    def material_of(self, regions: Indices) -> Concrete:
        """The concrete at points that lie in these regions."""
        return mixed([own.material for own in self.by_region], regions)

    @property
    def least_strength(self) -> float:
        """Pa: the mean compressive strength of its weakest concrete."""
        return min(float(own.material.compressive_strength) for own in self.by_region)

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
    def area(self) -> float:
        """m² of the section, or of a metre of the wall. A solid has stresses, per m²."""
        if self.is_solid:
            return 1.0
        thickness = self.geometry.thickness_mm
        return 1e-3 * thickness if thickness else float(self.geometry.polygon().area)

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
    def limits(self) -> dict[str, float]:
        return self.criteria.limits() if self.criteria else {}

    @property
    def required_minutes(self) -> dict[str, float]:
        """By the letters of the rating."""
        return self.criteria.required() if self.criteria else {}
