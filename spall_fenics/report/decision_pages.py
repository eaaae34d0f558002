"""The pages of `risk` and `design`."""

from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.report import study_findings as findings
from spall_fenics.report.labels import label
from spall_fenics.report.plotting import FIRE, GREY, INK, Picture, legend, panels, style
from spall_fenics.report.study_pages import base_case, write_page
from spall_fenics.verdict.wording import CRITERIA

_PASSES = "#15803d"


def risk_page(out: Path, case: Case | None, found: dict[str, Any]) -> None:
    minutes, fan = found["time_min"], found["depth_percentiles_mm"]
    with style():
        figure, (left, right) = panels(2, height=3.3, below=0.3)
        for low, high in (("10", "90"), ("25", "75")):
            left.fill_between(minutes, fan[low], fan[high], color=FIRE, alpha=0.2, linewidth=0)
        left.plot(minutes, fan["50"], color=FIRE, label="median")
        left.set(
            title="Mean spalling depth", ylabel="mm", ylim=(0.0, max(5.0, 1.05 * fan["90"][-1]))
        )
        for number, (name, curve) in enumerate(found["chances"].items()):
            dashes = ("-", "--", ":", "-.")[number]
            right.plot(
                minutes, 100.0 * np.array(curve), dashes, label=findings.EVENTS[name].lower()
            )
        right.set(title="Chance by each time", ylabel="%", ylim=(-2, 102))
        for axes in (left, right):
            axes.set(xlabel="Time (min)", xlim=(0.0, minutes[-1]))
            legend(axes)
    caption = (
        "The bands hold half of the runs, and 8 in 10. Steel is bare once the deepest pit reaches "
        "it, and hot at its criterion or else its critical temperature."
    )
    content = {"verdict": findings.risk_finding(found), "findings": findings.risk_rows(found)}
    shown = Picture("The ensemble", figure, caption)
    write_page(out, "risk", shown, warnings=found["warnings"], **content, **base_case(out, case))


def design_page(out: Path, case: Case | None, found: dict[str, Any]) -> None:
    runs = [run for run in found["runs"] if run["criteria"]]
    names = [n for n, e in runs[0]["criteria"].items() if e["margin"] is not None] if runs else []
    values = [run["value"] for run in runs]
    with style():
        figure, all_axes = panels(max(len(names), 1), columns=3)
        for axes, name in zip(all_axes, names, strict=False):
            margins = [run["criteria"][name]["margin"] for run in runs]
            axes.axhline(0.0, color=GREY, linewidth=3.0)
            axes.plot(values, margins, color=INK, linewidth=1.1)
            axes.scatter(
                values, margins, c=[_PASSES if run["passed"] else FIRE for run in runs], zorder=3
            )
            if found["value"] is not None:
                axes.axvline(found["value"], color=_PASSES, linestyle="--", linewidth=1.0)
            title, unit = CRITERIA[name].name, CRITERIA[name].unit
            axes.set(
                title=title,
                xlabel=label(found["key"]),
                ylabel=f"Margin ({unit.replace('°C', 'K')})",
            )
    caption = (
        "A criterion is met from the grey line up. Green runs are those that the search accepts."
    )
    write_page(
        out,
        "design",
        Picture("Margins", figure, caption),
        verdict=findings.design_finding(found),
        tone="bad" if found["value"] is None else "",
        warnings=found["warnings"],
        tables=[("Runs", findings.design_table(found))],
        **base_case(out, case),
    )
