"""5.3.2, (5.7): Method A for braced columns."""

from spall_fenics.codes.en1992_1_1_2004.materials import RECOMMENDED, NationalValues
from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.scope import need
from spall_fenics.codes.steps import Step, compute

CLAUSE = f"{STANDARD}, 5.3.2"
MOST_STEEL = 0.04  # of A_c
LONGEST_SIDE = 1.5  # of the shorter
MOST_ECCENTRICITY = 0.15
"""Of the side, as recommended. A National Annex may allow up to 0.4."""
_EQUATION = f"{STANDARD}, (5.7)"


def utilisation(N_Ed_fi: Step, N_Rd: Step) -> Step:
    """μ_fi, of a column or a wall."""
    need(N_Ed_fi.value <= N_Rd.value, "its load is above its cold design resistance")
    return compute("μ_fi = N_Ed,fi/N_Rd", "", N_Ed_fi, N_Rd, clause=f"{STANDARD}, (5.6)")


def mechanical_ratio(A_s: Step, f_yd: Step, A_c: Step, f_cd: Step) -> Step:
    return compute("ω = A_s × f_yd/(A_c × f_cd)", "", A_s, f_yd, A_c, f_cd, clause=_EQUATION)


def width_of_a_rectangle(A_c: Step, b: Step, h: Step, symbol: str = "b′") -> Step:
    return compute(f"{symbol} = 2 × A_c/(b + h)", "mm", A_c, b, h, clause=_EQUATION)


def fire_resistance(
    mu_fi: Step,
    omega: Step,
    a: Step,
    length: Step,
    width: Step,
    bars: int,
    national: NationalValues = RECOMMENDED,
) -> tuple[Step, ...]:
    """The last step is R. What is safer than a limit of the formula is taken at that limit."""
    need(a.value >= 25.0, "its axis distance is under 25 mm")
    need(length.value <= 6.0, "it is longer than 6 m")
    need(width.value >= 200.0, "it is narrower than 200 mm")
    need(bars >= 4, "it has fewer than four bars")
    terms = (
        compute(
            "R_η = 83 × [1 − μ_fi × (1 + ω)/(0.85/α_cc + ω)]",
            "",
            *(mu_fi, omega, national.alpha_cc),
            clause=_EQUATION,
        ),
        compute("R_a = 1.6 × (min(a, 80) − 30)", "", a, clause=_EQUATION),
        compute("R_l = 9.6 × (5 − max(l_0,fi, 2))", "", length, clause=_EQUATION),
        compute("R_b = 0.09 × min(b′, 450)", "", width, clause=_EQUATION),
        Step("R_n", 12.0 if bars > 4 else 0.0, meaning=f"For {bars} bars", clause=_EQUATION),
    )
    definition = "R = 120 × [max(R_η + R_a + R_l + R_b + R_n, 0)/120]^1.8"
    return (*terms, compute(definition, "min", *terms, clause=_EQUATION))
