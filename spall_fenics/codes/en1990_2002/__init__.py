"""EN 1990:2002, the basis of design, with EN 1991-1-2's rule for a fire. Recalled."""

STANDARD = "EN 1990:2002"
