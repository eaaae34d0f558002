"""Gauge readings to compare a run with. Columns are named as in history.csv."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array
from spall_fenics.readers import readings
from spall_fenics.readers.sheet import choices, read_sheet

GENERAL_COLUMNS = (
    "spalling_depth_mm",
    "max_failure",
    "max_pressure_MPa",
    "exposed_C",
    "unexposed_C",
    "mass_loss_kg_m2",
)


def probe_columns(name: str) -> tuple[str, str]:
    return f"T_{name}_C", f"P_{name}_MPa"


@dataclass(frozen=True)
class Measured:
    gauges: dict[str, tuple[Array, Array]]
    """Times in s and readings, by column."""
    notes: tuple[str, ...] = ()


def _key(name: str) -> str:
    return re.sub(r"[\s_°\[\]()]", "", name).lower()


def read_measured(path: str | os.PathLike[str], case: Case) -> tuple[Measured, Case]:
    """The readings, and the case with a probe added wherever a gauge of a wall has none."""
    sheet = read_sheet(Path(path))
    time = readings.time_column(sheet, 'Head only one "time_s" or "time_min", such as')
    notes: list[str] = []
    times = readings.seconds(sheet, time, None, notes)
    columns = [column for column in sheet.columns if column is not time]
    if case.is_wall:
        found = (re.fullmatch(r"[tp](\d+\.?\d*)mm(?:c|mpa)?", _key(c.label)) for c in columns)
        depths = [
            round(1e3 * p[0], 9) for n, p in case.probes.items() if n not in case.output.points_mm
        ]
        wanted = {
            float(f[1]) for f in found if f and float(f[1]) <= (case.geometry.thickness_mm or 0)
        }
        if wanted - set(depths):
            case = load_case(case, {"output.depths_mm": sorted({*depths, *wanted})})
    names = [*GENERAL_COLUMNS, *(c for probe in case.probes for c in probe_columns(probe))]
    known = {_key(name): name for name in names}
    gauges, ignored = {}, []
    for column in columns:
        spellings = [_key(n + unit) for n in column.names for unit in ("", column.unit or "")]
        name = next((known[spelling] for spelling in spellings if spelling in known), None)
        if name in gauges:
            raise sheet.error(f"has two columns for {name}. Keep one")
        values = readings.values(sheet, column) if name else times * np.nan
        kept = np.flatnonzero(np.isfinite(values) & (times >= 0.0))
        kept = kept[np.argsort(times[kept], kind="stable")]
        if name and len(kept):
            gauges[name] = (times[kept], values[kept])
        else:
            ignored.append(column)
    if not gauges:
        raise sheet.error(
            f"none of its columns ({choices(columns)}) has readings for this case. "
            f"Name them as in history.csv: {', '.join(names)}."
        )
    if ignored:
        notes.append(f"{sheet.path.name}: not compared, as no probe matches: {choices(ignored)}.")
    return Measured(gauges, tuple(notes)), case
