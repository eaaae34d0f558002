"""The least crookedness and eccentricity that a compressed member is designed with."""


def initial_bow(buckling_length: float) -> float:
    """5.2(7): e_i = l₀/400, in the unit of that length."""
    return buckling_length / 400.0


def least_eccentricity_mm(depth_mm: float) -> float:
    """6.1(4): e₀ = h/30, and at least 20 mm."""
    return max(depth_mm / 30.0, 20.0)
