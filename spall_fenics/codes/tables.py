"""EN 1992-1-2's tabulated data (section 5). Recalled. Sizes are in mm, and classes in min.

They hold for normal-weight concrete up to C50/60 that does not spall, under the standard fire.
"""

type Row = tuple[float, float]
"""The least thickness or width, and the least axis distance."""

SLABS: dict[int, list[Row]] = {
    30: [(60, 10)], 60: [(80, 20)], 90: [(100, 30)], 120: [(120, 40)], 180: [(150, 55)],
    240: [(175, 65)],
}  # fmt: skip
"""Table 5.8: solid, one-way, simply supported."""
BEAMS: dict[int, list[Row]] = {
    30: [(80, 25), (120, 20), (160, 15), (200, 15)],
    60: [(120, 40), (160, 35), (200, 30), (300, 25)],
    90: [(150, 55), (200, 45), (300, 40), (400, 35)],
    120: [(200, 65), (240, 60), (300, 55), (500, 50)],
    180: [(240, 80), (300, 70), (400, 65), (600, 60)],
    240: [(280, 90), (350, 80), (500, 75), (700, 70)],
}
"""Table 5.5: simply supported, heated on three sides."""
WALLS: dict[int, list[Row]] = {
    30: [(120, 10)], 60: [(130, 10)], 90: [(140, 25)], 120: [(160, 35)], 180: [(210, 50)],
    240: [(270, 60)],
}  # fmt: skip
"""Table 5.4: load-bearing, heated on one side, with μ_fi = 0.7."""
MORE_FOR_STRAND = 15.0
"""5.2(5): added to the axis distance."""
STRONGEST_MPA = 50.0


def tabulated_class(table: dict[int, list[Row]], size: float, axis_distance: float) -> int:
    """The highest class with a row that is met, without interpolation; 0 if there is none."""
    met = (c for c, rows in table.items() for b, a in rows if size >= b and axis_distance >= a)
    return max(met, default=0)
