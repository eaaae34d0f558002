"""5.2(4) to (10): the load level, the steel's critical temperature, and what they add."""

from itertools import pairwise

from spall_fenics.codes.en1992_1_1_2004.materials import RECOMMENDED, NationalValues
from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.scope import OutOfScope, need
from spall_fenics.codes.steps import Step, compute

TABULATED_LEVEL = 0.7
"""η_fi, up to which the tables hold as they are."""
_BARS = ((350.0, 1.0), (500.0, 0.6), (700.0, 0.1))
_STRAND = ((100.0, 1.0), (350.0, 0.55), (550.0, 0.1))
"""Figure 5.1: θ_cr, and the stress over the strength."""
_COLDEST_C, _HOTTEST_C = 350.0, 700.0


def is_tabulated(level: float) -> bool:
    """To two decimals: a member that was designed to 0.7 by another sum is no exception."""
    return round(level, 2) <= TABULATED_LEVEL


def load_level(M_Ed_fi: Step, M_Rd: Step) -> Step:
    """Against the resistance, so that it holds (5.2)'s A_s,req/A_s,prov already."""
    clause = f"{STANDARD}, 2.4.2"
    return compute(
        "η_fi = M_Ed,fi/M_Rd", "", M_Ed_fi, M_Rd, meaning="The load level", clause=clause
    )


def stress_ratio(eta_fi: Step, is_strand: bool, national: NationalValues = RECOMMENDED) -> Step:
    """σ_s,fi/f_yk, or σ_p,fi/f_pk."""
    definition = "k_σ = 0.9 × η_fi/γ_s" if is_strand else "k_σ = η_fi/γ_s"
    meaning, clause = "The steel's stress over its strength", f"{STANDARD}, (5.2)"
    return compute(definition, "", eta_fi, national.gamma_s, meaning=meaning, clause=clause)


def usual_critical_temperature(is_strand: bool) -> Step:
    """At the tables' own load level."""
    celsius, clause = (350.0, "5.2(5)") if is_strand else (500.0, "5.2(4)")
    return Step("θ_cr", celsius, "°C", clause=f"{STANDARD}, {clause}")


def critical_temperature(ratio: Step, is_strand: bool) -> Step:
    """Under the curve's last point it is held there."""
    curve, clause = _STRAND if is_strand else _BARS, f"{STANDARD}, Figure 5.1"
    if ratio.value > 1.0:
        raise OutOfScope("the fire's load would yield its bars when cold")
    for (T_1, k_1), (T_2, k_2) in pairwise(curve):
        if ratio.value >= k_2:
            formula = f"{T_1:g} + {T_2 - T_1:g} × ({k_1:g} − k_σ)/({k_1:g} − {k_2:g})"
            return compute(f"θ_cr = {formula}", "°C", ratio, clause=clause)
    return Step("θ_cr", curve[-1][0], "°C", clause=clause)


def more_axis_distance(theta_cr: Step) -> Step:
    """Negative above 500 °C."""
    is_covered = _COLDEST_C <= theta_cr.value <= _HOTTEST_C
    need(is_covered, "its steel's critical temperature is outside 350 to 700 °C")
    return compute("Δa = 0.1 × (500 − θ_cr)", "mm", theta_cr, clause=f"{STANDARD}, (5.3)")


def more_width(theta_cr: Step) -> Step:
    """Of a beam or a tie."""
    return compute("Δb = 0.8 × max(400 − θ_cr, 0)", "mm", theta_cr, clause=f"{STANDARD}, (5.4)")
