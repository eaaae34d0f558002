"""A member in the fire: its section as it heats and spalls, whether it stands, and its capacity."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.case.detailing import (
    bottom_and_top,
    depth_of,
    effective_depth,
    greater_effective_depth,
    links_too_far_apart,
)
from spall_fenics.case.member import MemberTable
from spall_fenics.case.schema import Case
from spall_fenics.errors import OverloadError
from spall_fenics.geometry.grid import Domain, Mirrors
from spall_fenics.physics.concrete_fibres import ConcreteFibres
from spall_fenics.physics.ops import Array
from spall_fenics.structure.bars import BarHeat, Bars
from spall_fenics.structure.column import Column
from spall_fenics.structure.curtailment import Curtailment
from spall_fenics.structure.equilibrium import Unsettled, balance, greatest_factors
from spall_fenics.structure.fibres import lay_out
from spall_fenics.structure.findings import utilisation_of
from spall_fenics.structure.frame import AXIAL, BENDING, Frame, Plan
from spall_fenics.structure.plans import ring_plan, span_plan, supports
from spall_fenics.structure.readings import Readings
from spall_fenics.structure.section import Fibres, FibreSection, levers
from spall_fenics.structure.shear import Shear, ShearSection

_AT = 0.011  # m: a station this near to the end of a bar is that end's
_NO_MOMENT = 10.0  # N m: the rounding of an equilibrium
_DIAGRAM_RAYS = 25
_USUAL_ARM = 0.2
"""Of the depth: an N–M diagram is about this wide for its height."""
_MEMORY = {
    "concrete": ("T_max", "retention", "plastic", "is_whole"),
    "steel": ("plastic", "yielded"),
}


@dataclass(frozen=True, eq=False)
class Stance:
    """An equilibrium under the member's loads."""

    trial: Column | Frame
    """The structure with the memory that it had before."""
    x: Array

    @cached_property
    def section(self) -> FibreSection:
        """With the memory of this state too."""
        return self.trial.section.committed(self.trial.planes(self.x))

    @cached_property
    def forces(self) -> Array:
        """Of a whole member: stations × (N, V, M)."""
        assert isinstance(self.trial, Frame)
        return self.trial.forces(self.x)


