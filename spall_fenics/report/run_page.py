"""report.html: a calculation where the run has criteria, and otherwise a researcher's report.

Matplotlib is imported late, since a calculation without its appendix does not need it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from spall_fenics.report import answers, headline
from spall_fenics.report.calculation import calculation
from spall_fenics.report.inputs import entries, outline
from spall_fenics.report.templates import page
from spall_fenics.results.result import Record
from spall_fenics.verdict.rating import rating_label
from spall_fenics.verdict.wording import in_a_hundred, millimetres


class Shown(NamedTuple):
    """A figure as a page has it."""

    heading: str
    caption: str
    png: str

    @classmethod
    def of(cls, picture: Any) -> "Shown":
        return cls(picture.heading, picture.caption, picture.png)


type Elsewhere = Callable[[], list[Shown]]
"""Waits for the figures of the fields from another process. Empty if that has not drawn them."""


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
    elif answer.solid:
        tiles.append(("Spalling depth", "not computed"))
    elif answer.spalling_depth_mm or result.case.predicts_spalling:
        tiles.append(("Spalling depth", millimetres(answer.lost_mm)))
    if answer.steel_peak_C is not None:
        where = ", where it is bare"
        if answer.cover_exposed_min is None:
            where = ", under the deepest pit" if answer.has_pits else ""
        tiles.append(
            (
                f"Hottest steel by {answer.end_time_min:.0f} min{where}",
                f"{answer.steel_peak_C:.0f} °C",
            )
        )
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


def _in_full(result: Record, elsewhere: Elsewhere | None = None) -> dict[str, Any]:
    """The findings of the whole run, its figures and all of its inputs."""
    from spall_fenics.report.pictures import of_the_fields, of_the_member

    member, *drawn = map(Shown.of, of_the_member(result))
    drawn += (elsewhere and elsewhere()) or map(Shown.of, of_the_fields(result))
    inputs = [(key, value, origin or "given") for key, value, origin in entries(result.case)]
    tables = [
        ("Computed minus measured", answers.gauge_rows(result)),
        ("What was run", [("Key", "Value", "Origin"), *inputs]),
    ]
    return _first_screen(result) | {"sketch": member, "pictures": drawn, "tables": tables}


def report_page(result: Record, appendix: bool = False, elsewhere: Elsewhere | None = None) -> str:
    answer = result.answer
    if answer.criteria:
        sheets = calculation(result)
        content = _in_full(result) if appendix else {"title": result.case.title}
        return page("calculation.html", sheets=sheets, head=sheets.head, **content)
    stack = ", ".join(f"{name} {version}" for name, version in answer.versions.items())
    footer = f"{answer.steps} steps. Computed with {stack}."
    return page(kind="Concrete in fire", footer=footer, **_in_full(result, elsewhere))


def notebook_view(result: Record) -> str:
    from spall_fenics.report.pictures import member_picture

    return page("summary.html", sketch=member_picture(result), **_first_screen(result))
