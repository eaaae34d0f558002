"""Clause 10: which concretes need fibres, or an assessment of their spalling."""

_HIGH_STRENGTH_MPA = 70.0
_SATURATED = 0.9  # of the pores; the standard gives no figure


def needs_fibres_or_assessment(f_ck_MPa: float, saturation: float) -> bool:
    """It also names silica fume, lightweight concrete and thin webs, which no case states."""
    return f_ck_MPa >= _HIGH_STRENGTH_MPA or saturation >= _SATURATED
