"""A member in the fire: its section as it heats and spalls, whether it stands, and its capacity."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spall_fenics.case.detailing import depth_of, effective_depth, greater_effective_depth
from spall_fenics.case.load import load_case
from spall_fenics.case.load_cases import OWN_WEIGHT, other_load_cases
from spall_fenics.case.schema import Case
from spall_fenics.errors import OverloadError
from spall_fenics.geometry.grid import Domain, Mirrors
from spall_fenics.geometry.regions import region_map
from spall_fenics.member.supports import Spans
from spall_fenics.physics import eurocode
from spall_fenics.physics.concrete import Concrete
from spall_fenics.physics.concrete_fibres import ConcreteFibres
from spall_fenics.physics.ops import Array
from spall_fenics.structure import overload
from spall_fenics.structure.bars import BarHeat, Bars
from spall_fenics.structure.column import Column
from spall_fenics.structure.curtailment import Curtailment
from spall_fenics.structure.equilibrium import Unsettled, balance, greatest_factors
from spall_fenics.structure.fibres import halved, lay_out
from spall_fenics.structure.frame import AXIAL, BENDING, Frame, FrameModel
from spall_fenics.structure.frame_models import is_determinate, ring_model, span_model
from spall_fenics.structure.panel import Panel
from spall_fenics.structure.readings import Readings
from spall_fenics.structure.resistance import SectionAlone, from_no_load
from spall_fenics.structure.section import Fibres, FibreSection, levers
from spall_fenics.structure.shear import Shear, Sheared, ShearSection
from spall_fenics.structure.snap_through import greatest_factor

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
class Equilibrium:
    """An equilibrium under the member's loads."""

    trial: Column | Frame | Panel
    """The structure with the memory that it had before."""
    x: Array

    @cached_property
    def section(self) -> FibreSection:
        """With the memory of this state too."""
        if isinstance(self.trial, Panel):  # it has no strains
            return self.trial.section
        return self.trial.section.committed(self.trial.planes(self.x))

    @cached_property
    def forces(self) -> Array:
        """Of a whole member: stations × (N, V, M)."""
        assert isinstance(self.trial, Frame)
        return self.trial.forces(self.x)


def _at_the_fibres(case: Case, x: Array, weakest: float, is_design: bool) -> Concrete:
    """The concrete at these points, with this strength in Pa for the weakest, and the others' in
    proportion. An inert region carries nothing."""
    if not case.regions:
        return replace(case.material, compressive_strength=weakest)
    regions = region_map(case).at(x)
    concrete = case.material_of(regions)
    margin = eurocode.MEAN_MARGIN if is_design else case.least_strength - case.resisting_strength
    shares = (concrete.compressive_strength - margin) / (case.least_strength - margin)
    shares = np.where(case.is_concrete[regions], shares, eurocode.STRENGTH_FLOOR)
    return replace(concrete, compressive_strength=weakest * shares)


