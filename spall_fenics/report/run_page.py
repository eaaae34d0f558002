"""report.html: the verdict, the figures and the inputs on one page."""

from spall_fenics.report import answers, field_figures, headline, history_figures
from spall_fenics.report.inputs import entries
from spall_fenics.report.plotting import Picture, page, style
from spall_fenics.results.result import Result

_TILES = (
    ("Spalling depth", "spalling_depth_mm", "{:.0f} mm"),
    ("Onset", "spalling_onset_min", "{:.1f} min"),
    ("Peak pore pressure", "peak_pressure_MPa", "{:.2f} MPa"),
    ("Peak failure function", "peak_failure", "{:.2f}"),
)


def _pictures(result: Result) -> list[Picture]:
    if len(result.profiles) < 2:
        return []
    summary, wall = result.summary, result.case.is_wall
    drawings = [
        (field_figures.section_outlines, not wall),
        (history_figures.spalling, summary["peak_failure"] is not None),
        (history_figures.probes, True),
        (field_figures.wall_profiles, wall),
        (field_figures.wall_maps, wall),
        (field_figures.section_maps, not wall),
        (history_figures.water, summary["water_balance_error"] is not None),
    ]
    with style():
        return [draw(result) for draw, wanted in drawings if wanted]


def report_page(result: Result) -> str:
    summary, caveat = result.summary, answers.model_caveat(result)
    tiles = [
        (label, "none" if summary[key] is None else form.format(summary[key]))
        for label, key, form in _TILES
        if result.case.predicts_spalling and summary["peak_failure"] is not None
    ]
    stack = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    return page(
        kind="Concrete in fire",
        title=result.case.title,
        verdict=headline.verdict(result),
        tone=headline.tone(result),
        tiles=tiles,
        findings=[f for f in answers.findings(result) if f[0] not in dict(tiles)],
        warnings=summary["warnings"],
        caveat=caveat,
        pictures=_pictures(result),
        tables=[
            ("Computed minus measured", answers.gauge_rows(result)),
            ("What was run", [("Key", "Value", "Note"), *entries(result.case)]),
        ],
        footer=f"{summary['steps']} steps. Computed with {stack}.",
    )
