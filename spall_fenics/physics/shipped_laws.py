"""The laws that a case can name. Each is written as a user's own would be: a function of the state,
a `HotConcrete`, whose further keywords are its constants.

Unless one says otherwise, it was fitted between 20 and about 600 °C and is extended to 1200 °C.
"""

from math import log as ln
from typing import Any

from spall_fenics.physics import water
from spall_fenics.physics.law import Function
from spall_fenics.physics.ops import Value, clamp, exp, log, maximum, minimum, polynomial, power

ROOM = 293.15  # K, where porosity and conductivity take their reference values
SORPTION_REFERENCE = 298.15  # K
TRANSITION = 0.96  # P/P_s at which Bažant's isotherm turns towards saturation
CONDUCTIVITY_FLOOR = 0.25
"""The share of the dry conductivity always left: B60's straight line reaches zero at 1035 °C."""
_LN10 = ln(10.0)
_LEAST_SUCTION = 1.0  # Pa, so that its logarithm is finite in saturated pores
_LEAST_TENSION = 1e-3  # of water's surface tension at 20 °C, for the same reason


def bazant_isotherm(state: Any) -> Value:
    """S_w. Bažant's isotherm, joined to saturation by a cubic; 0 °C to the critical point."""
    concrete, T, humidity = state.concrete, state.T, state.humidity
    warmth = (T - 263.15) * (T - 263.15)
    exponent = 1.0 / (1.04 - warmth / (22.34 * (SORPTION_REFERENCE - 263.15) ** 2 + warmth))
    pores = concrete.porosity + concrete.porosity_slope * (SORPTION_REFERENCE - ROOM)
    full = pores * float(water.liquid_density(SORPTION_REFERENCE)) / concrete.cement
    adsorbed = (concrete.cement / (state.liquid_density * state.porosity)) * exp(
        exponent * (log(full) + minimum(log(humidity), ln(TRANSITION)))
    )
    # Past the transition `adsorbed` holds its last value, and the cubic starts from it.
    s = clamp((humidity - TRANSITION) * (1.0 / (1.0 - TRANSITION)), 0.0, 1.0)
    slope = adsorbed * exponent * ((1.0 - TRANSITION) / TRANSITION)
    return adsorbed + (1.0 - adsorbed) * s * s * (3.0 - 2.0 * s) + slope * s * (1.0 - s) * (1.0 - s)


def _surface_tension(T: Value) -> Value:
    """As a multiple of 0.2358 N/m. IAPWS (1994), recalled; 0 °C to the critical point."""
    below_critical = maximum(1.0 - T * (1.0 / water.CRITICAL_TEMPERATURE), 1e-9)
    return power(below_critical, 1.256) * (1.0 - 0.625 * below_critical)


def van_genuchten_isotherm(state: Any, a_MPa: Value = 18.6, b: Value = 2.27) -> Value:
    """S_w. Baroghel-Bouny's fit at 20 °C for an ordinary concrete; a high-performance one has
    46.9 MPa and 2.06 (recalled). When hot, `a` falls with the surface tension."""
    suction = maximum(water.capillary_pressure(state.P, state.T), _LEAST_SUCTION)
    tension = maximum(_surface_tension(state.T) / float(_surface_tension(ROOM)), _LEAST_TENSION)
    return power(1.0 + power(suction / (1e6 * a_MPa * tension), b / (b - 1.0)), -1.0 / b)


def bary_permeability(state: Any, A_D: Value = 4.0) -> Value:
    """K, m². Bary's function of the damage, after Davie et al. (2012)."""
    return state.concrete.permeability * exp(A_D * _LN10 * state.damage)


def gawin_permeability(
    state: Any, A_T: Value = 0.005, A_p: Value = 0.368, A_D: Value = 4.0
) -> Value:
    """K, m². Gawin, Pesavento and Schrefler's, with its usual constants (recalled). A_T is per K.
    The heat has its own factor, so the damage here is the mechanical one alone."""
    gas = maximum(1.0 + state.pore_pressure * (1.0 / water.AIR_PRESSURE), 1.0)
    decades = A_T * (state.T_max - ROOM) + A_D * state.mechanical_damage
    return state.concrete.permeability * exp(_LN10 * decades) * power(gas, A_p)


