"""EN 1363-1:2020, tests of fire resistance. Recalled."""

STANDARD = "EN 1363-1:2020"
E_AND_I_END_WITH_R = f"{STANDARD}, 11.4"
"""Integrity and insulation are taken to fail when the load-bearing capacity does."""
