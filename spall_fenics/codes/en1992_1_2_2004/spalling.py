"""What EN 1992-1-2 asks for against spalling. Recalled, and not checked against its text."""

FIBRE_DOSE = 2.0  # kg/m³ of polypropylene; 6.2(2) method D, and clause 10 of the 2023 edition


def moisture_needs_assessment(moisture_percent: float) -> bool:
    """4.5.1: spalling is unlikely only below 3 % of moisture by weight."""
    return moisture_percent >= 3.0


def strength_needs_protection(f_ck_MPa: float) -> bool:
    """6.2: above C80/95 one of four methods is needed, such as the fibres."""
    return f_ck_MPa > 80.0
