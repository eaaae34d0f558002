"""The four ways that water moves, as in the appendix of the paper (arXiv:1401.1152).

It takes its coefficients from Gawin, Majorana and Schrefler (1999) without printing them. The
forms of D_eff and S_ssp are as in the open code SIFEL; D_va and D_B are recalled, not checked.
They are meant for 20 °C to the critical point; above it only the gas moves.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spall_fenics.physics import water
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.ops import Value, exp, maximum, minimum, power

DISSOLVED = 0.02
"""Volumes of air in a volume of water, at 20 °C (Henry's law; recalled). With it, air still has
somewhere to be in saturated pores."""
_TRACE = 1e-9  # of a saturation

MAP_CELSIUS, MAP_HUMIDITIES = np.arange(20.0, 366.0, 5.0), np.arange(1.0, 100.0) / 100.0
"""At which `transport` compares the mechanisms."""


@dataclass(frozen=True)
class Transport:
    solid_saturation: Value
    """S_ssp: up to this saturation, water is adsorbed."""
    bound_diffusivity: Value
    """m²/s, of adsorbed water in dry pores."""
    tortuosity_power: Value
    """A_v."""
    diffusion: Value
    """A factor on D_eff."""
    adsorbs: Value
    """1 for the appendix's two kinds of liquid; 0 for the one flow of the simple model."""


@dataclass(frozen=True)
class Mechanisms:
    hot: HotConcrete
    transport: Transport

    @cached_property
    def air(self) -> Value:
        """kg of dry air per m³ of concrete."""
        hot = self.hot
        room = hot.porosity - (1.0 - DISSOLVED) * hot.liquid_fraction
        return room * water.air_density(hot.T, hot.P_air)

    @cached_property
    def bound_saturation(self) -> Value:
        """S_B."""
        return minimum(self.hot.saturation, self.transport.solid_saturation)

    @cached_property
    def _bound_share(self) -> Value:
        """S_B/S_w."""
        full = self.transport.solid_saturation
        return self.transport.adsorbs * full / maximum(self.hot.saturation, full)

    @cached_property
    def vapour_flow(self) -> Value:
        """ρ_v K K_rg/μ_g in s, of ∇P_g."""
        return self.hot.vapour_density * self.hot.gas_mobility

    @cached_property
    def liquid_flow(self) -> Value:
        """(1 − S_B/S_w) ρ_w K K_rw/μ_w in s, of ∇(P_g − P_c)."""
        return (1.0 - self._bound_share) * self.hot.liquid_density * self.hot.liquid_mobility

    @cached_property
    def adsorbed_water(self) -> Value:
        """(S_B/S_w) ρ_w D_B in kg/(m s), of ∇S_B."""
        cover = self.bound_saturation / self.transport.solid_saturation
        diffusivity = self.transport.bound_diffusivity * exp(-2.08 / 295.0 * cover * self.hot.T)
        return self._bound_share * self.hot.liquid_density * diffusivity

    @cached_property
    def vapour_diffusion(self) -> Value:
        """M_a M_w D_eff / (θ R (P_v M_w + P_a M_a)) in s/Pa, of P_a ∇P_v − P_v ∇P_a."""
        hot, air = self.hot, maximum(self.hot.P_air, 0.0)
        in_air = 2.58e-5 * power(hot.T / 273.15, 1.667) * water.AIR_PRESSURE / (hot.P + air)
        open_pores = power(maximum(1.0 - hot.saturation, _TRACE), self.transport.tortuosity_power)
        effective = self.transport.diffusion * hot.porosity * open_pores * in_air
        mixture = hot.P * water.MOLAR_MASS_WATER + air * water.MOLAR_MASS_AIR
        masses = water.MOLAR_MASS_AIR * water.MOLAR_MASS_WATER / water.GAS_CONSTANT
        return masses * effective / (hot.T * mixture)

    def of_vapour_pressure(self) -> dict[str, Value]:
        """The four coefficients of ∇P_v in the moisture flux, in s. For numbers and arrays."""
        hot, step = self.hot, 1e-6 * self.hot.P
        near = Mechanisms(replace(hot, P=hot.P - step), self.transport)
        suction = water.capillary_pressure(near.hot.P, hot.T) - water.capillary_pressure(
            hot.P, hot.T
        )
        return {
            "vapour_flow": self.vapour_flow,
            "vapour_diffusion": self.vapour_diffusion * hot.P_air,
            "liquid_flow": self.liquid_flow * (1.0 + suction / step),
            "adsorbed_water": self.adsorbed_water
            * (self.bound_saturation - near.bound_saturation)
            / step,
        }
