"""Links, and the detailing of bars along a span. Both standards are recalled."""

import numpy as np

_PROOF = {100.0: 1.0, 400.0: 0.7, 500.0: 0.57, 700.0: 0.1, 1200.0: 0.0}
GREATEST_SPACING = 0.75
"""Of d, along the member: EN 1992-1-1, 9.2.2(6). A crack can pass between links further apart."""
LEAST_STEEL = 0.0013
"""Of b d: EN 1992-1-1, 9.2.1.1. A section with less in tension counts as unreinforced."""
TOP_BARS_FROM_MIN, TOP_BARS_REACH = 90.0, 0.3
"""EN 1992-1-2, 5.6.3(3) and 5.7.3(2): from R 90, top bars run over this share of each span."""


def proof_share(celsius: float) -> float:
    """The 0.2 % proof strength of a bar over its cold f_yk, from 20 to 1200 °C.

    EN 1992-1-2:2004, Figure 4.2a, curve 3. It holds for steel that strains by less than 2 %.
    """
    return float(np.interp(celsius, list(_PROOF), list(_PROOF.values())))


def top_steel_share(share_of_span: float) -> float:
    """Of the top steel over a support, what must be left this far from it: EN 1992-1-2, (5.11)."""
    return 1.0 - 2.5 * share_of_span