class Member:
    """Without a [member] table it is determinate: restraint then drives spalling, but lends it no
    strength and adds no load."""

    def __init__(
        self, case: Case, mirrors: Mirrors = (), design: tuple[float, float] | None = None
    ) -> None:
        """For a cold `design`: the concrete's strength in Pa, and the steel's partial factor."""
        strength, factor = design or (case.resisting_strength, 1.0)
        steels = (replace(g.steel, strength=g.steel.strength / factor) for g in case.bars)
        groups = [replace(g, steel=steel) for g, steel in zip(case.bars, steels, strict=True)]
        self.case, self.bars, self.layout = case, Bars(case, groups), lay_out(case)
        layout, bars = self.layout, self.bars
        # A fibre of negative area takes out the concrete that each bar displaces.
        self._x = np.concatenate([layout.x, bars.x])
        self._areas = np.append(layout.areas, -bars.areas)
        self._widths: Array | None = None
        self._left: tuple[Domain, Array] | None = None
        material = replace(case.material, compressive_strength=strength)
        cold = ConcreteFibres.as_cast(material, np.full(len(self._x), case.initial.temperature))
        concrete = Fibres(cold, levers(self._x, layout.centroid), self._areas)
        steel = Fibres(bars.fibres(bars.start), levers(bars.x, layout.centroid), bars.areas)
        self.as_cast = FibreSection(concrete, steel if len(bars.x) else None)
        self.structure: Column | Frame
        self.readings: Readings | None = None
        self._bar_areas = bars.areas[None]
        """For each station."""
        self.cut_offs: list[int] = []
        """The stations at which bottom bars no longer count, being within `shift` of their end."""
        self.shift = effective_depth(case, is_low=True)
        self._effective_depth = greater_effective_depth(case)
        if case.member and case.role.is_whole:
            self._set_on_supports(case.member)
        else:
            self.structure = Column.of(case, layout, self.as_cast, mirrors)
        self.shear = Shear(case, bars) if case.role.is_whole or case.mechanics.shear_kN else None
        self._factor = float(case.is_loaded)
        self.unit, self.load = case.measured_load

    def _lay_out_spans(self, table: MemberTable, depth: float) -> Plan:
        """With the bars that count at each station."""
        bars = self.bars
        is_low = bars.x[:, -1] < 0.5 * sum(bottom_and_top(self.case))
        curtailment = Curtailment(self.case, bars, is_low, float(supports(table)[-1]))
        low_ends = curtailment.changes(is_low=True)
        plan = span_plan(table, depth, low_ends + curtailment.changes(is_low=False))
        middles = plan.lengths.cumsum() - 0.5 * plan.lengths
        self._bar_areas = bars.areas * np.array([curtailment.counted(at) for at in middles])
        for end in low_ends:
            if len(beside := np.flatnonzero(np.abs(plan.along - end) < _AT)):
                self.cut_offs.append(int(beside[(self._bar_areas[beside] @ is_low).argmin()]))
        return plan

    def _set_on_supports(self, table: MemberTable) -> None:
        case, layout, cold, depth = self.case, self.layout, self.as_cast, depth_of(self.case)
        if table.kind == "ring":
            plan = ring_plan(table)
            self._bar_areas = np.tile(self.bars.areas, (len(plan.lengths), 1))
        else:
            plan = self._lay_out_spans(table, depth)
        if cold.steel:
            steel = replace(cold.steel, areas=self._bar_areas[plan.is_heated])
            self.as_cast = replace(cold, steel=steel)
        stiffness = float(cold.elastic_stiffness[-1, -1])
        self.structure = Frame(plan, self.as_cast, cold, depth, case.squash_load, stiffness)
        below = layout.centroid[-1] - layout.x[:, -1]
        face_modulus = layout.areas @ below**2 / (below.max() + 0.5 * layout.size)
        self.readings = Readings(table, self.structure, case.area, float(face_modulus))

    def shear_check(self, stance: Stance, hot: ShearSection | None = None) -> dict[str, Any]:
        """At the station that is the most used. Empty if no shear is given or computed."""
        if not self.shear:
            return {}
        case, structure, areas = self.case, stance.trial, self._bar_areas.copy()
        if isinstance(structure, Frame) and self.readings:
            forces, is_heated = stance.forces, structure.plan.is_heated
            shears = self.readings.design_shears(forces, self._effective_depth)
            if steel := stance.section.steel:
                areas[is_heated] *= steel.material.unbroken
        else:
            shears, is_heated = np.array([1e3 * (case.mechanics.shear_kN or 0.0)]), np.array([True])
            forces = np.array([[-case.force, shears[0], case.moments[1]]])
        checks: list[dict[str, Any]] = []
        for station, (N, V, M) in enumerate(forces.tolist()):
            section = hot if hot and is_heated[station] else self.shear.cold
            V_Ed = float(shears[station])
            eased = V_Ed / abs(V) if 0.0 < V_Ed < abs(V) else 1.0
            check = self.shear.working(section, -N, M > -_NO_MOMENT, areas[station], eased)
            used = utilisation_of(1e-3 * V_Ed, check["V_Rd_kN"])
            checks.append(check | {"V_Ed_kN": 1e-3 * V_Ed, "utilisation": used})
        worst = max(range(len(checks)), key=lambda station: checks[station]["utilisation"])
        if self.readings and isinstance(structure, Frame):
            checks[worst]["place"] = self.readings.place(float(structure.plan.along[worst]))
        return checks[worst]

    def _areas_left(self, domain: Domain) -> Array:
        """A fibre goes bit by bit as the mean face passes through it."""
        if not domain.spalling_depth:
            return self._areas
        if self._widths is None:
            self._widths = np.minimum(self.layout.size, 2.0 * domain.depth_of(self._x))
        if self._left is None or self._left[0] is not domain:
            share = np.clip(0.5 + domain.clearance(self._x) / self._widths, 0.0, 1.0)
            self._left = domain, share * self._areas
        return self._left[1]

    def heated(
        self, section: FibreSection, domain: Domain, T: Array, T_max: Array, bars: BarHeat
    ) -> FibreSection:
        """The section with these temperatures at the nodes, less what has spalled."""
        material = section.concrete.material.heated(*domain.locate(self._x)(np.array([T, T_max])))
        concrete = replace(section.concrete, material=material, areas=self._areas_left(domain))
        if section.steel is None:
            return FibreSection(concrete)
        steel = section.steel.material.heated(bars.T, bars.T_max)
        return FibreSection(concrete, replace(section.steel, material=steel))

    def stance(self, section: FibreSection, x: Array | None = None) -> Stance | None:
        """The equilibrium that follows from `x`; None if it collapses. Raises Unsettled."""
        structure = self.structure.made_of(section)
        found = balance(structure, structure.slack() if x is None else x, self._factor)
        return None if found is None else Stance(structure, found)

    def load_factor(self, stance: Stance) -> float:
        """By which all the loads could grow, at these temperatures."""
        return float(greatest_factors(stance.trial, stance.x, self._factor).min())

    def load_factor_afresh(self, section: FibreSection) -> float:
        """The same for a member that is loaded only now, whether or not it stands its loads."""
        return float(_from_no_load(self.structure.made_of(section), least_only=True).min())

    def section_factors(self, stance: Stance, stations: list[int]) -> Array:
        """By which the forces at these stations of a span could grow, were it loaded only now."""
        section = _without_strains(stance.trial.section)
        if section.steel:
            steel = replace(section.steel, areas=self._bar_areas[stations, None])
            section = replace(section, steel=steel)
        loads = np.zeros((len(stations), 1, len(section.concrete.levers)))
        loads[:, 0, 0] = stance.forces[stations, AXIAL]
        loads[:, 0, -1] = stance.forces[stations, BENDING]
        alone = Column(section, loads, self.layout.depth, self.case.squash_load)
        return _from_no_load(alone, least_only=False)

    def interaction(self, section: FibreSection) -> tuple[Array, Array]:
        """N in kN and M in kNm that the section alone carries, if it is loaded only now."""
        angles = np.linspace(-0.5 * np.pi, 0.5 * np.pi, _DIAGRAM_RAYS)
        loads, squash = (
            np.zeros((len(angles), 1, len(section.concrete.levers))),
            self.case.squash_load,
        )
        loads[:, 0, 0] = -squash * np.cos(angles)
        loads[:, 0, -1] = squash * _USUAL_ARM * np.ptp(self._x[:, -1]) * np.sin(angles)
        rays = Column(_without_strains(section), loads, self.layout.depth, squash)
        carried = _from_no_load(rays, least_only=False)[:, None] * loads[:, 0]
        return -1e-3 * carried[:, 0], 1e-3 * carried[:, -1]

    def remembered(self, arrays: dict[str, Any]) -> FibreSection:
        """The cold section with the memory that `memory` has kept."""
        parts = {}
        for name, keys in _MEMORY.items():
            if fibres := getattr(self.as_cast, name):
                kept = {key: arrays[f"{name}_{key}"] for key in keys}
                parts[name] = replace(fibres, material=replace(fibres.material, **kept))
        return FibreSection(**parts)


