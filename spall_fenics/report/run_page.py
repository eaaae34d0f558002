"""report.html: what was analysed, the verdict, the figures and the inputs on one page."""

from typing import Any

from spall_fenics.report import answers, field_figures, headline, history_figures, member_figures
from spall_fenics.report.allowance_figure import ALLOWANCE_HEADING, allowance_figure
from spall_fenics.report.calculation import calculation
from spall_fenics.report.inputs import entries, outline
from spall_fenics.report.plotting import Picture, page, style
from spall_fenics.report.sketch import sketch
from spall_fenics.results.result import Record
from spall_fenics.verdict.rating import rating_label
from spall_fenics.verdict.wording import in_a_hundred, millimetres


def _member(result: Record) -> Picture:
    spalled = result.profiles[-1] if result.answer.spalling_depth_mm else None
    with style():
        return sketch(result.case, spalled, result.answer.bars_C)


def pictures(result: Record) -> list[Picture]:
    """The sketch comes first."""
    answer, wall = result.answer, result.case.is_wall
    drawings = [
        (allowance_figure, answer.allowance or answer.own_tests),
        (history_figures.capacity, answer.interaction is not None and answer.shapes is None),
        (member_figures.along_the_member, answer.shapes),
        (member_figures.through_the_fire, answer.shapes),
        (history_figures.spalling, answer.spalling_depth_mm or answer.peak_failure is not None),
        (field_figures.section_outlines, not wall),
        (history_figures.probes, True),
        (field_figures.wall_profiles, wall),
        (field_figures.wall_maps, wall),
        (field_figures.section_maps, not wall),
        (history_figures.water, answer.balance("water")),
    ]
    with style():
        drawn = [draw(result) for draw, wanted in drawings if wanted and len(result.profiles) > 1]
    return [_member(result), *drawn]


def tiles(result: Record) -> list[tuple[str, str]]:
    answer, odds, tiles = result.answer, result.answer.odds, []
    if answer.rating:
        tiles.append(("Fire resistance", rating_label(answer.rating)))
    if answer.allowance and answer.allowance.depth_mm is not None:
        tiles.append(("It can lose", f"{answer.allowance.depth_mm:g} mm"))
    if answer.pass_probability is not None:
        tiles.append(("Chance of passing", f"{in_a_hundred(answer.pass_probability)} %"))
    if odds and odds.spalling_probability:
        tiles.append(("Chance of spalling", headline.per_cent(odds.spalling_probability)))
    if odds and odds.spalling_probability and odds.depth_if_spalled_mm:
        tiles.append(("Depth if it spalls", f"{odds.depth_if_spalled_mm['50']:.0f} mm"))
    elif answer.spalling_depth_mm or result.case.predicts_spalling:
        tiles.append(("Spalling depth", millimetres(answer.lost_mm)))
    if answer.steel_peak_C is not None:
        bare = "" if answer.cover_exposed_min is None else ", where it is bare"
        tiles.append((f"Hottest steel{bare}", f"{answer.steel_peak_C:.0f} °C"))
    if answer.peak_pressure_MPa is not None:
        tiles.append(("Peak pore pressure", f"{answer.peak_pressure_MPa:.2f} MPa"))
    return tiles


def _first_screen(result: Record) -> dict[str, Any]:
    shown = tiles(result)
    return {
        "title": result.case.title,
        "verdict": headline.verdict(result),
        "tone": headline.tone(result),
        "criteria": answers.criteria_rows(result.answer),
        "outline": outline(result.case),
        "tiles": shown,
        "findings": [row for row in answers.findings(result) if row not in shown],
        "warnings": result.answer.chief_warnings,
        "routine": result.answer.routine_warnings,
        "caveat": answers.limits(result),
    }


def report_page(result: Record) -> str:
    answer, (member, *drawn) = result.answer, pictures(result)
    stack = ", ".join(f"{name} {version}" for name, version in answer.versions.items())
    footer = f"{answer.steps} steps. Computed with {stack}."
    if answer.criteria:
        of_allowance = drawn.pop(0) if drawn and drawn[0].heading == ALLOWANCE_HEADING else None
        return page(
            "calculation.html",
            kind="Calculation of fire resistance",
            sketch=member,
            allowance_picture=of_allowance,
            pictures=drawn,
            tables=[("Computed minus measured", answers.gauge_rows(result))],
            versions=footer,
            **_first_screen(result) | calculation(result),
        )
    return page(
        kind="Concrete in fire",
        sketch=member,
        pictures=drawn,
        tables=[
            ("Computed minus measured", answers.gauge_rows(result)),
            ("What was run", [("Key", "Value", "Note"), *entries(result.case)]),
        ],
        footer=footer,
        **_first_screen(result),
    )


def notebook_view(result: Record) -> str:
    return page("summary.html", sketch=_member(result), **_first_screen(result))