def chung_relative_permeability(state: Any) -> tuple[Value, Value]:
    """K_rw and K_rg. Chung and Consolazio (2005)."""
    psi = _LN10 * (0.05 - 22.5 * state.porosity)

    def beside(other_phase: Value) -> Value:
        return exp(other_phase * psi) - exp(psi) * other_phase

    return beside(1.0 - state.saturation), beside(state.saturation)


def dehydration_equilibrium(T: Value) -> Value:
    """kg/m³ of water released in the end at T. Feraille-Fresnet et al. (2003); any T."""
    stages = ((0.075, 378.15, 200.0), (0.02, 673.15, 10.0), (0.015, 813.15, 5.0))
    return sum(
        210.0 * share * (1.0 - exp(minimum(start - T, 0.0) * (1.0 / width)))
        for share, start, width in stages
    )


def feraille_dehydration(state: Any) -> Value:
    """The same, for each kg of cement."""
    return dehydration_equilibrium(state.T) / state.concrete.cement


def gawin_porosity(state: Any) -> Value:
    """φ. Gawin et al. (1999)."""
    return state.concrete.porosity + state.concrete.porosity_slope * (state.T - ROOM)


def gawin_conductivity(state: Any) -> Value:
    """λ_c, W/(m K). Gawin et al. (1999). What the dry concrete has lost does not come back."""
    retained = 1.0 + state.concrete.conductivity_slope * (state.T_max - ROOM)
    dry = state.concrete.conductivity * maximum(retained, CONDUCTIVITY_FLOOR)
    return dry * (1.0 + 4.0 * state.liquid_density * state.liquid_fraction / state.dry_density)


def davie_heat_capacity(state: Any) -> Value:
    """ρ c_p, J/(m³ K), with water and gas. The skeleton's part is from Davie et al. (2006)."""
    skeleton = polynomial((state.T - water.ZERO_CELSIUS) * (1.0 / 120.0), (900.0, 80.0, -4.0))
    return (
        water.liquid_heat_capacity(state.T) * state.liquid_density * state.liquid_fraction
        + state.gas_heat_capacity * (state.porosity - state.liquid_fraction)
        + skeleton * state.dry_density
    )


def benes_stefan_criterion(state: Any) -> Value:
    """The paper's F (arXiv:1401.1152), from the pore pressure and the stress along the face."""
    return state.failure


def pore_pressure_criterion(state: Any, limit_MPa: Value = 2.0) -> Value:
    """F from the pore pressure alone. The limit is an example, and has not been fitted to tests."""
    return state.P / (1e6 * limit_MPa)


def biot_criterion(state: Any, b: Value = 1.0) -> Value:
    """F from Biot's effective stress across the face. b lies between the porosity and 1."""
    return b * state.P / state.tensile_strength


SHIPPED: dict[str, dict[str, Function]] = {
    "isotherm": {"bazant": bazant_isotherm, "van-genuchten": van_genuchten_isotherm},
    "permeability": {"bary": bary_permeability, "gawin": gawin_permeability},
    "relative_permeability": {"chung": chung_relative_permeability},
    "dehydration": {"feraille-fresnet": feraille_dehydration},
    "porosity": {"gawin": gawin_porosity},
    "conductivity": {"gawin": gawin_conductivity},
    "heat_capacity": {"davie": davie_heat_capacity},
    "criterion": {
        "benes-stefan": benes_stefan_criterion,
        "pore-pressure": pore_pressure_criterion,
        "biot": biot_criterion,
    },
}
"""The first of each kind is the default. The default criterion is the spalling model's own."""


def default(kind: str) -> Function:
    return next(iter(SHIPPED[kind].values()))
