"""5.6.3 and 5.7.3: the top bars with which a beam or a slab counts as continuous."""

from spall_fenics.codes.en1992_1_2_2004 import STANDARD
from spall_fenics.codes.steps import Step, compute

LEAST_MOMENT_SHARE = 0.85
"""Of a support's elastic moment: the cold design may redistribute 15 % of it."""
TOP_BARS_REACH = 0.3
"""Of the span, from each support that hogs."""
HIGHEST_CLASS_WITH_SHORT_BARS = 60


def top_steel_at(A_s_req: Step, x: Step, l_eff: Step) -> Step:
    """From R 90: what must be left at x from a support's centre, up to 0.3 l_eff."""
    definition = "A_s,req(x) = A_s,req × (1 − 2.5 × x/l_eff)"
    return compute(definition, "mm²", A_s_req, x, l_eff, clause=f"{STANDARD}, (5.11)")


def slab_needs_least_top_steel(
    is_cold_worked: bool, has_two_spans_and_free_ends: bool, can_spread_load: bool = True
) -> bool:
    return is_cold_worked or has_two_spans_and_free_ends or not can_spread_load


def least_top_steel(A_c: Step) -> Step:
    """Of such a slab, over its inner supports."""
    return compute("A_s,min = 0.005 × A_c", "mm²", A_c, clause=f"{STANDARD}, 5.7.3(3)")
