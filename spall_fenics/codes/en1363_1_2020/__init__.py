"""EN 1363-1:2020, tests of fire resistance. Recalled."""

STANDARD = "EN 1363-1:2020"
