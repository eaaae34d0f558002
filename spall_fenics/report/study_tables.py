"""The tables of the studies, for the terminal and their pages alike."""

from typing import Any

from spall_fenics.results.scores import RULE_OF_THUMB


def fit_tables(found: dict[str, Any]) -> list[tuple[str, list[list[str]]]]:
    def show(value: float | None) -> str:
        return "–" if value is None else f"{value:.4g}"

    if "spalled_mm" in found:
        ((key, entry),), depths = found["keys"].items(), dict(found["depths_mm"])
        tried = (("Before", entry["start"]), ("Fitted", entry["fitted"]))
        rows = [[name, show(value), f"{depths[value]:.0f}"] for name, value in tried]
        test = ["The test", "", f"{found['spalled_mm']:g}"]
        return [("Before and after", [["", key, "Mean depth (mm)"], *rows, test])]
    keys = [[key, *map(show, entry.values())] for key, entry in found["keys"].items()]
    gauges = [
        [n, show(e["rms"]), show(found["after"][n]["rms"])] for n, e in found["before"].items()
    ]
    return [
        ("Fitted keys", [["Key", "Start", "Fitted", "Standard error"], *keys]),
        ("Error per gauge", [["Gauge", "RMS before", "RMS after"], *gauges]),
    ]


def score_table(scores: dict[str, Any]) -> list[list[str]]:
    verdict, rule, constant = scores["verdict"], scores["rule_of_thumb"], scores["constant"]

    def line(label: str, count: int, form: str, *values: float | None) -> list[str]:
        cells = ["–" if value is None else form.format(value) for value in values]
        return [label, str(count), *cells, *[""] * (3 - len(cells))]

    def beside_a_guess(label: str, count: str, form: str, key: str) -> list[str]:
        return line(label, scores[count], form, scores[key], None, constant[key])

    tests, spalled, share = scores["tests"], scores["spalled"], "{:.0%}"
    on_spalled, on_others = (
        (verdict[k], rule[k]) for k in ("right_on_spalled", "right_on_unspalled")
    )
    briers = scores["brier"], scores["rule_of_thumb_brier"], constant["brier"]
    of_depths = []
    if found := scores.get("if_spalled"):
        count, flat = found["tests"], found["constant"]
        of_depths = [
            line(
                "If it spalls: RMS of the median",
                count,
                "{:.2f}",
                found["median_rms"],
                None,
                flat["median_rms"],
            ),
            line("… CRPS", count, "{:.2f}", found["crps"], None, flat["crps"]),
            line("… inside the 80 % range", count, share, found["within_80"]),
            line("… under the 90 % bound", count, share, found["under_90"]),
            line("… under the 95 % bound", count, share, found["under_95"]),
        ]
    return [
        [
            "Score",
            "Tests",
            "Model",
            f"Spalls below {RULE_OF_THUMB} kg/m³ of fibres",
            "Constant guess",
        ],
        line("Verdict right", tests, share, verdict["right"], rule["right"], constant["right"]),
        line("… of those that spalled", spalled, share, *on_spalled),
        line("… of those that did not", tests - spalled, share, *on_others),
        line("Brier score", tests, "{:.3f}", *briers),
        beside_a_guess("RMS of ln(mean depth + 5 mm)", "mean_depths", "{:.2f}", "mean_depth_rms"),
        beside_a_guess(
            "Mean depth within 2×", "deep_mean_depths", share, "mean_depth_within_factor_2"
        ),
        line("Mean depth inside the range", scores["mean_depths"], share, scores["range_coverage"]),
        line("Deepest pit within 2×", scores["depths"], share, scores["depth_within_factor_2"]),
        line(
            "Median onset error", scores["onsets"], "{:.1f} min", scores["median_onset_error_min"]
        ),
        beside_a_guess(
            "Median error of the last event", "ends", "{:.1f} min", "median_end_error_min"
        ),
        *of_depths,
    ]
