"""Design strengths, and the values that a National Annex sets for them."""

from dataclasses import dataclass

from spall_fenics.codes.en1992_1_1_2004 import STANDARD
from spall_fenics.codes.steps import Step, compute


@dataclass(frozen=True)
class NationalValues:
    gamma_c: Step
    gamma_s: Step
    alpha_cc: Step


RECOMMENDED = NationalValues(
    gamma_c=Step("γ_c", 1.5, clause=f"{STANDARD}, 2.4.2.4"),
    gamma_s=Step("γ_s", 1.15, clause=f"{STANDARD}, 2.4.2.4"),
    alpha_cc=Step("α_cc", 1.0, clause=f"{STANDARD}, 3.1.6"),
)


def concrete_design_strength(f_ck: Step, national: NationalValues = RECOMMENDED) -> Step:
    inputs = (national.alpha_cc, f_ck, national.gamma_c)
    return compute("f_cd = α_cc × f_ck/γ_c", "MPa", *inputs, clause=f"{STANDARD}, (3.15)")


def steel_design_strength(f_yk: Step, national: NationalValues = RECOMMENDED) -> Step:
    return compute("f_yd = f_yk/γ_s", "MPa", f_yk, national.gamma_s, clause=f"{STANDARD}, 3.2.7")


def tendon_design_strength(f_pk: Step, national: NationalValues = RECOMMENDED) -> Step:
    """With f_p0.1k taken as 0.9 f_pk."""
    clause = f"{STANDARD}, 3.3.6"
    return compute("f_yd = 0.9 × f_pk/γ_s", "MPa", f_pk, national.gamma_s, clause=clause)
