"""How well predictions match furnace tests."""

from collections.abc import Sequence
from statistics import mean, median
from typing import Any

RULE_OF_THUMB = 0.5
"""kg/m³ of polypropylene fibres below which the rule expects spalling."""
type Row = dict[str, Any]
"""As in validation.csv."""


def _verdicts(rows: Sequence[Row], said: Sequence[bool | None]) -> dict[str, float | None]:
    pairs = [(row["measured_spalled"], verdict) for row, verdict in zip(rows, said, strict=True)]
    groups = {"right": (True, False), "right_on_spalled": (True,), "right_on_unspalled": (False,)}
    hits = {name: [a == b for a, b in pairs if a in kinds] for name, kinds in groups.items()}
    return {name: float(mean(right)) if right else None for name, right in hits.items()}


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
        (row["predicted_depth_mm"] or 0.0) / row["measured_depth_mm"]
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
    }
