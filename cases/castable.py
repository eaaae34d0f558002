"""Bažant and Thonguthai's model of drying (1978), with Moreira's laws for a castable (2020).

    ∂m/∂t + ∇·J = ∂m_d/∂t,    J = −(a/g) ∇P
    ρC ∂T/∂t − C_a ∂m/∂t + C_w J·∇T = ∇·(λ ∇T)

The units are SI, with T in K. m is the free water and m_d the released water, in kg/m³.
Each law serves both the forms and the arrays, and `c` holds the case's [constants].
"""

from dataclasses import dataclass

import numpy as np
from ufl import dot, grad

from spall_fenics import InputError, ops
from spall_fenics.models import Model

ZERO_CELSIUS, CRITICAL_POINT = 273.15, 647.3  # K
GRAVITY = 9.81  # m/s²
WATER_HEAT = 4100.0  # C_w, in J/(kg K)
DRY, WET = 0.96, 1.04  # the humidities between which the pores fill


@dataclass
class Constants:
    """The keys of [constants]. One that is missing or misspelt is refused."""

    permeability_m_s: float
    conductivity_W_mK: float
    density_kg_m3: float
    specific_heat_J_kgK: float
    cement_kg_m3: float
    saturated_water_kg_m3: float
    vapour_transfer_s_m: float


def humidity(P, T):
    """P over Antoine's saturation pressure, which he gives in mmHg."""
    celsius = T - ZERO_CELSIUS
    cool = 8.07131 - 1730.63 / (233.426 + celsius)
    hot = 8.14019 - 1810.94 / (244.485 + celsius)
    # His two fits are 0.5 % apart at 100 °C. Newton fails on such a jump, so they join over 1 K.
    joined = cool + (hot - cool) * ops.smoothstep(celsius - 99.5)
    return P / (133.322 * ops.power(10.0, joined))


def free_water(c, P, T):
    """The isotherms: a power of h, a line beyond saturation, and the cubic that joins them."""
    h, celsius, cement = humidity(P, T), T - ZERO_CELSIUS, c.cement_kg_m3
    tau = ((celsius + 10.0) / 35.0) ** 2
    exponent = 1.0 / (1.04 - tau / (22.34 + tau))
    dry = cement * ops.power(c.saturated_water_kg_m3 / cement * ops.minimum(h, DRY), exponent)
    dry_slope, wet_slope = dry * exponent / DRY, 0.037 * cement
    wet = wet_slope * ops.maximum(h - WET, 0.0) + 0.3335 * cement * (1.0 - celsius**2 / 3.6e5)
    s = ops.clamp((h - DRY) / (WET - DRY), 0.0, 1.0)
    bend = (WET - DRY) * s * (1.0 - s) * ((1.0 - s) * dry_slope - s * wet_slope)
    return dry + (wet - dry) * ops.smoothstep(s) + bend


def released_water(T):
    celsius = T - ZERO_CELSIUS
    still_bound = 19.061 / (1.0 + ops.exp((celsius - 267.85) / 17.339))
    return ops.maximum(18.494 - still_bound + 0.0073232 * celsius, 0.0)


def permeability(c, P, T):
    """a, in m/s. It rises a hundredfold above 95 °C."""
    celsius = T - ZERO_CELSIUS
    when_dry = 0.05 + 0.95 * (celsius - 25.0) / 70.0
    dryness = 4.0 * (1.0 - ops.minimum(humidity(P, T), 1.0))
    cool = when_dry + (1.0 - when_dry) / (1.0 + dryness**4)
    cool *= ops.exp(2700.0 * (1.0 / 298.15 - 1.0 / T))
    above = ops.maximum(celsius - 95.0, 0.0)
    hot = 5.6 * ops.exp(above / (0.881 + 0.214 * above))
    return c.permeability_m_s * ops.where_below(celsius, 95.0, cool, hot)


def evaporation_heat(T):
    """C_a, in J/kg. The floor keeps its slope finite at the critical point."""
    heat = 3.5e5 * ops.power(ops.maximum(CRITICAL_POINT - T, 1e-9), 1.0 / 3.0)
    return ops.where_below(T, CRITICAL_POINT, heat, 0.0)


class Physics(Model):
    unknowns = ("P", "T")
    stored = ("m", "m_d")  # these two names give a run its mass loss and its water balance

    def __init__(self, case):
        super().__init__(case)
        self.constants = Constants(**case.constants)
        self.P_air = case.initial.vapour_pressure_Pa
        if self.P_air is None or case.initial.profile:
            raise InputError(f"{case.physics}: needs one number as initial.vapour_pressure_Pa.")

    def parameters(self):
        return self.case.constants | {"P_air": self.P_air}

    def face_parameters(self, face, time):
        transfer = 0.0 if self.case.faces[face].sealed else self.constants.vapour_transfer_s_m
        return super().face_parameters(face, time) | {"mass_transfer": transfer}

    def cell_terms(self, step):
        c, past, lagged, dt, dx = step.parameters, step.past, step.lagged, step.dt, step.dx
        P, T, w, v = step.now.P, step.now.T, step.test.P, step.test.T
        wetting = (free_water(c, P, T) - past.m) / dt
        flux = -permeability(c, lagged.P, lagged.T) / GRAVITY * grad(P)
        return {
            "water storage": wetting * w * dx,
            "water of dehydration": -(released_water(T) - past.m_d) / dt * w * dx,
            "darcy flow": -dot(flux, grad(w)) * dx,
            "heat storage": c.density_kg_m3 * c.specific_heat_J_kgK * (T - past.T) / dt * v * dx,
            "evaporation": -evaporation_heat(lagged.T) * wetting * v * dx,
            "advection": WATER_HEAT * dot(flux, grad(T)) * v * dx,
            "conduction": c.conductivity_W_mK * dot(grad(T), grad(v)) * dx,
        }

    def face_terms(self, step, face):
        outflow = face.mass_transfer * (step.now.P - step.parameters.P_air)
        return super().face_terms(step, face) | {"vapour": outflow * step.test.P * step.ds}

    def water_outflow(self, fields, grid, time):
        total = 0.0
        for face, (nodes, areas) in grid.face_weights.items():
            transfer = self.face_parameters(face, time)["mass_transfer"]
            total += transfer * (fields["P"][nodes] - self.P_air) @ areas
        return total

    def with_water(self, fields):
        P, T = fields["P"], fields["T"]
        return fields | {"m": free_water(self.constants, P, T), "m_d": released_water(T)}

    def initial(self, grid):
        return self.with_water(super().initial(grid) | {"P": np.full(len(grid.x), self.P_air)})

    def complete(self, solved, guess, past, grid, dt):
        return self.with_water(solved)

    def residual_scales(self):
        return super().residual_scales() | {"P": 1.0}  # kg/m³

    def predict(self, extrapolated):
        """The isotherm needs a positive pressure, here and in each of Newton's updates."""
        return extrapolated | {"P": np.maximum(extrapolated["P"], 0.1 * self.P_air)}

    def limit(self, old, new):
        return new | {"P": np.maximum(new["P"], 0.1 * old["P"])}

    def step_errors(self, solved, guess):
        return super().step_errors(solved, guess) | {"P": (solved["P"] - guess["P"]) / 1e6}

    def shown(self, fields):
        T_C, P_MPa = fields["T"] - ZERO_CELSIUS, fields["P"] / 1e6
        return {"T_C": T_C, "P_MPa": P_MPa, "m_kg_m3": fields["m"], "m_d_kg_m3": fields["m_d"]}