class Member:
    """`mechanics.restraint` drives spalling, but lends a member no strength and adds no load."""

    def __init__(
        self, case: Case, mirrors: Mirrors = (), design: tuple[float, float] | None = None
    ) -> None:
        """For a cold `design`: the concrete's strength in Pa, and the steel's partial factor."""
        strength, factor = design or (case.resisting_strength, 1.0)
        steels = (replace(g.steel, strength=g.steel.strength / factor) for g in case.bars)
        groups = [replace(g, steel=steel) for g, steel in zip(case.bars, steels, strict=True)]
        self.case, self.bars, self.layout = case, Bars(case, groups), lay_out(case)
        layout, bars, bending = self.layout, self.bars, slice(None)
        if case.role.spans and (mirror := dict(mirrors).get(0)) is not None:
            layout, bending = halved(layout, mirror), slice(1, None)  # in its own plane alone
        # A fibre of negative area takes out the concrete that each bar displaces.
        self._x = np.concatenate([layout.x, bars.x])
        self._areas = np.append(layout.areas, -bars.areas)
        self._widths: Array | None = None
        self._left: tuple[Domain, Array] | None = None
        material = _at_the_fibres(case, self._x, strength, is_design=design is not None)
        cold = ConcreteFibres.as_cast(material, np.full(len(self._x), case.initial.temperature))
        centroid = layout.centroid[bending]
        concrete = Fibres(cold, levers(self._x[:, bending], centroid), self._areas)
        steel = Fibres(bars.fibres(bars.start), levers(bars.x[:, bending], centroid), bars.areas)
        self.as_cast = FibreSection(concrete, steel if len(bars.x) else None)
        self._alone = SectionAlone(layout.depth, case.squash_load)
        self.structure: Column | Frame | Panel
        self.readings: Readings | None = None
        self.bar_areas = bars.areas[None]
        """For each station."""
        self.cut_offs: list[int] = []
        """The stations at which bottom bars no longer count, being within `shift` of their end."""
        self.shift = effective_depth(case, is_low=True)
        self._effective_depth = greater_effective_depth(case)
        if (spans := case.role.spans) and spans.cross:
            self.structure = Panel.of(case, spans, bars, self.as_cast, self._alone)
        elif case.role.is_whole:
            self._set_on_supports()
        else:
            self.structure = Column.of(case, layout, self.as_cast, mirrors)
        self.shear = Shear(case, bars) if case.role.is_whole or case.mechanics.shear_kN else None
        self._factor = float(case.is_loaded)
        self.unit, self.load = case.measured_load

    def _lay_out_spans(self, spans: Spans, depth: float, elements: int | None) -> FrameModel:
        """With the bars that count at each station."""
        bars = self.bars
        curtailment = Curtailment(self.case, bars, spans.edges_m[-1])
        low_ends = curtailment.changes(is_low=True)
        model = span_model(spans, depth, low_ends + curtailment.changes(is_low=False), elements)
        middles = model.lengths.cumsum() - 0.5 * model.lengths
        self.bar_areas = bars.areas * np.array([curtailment.counted(at) for at in middles])
        for end in low_ends:
            if len(beside := np.flatnonzero(np.abs(model.along - end) < _AT)):
                bottom_steel = self.bar_areas[beside] @ bars.is_low
                self.cut_offs.append(int(beside[bottom_steel.argmin()]))
        return model

    def _set_on_supports(self) -> None:
        case, layout, cold, depth = self.case, self.layout, self.as_cast, depth_of(self.case)
        assert case.member
        if spans := case.role.spans:
            model = self._lay_out_spans(spans, depth, case.member.elements)
        else:
            model = ring_model(case.member)
            self.bar_areas = np.tile(self.bars.areas, (len(model.lengths), 1))
        if cold.steel:
            steel = replace(cold.steel, areas=self.bar_areas[model.is_heated])
            self.as_cast = replace(cold, steel=steel)
        stiffness = float(cold.elastic_stiffness[-1, -1])
        self.structure = Frame(model, self.as_cast, cold, depth, case.squash_load, stiffness)
        below = layout.centroid[-1] - layout.x[:, -1]
        face_modulus = layout.areas @ below**2 / (below.max() + 0.5 * layout.size)
        self.readings = Readings(spans, self.structure, case.area, float(face_modulus))

    def _along_a_frame(
        self, equilibrium: Equilibrium, model: FrameModel, readings: Readings
    ) -> Iterator[Sheared]:
        areas = self.bar_areas.copy()
        if steel := equilibrium.section.steel:
            areas[model.is_heated] *= steel.material.unbroken
        shears = readings.design_shears(equilibrium.forces, self._effective_depth).tolist()
        for station, (N, V, M) in enumerate(equilibrium.forces.tolist()):
            sags, place = M > -_NO_MOMENT, readings.place(float(model.along[station]))
            is_heated = bool(model.is_heated[station])
            yield Sheared(shears[station], abs(V), -N, sags, areas[station], place, is_heated)

    def _at_the_edges(self, panel: Panel) -> Iterator[Sheared]:
        """The load within d of an edge goes straight into it, as in a span."""
        load = 1e3 * panel.load * self._factor
        for edge in panel.edges():
            whole = load * edge.carried_m
            checked = whole - load * min(self._effective_depth, 0.5 * edge.carried_m)
            yield Sheared(checked, whole, 0.0, edge.sags, edge.bar_areas, edge.place)

    def shear_check(
        self, equilibrium: Equilibrium, hot: ShearSection | None = None
    ) -> dict[str, Any]:
        """At the place that is the most used. Empty if no shear is given or computed."""
        if not self.shear:
            return {}
        case, structure = self.case, equilibrium.trial
        if isinstance(structure, Panel):
            return self.shear.worst(self._at_the_edges(structure), hot)
        if isinstance(structure, Frame) and self.readings:
            return self.shear.worst(
                self._along_a_frame(equilibrium, structure.model, self.readings), hot
            )
        given, sags = 1e3 * (case.mechanics.shear_kN or 0.0), bool(case.moments[1] > -_NO_MOMENT)
        return self.shear.worst([Sheared(given, given, case.force, sags, self.bars.areas)], hot)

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

    def equilibrium(self, section: FibreSection, x: Array | None = None) -> Equilibrium | None:
        """The equilibrium that follows from `x`; None if it collapses. Raises Unsettled."""
        structure = self.structure.made_of(section)
        if isinstance(structure, Panel):
            return (
                Equilibrium(structure, np.zeros(0))
                if structure.load_factor >= self._factor
                else None
            )
        found = balance(structure, structure.slack() if x is None else x, self._factor)
        return None if found is None else Equilibrium(structure, found)

    def load_factor(self, equilibrium: Equilibrium) -> float:
        """By which all the loads could grow, at these temperatures."""
        if isinstance(equilibrium.trial, Panel):
            return equilibrium.trial.load_factor
        if self._can_snap_through and isinstance(equilibrium.trial, Frame):
            return greatest_factor(equilibrium.trial, equilibrium.x, self._factor)
        return float(greatest_factors(equilibrium.trial, equilibrium.x, self._factor).min())

    @property
    def _can_snap_through(self) -> bool:
        spans, groups = self.case.role.spans, self.case.reinforcement or ()
        if not spans or is_determinate(spans):
            return False
        # Past its peak, a span that is held at its ends would hang from its bars like a cable.
        has_bars_that_stop = any(group.from_m or group.to_m for group in groups)
        return has_bars_that_stop or not spans.axial_stiffness_kN_m

    def load_factor_afresh(self, section: FibreSection) -> float:
        """The same for a member that is loaded only now, whether or not it stands its loads."""
        structure = self.structure.made_of(section)
        if isinstance(structure, Panel):
            return structure.load_factor
        return float(from_no_load(structure, least_only=True).min())

    def section_factors(self, equilibrium: Equilibrium, stations: list[int]) -> Array:
        """By which the forces at these stations of a span could grow, were it loaded only now."""
        N, M = equilibrium.forces[stations, AXIAL], equilibrium.forces[stations, BENDING]
        return self._alone.factors(equilibrium.trial.section, N, M, self.bar_areas[stations])

    def interaction(self, section: FibreSection) -> tuple[Array, Array]:
        """N in kN and M in kNm that the section alone carries, if it is loaded only now."""
        angles = np.linspace(-0.5 * np.pi, 0.5 * np.pi, _DIAGRAM_RAYS)
        squash = self.case.squash_load
        N = -squash * np.cos(angles)
        M = squash * _USUAL_ARM * np.ptp(self._x[:, -1]) * np.sin(angles)
        main_bars = np.tile(np.where(self.bars.is_cross, 0.0, self.bars.areas), (len(angles), 1))
        factors = self._alone.factors(section, N, M, main_bars)
        return -1e-3 * (factors * N), 1e-3 * (factors * M)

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


def refuse_overload(case: Case) -> None:
    """If it cannot carry its load, or any pattern of it, before the fire."""
    if not (case.is_structural and case.is_loaded):
        return
    _refuse(case, case._name, "before the fire")
    for pattern in other_load_cases(case):
        if pattern.name != OWN_WEIGHT:
            when = f"before the fire, with {pattern.words}"
            _refuse(load_case(case, pattern.changes), case._name, when)


def _refuse(case: Case, name: str, when: str) -> None:
    member = Member(case)
    try:
        equilibrium = member.equilibrium(member.as_cast)
    except Unsettled:  # it is at its very limit
        equilibrium = None
    if not equilibrium:
        factor = member.load_factor_afresh(member.as_cast)
        raise OverloadError(f"{name}: {overload.of_the_load(case, factor, when)}")
    if (shear := member.shear_check(equilibrium)).get("utilisation", 0.0) > 1.0:
        raise OverloadError(f"{name}: {overload.of_the_shear(case, shear, when)}")
