"""The file of nine temperatures through the depth that OpenSees' `-beamThermal -source` reads."""

import numpy as np

from spall_fenics.exports.temperatures import bars_C, concrete_C
from spall_fenics.physics.ops import Array, Flags
from spall_fenics.results.result import Record
from spall_fenics.structure.fibres import Layout, lay_out

POINTS = 9
_SPENT_C = 1100.0  # its concrete keeps stale values above this
_MARGIN = 1e-5  # m: every fibre must lie inside the outermost points
_BAR_WEIGHT = 10.0


def _by_level(result: Record, layout: Layout) -> tuple[Array, Array, Flags]:
    """Levels in m; times × levels; and flags for those of bars. A section has the mean across its
    width, and at a level of bars the hottest of them."""
    case, y = result.case, layout.x[:, -1]
    low, high = (0.0, case.area) if case.is_wall else case.geometry.polygon().bounds[1::2]
    rows = np.unique(((y - low) / layout.size).astype(int), return_inverse=True)[1]
    shares = (rows == np.arange(rows.max() + 1)[:, None]) * layout.areas
    shares /= shares.sum(axis=1, keepdims=True)
    levels, celsius = shares @ y, concrete_C(result, layout.x, _SPENT_C) @ shares.T
    columns = dict(zip(levels.tolist(), celsius.T, strict=True))
    columns |= {low - _MARGIN: celsius[:, 0], high + _MARGIN: celsius[:, -1]}
    bars, of_bars = (
        [round(float(x[-1]), 5) for g in case.bars for x in g.x],
        bars_C(result, _SPENT_C),
    )
    columns |= {level: of_bars[:, np.equal(bars, level)].max(axis=1) for level in bars}
    levels = np.array(sorted(columns))
    return levels, np.array([columns[level] for level in levels]).T, np.isin(levels, bars)


def _most_telling(levels: Array, celsius: Array, is_bar: Flags) -> list[int]:
    """Both faces, and then one by one the level that straight lines between the rest miss most."""
    chosen = [0, len(levels) - 1]
    while len(chosen) < POINTS:
        lines = np.array([np.interp(levels, levels[chosen], row[chosen]) for row in celsius])
        missed = (np.abs(celsius - lines).mean(axis=0) + 1e-9) * np.where(is_bar, _BAR_WEIGHT, 1.0)
        missed[chosen] = -1.0
        chosen = sorted([*chosen, int(missed.argmax())])
    return chosen


def thermal_file(result: Record) -> tuple[str, list[float], list[str]]:
    """Its text; the points' heights in mm above the centroid; and what its user must know."""
    layout = lay_out(result.case)
    levels, celsius, is_bar = _by_level(result, layout)
    chosen = _most_telling(levels, celsius, is_bar)
    lines = [
        " ".join([f"{profile.time_s:.3f}", *(f"{T:.1f}" for T in row[chosen])])
        for profile, row in zip(result.profiles, celsius, strict=True)
    ]
    notes = [
        f"Spalled concrete is held at {_SPENT_C:g} °C. Nine points cannot follow its face closely.",
        "After the last row OpenSees takes everything to be at 20 °C: end its analysis there.",
    ]
    if not result.case.is_wall:
        notes.append("Each point has the mean across the width, or else the hottest bar there.")
    heights = 1e3 * (levels[chosen] - layout.centroid[-1])
    return "\n".join(lines) + "\n", heights.round(3).tolist(), notes
