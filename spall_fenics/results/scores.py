"""How well predictions match furnace tests."""

from collections.abc import Sequence
from math import exp, log, pi, sqrt
from statistics import NormalDist, mean, median, pstdev
from typing import Any

from spall_fenics.verdict.odds import OFFSET

RULE_OF_THUMB = 0.5
"""kg/m³ of polypropylene fibres below which the rule expects spalling."""
type Row = dict[str, Any]
"""As in validation.csv."""


def _mean(values: Sequence[float]) -> float | None:
    return float(mean(values)) if values else None


def _verdicts(rows: Sequence[Row], said: Sequence[bool | None]) -> dict[str, float | None]:
    pairs = [(row["measured_spalled"], verdict) for row, verdict in zip(rows, said, strict=True)]
    groups = {"right": (True, False), "right_on_spalled": (True,), "right_on_unspalled": (False,)}
    hits = {name: [a == b for a, b in pairs if a in kinds] for name, kinds in groups.items()}
    return {name: _mean(right) for name, right in hits.items()}


def _mean_depths(rows: Sequence[Row]) -> dict[str, Any]:
    """A test that did not spall has a mean depth of 0. The constant guess is the best there is."""
    known = [
        (row, row.get("measured_mean_depth_mm") or 0.0)
        for row in rows
        if row.get("measured_mean_depth_mm") is not None or not row["measured_spalled"]
    ]
    measured = [log(depth + OFFSET) for _, depth in known]
    errors = [log(((row["predicted_depth_mm"] or 0.0) + OFFSET) / (d + OFFSET)) for row, d in known]
    deep = [((row["predicted_depth_mm"] or 0.0), d) for row, d in known if d >= OFFSET]
    guess = exp(mean(measured)) - OFFSET if known else 0.0
    ranged = [(row, d) for row, d in known if row.get("predicted_low_mm") is not None]
    inside = [(row["predicted_low_mm"] <= d <= row["predicted_high_mm"], d) for row, d in ranged]
    return {
        "mean_depths": len(known),
        "mean_depth_rms": sqrt(mean(error**2 for error in errors)) if known else None,
        "deep_mean_depths": len(deep),
        "mean_depth_within_factor_2": _mean([0.5 <= predicted / d <= 2.0 for predicted, d in deep]),
        "range_coverage": _mean([hit for hit, _ in inside]),
        "range_coverage_on_spalled": _mean([hit for hit, d in inside if d > 0.0]),
        "constant": {
            "mean_depth_mm": guess,
            "mean_depth_rms": pstdev(measured) if known else None,
            "mean_depth_within_factor_2": _mean([0.5 <= guess / d <= 2.0 for _, d in deep]),
        },
    }


def crps(spread: NormalDist, value: float) -> float:
    """The continuous ranked probability score of a normal forecast, in closed form."""
    z, unit = spread.zscore(value), NormalDist()
    return spread.stdev * (z * (2.0 * unit.cdf(z) - 1.0) + 2.0 * unit.pdf(z) - 1.0 / sqrt(pi))


def distribution_scores(rows: Sequence[Row]) -> dict[str, Any] | None:
    """Of the depth if it spalls, in ln(depth + OFFSET), on the tests that spalled. The constant is
    the normal distribution that fits those tests best."""
    rows = [
        row
        for row in rows
        if row["measured_spalled"]
        and row.get("measured_mean_depth_mm")
        and row.get("log_depth_mean")
    ]
    if not rows:
        return None
    logs = [log(row["measured_mean_depth_mm"] + OFFSET) for row in rows]
    spreads = [NormalDist(row["log_depth_mean"], row["log_depth_deviation"]) for row in rows]
    medians = [log(row["depth_if_spalled_50_mm"] + OFFSET) for row in rows]
    constant = NormalDist(mean(logs), pstdev(logs) or 1e-9)

    def under(percentile: int) -> float:
        key = f"depth_if_spalled_{percentile}_mm"
        return float(mean(row["measured_mean_depth_mm"] <= row[key] for row in rows))

    return {
        "tests": len(rows),
        "median_rms": sqrt(mean((a - b) ** 2 for a, b in zip(medians, logs, strict=True))),
        "crps": mean(map(crps, spreads, logs)),
        "within_80": under(90) - under(10),
        "under_90": under(90),
        "under_95": under(95),
        "constant": {"median_rms": pstdev(logs), "crps": mean(crps(constant, v) for v in logs)},
    }


def _odds_and_ends(rows: Sequence[Row], constant: dict[str, Any]) -> dict[str, Any]:
    """A model without a probability is scored as if it were sure."""
    outcomes = [float(row["measured_spalled"]) for row in rows]
    said = [
        float(bool(row["predicted_spalled"]))
        if (p := row.get("predicted_probability")) is None
        else p
        for row in rows
    ]
    rule = [float(row["pp_fibres_kg_m3"] < RULE_OF_THUMB) for row in rows]
    ends = [(row.get("predicted_end_min"), row.get("measured_end_min")) for row in rows]
    pairs = [(a, b) for a, b in ends if a is not None and b is not None]
    usual, share = median([b for _, b in pairs] or [0.0]), mean(outcomes or [0.0])
    return {
        "brier": _mean([(p - o) ** 2 for p, o in zip(said, outcomes, strict=True)]),
        "rule_of_thumb_brier": _mean([(p - o) ** 2 for p, o in zip(rule, outcomes, strict=True)]),
        "ends": len(pairs),
        "median_end_error_min": median(abs(a - b) for a, b in pairs) if pairs else None,
        "constant": constant
        | {
            "right": max(share, 1.0 - share),
            "brier": share * (1.0 - share),
            "median_end_error_min": median(abs(usual - b) for _, b in pairs) if pairs else None,
        },
    }


def score(rows: Sequence[Row]) -> dict[str, Any]:
    """A failed run is a wrong verdict, and spalling that is missed is a wrong depth."""
    rows = [row for row in rows if not row["skipped"] and row["measured_spalled"] is not None]
    spalled = [row for row in rows if row["measured_spalled"]]
    onsets = [
        abs(row["predicted_onset_min"] - row["measured_onset_min"])
        for row in spalled
        if None not in (row["predicted_onset_min"], row["measured_onset_min"])
    ]
    ratios = [
        (row.get("predicted_pit_mm") or row["predicted_depth_mm"] or 0.0) / row["measured_depth_mm"]
        for row in spalled
        if row["measured_depth_mm"]
    ]
    return {
        "tests": len(rows),
        "spalled": len(spalled),
        "verdict": _verdicts(rows, [row["predicted_spalled"] for row in rows]),
        "rule_of_thumb": _verdicts(rows, [row["pp_fibres_kg_m3"] < RULE_OF_THUMB for row in rows]),
        "onsets": len(onsets),
        "median_onset_error_min": median(onsets) if onsets else None,
        "depths": len(ratios),
        "depth_within_factor_2": float(mean(0.5 <= r <= 2.0 for r in ratios)) if ratios else None,
        "median_depth_ratio": median(ratios) if ratios else None,
        "if_spalled": distribution_scores(rows),
        **(depths := _mean_depths(rows)),
        **_odds_and_ends(rows, depths["constant"]),
    }


def with_studies(rows: Sequence[Row]) -> dict[str, Any]:
    """The scores of all, and of each study."""
    studies = dict.fromkeys(row["study"] for row in rows if not row["skipped"])
    by_study = {name: score([row for row in rows if row["study"] == name]) for name in studies}
    return score(rows) | {"by_study": by_study}
