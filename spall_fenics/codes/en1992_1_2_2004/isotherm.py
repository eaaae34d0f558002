"""Annex B.1, the 500 °C isotherm method."""

from collections.abc import Mapping, Sequence

from spall_fenics.codes.en1992_1_1_2004.bending import DEEPEST_AXIS, stress_block
from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.en1992_1_2_2004.high_strength import strength_class
from spall_fenics.codes.scope import need
from spall_fenics.codes.steps import Step, compute

CLAUSE = f"{STANDARD}, Annex B.1"
LEAST_OPENING_FACTOR = 0.14  # m^½, of a parametric fire
_WIDTHS_BY_MINUTES = {60: 90.0, 90: 120.0, 120: 160.0, 180: 200.0, 240: 280.0}
_WIDTHS_BY_FIRE_LOAD = {200: 100.0, 300: 140.0, 400: 160.0, 600: 200.0, 800: 240.0}
_ISOTHERMS_C = {0: 500.0, 1: 460.0, 2: 400.0, 3: 400.0}
"""By strength class. 6.4.2.1's k converts the depth of 500 °C to that of these. It gives nothing
for class 3, which the method does not cover."""


def isotherm_C(f_ck: float) -> float:
    """Concrete that has been hotter is left out."""
    return _ISOTHERMS_C[strength_class(f_ck)]


def _least_width(widths: Mapping[int, float], asked: float, unit: str) -> Step:
    need(asked <= max(widths), f"Table B.1 ends at {max(widths)} {unit}")
    row = min(most for most in widths if asked <= most)
    return Step("b_min", widths[row], "mm", meaning=f"For {row} {unit}", clause=CLAUSE)


def least_width(minutes: float) -> Step:
    """Table B.1, under the standard fire."""
    return _least_width(_WIDTHS_BY_MINUTES, minutes, "min")


def least_width_in_a_parametric_fire(fire_load_MJ_m2: float) -> Step:
    return _least_width(_WIDTHS_BY_FIRE_LOAD, fire_load_MJ_m2, "MJ/m²")


def steel_force(bars: Sequence[tuple[float, float]], meaning: str, clause: str) -> Step:
    """F_s, from each bar's area and hot strength. Those of like strength are taken together."""
    alike: dict[int, list[tuple[float, float]]] = {}
    for area, strength in sorted(bars, key=lambda bar: bar[1]):
        alike.setdefault(round(strength), []).append((area, strength))
    if not alike:
        return Step("F_s", 0.0, "kN", meaning="It has no bars")
    inputs, terms = [], []
    for n, group in enumerate(alike.values(), start=1):
        area, force = sum(A for A, _ in group), sum(A * f for A, f in group)
        inputs += [Step(f"A_s{n}", area), Step(f"f_s{n}", force / area)]
        terms.append(f"A_s{n} × f_s{n}")
    definition = f"F_s = ({' + '.join(terms)})/1000"
    return compute(definition, "kN", *inputs, meaning=meaning, clause=clause)


def block_depth(f_ck: Step, F_s: Step, b_fi: Step) -> Step:
    _, stress = stress_block(f_ck)
    inputs = (F_s, stress, f_ck, b_fi)
    return compute("λx = 1000 × F_s/(η × f_ck × b_fi)", "mm", *inputs, clause=CLAUSE)


def bending_resistance(
    f_ck: Step, F_s: Step, b_fi: Step, d_fi: Step, k_m: Step | None = None
) -> tuple[Step, ...]:
    """Figure B.2, with 6.4.2.2's k_m for high strength. The last step is M_Rd,fi."""
    (depth, stress), block = stress_block(f_ck), block_depth(f_ck, F_s, b_fi)
    need(block.value / depth.value <= DEEPEST_AXIS.value * d_fi.value, "its bars would not yield")
    symbol = "M_500" if k_m else "M_Rd,fi"
    moment = compute(f"{symbol} = F_s × (d_fi − λx/2)/1000", "kNm", F_s, d_fi, block, clause=CLAUSE)
    if not k_m:
        return stress, block, moment
    reduced = compute("M_Rd,fi = k_m × M_500", "kNm", k_m, moment, clause=f"{STANDARD}, 6.4.2.2")
    return stress, block, moment, k_m, reduced


def axial_resistance(f_ck: Step, A_c_fi: Step, F_s: Step) -> tuple[Step, ...]:
    """Of the section alone. The last step is N_Rd,fi."""
    _, stress = stress_block(f_ck)
    definition = "N_Rd,fi = η × f_ck × A_c,fi/1000 + F_s"
    return stress, compute(definition, "kN", stress, f_ck, A_c_fi, F_s, clause=CLAUSE)
