"""Design at 20 °C by EN 1992-1-1 (recalled), in N, mm and MPa. It uses nothing of the product."""

from itertools import product
from math import pi, sqrt

import numpy as np

F_YK = 500.0
F_YD = F_YK / 1.15
E_S = 200e3
CRUSHING = 3.5e-3
POINTS = 101  # along each span


def bar_area(diameter):
    return pi * diameter**2 / 4


def ultimate(dead, imposed):
    return 1.35 * dead + 1.5 * imposed


def _support_moments(spans, loads):
    """By the equation of three moments. Hogging is negative."""
    count = len(spans) + 1
    matrix, right = np.eye(count), np.zeros(count)
    for i in range(1, count - 1):
        a, b = spans[i - 1], spans[i]
        matrix[i, i - 1 : i + 2] = a, 2 * (a + b), b
        right[i] = -(loads[i - 1] * a**3 + loads[i] * b**3) / 4
    return np.linalg.solve(matrix, right)


def envelope(spans, dead, imposed, redistribution):
    """The greatest sagging, hogging and shear, over every pattern of the imposed load."""
    patterns = [
        [ultimate(dead, imposed * is_loaded) for is_loaded in pattern]
        for pattern in product((0, 1), repeat=len(spans))
    ]
    elastic = np.array([_support_moments(spans, loads) for loads in patterns])
    hogging = (1 - redistribution) * -elastic.min()
    sagging = shear = 0.0
    for loads, at_supports in zip(patterns, np.maximum(elastic, -hogging), strict=True):
        for i, (span, load) in enumerate(zip(spans, loads, strict=True)):
            x, slope = np.linspace(0, span, POINTS), (at_supports[i + 1] - at_supports[i]) / span
            sagging = max(sagging, (at_supports[i] + slope * x + load * x * (span - x) / 2).max())
            shear = max(shear, load * span / 2 + abs(slope))
    return sagging, hogging, shear


def tension_steel(moment, b, d, f_ck):
    """With the minimum of 9.2.1.1. None where the section would need compression steel."""
    K = moment / (b * d * d * f_ck)
    if K > 0.167:
        return None
    z = min(d * (0.5 + sqrt(0.25 - K / 1.134)), 0.95 * d)
    least = max(0.26 * 0.3 * f_ck ** (2 / 3) / F_YK, 0.0013) * b * d
    return max(moment / (F_YD * z), least)


def shear_without_links(b, d, steel, f_ck):
    k, rho = min(1 + sqrt(200 / d), 2), min(steel / (b * d), 0.02)
    return max(0.12 * k * (100 * rho * f_ck) ** (1 / 3), 0.035 * k**1.5 * sqrt(f_ck)) * b * d


def links_per_mm(shear, b, d, f_ck, cot):
    """A_sw/s with the minimum of 9.2.2(5). None where the struts would crush."""
    z = 0.9 * d
    if shear > b * z * 0.6 * (1 - f_ck / 250) * f_ck / 1.5 / (cot + 1 / cot):
        return None
    return max(shear / (z * F_YD * cot), 0.08 * sqrt(f_ck) / F_YK * b)


def column_resistance(side, rows, f_ck, length, eccentricity):
    """N_Rd of a braced square column by nominal curvature, 5.8.8. `rows` are (depth, area)."""
    f_cd, d = 0.85 * f_ck / 1.5, max(depth for depth, _ in rows)
    omega = sum(area for _, area in rows) * F_YD / (side**2 * f_cd)
    is_slender = length / (side / sqrt(12)) > 25
    best = 0.0
    for x in np.linspace(0.1, 3, 300) * side:
        block = min(0.8 * x, side)
        N = f_cd * side * block
        M = N * (side - block) / 2
        for depth, area in rows:
            force = area * np.clip(E_S * CRUSHING * (1 - depth / x), -F_YD, F_YD)
            N, M = N + force, M + force * (side / 2 - depth)
        K_r = min((1 + omega - N / (side**2 * f_cd)) / (0.6 + omega), 1)
        second_order = K_r * F_YD / E_S / (0.45 * d) * length**2 / 10 if is_slender else 0
        if N * max(eccentricity + length / 400 + second_order, side / 30, 20) <= M:
            best = max(best, N)
    return float(best)
