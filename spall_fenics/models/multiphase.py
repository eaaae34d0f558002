"""Heat, moisture and dry air, as in the paper's appendix."""

from dataclasses import asdict, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from ufl import Form

from spall_fenics.case.schema import Case
from spall_fenics.case.tables import TransportTable
from spall_fenics.forms import multiphase
from spall_fenics.geometry.grid import Grid
from spall_fenics.models.base import Balance, Fields, Step
from spall_fenics.models.hygrothermal import Hygrothermal, symbols
from spall_fenics.physics import water
from spall_fenics.physics.ops import smoothstep
from spall_fenics.physics.transport import Mechanisms, Transport

_HELD = 1e-6  # kg/m³ per Pa: the weight of the equation that holds the air still


class Multiphase(Hygrothermal):
    unknowns: tuple[str, ...] = ("P", "T", "P_a")
    stored: tuple[str, ...] = (*Hygrothermal.stored, "air")
    given: tuple[str, ...] = (*Hygrothermal.given, "S_B")
    held_by_face: tuple[str, ...] = ("P", "P_a")

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        table = case.transport or TransportTable()
        self.transport, self._air_moves = table.law(), table.air == "moves"
        self._outside = water.AIR_PRESSURE - self._P_air if self._air_moves else water.AIR_PRESSURE

    def parameters(self) -> dict[str, Any]:
        air = {"air_moves": float(self._air_moves), "P_outside": self._outside}
        long_steps = {"long_steps": 1.0} if self.is_conditioning else {}  # these are other forms
        return super().parameters() | asdict(self.transport) | air | long_steps

    def _coefficients(self, step: Step) -> multiphase.Fluxes:
        laws = self._symbolic_concrete(step), symbols(Transport, step)
        state = step.lagged.P, step.lagged.T, step.lagged.P_a
        peak = step.parameters.remembers * step.peak
        given = step.given
        if self.is_conditioning:
            given = SimpleNamespace(**vars(given) | {"S_B": None})
        return multiphase.Fluxes(*laws, state, step.now.P_a, given, step.to_middle, peak)

    def cell_terms(self, step: Step) -> dict[str, Form]:
        c, now, dx, w = self._coefficients(step), step.now, step.dx, step.test.P
        moves = step.parameters.air_moves
        a = moves * step.test.P_a
        hot = replace(c.hot, P=now.P, T=now.T, P_air=now.P_a)
        air = c.ways.air if step.implicit else Mechanisms(hot, c.ways.transport).air
        held = (1.0 - moves) * _HELD * (now.P_a - step.parameters.P_outside) / step.dt
        terms = super().cell_terms(step)
        del terms["darcy flow"]
        return terms | {
            "vapour flow": multiphase.vapour_flow(c, now.P, w, dx),
            "vapour diffusion": multiphase.vapour_diffusion(c, now.P, w, dx),
            "liquid flow": multiphase.liquid_flow(c, now.P, now.T, w, dx),
            "adsorbed water": multiphase.adsorbed_water(c, w, dx),
            "air storage": multiphase.air_storage((air - step.past.air) / step.dt, a, dx),
            "air flow": multiphase.air_flow(c, now.P, a, dx),
            "air diffusion": multiphase.air_diffusion(c, now.P, a, dx),
            "air upwinding": multiphase.air_upwinding(c, now.P, a, dx),
            "air held": held * step.test.P_a * dx,
        }

    def face_terms(self, step: Step, face: Any) -> dict[str, Form]:
        state = step.now.P_a, step.now.T, step.parameters.P_outside
        exchange = multiphase.air_exchange(face.mass_transfer, *state, step.test.P_a, step.ds)
        return super().face_terms(step, face) | {"air exchange": exchange}

    def _unknowns_at_first(self, grid: Grid) -> Fields:
        return super()._unknowns_at_first(grid) | {"P_a": np.full(len(grid.x), self._outside)}

    def _stored(self, fields: Fields) -> Fields:
        air = Mechanisms(self._hot(fields), self.transport).air
        return super()._stored(fields) | {"air": self._in_pores(fields, air)}

    def predict(self, extrapolated: Fields) -> Fields:
        return super().predict(extrapolated) | {"P_a": np.maximum(extrapolated["P_a"], 0.0)}

    def prepare(self, guess: Fields, grid: Grid, time: float) -> Fields:
        bound = Mechanisms(self._hot(guess), self.transport).bound_saturation
        return super().prepare(guess, grid, time) | {"S_B": bound}

    def step_errors(self, solved: Fields, guess: Fields) -> Fields:
        """Adsorbed water does not flow, so the drying front is a jump within one cell. The
        pressure ripples as each node dries. That is the mesh's error, and no step lessens it."""
        errors, point = super().step_errors(solved, guess), self.transport.solid_saturation
        driest = np.minimum(self._hot(solved).saturation, self._hot(guess).saturation)
        at_the_front = self.transport.adsorbs * (1.0 - smoothstep((driest - point) / (1.0 - point)))
        return errors | {"P": (1.0 - at_the_front) * errors["P"]}

    def residual_scales(self) -> dict[str, float]:
        """For the air, a fiftieth of what the pores hold at first."""
        air = float(Mechanisms(self.case.initial_state, self.transport).air)
        return super().residual_scales() | {"P_a": 0.02 * air}

    def air_outflow(self, fields: Fields, grid: Grid, time: float) -> float:
        excess = water.air_density(fields["T"], fields["P_a"] - self._outside)
        return sum(
            self.face_parameters(name, time)["mass_transfer"] * float(excess[nodes] @ weights)
            for name, (nodes, weights) in grid.face_weights.items()
        )

    def balances(self) -> tuple[Balance, ...]:
        if not self._air_moves:
            return super().balances()
        return (*super().balances(), Balance("air", "air", None, self.air_outflow))

    def shown(self, fields: Fields) -> Fields:
        shown, air = super().shown(fields), self._in_pores(fields, fields["P_a"] / 1e6)
        return shown | {"P_a_MPa": air, "P_g_MPa": air + shown["P_MPa"]}
