"""The pages of the studies that compare with tests, and what all studies' pages share."""

import base64
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array
from spall_fenics.report import labels, plotting
from spall_fenics.report.inputs import outline
from spall_fenics.report.plotting import FIRE, GREY, INK, Picture, legend, panels
from spall_fenics.report.sketch import sketch
from spall_fenics.report.study_tables import fit_tables, score_table
from spall_fenics.report.templates import page
from spall_fenics.results.files import replacing, write_text
from spall_fenics.results.scores import Row
from spall_fenics.version import VERSION


def write_page(out: Path, name: str, shown: Picture, **content: Any) -> None:
    """report.html, and its first picture as a file of its own."""
    with replacing(out / f"{name}.png") as file:
        file.write(base64.b64decode(shown.png))
    footer = f"Computed with spall_fenics {VERSION}."
    write_text(
        out / "report.html",
        page(**{"kind": name, "pictures": [shown], "footer": footer} | content),
    )


def fitted_values(found: dict[str, Any]) -> str:
    return "; ".join(f"{key} = {entry['fitted']:.4g}" for key, entry in found["keys"].items())


def calibration_page(
    out: Path,
    title: str,
    found: dict[str, Any],
    gauges: dict[str, tuple[Array, Array]],
    histories: list[dict[str, Array]],
) -> None:
    with plotting.style():
        figure, all_axes = panels(min(len(gauges), 24), 3, 2.4, below=0.3)
        for axes, (name, (times, readings)) in zip(all_axes, gauges.items(), strict=False):
            axes.plot(times / 60.0, readings, "o", color=INK, ms=3, mfc="none", label="measured")
            for history, label, colour in zip(
                histories, ("before", "after"), (GREY, FIRE), strict=True
            ):
                axes.plot(history["time_s"] / 60.0, history[name], color=colour, label=label)
            axes.set(title=name, xlabel="Time (min)")
        figure.legend(*all_axes[0].get_legend_handles_labels(), loc="lower center", ncols=3)
        shown = Picture("Before and after", figure)
    verdict = fitted_values(found)
    content = {"verdict": verdict, "warnings": found["warnings"], "tables": fit_tables(found)}
    write_page(out, "calibration", shown, title=title, **content)


def own_test_page(out: Path, title: str, found: dict[str, Any]) -> None:
    ((key, entry),) = found["keys"].items()
    with plotting.style():
        figure, (axes,) = panels(1, below=0.3)
        axes.plot(*np.transpose(found["depths_mm"]), "o-", color=INK, ms=4, label="model")
        axes.axhline(found["spalled_mm"], color=FIRE, linestyle="--", label="test")
        axes.set(title="Mean spalling depth", xlabel=labels.label(key), ylabel="mm")
        legend(axes)
    verdict = (
        f"For a test that lost {found['spalled_mm']:g} mm: {labels.setting(key, entry['fitted'])}."
    )
    content = {"verdict": verdict, "warnings": found["warnings"], "tables": fit_tables(found)}
    caption = "calibrated.toml is the case with this value. Change its fire, load or size."
    write_page(out, "calibration", Picture("The fit", figure, caption), title=title, **content)


def base_case(out: Path, case: Case | None) -> dict[str, Any]:
    """For a page's first screen."""
    if case is None:
        return {"title": out.resolve().name}
    with plotting.style():
        drawing = sketch(case)
    caveat = case.spalling_model.caveat if case.is_wet else ""
    return {"title": case.title, "sketch": drawing, "outline": outline(case), "caveat": caveat}


def _against(axes: Any, rows: Sequence[Row], predicted: str, measured: str, floor: float) -> None:
    """Predicted against measured, on logarithmic axes, between lines a factor of 2 off."""
    top = 10.0 * floor
    for number, study in enumerate(dict.fromkeys(row["study"] for row in rows)):
        pairs = [
            (max(row[measured], floor), max(row[predicted], floor))
            for row in rows
            if row["study"] == study and None not in (row.get(measured), row[predicted])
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
        figure, (bars, onsets, depths) = panels(3, 3, 3.5, below=0.5)
        for shift, key, colour in ((-0.2, "verdict", FIRE), (0.2, "rule_of_thumb", GREY)):
            shares = [100.0 * (share or 0.0) for share in scores[key].values()]
            name = "model" if key == "verdict" else "rule of thumb"
            bars.bar_label(
                bars.bar(np.arange(3) + shift, shares, 0.4, color=colour, label=name), fmt="%.0f"
            )
        bars.set_xticks(range(3), ["all", "spalled", "did not"])
        bars.set(title="Verdict right (%)", ylim=(0, 122))
        bars.legend(ncols=2, loc="upper center")
        _against(onsets, run, "predicted_onset_min", "measured_onset_min", 0.5)
        _against(depths, run, "predicted_depth_mm", "measured_mean_depth_mm", 1.0)
        onsets.set_title("Onset (min)")
        depths.set_title("Mean depth (mm)")
        figure.legend(*depths.get_legend_handles_labels(), loc="lower center", ncols=5)
        caption = "Dashed lines are a factor of 2 off. Depths under 1 mm are drawn at 1 mm."
        shown = Picture("Predicted against measured", figure, caption)
    reasons = Counter(row["skipped"] for row in rows if row["skipped"])
    shown_by_study = (1, 4, 5, 6, 10)
    by_study = [
        [name, *(score_table(found)[row][2] for row in shown_by_study), str(found["tests"])]
        for name, found in scores["by_study"].items()
    ]
    tables = [
        ("Scores", score_table(scores)),
        (
            "By study",
            [
                ["Study", *(score_table(scores)[row][0] for row in shown_by_study), "Tests"],
                *by_study,
            ],
        ),
        ("Skipped", [["Why", "Rows"], *([why, str(n)] for why, n in reasons.most_common())]),
    ]
    right = score_table(scores)[1]
    verdict = (
        f"The verdict is right on {right[2]} of {right[1]} tests; the rule of thumb on {right[3]}."
    )
    caveat = "Tests: RILEM TC 306-CFR Concrete Fire Spalling Database, or a file in its layout."
    title = f"The {scores['model']} model against furnace tests"
    write_page(out, "validation", shown, title=title, verdict=verdict, caveat=caveat, tables=tables)
