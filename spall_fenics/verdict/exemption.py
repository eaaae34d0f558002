"""Whether EN 1992-1-2:2004 lets a member go without an assessment of its spalling."""

from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004 import spalling as code
from spall_fenics.physics.eurocode import MEAN_MARGIN
from spall_fenics.verdict.rating import standard_fire


def why_spalling_is_assessed(case: Case) -> str:
    """As in "Spalling must be assessed at 3.5 % of moisture". Empty if the member is exempt."""
    return next(filter(None, map(_of_one_concrete, case.by_region)), "")


def _of_one_concrete(case: Case) -> str:
    moisture = round(case.bulk[1], 2)
    if not standard_fire(case):
        return "in any fire but the standard one"
    if code.moisture_needs_assessment(moisture):
        return f"at {moisture:.2g} % of moisture"
    if not (concrete := case.concrete):
        return "where the strength is not given"
    if code.strength_needs_protection(concrete.compressive_strength_MPa - 1e-6 * MEAN_MARGIN):
        return "above C80/95"
    if any(depth > 0.0 for test in concrete.tests or () for depth in test.spalled_mm):
        return "once a specimen of the mix has spalled"
    return ""
