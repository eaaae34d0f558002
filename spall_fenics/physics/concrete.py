"""A concrete and its laws at one pressure and temperature, as in the paper (arXiv:1401.1152).

Its laws are those of `shipped_laws`, unless the concrete brings others.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from spall_fenics.physics import eurocode, failure, shipped_laws, water
from spall_fenics.physics.law import Law
from spall_fenics.physics.ops import Value, clamp, maximum, minimum, smoothstep, where_below
from spall_fenics.physics.shipped_laws import CONDUCTIVITY_FLOOR as CONDUCTIVITY_FLOOR
from spall_fenics.physics.shipped_laws import ROOM as ROOM
from spall_fenics.physics.shipped_laws import TRANSITION as TRANSITION
from spall_fenics.physics.shipped_laws import dehydration_equilibrium as dehydration_equilibrium

FITTED_UP_TO = 873.15  # K
DEHYDRATION_TIME = 10_800.0  # s; Dal Pont and Ehrlacher (2004)
DEHYDRATION_ENTHALPY = 2.4e6  # J/kg; Davie et al. (2006)
FIBRE_MELTING = (413.15, 443.15)  # K, for polypropylene
WET = 0.1
"""The saturation from which pores count as wet in full."""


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
    dehydration_time: Value = DEHYDRATION_TIME
    laws: Mapping[str, Law] = field(default_factory=dict)
    """Those that are not the default, by their kind."""

    @property
    def numbers(self) -> dict[str, Value]:
        return {one.name: getattr(self, one.name) for one in fields(self) if one.name != "laws"}

    @property
    def law_constants(self) -> list[Value]:
        return [value for law in self.laws.values() for value in law.constants.values()]

    def with_law_constants(self, values: Iterator[Value]) -> "Concrete":
        return replace(self, laws={k: law.with_constants(values) for k, law in self.laws.items()})

    def with_numbers(self, values: Iterator[Value]) -> "Concrete":
        """With the next of these values in the place of each number."""
        numbers: dict[str, Value] = {
            name: [next(values) for _ in own] if np.ndim(own) else next(values)
            for name, own in self.numbers.items()
        }
        return replace(self, **numbers)


def dehydration_rate(T: Value, released: Value, delay: Value = 0.0) -> Value:
    """kg/(m³ s), by the default law. Cooling binds no water again."""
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
    peak: Value = None
    """The highest temperature before now, in a concrete that remembers it."""

    def law(self, kind: str) -> Value:
        return (self.concrete.laws.get(kind) or shipped_laws.default(kind))(self)

    @cached_property
    def T_max(self) -> Value:
        return self.T if self.peak is None else maximum(self.T, self.peak)

    @cached_property
    def humidity(self) -> Value:
        """P/P_s."""
        return self.P / water.saturation_pressure(self.T)

    @cached_property
    def pore_pressure(self) -> Value:
        """Pa: that of the gas, less the atmosphere's."""
        return self.P + (self.P_air - water.AIR_PRESSURE)

    @cached_property
    def porosity(self) -> Value:
        """φ."""
        return self.law("porosity")

    @cached_property
    def liquid_density(self) -> Value:
        return water.liquid_density(self.T)

    @cached_property
    def vapour_density(self) -> Value:
        return water.vapour_density(self.P, self.T)

    @cached_property
    def liquid_fraction(self) -> Value:
        """η_w."""
        return self.saturation * self.porosity

    @cached_property
    def saturation(self) -> Value:
        """S_w. Below about 15 °C the printed isotherm holds more water than there are pores."""
        return minimum(self.law("isotherm"), 1.0) * water.liquid_presence(self.T)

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
        """λ_c, W/(m K)."""
        return self.law("conductivity")

    def conductivity_after(self, T_max: Value) -> Value:
        return replace(self, peak=T_max).conductivity

    def dehydration_rate(self, released: Value, delay: Value = 0.0) -> Value:
        """kg/(m³ s). Cooling binds no water again. `delay` = Δt makes a step implicit in m_d."""
        in_the_end = self.concrete.cement * self.law("dehydration")
        return maximum(in_the_end - released, 0.0) / (self.concrete.dehydration_time + delay)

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
        """ρ c_p, J/(m³ K)."""
        return self.law("heat_capacity")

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

    @property
    def stress(self) -> Value:
        """Pa along the face, with compression negative."""
        return self.plane_stress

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
    def mechanical_damage(self) -> Value:
        """The paper's F, kept within 0 and 1."""
        return clamp(self.failure, 0.0, 1.0)

    @cached_property
    def damage(self) -> Value:
        """D, from the mechanical damage and D_θ."""
        return 1.0 - (1.0 - self.mechanical_damage) * (1.0 - self.thermal_damage)

    @cached_property
    def permeability(self) -> Value:
        """K, m². Its law, times our own factor for fibres."""
        start, end = FIBRE_MELTING
        fibres = 1.0 + self.concrete.fibre_gain * smoothstep((self.T - start) * (1 / (end - start)))
        return self.law("permeability") * fibres

    @cached_property
    def relative_permeability(self) -> Value:
        """K_rw and K_rg."""
        return self.law("relative_permeability")

    @cached_property
    def liquid_mobility(self) -> Value:
        """K K_rw / μ_w, m²/(Pa s)."""
        relative = self.relative_permeability[0]
        return self.permeability * relative / water.liquid_viscosity(self.T)

    @cached_property
    def gas_mobility(self) -> Value:
        """K K_rg / μ_g, m²/(Pa s)."""
        relative = self.relative_permeability[1]
        return self.permeability * relative / water.gas_viscosity(self.P, self.T, self.P_air)


def pressure_at_saturation(concrete: Concrete, saturation: Value, T: float) -> Value:
    """The lowest vapour pressure (Pa) at which the pores are this full. Of a number or an array."""
    # Bisection: SciPy would double the time that checking a case takes.
    low, high = 0.0 * saturation, 0.0 * saturation + float(water.saturation_pressure(T))
    for _ in range(55):
        middle = 0.5 * (low + high)
        is_too_dry = HotConcrete(concrete, middle, T).saturation < saturation
        low, high = np.where(is_too_dry, middle, low), np.where(is_too_dry, high, middle)
    return high if np.ndim(high) else float(high)
