"""A furnace's or a fire model's log, as a table of gas temperatures."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from spall_fenics.physics.fires import GAS_RANGE, too_short
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers import readings, units
from spall_fenics.readers.numbers import CLOCK, is_reading
from spall_fenics.readers.sheet import Sheet, choices, read_sheet
from spall_fenics.readers.table import Column

_ROOM = (0.0, 40.0)
"""°C. A first reading in this range is far too cold for a room if it is in K or °F."""
_LATEST_START = 60.0  # s


@dataclass(frozen=True)
class Log:
    """A file, and what the user has said about reading it."""

    file: str
    column: str | int | None = None
    time_column: str | int | None = None
    time_unit: str | None = None
    temperature_unit: str | None = None
    sheet: str | int | None = None
    gaps: str | None = None


def _temperature_column(sheet: Sheet, time: Column) -> Column:
    others = [c for c in sheet.columns if c is not time and (c.unit in (None, *units.CELSIUS))]
    others = [
        c
        for c in others
        if any(is_reading(cell) and not CLOCK.fullmatch(cell) for cell in sheet.head(1000).cells(c))
    ]
    if len(others) != 1:
        listed = choices(others or sheet.columns)
        raise sheet.error(f"which column is the gas temperature? Set column to one of {listed}")
    return others[0]


def _celsius(sheet: Sheet, column: Column, unit: str | None, notes: list[str]) -> Array:
    values = readings.values(sheet, column)
    if not np.isfinite(values).any():
        raise sheet.error(f"{column.label} holds no numbers. Choose another column")
    if column.unit not in (None, *units.CELSIUS) and unit is None:
        gauges = [c for c in sheet.columns if c.unit in units.CELSIUS] or sheet.columns
        raise sheet.error(f"{column.label} is not a temperature. Choose from {choices(gauges)}")
    if column.unit in units.CELSIUS and unit not in (None, column.unit):
        fix = "Remove temperature_unit, or correct the heading"
        raise sheet.error(f"{column.label} is in {column.unit}, not {unit}. {fix}")
    unit, first = unit or column.unit, values[np.isfinite(values)][0]
    if unit is None:
        if not _ROOM[0] <= first <= _ROOM[1]:
            raise sheet.error(
                f"{column.label} starts at {first:g} and has no unit: °C, K or °F? "
                'Set temperature_unit to "C", "K" or "F"'
            )
        notes.append(
            f"{sheet.path.name} gives no unit for {column.label}. It is read in °C: in K or °F it "
            "would start far below room temperature. temperature_unit says otherwise."
        )
    factor, offset = units.CELSIUS[unit or "C"]
    return readings.without_codes(values) * factor + offset


def _usable_rows(
    sheet: Sheet, column: Column, times: Array, celsius: Array, fire: Log, duration: float
) -> Indices:
    """The rows to keep. What is wrong after the end of the run only cuts the log short."""
    timed = np.isfinite(times)
    good = timed & (celsius >= GAS_RANGE[0]) & (celsius <= GAS_RANGE[1])
    needed = np.flatnonzero(good & (times >= duration - 1e-6))
    last = needed[0] if len(needed) else np.flatnonzero(good).max(initial=0)
    index = np.arange(len(times))
    # A row with neither a time nor a reading is a remark, not a gap.
    bad = ~good & (timed | np.isfinite(celsius)) & ~(times < 0.0)
    if fire.gaps != "interpolate":
        for row in np.flatnonzero(bad & (index < last))[:1]:
            what = f"{column.label} has {sheet.cells(column)[row]!r}" if timed[row] else "no time"
            if timed[row] and np.isfinite(celsius[row]):
                what += f", outside {GAS_RANGE[0]:g} to {GAS_RANGE[1]:g} °C"
            fix = 'Mend it, choose another column, or bridge it with gaps = "interpolate"'
            raise sheet.error(f"a gap: {what}. {fix}", row)
        good &= index < np.flatnonzero(bad & (index > last)).min(initial=len(times))
    rows = np.flatnonzero(good)
    for back in np.flatnonzero(np.diff(times[rows]) < 0.0)[:1]:
        if rows[back] < last or times[rows[0]] >= duration:
            raise sheet.error("the time goes backwards. Sort the rows by time", rows[back + 1])
        rows = rows[: back + 1]
    return rows


def read_fire_log(fire: Log, duration: float, notes: list[str]) -> dict[str, list[float]]:
    sheet = read_sheet(Path(fire.file), fire.sheet)
    if fire.time_column is None:
        time = readings.time_column(sheet, "Set time_column to")
    else:
        time = sheet.find(fire.time_column, "time_column")
    if fire.column is None:
        column = _temperature_column(sheet, time)
    else:
        column = sheet.find(fire.column, "column")
    if len(sheet.rows) < 2:
        raise sheet.error("has only one row of data, so it lasts 0 s. A fire needs two or more")
    times = readings.seconds(sheet, time, fire.time_unit, notes)
    celsius = _celsius(sheet, column, fire.temperature_unit, notes)
    rows = _usable_rows(sheet, column, times, celsius, fire, duration)
    if bridged := int(fire.gaps == "interpolate" and len(rows) and np.ptp(rows) + 1 - len(rows)):
        notes.append(f"{sheet.path.name}: {bridged} gaps in {column.label} are bridged by lines.")
    used = np.zeros(len(times), dtype=bool)
    used[rows if not bridged else slice(rows[0], rows[-1] + 1)] = True
    if dropped := int((~used & np.isfinite(times)).sum()):
        notes.append(
            f"{sheet.path.name}: {dropped} rows of {column.label} are dropped, at or after a gap "
            "or an open circuit outside the run."
        )
    times, celsius = times[rows], celsius[rows]
    if (length := times.max(initial=0.0)) < duration - 1e-6:
        raise sheet.error(f"{column.label} {too_short(length, duration)}")
    if times[0] > _LATEST_START:
        fix = "Count its times from ignition, and add a row at 0"
        raise sheet.error(f"starts at {times[0]:g} s. {fix}", rows[0])
    if times[0] > 1.0:
        notes.append(f"{sheet.path.name} starts at {times[0]:g} s; its first value holds from 0.")
    # A logger that rounds its times repeats some of them.
    times, group = np.unique(times, return_inverse=True)
    celsius = np.bincount(group, celsius) / np.bincount(group)
    kept = np.concatenate([[0.0], times[times > 0.0]])
    return {
        "time_s": kept.round(9).tolist(),
        "temperature_C": np.interp(kept, times, celsius).round(9).tolist(),
    }
