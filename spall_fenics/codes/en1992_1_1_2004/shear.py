"""6.2, as EN 1992-1-2 Annex D uses it, with partial factors of 1.

The analysis checks every station at every step, so each resistance is here twice: as a plain
function that gives N, and as the steps that are printed. A test holds the two equal.
"""

from math import sqrt

from spall_fenics.codes.en1992_1_1_2004 import STANDARD
from spall_fenics.codes.steps import Step, compute

_STRONGEST = 90.0  # MPa
_FRICTION = 0.15  # k₁ of (6.2)
_LEVER_ARM = 0.9  # of d
_FLATTEST = 2.5  # cot θ


def without_links(f_ck: float, b_w: float, d: float, A_sl: float, sigma_cp: float) -> float:
    """V_Rd,c by (6.2). Compression is positive. Valid for f_ck up to 90 MPa, where it is held."""
    f_ck = min(f_ck, _STRONGEST)
    k, rho = min(1.0 + sqrt(200.0 / d), 2.0), min(A_sl / (b_w * d), 0.02)
    stress = max(0.18 * k * (100.0 * rho * f_ck) ** (1 / 3), 0.035 * k**1.5 * sqrt(f_ck))
    return max(stress + _FRICTION * min(sigma_cp, 0.2 * f_ck), 0.0) * b_w * d


def _struts(f_ck: float, b_w: float) -> float:
    """b_w ν f_ck of (6.9), which is recalled."""
    return b_w * 0.6 * (1.0 - f_ck / 250.0) * f_ck


def best_cot(f_ck: float, b_w: float, force_per_mm: float) -> float:
    """The cot θ from 1 to 2.5 at which links and struts carry most."""
    if _struts(f_ck, b_w) >= force_per_mm * (1.0 + _FLATTEST**2):
        return _FLATTEST
    return sqrt(max(_struts(f_ck, b_w) / force_per_mm - 1.0, 1.0))


def with_links(f_ck: float, b_w: float, d: float, force_per_mm: float) -> float:
    """The lesser of V_Rd,s by (6.8) and V_Rd,max by (6.9), at the best cot θ.

    `force_per_mm` is A_sw f_yw/s.
    """
    cot = best_cot(f_ck, b_w, force_per_mm)
    return _LEVER_ARM * d * min(force_per_mm * cot, _struts(f_ck, b_w) / (cot + 1.0 / cot))


def steps_without_links(
    f_ck: Step, b_w: Step, d: Step, A_sl: Step, sigma_cp: Step, unit: str
) -> tuple[Step, ...]:
    """The last is V_Rd,c, in kN."""
    clause = f"{STANDARD}, (6.2)"
    f = "f_ck" if f_ck.value <= _STRONGEST else f"min(f_ck, {_STRONGEST:g})"
    k = compute("k = min(1 + √(200/d), 2)", "", d)
    rho = compute("ρ_l = min(A_sl/(b_w × d), 0.02)", "", A_sl, b_w, d)
    definition = f"v_c = max(0.18 × k × (100 × ρ_l × {f})^(1/3), 0.035 × k^1.5 × √({f}))"
    stress = compute(definition, "MPa", k, rho, f_ck, clause=clause)
    definition = f"V_Rd,c = max(v_c + {_FRICTION} × min(σ_cp, 0.2 × {f}), 0) × b_w × d/1000"
    inputs = (stress, sigma_cp, f_ck, b_w, d)
    return k, rho, stress, compute(definition, unit, *inputs, clause=clause)


def links_resistance(A_sw: Step, s: Step, d: Step, f_yw: Step, cot: Step, unit: str) -> Step:
    definition = f"V_Rd,s = A_sw/s × {_LEVER_ARM} × d × f_yw,θ × cot θ/1000"
    return compute(definition, unit, A_sw, s, d, f_yw, cot, clause=f"{STANDARD}, (6.8)")


def struts_resistance(f_ck: Step, b_w: Step, d: Step, cot: Step, eased: Step, unit: str) -> Step:
    """The struts carry the whole shear at a support, so they count with the share β of it."""
    strength = "0.6 × (1 − f_ck/250) × f_ck"
    definition = f"V_Rd,max = β × b_w × {_LEVER_ARM} × d × {strength}/(cot θ + 1/cot θ)/1000"
    return compute(definition, unit, eased, b_w, d, f_ck, cot, clause=f"{STANDARD}, (6.9)")
