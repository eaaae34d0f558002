"""The limits on temperature: of the face away from the fire, and of the steel."""

INSULATION_RISES = (140.0, 180.0)
"""K, of the mean and of any point, by 2.1.2."""
CRITICAL_BAR_C, CRITICAL_TENDON_C = 500.0, 350.0
"""5.2(4) and (5). The second is for strands and wires."""
