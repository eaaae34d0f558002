"""Section 6: what high-strength concrete changes in the tables and the simplified methods."""

from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.scope import need
from spall_fenics.codes.steps import Step, compute

NORMAL, WITHOUT_RULES = 0, 3
_CLASS_FROM_MPA = {1: 55.0, 2: 70.0, 3: 90.0}
_DEPTH_FACTORS = {NORMAL: 1.0, 1: 1.1, 2: 1.3}
_MOMENT_FACTORS = {NORMAL: 1.0, 1: 0.98, 2: 0.95}
_MOMENT_FACTORS_AT_50_MM = {1: 0.95, 2: 0.85}
_THICK_SLAB_MM = 120.0
TOO_STRONG = "it is C90/105 or stronger, for which 6.4.2 gives no factors"


def strength_class(f_ck: float) -> int:
    """6.1: 1 is C55 to C60, 2 is C70 to C80, and 3 is C90. A strength has the grade it reaches."""
    reached = (number for number, least in _CLASS_FROM_MPA.items() if f_ck >= least)
    return max(reached, default=NORMAL)


def _class_with_rules(f_ck: float) -> int:
    need(strength_class(f_ck) != WITHOUT_RULES, TOO_STRONG)
    return strength_class(f_ck)


def depth_factor(f_ck: float) -> Step:
    """k: the depth that is lost, over that of the 500 °C isotherm."""
    number = _class_with_rules(f_ck)
    meaning = f"For strength class {number}" if number else "For normal strength"
    return Step("k", _DEPTH_FACTORS[number], meaning=meaning, clause=f"{STANDARD}, 6.4.2.1")


def moment_factor(f_ck: float, slab_mm: float | None = None) -> Step:
    """k_m. `slab_mm` is the thickness of a slab that is heated on its tension side."""
    number, clause = _class_with_rules(f_ck), f"{STANDARD}, Table 6.2N"
    if number == NORMAL or slab_mm is None or slab_mm >= _THICK_SLAB_MM:
        return Step("k_m", _MOMENT_FACTORS[number], clause=clause)
    return compute(
        "k_m = k_50 + (k_120 − k_50) × (max(h, 50) − 50)/(120 − 50)",
        "",
        Step("k_50", _MOMENT_FACTORS_AT_50_MM[number]),
        Step("k_120", _MOMENT_FACTORS[number]),
        Step("h", slab_mm),
        clause=clause,
    )


def column_as_of_normal_strength(k: Step, a_m: Step, b_m: Step) -> tuple[Step, Step]:
    """6.4.3, read backwards for Method A: the a and b′ that are left after its additions."""
    clause = f"{STANDARD}, 6.4.3"
    a = compute("a = a_m/k", "mm", a_m, k, clause=clause)
    return a, compute("b′ = b_m − 2 × (k − 1) × a", "mm", b_m, k, a, clause=clause)