def memory(section: FibreSection) -> dict[str, Any]:
    """What a checkpoint must keep of it."""
    return {
        f"{name}_{key}": np.asarray(getattr(fibres.material, key))
        for name, keys in _MEMORY.items()
        if (fibres := getattr(section, name))
        for key in keys
    }


def _without_strains(section: FibreSection) -> FibreSection:
    concrete, steel = section.concrete, section.steel
    return FibreSection(
        replace(concrete, material=replace(concrete.material, plastic=0.0, is_whole=True)),
        steel and replace(steel, material=replace(steel.material, plastic=0.0, yielded=0.0)),
    )


def _from_no_load(structure: Column | Frame, least_only: bool) -> Array:
    try:
        unloaded = balance(structure, structure.slack(), 0.0)
    except Unsettled:
        unloaded = None
    start = structure.slack() if unloaded is None else unloaded
    return greatest_factors(structure, start, 0.0, least_only)


def refuse_overload(case: Case) -> None:
    if not (case.is_structural and case.is_loaded):
        return
    member = Member(case)
    try:
        stance = member.stance(member.as_cast)
    except Unsettled:  # it is at its very limit
        stance = None
    if stance and (shear := member.shear_check(stance)).get("utilisation", 0.0) > 1.0:
        fix = (
            "Lower the load, or add more links."
            if case.links
            else "Lower the load, or add [links]."
        )
        key = "member" if case.role.is_whole else "mechanics.shear_kN"
        raise OverloadError(
            f"{case._name}: {key}: it cannot carry "
            f"a shear of {shear['V_Ed_kN']:.4g} kN before the fire. Its cold resistance is "
            f"{shear['V_Rd_kN']:.4g} kN. {links_too_far_apart(case) or fix}"
        )
    if stance:
        return
    key = "moment_kNm" if member.unit == "kNm" else "load_kN"
    key = "mechanics." + ("load_MPa" if case.mechanics.load_MPa else key)
    key = {"kN_m": "member.load_kN_m", "kPa": "member.vertical_kPa"}.get(member.unit, key)
    unit = member.unit.replace("_", "/")
    capacity = member.load * member.load_factor_afresh(member.as_cast)
    raise OverloadError(
        f"{case._name}: {key}: the member cannot carry {member.load:.5g} "
        f"{unit} before the fire. Its cold capacity is {capacity:.4g} "
        f"{unit}. Lower the load, or add [[reinforcement]]."
    )
