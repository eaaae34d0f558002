"""Beneš and Štefan's heat and moisture, with any spalling model."""

from dataclasses import fields as dataclass_fields
from dataclasses import replace
from operator import is_
from typing import Any

import numpy as np
from ufl import Form

from spall_fenics.case.schema import Case
from spall_fenics.errors import Collapse
from spall_fenics.forms import energy, moisture
from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.geometry.grid import Domain, Grid, Rays
from spall_fenics.models.base import Fields, Model, Step
from spall_fenics.models.changes import SubclassChanges
from spall_fenics.models.ranges import warnings_of_heat, why_steam_is_trapped
from spall_fenics.models.traits import Traits
from spall_fenics.physics import concrete as laws
from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete, HotConcrete
from spall_fenics.physics.ops import Array, Value, smoothstep
from spall_fenics.structure.mechanics import Mechanics
from spall_fenics.structure.section import Fibres

_SPIKE, _SURPRISE = 0.1, 20.0  # K; the paper's nine runs stay below both
_LARGEST_UPDATE = 100.0  # K, in one Newton iteration
_CRACKS = ("cross_strain", "drained", "crater")
"""The strain across the load, how far cracks have drained the pores, and the crater's depth."""
_SMALL_PRESSURE = 1e6  # Pa; errors in a lower peak pressure count as in this one


def symbols(law: Any, step: Step) -> Any:
    """A dataclass of constants, with the step's parameters in their places."""
    names = {field.name for field in dataclass_fields(law)} & vars(step.parameters).keys()
    return law(**{name: getattr(step.parameters, name) for name in names})


