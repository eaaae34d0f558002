"""What EN 1992-1-2 asks for against spalling. Recalled, and not checked against its text."""

FIBRE_DOSE = 2.0  # kg/m³ of polypropylene; 6.2(2) method D, and clause 10 of the 2023 edition


def moisture_needs_assessment(moisture_percent: float) -> bool:
    """2004 edition, 4.5.1: spalling is unlikely only below 3 % of moisture by weight."""
    return moisture_percent >= 3.0


def strength_needs_protection(f_ck_MPa: float) -> bool:
    """2004 edition, 6.2: above C80/95 one of four methods is needed, such as the fibres."""
    return f_ck_MPa > 80.0


def needs_fibres_or_assessment_2023(f_ck_MPa: float, saturation: float) -> bool:
    """2023 edition, clause 10: from C70, or if saturated, which is here taken as 90 % of the pores.

    It also names silica fume, lightweight concrete and thin webs, which a case does not state.
    """
    return f_ck_MPa >= 70.0 or saturation >= 0.9
