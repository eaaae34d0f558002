"""Liquid water, vapour and air. Temperatures are in K and pressures in Pa.

"The paper" is Beneš and Štefan, arXiv:1401.1152; the authors named are those it credits.
"""

from spall_fenics.physics.ops import (
    Value,
    exp,
    log,
    maximum,
    minimum,
    polynomial,
    power,
    smoothstep,
    where_below,
)

ZERO_CELSIUS = 273.15  # K
CRITICAL_TEMPERATURE = 647.3  # K
CRITICAL_PRESSURE = 22.06e6  # Pa
GAS_CONSTANT = 8.3145  # J/(mol K)
MOLAR_MASS_WATER = 0.018015  # kg/mol
MOLAR_MASS_AIR = 0.028965  # kg/mol
AIR_PRESSURE = 101_325.0  # Pa
STEFAN_BOLTZMANN = 5.67e-8  # W/(m² K⁴)

CRITICAL_FADE = 4.0
"""K below the critical point over which the liquid and its latent heat fade to zero."""

_DENSITY_A = (4.8863e-7, -1.6528e-9, 1.8621e-12, 2.4266e-13, -1.5996e-15, 3.3703e-18)
_DENSITY_B = (1.0213e3, -7.7377e-1, 8.7696e-3, -9.2118e-5, 3.3534e-7, -4.4034e-10)
_DENSITY = tuple(b - 1e7 * a for a, b in zip(_DENSITY_A, _DENSITY_B, strict=True))


def subcritical(T: Value) -> Value:
    """The temperature at which laws of the liquid are taken: they stop at the critical point."""
    return minimum(T, CRITICAL_TEMPERATURE)


def liquid_presence(T: Value) -> Value:
    """1 below the critical point and 0 above: the paper's switch, smoothed by CRITICAL_FADE."""
    return smoothstep((CRITICAL_TEMPERATURE - T) * (1.0 / CRITICAL_FADE))


def _log_saturation_pressure(T: Value) -> Value:
    return 23.5771 - 4042.9 / (T - 37.58)


def saturation_pressure(T: Value) -> Value:
    """Pa, as in the paper. 273 to 647 K; above, it only scales P in laws that have vanished."""
    return exp(_log_saturation_pressure(T))


def vapour_density(P: Value, T: Value) -> Value:
    """kg/m³. The ideal gas law, at any temperature."""
    return (MOLAR_MASS_WATER / GAS_CONSTANT) * P / T


def air_density(T: Value, P_air: Value = AIR_PRESSURE) -> Value:
    """kg/m³. The ideal gas law, at any temperature."""
    return (MOLAR_MASS_AIR / GAS_CONSTANT) * P_air / T


def liquid_density(T: Value) -> Value:
    """kg/m³. Furbish (1997) as simplified by Gawin et al. (2002); 273 to 647 K."""
    return polynomial(subcritical(T) - ZERO_CELSIUS, _DENSITY)


def capillary_pressure(P: Value, T: Value) -> Value:
    """Pa. Kelvin's equation; P > 0, 273 to 647 K."""
    log_humidity = log(P) - _log_saturation_pressure(T)
    return -(GAS_CONSTANT / MOLAR_MASS_WATER) * liquid_density(T) * T * log_humidity


def liquid_viscosity(T: Value) -> Value:
    """Pa s. Gawin et al. (1999); 273 to 647 K."""
    return 0.6612 * power(T - 229.0, -1.532)


def gas_viscosity(P: Value, T: Value, P_air: Value = AIR_PRESSURE) -> Value:
    """Pa s, of vapour at P mixed with air. Gawin et al. (1999); above 273 K."""
    celsius = T - ZERO_CELSIUS
    vapour = 8.85e-6 + 3.53e-8 * celsius
    air = polynomial(celsius, (17.17e-6, 4.73e-8, 2.22e-11))
    P_air = maximum(P_air, 1.0)  # where steam has flushed it out
    return vapour + (air - vapour) * power(P_air / (P + P_air), 0.608)


def evaporation_enthalpy(T: Value) -> Value:
    """J/kg. Watson's formula, from 273 K; zero above the critical point."""
    # The floor keeps the logarithm finite where the fade has already made the result zero.
    return 2.672e5 * power(maximum(CRITICAL_TEMPERATURE - T, 1e-9), 0.38) * liquid_presence(T)


def air_heat_capacity(T: Value) -> Value:
    """J/(kg K). Davie et al. (2006); the range of a fire."""
    return polynomial(
        T, (1.01250255216324e3, -1.21617923987757e-1, 3.56436257769861e-4, -9.84936701814735e-8)
    )


def _near_critical(T: Value, factor: float, exponent: float) -> Value:
    return exp(exponent * (log(subcritical(T)) + float(log(factor / 513.15))))


def liquid_heat_capacity(T: Value) -> Value:
    """J/(kg K). Davie et al. (2006); 273 to 647 K."""
    return 2.4768 * subcritical(T) + 3368.2 + _near_critical(T, 1.08542631988638, 31.4447657616636)


def vapour_heat_capacity(T: Value) -> Value:
    """J/(kg K), the paper's law. Davie et al. (2006); from 273 K.

    It follows the saturation line, so is up to twenty times too high for steam in dry concrete.
    """
    below = 7.1399 * T - 443.0 + _near_critical(T, 1.13771502228162, 29.4435287521143)
    return where_below(T, CRITICAL_TEMPERATURE, below, 45821.01)


def steam_heat_capacity(T: Value) -> Value:
    """J/(kg K), superheated. A line through the ideal gas's 2,000 to 2,600; 373 to 1500 K."""
    return 1700.0 + 0.6 * T