class Hygrothermal(Model):
    unknowns: tuple[str, ...] = ("P", "T")
    stored: tuple[str, ...] = (
        "m",
        "m_d",
        "vapour",
        "log_humidity",
        "strain",
        "F",
        "zone",
        *_CRACKS,
    )
    given: tuple[str, ...] = ("h_e", "strain")
    held_by_face: tuple[str, ...] = ("P",)

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        case.check_hygrothermal()
        self._P_air = case.initial_state.P
        self._air = {name: case.air_pressure(name) for name in case.faces}
        self._spalling, self.concrete = case.spalling_model, case.material
        self._traits, self._crater = Traits.of(case), 0.0
        self._domain: Domain | None = None
        self._last_hot: HotConcrete | None = None
        can_collapse = case.is_loaded and not case.is_structural  # or else the member says when
        self._needs_strain = self._spalling.predicts or self._spalling.stress_cracks
        self._needs_strain |= can_collapse or case.is_plugin or not self.is_built_in
        self._needs_strain |= any(own.material.laws for own in case.by_region)
        self._remembers = case.remembers_its_heat
        self._changes = SubclassChanges(self.is_built_in)

    def parameters(self) -> dict[str, Any]:
        others = {"P_air": self._P_air, "remembers": float(self._remembers)}
        return self.concrete.numbers | others | {"law_constants": self.concrete.law_constants}

    def face_parameters(self, face: str, time: float) -> dict[str, float]:
        return super().face_parameters(face, time) | {"P_air": self._air[face]}

    def _symbolic_concrete(self, step: Step) -> Concrete:
        concrete: Concrete = replace(symbols(Concrete, step), laws=self.concrete.laws)
        return concrete.with_law_constants(iter(step.parameters.law_constants))

    def _coefficients(self, step: Step) -> Coefficients:
        state = step.lagged.P, step.lagged.T, step.given.strain
        peak = step.parameters.remembers * step.peak
        return Coefficients(self._symbolic_concrete(step), *state, step.to_middle, peak=peak)

    def cell_terms(self, step: Step) -> dict[str, Form]:
        now, lagged, past, dt, dx = step.now, step.lagged, step.past, step.dt, step.dx
        P, T, w, v, h_e = now.P, now.T, step.test.P, step.test.T, step.given.h_e
        c = self._coefficients(step)
        if step.implicit:
            m, vapour_rate = c.hot.moisture, (c.hot.vapour - past.vapour) / dt
        else:
            m = replace(c.hot, P=P, T=T).moisture
            vapour_rate = c.vapour_rate((P - past.P) / dt, (T - past.T) / dt)
        release = c.hot.dehydration_rate(past.m_d, dt if step.implicit else 0.0)
        return {
            "water storage": moisture.storage((m - past.m) / dt, w, dx),
            "water of dehydration": moisture.dehydration(release, w, dx),
            "darcy flow": moisture.darcy_flow(c, P, T, w, dx),
            "heat storage": energy.storage(c.hot.heat_capacity * (T - past.T) / dt, v, dx),
            "vapour storage": energy.vapour_storage(h_e, vapour_rate, v, dx),
            "heat of dehydration": energy.dehydration(release, v, dx),
            "conduction": energy.conduction(c.hot.conductivity, T, v, dx),
            "latent heat flow": energy.latent_heat_flow(c, h_e, P, v, dx),
            "latent heat change": energy.latent_heat_change(c, h_e, lagged.P, v, dx),
            "advection": energy.advection(c, v, dx),
        }

    def face_terms(self, step: Step, face: Any) -> dict[str, Form]:
        now, P_air = step.now, getattr(face, "P_air", step.parameters.P_air)
        exchange = moisture.vapour_exchange(
            face.mass_transfer, now.P, now.T, P_air, face.T_gas, step.test.P, step.ds
        )
        return super().face_terms(step, face) | {"vapour exchange": exchange}

    def _hot(self, fields: Fields) -> HotConcrete:
        """The last one serves again for the very same arrays, with the laws it has worked out."""
        strain, air = fields.get("strain", 0.0), fields.get("P_a", water.AIR_PRESSURE)
        peak = fields.get(self.peak) if self._remembers else None
        state, hot = (fields["P"], fields["T"], strain, air, peak), self._last_hot
        if not (hot and all(map(is_, state, (hot.P, hot.T, hot.strain, hot.P_air, hot.peak)))):
            concrete = self.concrete
            if self.case.regions:
                concrete = self.case.material_of(self.regions_in(fields))
            hot = self._last_hot = HotConcrete(concrete, *state)
        return hot

    def _traits_of(self, fields: Fields) -> Traits:
        return self._traits.at(self.regions_in(fields) if self.case.regions else 0)

    def _in_pores(self, fields: Fields, values: Array) -> Array:
        """These values, but none in an inert region."""
        return values * self._traits_of(fields).is_concrete if self.case.regions else values

    def _stored(self, fields: Fields) -> Fields:
        """With those that follow from the unknowns, the strains and the drainage."""
        hot = self._hot(fields)
        return fields | {
            "m": self._in_pores(fields, hot.moisture),
            "vapour": hot.vapour,
            "log_humidity": np.log(hot.P / water.saturation_pressure(hot.T)),
            "F": self.failure(fields),
            "zone": np.ones(len(hot.T)),
        }

    def _unknowns_at_first(self, grid: Grid) -> Fields:
        P = self.first_pressure
        if P is None:
            P = np.array([own.initial_state.P for own in self.case.by_region])[grid.regions]
        return super().initial(grid) | {"P": np.full(len(grid.x), P)}

    def initial(self, grid: Grid) -> Fields:
        fields, zeros = self._unknowns_at_first(grid), np.zeros(len(grid.x))
        T = fields["T"]
        self._mechanics, self._across = Mechanics(self.case, grid), Mechanics(self.case, grid, True)
        self._greatest = grid.share.greatest if grid.share else float
        across = self._across.initial(T, grid) if self._spalling.drains else zeros
        strains = {"strain": self._mechanics.initial(T, grid), "cross_strain": across}
        untouched = {name: zeros.copy() for name in ("m_d", "drained", "crater")}
        return self._changes.remember(self._stored(fields | strains | untouched))

    def carry(self, N: float, M: float) -> None:
        self._mechanics.carry(N, M)

    def feel(self, domain: Domain, bars: Array) -> None:
        self._domain, self._mechanics.bar_temperatures = domain, bars
        self._crater = domain.crater_depth if self._spalling.drains else 0.0

    def predict(self, extrapolated: Fields) -> Fields:
        # Near saturation a small error in P/P_s is a large one in m, so there P follows from that.
        T = np.minimum(np.maximum(extrapolated["T"], 250.0), 2500.0)
        humidity = np.exp(extrapolated["log_humidity"])
        wet = humidity * water.saturation_pressure(T)
        dry = np.maximum(extrapolated["P"], 0.1 * wet)
        P = dry + (wet - dry) * smoothstep(2.5 * humidity - 0.5)
        return extrapolated | {"P": P, "T": T}

    def prepare(self, guess: Fields, grid: Grid, time: float) -> Fields:
        h_e = water.evaporation_enthalpy(guess["T"])
        return {"h_e": h_e, "strain": guess["strain"]}

    def _strain(self, way: Mechanics, concrete: Fibres, guess: Array, past: Array) -> Array:
        try:
            return way.strain_of(concrete, guess)
        except Collapse:
            if not (self.is_propped or self.case.role.is_whole):  # which alone says when it falls
                raise
        return past

    def complete(
        self, solved: Fields, guess: Fields, past: Fields, grid: Grid, dt: float
    ) -> Fields:
        lagged, delay = (solved, dt) if self.implicit else (past, 0.0)
        hot = self._hot(lagged | {"strain": guess["strain"]})
        m_d = past["m_d"] + dt * self._in_pores(solved, hot.dehydration_rate(past["m_d"], delay))
        fields = solved | {"m_d": m_d} | {name: past[name] for name in ("strain", *_CRACKS)}
        ways = {"strain": self._mechanics} if self._needs_strain else {}
        ways |= {"cross_strain": self._across} if self._spalling.drains else {}
        if ways:
            concrete = self._mechanics.concrete(solved["T"], grid)
            for name, way in ways.items():
                fields[name] = self._strain(way, concrete, guess[name], past[name])
        if self._spalling.drains:
            rate = self._spalling.drainage(self._hot(fields), fields, grid.weights)
            if grid.share:  # it is a mean over the member
                rate = grid.total(rate * grid.weights.sum()) / grid.total(grid.weights.sum())
            fields["drained"] = past["drained"] + dt * rate
            fields["crater"] = np.full(len(m_d), self._crater)
        return self._changes.remember(self._as_felt(self._stored(fields)))

    def begin(self, grid: Grid) -> Fields:
        fields = super().begin(grid)
        changed = self._changes.among(fields)
        if changed.keys().isdisjoint(self.unknowns):
            return fields
        self._last_hot = None
        return self._stored(fields) | changed

    def finish(
        self, solved: Fields, guess: Fields, past: Fields, domain: Domain, dt: float
    ) -> Fields:
        fields = super().finish(solved, guess, past, domain, dt)
        if not self._changes.has_set_F(fields):
            return fields
        return self._as_felt(fields | {"zone": np.ones(len(fields["F"]))})

    def predicted_failure(self, fields: Fields) -> Array:
        """An F that a subclass sets in `complete` is known only as a field."""
        return fields["F"] / fields["zone"] if self._changes.sets_F else self.failure(fields)

    def _as_felt(self, fields: Fields) -> Fields:
        """Scale F by "zone", so that its peak is the most that any face answers to. A solid has
        no rays along which to take a mean, so its F stays that of each point."""
        if self.case.is_solid:
            return fields
        if not (self._spalling.zone_power and self._domain and (peak := fields["F"].max()) > 0.0):
            return fields
        felt = self.along(self._domain.rays(self.watched(fields, 0.0)), fields).max()
        share = max(felt / peak, 1e-3)
        return fields | {"F": share * fields["F"], "zone": share * fields["zone"]}

    def watched(self, fields: Fields, near: float) -> Any:
        """A zone's mean needs the flanks of the peak too."""
        F = fields["F"]
        return (0.5 * min(F.max(), 1.0) if self._spalling.zone_power else near) < F

    def along(self, rays: Rays, fields: Fields) -> Array:
        if not self._spalling.zone_power:
            return super().along(rays, fields)
        return rays.zone_mean(fields["F"] / fields["zone"], self._spalling.zone_power)

    def residual_scales(self) -> dict[str, float]:
        return super().residual_scales() | {"P": 1.0}

    def limit(self, old: Fields, new: Fields) -> Fields:
        """Update P/P_s rather than P, and stop on the way into or out of saturation.

        m is steep in the transition and flat on both sides, so plain Newton jumps to and fro.
        """
        T = old["T"] + np.minimum(
            np.maximum(new["T"] - old["T"], -_LARGEST_UPDATE), _LARGEST_UPDATE
        )
        T = np.maximum(T, 250.0)
        before, after = water.saturation_pressure(old["T"]), water.saturation_pressure(T)
        humidity = old["P"] / before
        wanted = new["P"] / before - humidity * np.log(after / before)
        middle = 0.5 * (1.0 + laws.TRANSITION)
        low = np.where(humidity > 1.0, 0.5 * (1.0 + middle), 0.1 * humidity)
        high = np.where(humidity < laws.TRANSITION, middle, np.inf)
        wanted = np.where(T < water.CRITICAL_TEMPERATURE, np.minimum(wanted, high), wanted)
        return new | {"P": np.maximum(wanted, low) * after, "T": T}

    def step_errors(self, solved: Fields, guess: Fields) -> Fields:
        # In dry pores P is set by the flow of the moment, and carries no error forward.
        wet = smoothstep(2.5 * np.exp(solved["log_humidity"]) - 0.5)
        scale = max(_SMALL_PRESSURE, self._greatest(solved["P"].max()))
        return super().step_errors(solved, guess) | {"P": wet * (solved["P"] - guess["P"]) / scale}

    def is_physical(self, fields: Fields) -> bool:
        """A long explicit step can converge to nonsense: heat that no gas could have given."""
        return bool(
            fields["P"].min() > 0.0 and 251.0 < fields["T"].min() <= fields["T"].max() < 1900
        )

    def failure(self, fields: Fields) -> Array:
        hot, traits = self._hot(fields), self._traits_of(fields)
        F = self._spalling.failure(hot, fields | {"first_saturation": traits.first_saturation})
        if "criterion" in hot.concrete.laws:
            F = np.where(traits.has_a_criterion, hot.law("criterion"), F)
        return self._in_pores(fields, traits.susceptibility * F)

    def instability(self, grid: Grid, solved: Fields, past: Fields, start: Fields) -> Array:
        """The lagged flow of water makes a long step unstable."""
        T = solved["T"]
        return np.maximum(grid.spikes(T, past["T"]) / _SPIKE, np.abs(T - start["T"]) / _SURPRISE)

    def breakdown(self, fields: Fields, grid: Grid) -> str:
        if fields["P"].max() < water.CRITICAL_PRESSURE:
            return ""
        return why_steam_is_trapped(self.case)

    def water_outflow(self, fields: Fields, grid: Grid, time: float) -> float:
        density, total = water.vapour_density(fields["P"], fields["T"]), 0.0
        for name, (nodes, weights) in grid.face_weights.items():
            face = self.face_parameters(name, time)
            outside: Value = water.vapour_density(face.get("P_air", self._P_air), face["T_gas"])
            total += face["mass_transfer"] * float((density[nodes] - outside) @ weights)
        return total

    def shown(self, fields: Fields) -> Fields:
        hot = self._hot(fields)
        shown = {name: v for name, v in super().shown(fields).items() if name not in ("P", "P_a")}
        shown |= {
            "P_MPa": self._in_pores(fields, fields["P"] / 1e6),
            "m_kg_m3": fields["m"],
            "m_d_kg_m3": fields["m_d"],
            "S_w": self._in_pores(fields, hot.saturation),
            "F": fields["F"],
            "D": self._in_pores(fields, hot.damage),
        }
        if self._needs_strain:  # or else the strain is not worked out
            shown |= {"stress_MPa": hot.plane_stress / 1e6, "strain": hot.strain}
        return shown

    def range_warnings(self, hottest: float, highest_pressure: float) -> list[str]:
        found = warnings_of_heat(self.case, self.concrete, hottest)
        return found + super().range_warnings(hottest, highest_pressure)
