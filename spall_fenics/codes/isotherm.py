"""EN 1992-1-2 Annex B.1, the 500 °C isotherm method. Recalled. N, mm and MPa."""

_LEAST_WIDTHS = {60: 90.0, 90: 120.0, 120: 160.0, 180: 200.0, 240: 280.0}


def isotherm_C(f_ck: float) -> float:
    """Concrete that has been hotter is left out: B.1.1, and 6.4.2.1 for high strength."""
    return 500.0 if f_ck < 55.0 else 460.0 if f_ck < 70.0 else 400.0


def least_width(minutes: float) -> float | None:
    """Table B.1. None beyond its end."""
    return next((width for most, width in _LEAST_WIDTHS.items() if minutes <= most), None)


def stress_block(f_ck: float) -> tuple[float, float]:
    """λ and η of EN 1992-1-1, (3.19) to (3.22): its depth over x, and its stress over f_ck."""
    above = min(max(f_ck - 50.0, 0.0), 40.0)
    return 0.8 - above / 400.0, 1.0 - above / 200.0


def bending_resistance(f_ck: float, b: float, d: float, tension: float) -> tuple[float, float]:
    """M_Rd,fi by Figure B.2, and the depth of the stress block, for a force in the bars that yield.

    Raises ValueError where the neutral axis lies too deep for them to do so.
    """
    depth_share, stress_share = stress_block(f_ck)
    block = tension / (stress_share * f_ck * b)
    if block / depth_share > 0.6 * d:
        raise ValueError("its bars would not yield")
    return tension * (d - 0.5 * block), block
