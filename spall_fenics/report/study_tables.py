"""The tables of the studies, for the terminal and their pages alike."""

from collections.abc import Sequence
from typing import Any

from spall_fenics.results.scores import RULE_OF_THUMB

SHOWN = {
    "spalling_depth_mm": "Spalling depth (mm)",
    "spalling_onset_min": "Onset (min)",
    "peak_pressure_MPa": "Peak pore pressure (MPa)",
    "peak_failure": "Peak failure function",
}


def show_value(value: Any) -> str:
    return "–" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def sweep_table(keys: list[str], rows: Sequence[dict[str, Any]]) -> list[list[str]]:
    header = [*keys, "status", *SHOWN]
    return [header, *([show_value(row.get(key)) for key in header] for row in rows)]


def fit_tables(found: dict[str, Any]) -> list[tuple[str, list[list[str]]]]:
    def show(value: float | None) -> str:
        return "–" if value is None else f"{value:.4g}"

    keys = [[key, *map(show, entry.values())] for key, entry in found["keys"].items()]
    gauges = [
        [n, show(e["rms"]), show(found["after"][n]["rms"])] for n, e in found["before"].items()
    ]
    return [
        ("Fitted keys", [["Key", "Start", "Fitted", "Standard error"], *keys]),
        ("Error per gauge", [["Gauge", "RMS before", "RMS after"], *gauges]),
    ]


def score_table(scores: dict[str, Any]) -> list[list[str]]:
    def show(value: float | None, form: str = "{:.0%}") -> str:
        return "–" if value is None else form.format(value)

    def verdict(label: str, key: str, count: int) -> list[str]:
        return [label, str(count), show(scores["verdict"][key]), show(scores["rule_of_thumb"][key])]

    onset, depths = show(scores["median_onset_error_min"], "{:.1f} min"), str(scores["depths"])
    return [
        ["Score", "Tests", "Model", f"Rule: spalls below {RULE_OF_THUMB} kg/m³ of fibres"],
        verdict("Verdict right", "right", scores["tests"]),
        verdict("… of those that spalled", "right_on_spalled", scores["spalled"]),
        verdict(
            "… of those that did not", "right_on_unspalled", scores["tests"] - scores["spalled"]
        ),
        ["Median onset error", str(scores["onsets"]), onset, ""],
        ["Depth within a factor of 2", depths, show(scores["depth_within_factor_2"]), ""],
        ["Median depth / measured", depths, show(scores["median_depth_ratio"], "{:.2f}"), ""],
    ]
