"""The allowance over the odds of the depth that is lost, as SVG."""

import math

import numpy as np
from markupsafe import Markup

from spall_fenics.report.colours import FIRE, GREY
from spall_fenics.report.svg import Drawing, Point
from spall_fenics.results.result import Record
from spall_fenics.verdict.odds import stored_odds

_WIDTH, _HEIGHT = 250, 150
_LEFT, _RIGHT, _TOP, _BOTTOM = 28.0, 238.0, 20.0, 120.0  # px
_TICKS = 5


def odds_drawing(result: Record) -> Markup | None:
    """None without odds."""
    answer, case = result.answer, result.case
    if not (odds := stored_odds(case, answer.odds)):
        return None
    allowance = answer.allowance.depth_mm if answer.allowance else None
    furthest = 1.1 * max(odds.depth_if_spalled(0.9), allowance or 0.0, 10.0)
    tick = 5 * math.ceil(furthest / _TICKS / 5)  # mm
    deepest = _TICKS * tick

    def at(depth_mm: float, share: float) -> Point:
        return _LEFT + (_RIGHT - _LEFT) * depth_mm / deepest, _BOTTOM + (_TOP - _BOTTOM) * share

    drawing = Drawing(_WIDTH, _HEIGHT, "The odds of the depth that is lost")
    drawing.text((2.0, 6.0), "How many in 100 lose no more", "start")
    for share in (0.0, 0.5, 0.9):
        drawing.line(at(0.0, share), at(deepest, share), colour=GREY, width=0.4)
        drawing.text((_LEFT - 4.0, at(0.0, share)[1]), f"{100 * share:.0f}", "end")
    for depth in range(0, deepest + 1, tick):
        drawing.line(at(depth, 0.0), at(depth, -0.03))
        drawing.text(at(depth, -0.09), str(depth))
    drawing.line(at(0.0, 1.0), at(0.0, 0.0), at(deepest, 0.0))
    drawing.text(at(0.5 * deepest, -0.22), "Mean depth lost (mm)")
    depths = np.linspace(0.0, deepest, 80)
    drawing.line(*(at(depth, odds.within(depth)) for depth in depths), width=1.6)
    if before := stored_odds(case, answer.own_tests.before if answer.own_tests else None):
        drawing.line(*(at(depth, before.within(depth)) for depth in depths), dashes="2 2")
        drawing.text(at(deepest, 0.3), "dotted: before your tests", "end")
    if allowance is not None:
        drawing.line(at(allowance, 0.0), at(allowance, 1.0), colour=FIRE, width=1.2, dashes="4 2")
        x, y = at(allowance, 0.12)
        anchor, shift = ("start", 4.0) if allowance < 0.5 * deepest else ("end", -4.0)
        drawing.text((x + shift, y), f"allowance {allowance:g} mm", anchor, FIRE)
    return drawing.svg
