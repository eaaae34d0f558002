"""Links, and the detailing of bars along a span. Both standards are recalled."""

GREATEST_SPACING = 0.75
"""Of d, along the member: EN 1992-1-1, 9.2.2(6). A crack can pass between links further apart."""
LEAST_STEEL = 0.0013
"""Of b d: EN 1992-1-1, 9.2.1.1. A section with less in tension counts as unreinforced."""
TOP_BARS_FROM_MIN, TOP_BARS_REACH = 90.0, 0.3
"""EN 1992-1-2, 5.6.3(3) and 5.7.3(2): from R 90, top bars run over this share of each span."""


def top_steel_share(share_of_span: float) -> float:
    """Of the top steel over a support, what must be left this far from it: EN 1992-1-2, (5.11)."""
    return 1.0 - 2.5 * share_of_span
