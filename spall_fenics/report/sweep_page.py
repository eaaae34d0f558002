"""The page of a sweep."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from spall_fenics.case.schema import Case
from spall_fenics.report import study_findings as findings
from spall_fenics.report.labels import label, setting, show_value
from spall_fenics.report.plotting import GREY, INK, Picture, panels, style
from spall_fenics.report.study_pages import base_case, write_page
from spall_fenics.results.answer import Answer
from spall_fenics.results.scores import Row
from spall_fenics.verdict.wording import CRITERIA

_DASHES = ("-", "--", ":", "-.")
_MARKERS = "osD^v"
_LIMITS = {"steel_peak_C": "steel_C", "surface_peak_C": "surface_C", "R_min": "R"}
_MOST_ENTRIES = 20


def _look(keys: list[str], rows: Sequence[Row], row: Row) -> dict[str, Any]:
    """The second key has the colours, and the third the dashes and the markers."""

    def among_its_values(key: str) -> int:
        return [*dict.fromkeys(other[key] for other in rows)].index(row[key])

    second = among_its_values(keys[1]) if len(keys) > 1 else 0
    third = among_its_values(keys[2]) if len(keys) > 2 else 0
    return {
        "color": f"C{second % 10}",
        "linestyle": _DASHES[third % 4],
        "marker": _MARKERS[third % 5],
    }


def _key_to_the_lines(keys: list[str], rows: Sequence[Row]) -> list[Line2D]:
    """One entry for each value, not for each combination."""
    handles = []
    for key, plain in zip(
        keys[1:], ({"linestyle": "-", "marker": ""}, {"color": INK}), strict=False
    ):
        for value, row in {row[key]: row for row in rows}.items():
            look: dict[str, Any] = _look(keys, rows, row) | plain
            handles.append(Line2D([], [], label=setting(key, value)[:34], **look))
    return handles[:_MOST_ENTRIES]


def _plot(keys: list[str], rows: Sequence[Row], limits: dict[str, float]) -> Picture:
    across, values = keys[0], [row[keys[0]] for row in rows]
    numeric = all(isinstance(value, int | float) for value in values)
    lines: dict[tuple[Any, ...], list[Row]] = {}
    for row in sorted(rows, key=lambda row: row[across]) if numeric else rows:
        lines.setdefault(tuple(row[key] for key in keys[1:]), []).append(row)
    shown, handles = (
        findings.shown_figures(rows) or ["spalling_depth_mm"],
        _key_to_the_lines(keys, rows),
    )
    figure, all_axes = panels(len(shown), height=2.7, below=0.25 * -(-len(handles) // 4))
    for axes, key in zip(all_axes, shown, strict=True):
        if numeric and min(values) > 0 and max(values) >= 50 * min(values):
            axes.set_xscale("log")
        for line in lines.values():
            x = [row[across] if numeric else show_value(row[across])[:24] for row in line]
            y = np.array([findings.figure_of(row, key) for row in line], dtype=float)
            axes.plot(
                x, y, ms=4.5, **_look(keys, rows, line[0]) | ({} if numeric else {"linestyle": ""})
            )
        if (limit := limits.get(_LIMITS.get(key, key))) is not None:
            axes.axhline(limit, color=GREY, linewidth=3.0, zorder=1, clip_on=False)
        axes.set(title=findings.heading(key), xlabel=label(across))
        axes.set_ylim(0.0, 1.08 * max(axes.get_ylim()[1], 1e-3))
    if handles:
        figure.legend(handles=handles, loc="lower center", ncols=4)
    return Picture("Results", figure, "A grey line is the criterion." if limits else "")


def sweep_page(
    out: Path,
    case: Case | None,
    keys: list[str],
    rows: Sequence[Row],
    answers: Sequence[Answer],
) -> None:
    limits = case.limits | case.required_minutes if case else {}
    with style():
        shown = _plot(keys, rows, limits)
    varied = [
        (label(k), ", ".join(map(show_value, dict.fromkeys(r[k] for r in rows)))) for k in keys
    ]
    lines = [("Base case", "run 1, as above"), *varied]
    if limits:
        criteria = (f"{CRITERIA[k].name}, {v:g} {CRITERIA[k].unit}" for k, v in limits.items())
        lines.append(("Criteria", "; ".join(criteria)))
    write_page(
        out,
        "sweep",
        shown,
        verdict=findings.sweep_finding(keys, rows),
        findings=lines,
        warnings=findings.shared_warnings(answers, routine=False),
        routine=findings.shared_warnings(answers, routine=True),
        tables=[("Runs", findings.sweep_table(keys, rows))],
        **base_case(out, case),
    )
