"""Gauge readings to compare a run with. Columns are named as in history.csv."""

import os
import re
from pathlib import Path

import numpy as np

from spall_fenics.case.history_columns import (
    GENERAL_COLUMNS,
    Measured,
    moisture_column,
    probe_columns,
)
from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array
from spall_fenics.readers import units
from spall_fenics.readers.columns import HOTTEST, Column, Sheet, choices, read_sheet
from spall_fenics.readers.series import Series, in_celsius
from spall_fenics.readers.text import encoding_notes
from spall_fenics.readers.times import seconds, time_column

__all__ = ["GENERAL_COLUMNS", "Measured", "probe_columns", "read_measured"]

_PRESSURES, _ANY = (-0.5, 50.0), (-50.0, 990.0)


def _key(name: str) -> str:
    return re.sub(r"[\s_°\[\]()/]", "", name).lower().replace("³", "3")


def _quantity(column: Column, known: dict[str, str]) -> str | None:
    """The column of history.csv that it measures."""
    unit = "C" if column.unit in units.CELSIUS else ""
    spellings = [_key(name) for name in column.names]
    spellings += [_key(name + unit) for n in column.names for name in (n, units.bare(n))]
    return next((known[spelling] for spelling in spellings if spelling in known), None)


def _readings(sheet: Sheet, column: Column, name: str) -> Array:
    """In the unit of `name`, with NaN for what no gauge could read."""
    if column.is_disputed:
        raise sheet.error(f"the heading and the unit of {column.label} disagree. Correct one")
    if name.endswith("_C"):
        unit = column.unit if column.unit in units.CELSIUS else None
        return in_celsius(column, sheet.numbers(column, HOTTEST), unit or "C").sound
    valid = _PRESSURES if name.endswith("_MPa") else _ANY
    return Series(column, sheet.numbers(column, valid[1]), valid, "").sound


def read_measured(
    path: str | os.PathLike[str], case: Case, sheet_name: str | int | None = None
) -> tuple[Measured, Case]:
    """The readings, and the case with a probe added wherever a gauge of a wall has none."""
    sheet = read_sheet(Path(path), sheet_name)
    notes = encoding_notes(sheet.path)
    time = time_column(sheet, 'Head only one "time_s" or "time_min", such as', notes)
    times = seconds(sheet, time, None, notes)
    columns = [column for column in sheet.columns if column is not time]
    if case.is_wall:
        found = (
            re.fullmatch(r"[tpm](\d+\.?\d*)mm(?:(?:deg)?[cfk]|mpa|kgm3)?", _key(c.label))
            for c in columns
        )
        depths = [
            round(1e3 * p[0], 9) for n, p in case.probes.items() if n not in case.output.points_mm
        ]
        wanted = {
            float(f[1]) for f in found if f and float(f[1]) <= (case.geometry.thickness_mm or 0)
        }
        if wanted - set(depths):
            case = load_case(case, {"output.depths_mm": sorted({*depths, *wanted})})
    names = [*GENERAL_COLUMNS, *(c for probe in case.probes for c in probe_columns(probe))]
    names += map(moisture_column, case.probes if case.is_wet else ())
    known = {_key(name): name for name in names}
    gauges, ignored = {}, []
    for column in columns:
        name = _quantity(column, known)
        if name in gauges:
            raise sheet.error(f"has two columns for {name}. Keep one")
        values = _readings(sheet, column, name) if name else times * np.nan
        written = np.array([bool(cell) for cell in sheet.cells(column)]) if name else False
        lost = np.where(np.isfinite(times), written & np.isnan(values), np.isfinite(values))
        if dropped := int(lost.sum()):
            notes.append(
                f"{sheet.path.name}: {dropped} cells of {column.label} are dropped, as they hold "
                "an open-circuit code or no number, or have no time."
            )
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
