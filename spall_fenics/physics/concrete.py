"""A concrete and its laws at one pressure and temperature, as in the paper (arXiv:1401.1152).

Unless a law says otherwise, it was fitted between 20 and about 600 °C and is extended to 1200 °C.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log as ln

from spall_fenics.physics import eurocode, failure, water
from spall_fenics.physics.ops import (
    Value,
    clamp,
    exp,
    log,
    maximum,
    minimum,
    polynomial,
    smoothstep,
    where_below,
)

ROOM = 293.15  # K, where porosity and conductivity take their reference values
FITTED_UP_TO = 873.15  # K
SORPTION_REFERENCE = 298.15  # K
TRANSITION = 0.96  # P/P_s at which the isotherm turns towards saturation
DEHYDRATION_TIME = 10_800.0  # s; Dal Pont and Ehrlacher (2004)
DEHYDRATION_ENTHALPY = 2.4e6  # J/kg; Davie et al. (2006)
FIBRE_MELTING = (413.15, 443.15)  # K, for polypropylene
CONDUCTIVITY_FLOOR = 0.25
"""The share of the dry conductivity always left: B60's straight line reaches zero at 1035 °C."""
WET = 0.1
"""The saturation from which pores count as wet in full."""
_LN10 = ln(10.0)


@dataclass(frozen=True)
class Concrete:
    """What tells one concrete from another, in SI units, at 20 °C."""

    compressive_strength: Value
    tensile_strength: Value
    strength_retention: Sequence[Value]
    expansion: Sequence[Value]
    cement: Value
    porosity: Value
    porosity_slope: Value
    skeleton_density: Value
    conductivity: Value
    conductivity_slope: Value
    permeability: Value
    fibre_gain: Value = 0.0
    """Permeability is multiplied by 1 + this once the fibres have melted."""
    stress_cracking: Value = 1.0
    """1 if stress counts in the paper's F, and so in damage; 0 if pore pressure alone does."""
    superheated: Value = 1.0
    """1 if the vapour has the heat capacity of superheated steam; 0 for the paper's law."""


def dehydration_equilibrium(T: Value) -> Value:
    """kg/m³ of water released in the end at T. Feraille-Fresnet et al. (2003); any T."""
    stages = ((0.075, 378.15, 200.0), (0.02, 673.15, 10.0), (0.015, 813.15, 5.0))
    return sum(
        210.0 * share * (1.0 - exp(minimum(start - T, 0.0) * (1.0 / width)))
        for share, start, width in stages
    )


def dehydration_rate(T: Value, released: Value, delay: Value = 0.0) -> Value:
    """kg/(m³ s). Cooling binds no water again. `delay` = Δt makes a step implicit in m_d."""
    return maximum(dehydration_equilibrium(T) - released, 0.0) / (DEHYDRATION_TIME + delay)


