"""The limits on temperature: of the face away from the fire, and of the steel."""

from spall_fenics.codes.en1992_1_2_2004 import STANDARD

SEPARATING = f"{STANDARD}, 2.1.2"
INSULATION_RISES = (140.0, 180.0)
"""K, of the mean and of any point."""
CRITICAL_BAR_C, CRITICAL_TENDON_C = 500.0, 350.0
"""5.2(4) and (5). The second is for strands and wires."""
