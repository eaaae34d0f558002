"""What stands beside a form as it is typed: the sketch, the fire and the code's answer."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.schema import Case
from spall_fenics.errors import OverloadError
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.report.code_answer import code_answer
from spall_fenics.report.colours import FIRE, GREY
from spall_fenics.report.member_drawing import member_drawing
from spall_fenics.report.section_drawing import section_drawing
from spall_fenics.report.svg import Drawing
from spall_fenics.structure.member import refuse_overload
from spall_fenics.verdict.rating import standard_fire
from spall_fenics.web.wording import in_words

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 330, 110, 48.0, 310.0, 10.0, 90.0  # px
_POINTS, _ROUND_TO = 200, 200.0  # along the curve, and °C
_OVER_COLD = "is NOT within"


def fire_drawing(case: Case) -> Markup:
    times = np.linspace(0.0, case.time.duration, _POINTS)
    fires = {case.faces[name].fire: fire for name, fire in case.fires().items()}
    curves = [np.array([fire(time) for time in times]) - ZERO_CELSIUS for fire in fires.values()]
    top = _ROUND_TO * max(np.ceil(np.max(curves) / _ROUND_TO), 1.0)
    drawing = Drawing(_WIDTH, _HEIGHT, "The fire")
    drawing.line((_LEFT, _TOP), (_LEFT, _BOTTOM), (_RIGHT, _BOTTOM), colour=GREY)
    for curve in curves:
        heights = _BOTTOM - (_BOTTOM - _TOP) * curve / top
        points = zip(np.linspace(_LEFT, _RIGHT, _POINTS), heights, strict=True)
        drawing.line(*points, colour=FIRE, width=1.5)
    drawing.text((_LEFT - 4.0, _TOP), f"{top:.0f} °C", "end")
    drawing.text((_LEFT - 4.0, _BOTTOM), "0", "end")
    drawing.text((_RIGHT, _BOTTOM + 10.0), f"{case.time.duration_min:g} min", "end")
    return drawing.svg


def overload_of(case: Case) -> str:
    try:
        refuse_overload(case)
    except OverloadError as error:
        return in_words(str(error).split(": ", 2)[-1])
    return ""


@dataclass(frozen=True)
class Beside:
    drawings: list[Markup]
    lines: list[tuple[str, str]]
    overload: str
    """Why it cannot stand even before the fire."""
    fails_cold: bool
    """Whether it stands, but not with the factors of the cold design."""
    warnings: list[str]

    @classmethod
    def of(cls, case: Case, is_overloaded: bool) -> "Beside":
        drawings = [] if case.is_solid else [section_drawing(case), member_drawing(case)]
        if case.fires() and not standard_fire(case):
            drawings.append(fire_drawing(case))
        overload = overload_of(case) if is_overloaded else ""
        lines = [] if overload else list(code_answer(case))
        fails_cold = any(_OVER_COLD in text for _, text in lines)
        return cls([*filter(None, drawings)], lines, overload, fails_cold, input_warnings(case))
