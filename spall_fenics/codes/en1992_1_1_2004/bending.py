"""3.1.7(3): the rectangular stress block, and a rectangle's resistance to bending by it."""

from spall_fenics.codes.en1992_1_1_2004 import STANDARD
from spall_fenics.codes.steps import Step, compute

DEEPEST_AXIS = Step("ξ_lim", 0.6)
"""x/d, about where bars of 500 MPa no longer yield."""
_ORDINARY_MPA = 50.0


def stress_block(f_ck: Step) -> tuple[Step, Step]:
    """λ, its depth over x, and η, its stress over the strength. Held at their values for C90."""
    clause = f"{STANDARD}, (3.19) to (3.22)"
    if f_ck.value <= _ORDINARY_MPA:
        return Step("λ", 0.8, clause=clause), Step("η", 1.0, clause=clause)
    return (
        compute("λ = 0.8 − (min(f_ck, 90) − 50)/400", "", f_ck, clause=clause),
        compute("η = 1 − (min(f_ck, 90) − 50)/200", "", f_ck, clause=clause),
    )


def bending_resistance(
    f_ck: Step, f_cd: Step, f_yd: Step, A_s: Step, b: Step, d: Step
) -> tuple[Step, ...]:
    """The last step is M_Rd. Bars in compression do not count.

    Where the block would lie too deep, it is held at its limit: such bars keep that lever arm.
    """
    depth, stress = stress_block(f_ck)
    clause = f"{STANDARD}, 6.1"
    block = compute(
        "λx = min(A_s × f_yd/(η × f_cd × b), λ × ξ_lim × d)",
        "mm",
        *(A_s, f_yd, stress, f_cd, b, depth, DEEPEST_AXIS, d),
        clause=clause,
    )
    moment = compute(
        "M_Rd = A_s × f_yd × (d − λx/2)/10^6",
        "kNm",
        *(A_s, f_yd, d, block),
        meaning="The cold design resistance",
        clause=clause,
    )
    return block, moment
