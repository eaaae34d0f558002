"""The plot and the page of each kind of study."""

import base64
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.report import plotting
from spall_fenics.report.plotting import FIRE, GREY, INK, legend, panels, picture
from spall_fenics.report.study_tables import SHOWN, fit_tables, score_table, show_value, sweep_table
from spall_fenics.results.files import replacing, write_text
from spall_fenics.results.scores import Row
from spall_fenics.version import VERSION


def _write(out: Path, name: str, shown: plotting.Picture, **content: Any) -> None:
    with replacing(out / f"{name}.png") as file:
        file.write(base64.b64decode(shown.png))
    footer = f"Computed with spall_fenics {VERSION}."
    write_text(
        out / "report.html", plotting.page(kind=name, pictures=[shown], footer=footer, **content)
    )


def sweep_page(out: Path, title: str, keys: list[str], rows: Sequence[Row]) -> None:
    across, *others = keys
    values = [row[across] for row in rows]
    numeric = all(isinstance(value, int | float) for value in values)
    lines: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: row[across]) if numeric else rows:
        label = ", ".join(f"{key.rpartition('.')[2]} {show_value(row[key])}" for key in others)
        lines.setdefault(label, []).append(row)
    figures = SHOWN
    if all(row.get("peak_failure") is None for row in rows):
        figures = {"isotherm_500C_depth_mm": "500 °C depth (mm)", "steel_peak_C": "Steel (°C)"}
    with plotting.style():
        figure, all_axes = panels(len(figures))
        for axes, (key, heading) in zip(all_axes, figures.items(), strict=True):
            for label, line in lines.items():
                x = [row[across] if numeric else show_value(row[across])[:30] for row in line]
                ended = [row["status"] not in ("failed", "interrupted") for row in line]
                y = np.where(ended, np.array([row.get(key) for row in line], dtype=float), np.nan)
                axes.plot(x, y, "o-" if numeric else "o", **({"label": label} if label else {}))
            wide = numeric and min(values) > 0 and max(values) >= 50 * min(values)
            axes.set(title=heading, xlabel=across, **({"xscale": "log"} if wide else {}))
            axes.set_ylim(0.0, 1.08 * max(axes.get_ylim()[1], 1e-3))
        legend(all_axes[0])
        shown = picture(figure, "Results", "A run that does not spall has no onset.")
    count = Counter(row["status"] for row in rows)
    verdict = f"{len(rows)} runs: {', '.join(f'{n} {status}' for status, n in count.items())}."
    warnings = list(dict.fromkeys(row["warnings"] for row in rows if row["warnings"]))[:20]
    tables = [("Runs", sweep_table(keys, rows))]
    _write(out, "sweep", shown, title=title, verdict=verdict, warnings=warnings, tables=tables)


def calibration_page(
    out: Path,
    title: str,
    found: dict[str, Any],
    gauges: dict[str, tuple[Array, Array]],
    histories: list[dict[str, Array]],
) -> None:
    with plotting.style():
        figure, all_axes = panels(min(len(gauges), 24), 3, 2.4)
        for axes, (name, (times, readings)) in zip(all_axes, gauges.items(), strict=False):
            axes.plot(times / 60.0, readings, "o", color=INK, ms=3, mfc="none", label="measured")
            for history, label, colour in zip(
                histories, ("before", "after"), (GREY, FIRE), strict=True
            ):
                axes.plot(history["time_s"] / 60.0, history[name], color=colour, label=label)
            axes.set(title=name, xlabel="Time (min)")
        legend(all_axes[0])
        shown = picture(figure, "Before and after")
    verdict = "; ".join(f"{key} = {entry['fitted']:.4g}" for key, entry in found["keys"].items())
    content = {"verdict": verdict, "warnings": found["warnings"], "tables": fit_tables(found)}
    _write(out, "calibration", shown, title=title, **content)


def _against(axes: Any, rows: Sequence[Row], quantity: str, floor: float) -> None:
    """Predicted against measured, on logarithmic axes, between lines a factor of 2 off."""
    top = 10.0 * floor
    for number, study in enumerate(dict.fromkeys(row["study"] for row in rows)):
        pairs = [
            (max(row[f"measured_{quantity}"], floor), max(row[f"predicted_{quantity}"], floor))
            for row in rows
            if row["study"] == study
            and None not in (row[f"measured_{quantity}"], row[f"predicted_{quantity}"])
        ]
        if pairs:
            top = max(top, 1.3 * np.max(pairs))
            label = " ".join(study.split())[:22]
            axes.plot(
                *zip(*pairs, strict=True), "o", color=f"C{number}", ms=4.5, alpha=0.7, label=label
            )
    ends = np.array([0.7 * floor, top])
    for factor, dashes in ((1.0, "-"), (2.0, "--"), (0.5, "--")):
        axes.plot(ends, factor * ends, dashes, color=GREY, linewidth=1.0)
    axes.set(
        xscale="log", yscale="log", xlim=ends, ylim=ends, xlabel="Measured", ylabel="Predicted"
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")


def validation_page(out: Path, scores: dict[str, Any], rows: Sequence[Row]) -> None:
    run = [row for row in rows if not row["skipped"]]
    with plotting.style():
        figure, (bars, onsets, depths) = panels(3, 3, 3.5)
        for shift, key, colour in ((-0.2, "verdict", FIRE), (0.2, "rule_of_thumb", GREY)):
            shares = [100.0 * (share or 0.0) for share in scores[key].values()]
            label = "model" if key == "verdict" else "rule of thumb"
            bars.bar_label(
                bars.bar(np.arange(3) + shift, shares, 0.4, color=colour, label=label), fmt="%.0f"
            )
        bars.set_xticks(range(3), ["all", "spalled", "did not"])
        bars.set(title="Verdict right (%)", ylim=(0, 122))
        bars.legend(ncols=2, loc="upper center")
        _against(onsets, run, "onset_min", 0.5)
        _against(depths, run, "depth_mm", 1.0)
        onsets.set_title("Onset (min)")
        depths.set_title("Depth (mm)")
        figure.legend(*depths.get_legend_handles_labels(), loc="outside lower center", ncols=5)
        caption = "Dashed lines are a factor of 2 off. Depths under 1 mm are drawn at 1 mm."
        shown = picture(figure, "Predicted against measured", caption)
    reasons = Counter(row["skipped"] for row in rows if row["skipped"])
    by_study = [
        [name, *(line[2] for line in score_table(found)[1:]), str(found["tests"])]
        for name, found in scores["by_study"].items()
    ]
    tables = [
        ("Scores", score_table(scores)),
        (
            "By study",
            [["Study", *(line[0] for line in score_table(scores)[1:]), "Tests"], *by_study],
        ),
        ("Skipped", [["Why", "Rows"], *([why, str(n)] for why, n in reasons.most_common())]),
    ]
    right = score_table(scores)[1]
    verdict = (
        f"The verdict is right on {right[2]} of {right[1]} tests; the rule of thumb on {right[3]}."
    )
    caveat = "Tests: RILEM TC 306-CFR Concrete Fire Spalling Database, or a file in its layout."
    title = f"The {scores['model']} model against furnace tests"
    _write(out, "validation", shown, title=title, verdict=verdict, caveat=caveat, tables=tables)