@dataclass(frozen=True)
class HotConcrete:
    """A concrete at vapour pressure P (Pa), temperature T (K) and a total strain along the face."""

    concrete: Concrete
    P: Value
    T: Value
    strain: Value = 0.0
    P_air: Value = water.AIR_PRESSURE
    """The partial pressure of the dry air in the pores."""

    @cached_property
    def pore_pressure(self) -> Value:
        """Pa: that of the gas, less the atmosphere's."""
        return self.P + (self.P_air - water.AIR_PRESSURE)

    @cached_property
    def porosity(self) -> Value:
        """φ. Gawin et al. (1999)."""
        return self.concrete.porosity + self.concrete.porosity_slope * (self.T - ROOM)

    @cached_property
    def liquid_density(self) -> Value:
        return water.liquid_density(self.T)

    @cached_property
    def vapour_density(self) -> Value:
        return water.vapour_density(self.P, self.T)

    @cached_property
    def liquid_fraction(self) -> Value:
        """η_w. Bažant's isotherm, joined to saturation by a cubic; 0 °C to the critical point."""
        concrete, T = self.concrete, self.T
        humidity = self.P / water.saturation_pressure(T)
        warmth = (T - 263.15) * (T - 263.15)
        exponent = 1.0 / (1.04 - warmth / (22.34 * (SORPTION_REFERENCE - 263.15) ** 2 + warmth))
        pores = concrete.porosity + concrete.porosity_slope * (SORPTION_REFERENCE - ROOM)
        full = pores * float(water.liquid_density(SORPTION_REFERENCE)) / concrete.cement
        adsorbed = (concrete.cement / self.liquid_density) * exp(
            exponent * (log(full) + minimum(log(humidity), ln(TRANSITION)))
        )
        # Past the transition `adsorbed` holds its last value, and the cubic starts from it.
        s = clamp((humidity - TRANSITION) * (1.0 / (1.0 - TRANSITION)), 0.0, 1.0)
        slope = adsorbed * exponent * ((1.0 - TRANSITION) / TRANSITION)
        joined = (
            adsorbed
            + (self.porosity - adsorbed) * s * s * (3.0 - 2.0 * s)
            + slope * s * (1.0 - s) * (1.0 - s)
        )
        # Below about 15 °C the printed isotherm holds more water than there are pores.
        return minimum(joined, self.porosity) * water.liquid_presence(T)

    @cached_property
    def saturation(self) -> Value:
        """S_w."""
        return self.liquid_fraction / self.porosity

    @cached_property
    def wetness(self) -> Value:
        """From 0 in dry pores to 1 where there is liquid to feed an opening crack with steam."""
        return smoothstep(self.saturation / WET)

    @cached_property
    def vapour(self) -> Value:
        """η_v ρ_v, kg per m³ of concrete."""
        return (self.porosity - self.liquid_fraction) * self.vapour_density

    @cached_property
    def moisture(self) -> Value:
        """m, kg of liquid and vapour per m³ of concrete."""
        return self.liquid_fraction * self.liquid_density + self.vapour

    @cached_property
    def dry_density(self) -> Value:
        """kg/m³."""
        return (1.0 - self.porosity) * self.concrete.skeleton_density

    @cached_property
    def conductivity(self) -> Value:
        """λ_c, W/(m K). Gawin et al. (1999)."""
        return self.conductivity_after(self.T)

    def conductivity_after(self, T_max: Value) -> Value:
        """What the dry concrete has lost at its highest temperature does not come back."""
        retained = 1.0 + self.concrete.conductivity_slope * (T_max - ROOM)
        dry = self.concrete.conductivity * maximum(retained, CONDUCTIVITY_FLOOR)
        return dry * (1.0 + 4.0 * self.liquid_density * self.liquid_fraction / self.dry_density)

    @cached_property
    def gas_heat_capacity(self) -> Value:
        """c_p^g ρ_g, J per K and m³ of gas."""
        air = water.air_heat_capacity(self.T) * water.air_density(self.T, self.P_air)
        steam = where_below(
            self.concrete.superheated,
            0.5,
            water.vapour_heat_capacity(self.T),
            water.steam_heat_capacity(self.T),
        )
        return steam * self.vapour_density + air

    @cached_property
    def heat_capacity(self) -> Value:
        """ρ c_p, J/(m³ K). The skeleton's part is from Davie et al. (2006)."""
        skeleton = polynomial((self.T - water.ZERO_CELSIUS) * (1.0 / 120.0), (900.0, 80.0, -4.0))
        return (
            water.liquid_heat_capacity(self.T) * self.liquid_density * self.liquid_fraction
            + self.gas_heat_capacity * (self.porosity - self.liquid_fraction)
            + skeleton * self.dry_density
        )

    @cached_property
    def _retention(self) -> tuple[Value, Value]:
        compressive = eurocode.compressive_retention(self.T, self.concrete.strength_retention)
        return compressive, eurocode.tensile_retention(self.T)

    @cached_property
    def compressive_strength(self) -> Value:
        """f_c, Pa."""
        return self.concrete.compressive_strength * self._retention[0]

    @cached_property
    def tensile_strength(self) -> Value:
        """f_t, Pa."""
        return self.concrete.tensile_strength * self._retention[1]

    @cached_property
    def peak_strain(self) -> Value:
        return eurocode.peak_strain(self.T)

    @cached_property
    def mechanical_strain(self) -> Value:
        return self.strain - eurocode.thermal_strain(self.T, self.concrete.expansion)

    @cached_property
    def plane_stress(self) -> Value:
        """σ_tm, Pa: the compression along the face."""
        uniaxial = eurocode.compressive_stress(
            self.mechanical_strain,
            self.compressive_strength,
            self.peak_strain,
            eurocode.ultimate_strain(self.T),
        )
        return uniaxial / (1.0 - eurocode.poisson_ratio(self.T))

    @cached_property
    def utilisation(self) -> Value:
        """σ/f_c in compression. It stays 1 past the peak: crushed concrete is no stronger."""
        return eurocode.stress_ratio(clamp(-self.mechanical_strain / self.peak_strain, 0.0, 1.0))

    @cached_property
    def failure(self) -> Value:
        """The paper's F."""
        return failure.benes_stefan(
            self.pore_pressure * self.porosity,
            self.plane_stress * self.concrete.stress_cracking,
            self.compressive_strength,
            self.tensile_strength,
        )

    @cached_property
    def thermal_damage(self) -> Value:
        """D_θ: the mean loss of stiffness and of the two strengths."""
        compressive, tensile = self._retention
        stiffness = compressive * float(eurocode.peak_strain(ROOM)) / self.peak_strain
        return 1.0 - (stiffness + compressive + tensile) * (1.0 / 3.0)

    @cached_property
    def damage(self) -> Value:
        """D, from the mechanical damage (F, kept within 0 and 1) and D_θ."""
        return 1.0 - (1.0 - clamp(self.failure, 0.0, 1.0)) * (1.0 - self.thermal_damage)

    @cached_property
    def permeability(self) -> Value:
        """K, m². Bary's function after Davie et al. (2012), times our own factor for fibres."""
        start, end = FIBRE_MELTING
        fibres = 1.0 + self.concrete.fibre_gain * smoothstep((self.T - start) * (1 / (end - start)))
        return self.concrete.permeability * exp(4.0 * _LN10 * self.damage) * fibres

    def _relative_permeability(self, other_phase: Value) -> Value:
        """Chung and Consolazio (2005), from the share of the pores that the other phase fills."""
        psi = _LN10 * (0.05 - 22.5 * self.porosity)
        return exp(other_phase * psi) - exp(psi) * other_phase

    @cached_property
    def liquid_mobility(self) -> Value:
        """K K_rw / μ_w, m²/(Pa s)."""
        relative = self._relative_permeability(1.0 - self.saturation)
        return self.permeability * relative / water.liquid_viscosity(self.T)

    @cached_property
    def gas_mobility(self) -> Value:
        """K K_rg / μ_g, m²/(Pa s)."""
        relative = self._relative_permeability(self.saturation)
        return self.permeability * relative / water.gas_viscosity(self.P, self.T, self.P_air)


def pressure_at_saturation(concrete: Concrete, saturation: float, T: float) -> float:
    """The lowest vapour pressure (Pa) at which the pores are this full."""
    # Bisection: SciPy would double the time that checking a case takes.
    low, high = 0.0, float(water.saturation_pressure(T))
    for _ in range(55):
        middle = 0.5 * (low + high)
        if HotConcrete(concrete, middle, T).saturation < saturation:
            low = middle
        else:
            high = middle
    return high
