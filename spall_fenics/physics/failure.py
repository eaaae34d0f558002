"""Failure functions: concrete spalls where F > 1. Stresses in Pa, compression negative."""

import numpy as np

from spall_fenics.physics.ops import Value

ECCENTRICITY = 0.505
"""e_F, the paper's fit to the biaxial tests of He and Song (2008)."""


def menetrey_willam(
    principal: tuple[Value, Value, Value], f_c: Value, f_t: Value, e: float = ECCENTRICITY
) -> Value:
    """F for any three principal stresses. Menétrey and Willam (1995); 0.5 < e ≤ 1."""
    mean = sum(principal) / 3.0
    s1, s2, s3 = (stress - mean for stress in principal)
    rho = np.sqrt(s1 * s1 + s2 * s2 + s3 * s3)
    cos_3_lode = 3.0 * np.sqrt(6.0) * s1 * s2 * s3 / np.maximum(rho**3, 1e-30)
    cos = np.cos(np.arccos(np.clip(cos_3_lode, -1.0, 1.0)) / 3.0)
    ellipse = 4.0 * (1.0 - e * e) * cos * cos
    r = (ellipse + (2.0 * e - 1.0) ** 2) / (
        2.0 * (1.0 - e * e) * cos + (2.0 * e - 1.0) * np.sqrt(ellipse + 5.0 * e * e - 4.0 * e)
    )
    friction = 3.0 * (f_c * f_c - f_t * f_t) / (f_c * f_t) * e / (e + 1.0)
    return 1.5 * (rho / f_c) ** 2 + friction * (rho * r / np.sqrt(6.0) + mean) / f_c


def benes_stefan(pore_stress: Value, plane_stress: Value, f_c: Value, f_t: Value) -> Value:
    """`menetrey_willam` for tension across a face and equal compression along it (the paper)."""
    shear = (pore_stress - plane_stress) / f_c
    confinement = (2.0 * ECCENTRICITY - 1.0) / (ECCENTRICITY + 1.0)
    ratio = f_t / f_c
    return shear * shear + (1.0 - ratio * ratio) / f_t * (pore_stress + confinement * plane_stress)
