"""EN 13501-2:2016, the classes of fire resistance. Recalled."""

CLASSES = (15, 20, 30, 45, 60, 90, 120, 180, 240, 360)  # min
_ROUNDING = 1e-6


def class_of(minutes: float) -> int:
    """The highest that these minutes earn, or 0."""
    return max((c for c in CLASSES if c <= minutes + _ROUNDING), default=0)
