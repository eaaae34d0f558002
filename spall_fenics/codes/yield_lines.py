"""Johansen's yield lines in a rectangular slab on four edges, under an even load. Recalled.

x is the main span and y the cross span. Lengths are in m, moments in kNm/m and loads in kN/m².
"""

from math import sqrt

from spall_fenics.codes.en1992_1_1_2004 import STANDARD
from spall_fenics.codes.steps import Step, compute

CLAUSE = f"{STANDARD}, 5.6.2"
"""It allows the method, and gives none of its formulas."""


def reduced_span(way: str, length: Step, sagging: Step, hogging: tuple[Step, ...]) -> Step:
    """The pinned span that is as strong. `hogging` has the resistance of each fixed edge."""
    if not hogging:
        return length
    edges = [f"√(1 + {edge.symbol}/{sagging.symbol})" for edge in hogging]
    if len(edges) == 1:
        edges.append("1")
    definition = f"l_{way},r = 2 × {length.symbol}/({' + '.join(edges)})"
    inputs = (length, sagging, *dict.fromkeys(hogging))
    return compute(definition, "m", *inputs, meaning="The pinned span that is as strong")


def collapse_load(l_x: Step, l_y: Step, m_x: Step, m_y: Step) -> tuple[Step, ...]:
    """Of a pinned slab with these spans and sagging resistances. The last step is w_Rd,fi.

    The pattern is an upper bound, and leaves out the fans in the corners. So a tenth is taken off.
    """
    x, m = l_x.symbol, m_x.symbol
    l_e = compute(
        f"l_e = {l_y.symbol} × √({m}/{m_y.symbol})",
        "m",
        *(l_y, m_x, m_y),
        meaning="The cross span of a slab with the main resistance both ways",
    )
    a = compute(f"a = min({x}, l_e)", "m", l_x, l_e)
    ratio = compute(f"r = a/max({x}, l_e)", "", a, l_x, l_e)
    load = compute(
        f"w_Rd,fi = 0.9 × 24 × {m}/(a × (√(3 + r^2) − r))^2",
        "kN/m²",
        *(m_x, a, ratio),
        meaning="By yield lines, less a tenth",
        clause=CLAUSE,
    )
    return l_e, a, ratio, load


def ridge_distances(l_x: float, l_y: float, m_x: float, m_y: float) -> tuple[float, float]:
    """In that pinned slab: how far the yield lines reach from an end of each span.

    The slab between an edge and its yield lines rests on that edge.
    """
    stretch = sqrt(m_x / m_y)
    short, long = sorted((l_x, stretch * l_y))
    trapezium = 0.5 * short
    triangle = trapezium * (sqrt(3.0 + (short / long) ** 2) - short / long)
    if l_x == short:
        return trapezium, triangle / stretch
    return triangle, trapezium / stretch
