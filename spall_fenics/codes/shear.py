"""EN 1992-1-1, 6.2, as EN 1992-1-2 Annex D uses it, with partial factors of 1. N, mm and MPa."""

from math import sqrt

_FRICTION = 0.15  # k₁ of (6.2)
_LEVER_ARM = 0.9  # of d
_FLATTEST = 2.5  # cot θ


def without_links(f_ck: float, b_w: float, d: float, A_sl: float, sigma_cp: float) -> float:
    """V_Rd,c by (6.2). Compression is positive. Valid for f_ck up to 90 MPa, where it is held."""
    f_ck = min(f_ck, 90.0)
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
