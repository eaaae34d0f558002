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
from spall_fenics.verdict.statement import in_a_hundred


def _member(result: Record) -> Picture:
    spalled = result.profiles[-1] if result.summary["spalling_depth_mm"] else None
    with style():
        return sketch(result.case, spalled, result.summary.get("bars_C"))


def pictures(result: Record) -> list[Picture]:
    """The sketch comes first."""
    summary, wall = result.summary, result.case.is_wall
    spalled = summary["spalling_depth_mm"] > 0.0
    drawings = [
        (allowance_figure, "allowance_trials" in summary or "own_tests" in summary),
        (history_figures.capacity, "interaction" in summary and "shapes" not in summary),
        (member_figures.along_the_member, summary.get("shapes")),
        (member_figures.through_the_fire, summary.get("shapes")),
        (history_figures.spalling, spalled or summary["peak_failure"] is not None),
        (field_figures.section_outlines, not wall),
        (history_figures.probes, True),
        (field_figures.wall_profiles, wall),
        (field_figures.wall_maps, wall),
        (field_figures.section_maps, not wall),
        (history_figures.water, summary["water_balance_error"] is not None),
    ]
    with style():
        drawn = [draw(result) for draw, wanted in drawings if wanted and len(result.profiles) > 1]
    return [_member(result), *drawn]


def tiles(result: Record) -> list[tuple[str, str]]:
    s, tiles = result.summary, []
    if s.get("rating"):
        tiles.append(("Fire resistance", rating_label(s["rating"])))
    if s.get("spalling_allowance_mm") is not None:
        tiles.append(("It can lose", f"{s['spalling_allowance_mm']:g} mm"))
    if s.get("pass_probability") is not None:
        tiles.append(("Chance of passing", f"{in_a_hundred(s['pass_probability'])} %"))
    if s.get("spalling_probability"):
        tiles.append(("Chance of spalling", headline.per_cent(s["spalling_probability"])))
    if s.get("spalling_probability") and s.get("depth_if_spalled_mm"):
        tiles.append(("Depth if it spalls", f"{s['depth_if_spalled_mm']['50']:.0f} mm"))
    elif s["spalling_depth_mm"] or result.case.predicts_spalling:
        tiles.append(("Spalling depth", headline.millimetres(s["spalling_depth_mm"])))
    if s["steel_peak_C"] is not None:
        bare = ", where it is bare" * (s["cover_exposed_min"] is not None)
        tiles.append((f"Hottest steel{bare}", f"{s['steel_peak_C']:.0f} °C"))
    if s["peak_pressure_MPa"] is not None:
        tiles.append(("Peak pore pressure", f"{s['peak_pressure_MPa']:.2f} MPa"))
    return tiles


def _first_screen(result: Record) -> dict[str, Any]:
    shown, (warnings, routine) = tiles(result), answers.sorted_warnings(result.summary)
    return {
        "title": result.case.title,
        "verdict": headline.verdict(result),
        "tone": headline.tone(result),
        "criteria": answers.criteria_rows(result.summary),
        "outline": outline(result.case),
        "tiles": shown,
        "findings": [row for row in answers.findings(result) if row not in shown],
        "warnings": warnings,
        "routine": routine,
        "caveat": answers.limits(result),
    }


def report_page(result: Record) -> str:
    summary, (member, *drawn) = result.summary, pictures(result)
    stack = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    footer = f"{summary['steps']} steps. Computed with {stack}."
    if summary.get("criteria"):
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
