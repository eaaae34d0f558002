"""9.2: the least steel and the spacing of links."""

GREATEST_SPACING = 0.75
"""Of d, along the member: 9.2.2(6). A crack can pass between links further apart."""
LEAST_STEEL = 0.0013
"""Of b d: 9.2.1.1. A section with less in tension counts as unreinforced."""
