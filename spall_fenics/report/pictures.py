"""The Matplotlib figures of a run."""

from collections.abc import Callable, Sequence
from typing import Any

from spall_fenics.report import field_figures, history_figures, member_figures, solid_figures
from spall_fenics.report.allowance_figure import allowance_figure
from spall_fenics.report.law_figure import law_figure
from spall_fenics.report.plotting import Picture, panels, style
from spall_fenics.report.sketch import sketch
from spall_fenics.report.solid_sketch import solid_sketch
from spall_fenics.results.result import Record


def member_picture(result: Record) -> Picture:
    if result.case.is_solid:
        with style():
            return solid_sketch(result.case, result.profiles[0])
    spalled = result.profiles[-1] if result.answer.spalling_depth_mm else None
    with style():
        return sketch(result.case, spalled, result.answer.bars_C)


def _drawn(
    result: Record, drawings: Sequence[tuple[Callable[[Record], Picture], Any]]
) -> list[Picture]:
    with style():
        return [draw(result) for draw, wanted in drawings if wanted and len(result.profiles) > 1]


def of_the_member(result: Record) -> list[Picture]:
    """The sketch comes first."""
    answer, solid = result.answer, result.case.is_solid
    drawings = [
        (allowance_figure, (answer.allowance and answer.allowance.trials) or answer.own_tests),
        (
            history_figures.capacity,
            answer.interaction is not None and not result.case.role.is_whole,
        ),
        (member_figures.along_the_member, answer.shapes),
        (member_figures.through_the_fire, answer.shapes),
        (
            history_figures.failure if solid else history_figures.spalling,
            answer.spalling_depth_mm or answer.peak_failure is not None,
        ),
    ]
    return [member_picture(result), *_drawn(result, drawings)]


def of_the_fields(result: Record) -> list[Picture]:
    """These need only the case's own run."""
    answer, wall, solid = result.answer, result.case.is_wall, result.case.is_solid
    drawings = [
        (field_figures.section_outlines, not (wall or solid)),
        (history_figures.probes, True),
        (field_figures.wall_profiles, wall),
        (field_figures.wall_maps, wall),
        (field_figures.section_maps, not (wall or solid)),
        (solid_figures.three_cuts, solid),
        (solid_figures.one_cut_in_time, solid),
        (law_figure, result.case.own_laws),
        (history_figures.water, answer.balance("water")),
    ]
    return _drawn(result, drawings)


def pictures(result: Record) -> list[Picture]:
    return of_the_member(result) + of_the_fields(result)


def first_figure() -> str:
    """One that nobody sees."""
    with style():
        figure, (axes,) = panels(1, height=1.0)
        axes.set(title="θ", xlabel="0")
    return Picture("", figure).png
