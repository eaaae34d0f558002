"""A furnace's or a fire model's log, as a table of gas temperatures or of heat fluxes."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.physics.fires import too_short
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers import units
from spall_fenics.readers.columns import Column, Sheet, choices, read_sheet
from spall_fenics.readers.series import Series, fluxes, temperatures
from spall_fenics.readers.text import encoding_notes
from spall_fenics.readers.times import counts_days, order_of_digitised, seconds, time_column

_LATEST_START = 240.0  # s; a curve that was digitised from a figure may start some minutes in
_LATE_FIRE, _WARM = 120.0, 10.0  # s, and K above the first reading
_FLUX_NAMES = {"gauge-flux": r"gauge|gage", "incident-flux": r"(?<![a-z])inc|radiometer"}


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
    quantity: str | None = None
    gas_column: str | int | None = None


def readings(sheet: Sheet, time: Column | None) -> list[Column]:
    """The columns that could be a fire."""
    kinds = (None, *units.CELSIUS, *units.KILOWATTS)
    others = [c for c in sheet.columns if c is not time and c.unit in kinds]
    others = [c for c in others if not counts_days(sheet.head(1000), c)]
    return [c for c in others if sheet.has_numbers(c) and not sheet.is_counter(c)]


def _only_column(sheet: Sheet, time: Column, quantity: str | None) -> Column:
    found, wants_flux = readings(sheet, time), quantity not in (None, "temperature")
    unlike = units.CELSIUS if wants_flux else units.KILOWATTS
    found = [c for c in found if c.unit not in unlike] or found
    if len(found) != 1:
        what, listed = "heat flux" if wants_flux else "gas temperature", found or sheet.columns
        raise sheet.error(f"which column is the {what}? Set column to one of {choices(listed)}")
    return found[0]


def _quantity(sheet: Sheet, column: Column, log: Log, notes: list[str]) -> str:
    """FDS's file does not say what a flux is, but its user's name for the device may."""
    if log.quantity or column.unit not in units.KILOWATTS:
        return log.quantity or "temperature"
    if log.temperature_unit:
        raise sheet.error(f"{column.label} is a heat flux. Remove temperature_unit")
    heading = " ".join(column.names).lower()
    named = [kind for kind, pattern in _FLUX_NAMES.items() if re.search(pattern, heading)]
    if len(named) != 1 or re.search(r"(?<![a-z])(net|total|conv)", heading):
        raise sheet.error(
            f'{column.label} is a heat flux. Set quantity to "incident-flux" or "gauge-flux". '
            "A net flux holds only for the wall that it was computed for, and cannot be used"
        )
    notes.append(f'{column.label} is read as "{named[0]}", by its name. quantity says otherwise.')
    return named[0]


def _usable_rows(sheet: Sheet, series: Series, times: Array, log: Log, duration: float) -> Indices:
    """The rows to keep. What is wrong after the end of the run only cuts the log short."""
    timed, is_number, column = np.isfinite(times), np.isfinite(series.values), series.column
    good = timed & np.isfinite(series.sound)
    needed = np.flatnonzero(good & (times >= duration - 1e-6))
    last = needed[0] if len(needed) else np.flatnonzero(good).max(initial=0)
    index = np.arange(len(times))
    # A row with neither a time nor a reading is a remark, not a gap.
    bad = ~good & (timed | is_number) & ~(times < 0.0)
    if log.gaps != "interpolate":
        for row in np.flatnonzero(bad & (index < last))[:1]:
            what = f"{column.label} has {sheet.cells(column)[row]!r}" if timed[row] else "no time"
            if timed[row] and is_number[row]:
                what += f", outside {series.valid[0]:g} to {series.valid[1]:g} {series.unit}"
            fix = 'Mend it, choose another column, or bridge it with gaps = "interpolate"'
            raise sheet.error(f"a gap: {what}. {fix}", row)
        good &= index < np.flatnonzero(bad & (index > last)).min(initial=len(times))
    return np.flatnonzero(good)


def _in_order(
    sheet: Sheet, rows: Indices, times: Array, values: Array, duration: float, notes: list[str]
) -> Indices:
    if not len(backwards := np.flatnonzero(np.diff(times[rows]) < 0.0)):
        return rows
    if (order := order_of_digitised(times[rows], values[rows])) is not None:
        notes.append(f"{sheet.path.name}: its points are out of order, and are sorted by time.")
        return rows[order]
    back = backwards[0]
    if times[rows[back]] < duration - 1e-6 or times[rows[0]] >= duration:
        raise sheet.error("the time goes backwards. Sort the rows by time", rows[back + 1])
    return rows[: back + 1]


def _from_zero(
    sheet: Sheet, series: Series, times: Array, log: Log, duration: float, notes: list[str]
) -> tuple[Array, Array]:
    """Rising times from 0, and the readings at them."""
    name, label = sheet.path.name, series.column.label
    rows = _usable_rows(sheet, series, times, log, duration)
    span = int(np.ptp(rows)) + 1 if len(rows) else 0
    bridged = span - len(rows) if log.gaps == "interpolate" else 0
    if bridged:
        notes.append(f"{name}: {bridged} gaps in {label} are bridged by lines.")
    rows = _in_order(sheet, rows, times, series.values, duration, notes)
    if (dropped := int(np.isfinite(times).sum()) - len(rows) - bridged) > 0:
        notes.append(
            f"{name}: {dropped} rows of {label} are dropped, at or after a gap "
            "or an open circuit outside the run."
        )
    times, values = times[rows], series.values[rows]
    if (length := times.max(initial=0.0)) < duration - 1e-6:
        raise sheet.error(f"{label} {too_short(length, duration)}")
    if times[0] > _LATEST_START:
        fix = "Count its times from ignition, and add a row at 0"
        raise sheet.error(f"starts at {times[0]:g} s. {fix}", rows[0])
    if times[0] > 1.0:
        notes.append(f"{name} starts at {times[0]:g} s; its first value holds from 0.")
    # A logger that rounds its times repeats some of them.
    times, group = np.unique(times, return_inverse=True)
    values = np.bincount(group, values) / np.bincount(group)
    kept = np.concatenate([[0.0], times[times > 0.0]])
    return kept.round(9), np.interp(kept, times, values).round(9)


def _note_a_late_fire(sheet: Sheet, times: Array, celsius: Array, notes: list[str]) -> None:
    warm = np.flatnonzero(celsius > celsius[0] + _WARM)
    if len(warm) and celsius[0] < 50.0 and (start := times[warm[0] - 1]) >= _LATE_FIRE:
        notes.append(
            f"{sheet.path.name}: the gas stays cold until {start / 60:.1f} min. Times count from "
            "the log's zero, so if the fire was lit then, every time is that much too long."
        )


def read_fire_log(log: Log, duration: float, notes: list[str]) -> dict[str, Any]:
    """The keys of the same fire as a table."""
    sheet = read_sheet(Path(log.file), log.sheet)
    notes += encoding_notes(sheet.path)
    if log.time_column is None:
        time = time_column(sheet, "Set time_column to", notes)
    else:
        time = sheet.find(log.time_column, "time_column")
    if log.column is None:
        column = _only_column(sheet, time, log.quantity)
    else:
        column = sheet.find(log.column, "column")
    if len(sheet.rows) < 2:
        raise sheet.error("has only one row of data, so it lasts 0 s. A fire needs two or more")
    times = seconds(sheet, time, log.time_unit, notes)

    def table(series: Series) -> tuple[Array, Array]:
        return _from_zero(sheet, series, times, log, duration, notes)

    if (quantity := _quantity(sheet, column, log, notes)) == "temperature":
        if log.gas_column is not None:
            raise sheet.error(f"{column.label} is the gas already. Remove gas_column")
        kept, celsius = table(temperatures(sheet, column, log.temperature_unit, notes))
        _note_a_late_fire(sheet, kept, celsius, notes)
        return {"time_s": kept.tolist(), "temperature_C": celsius.tolist()}
    if log.temperature_unit and log.gas_column is None:
        raise sheet.error(f"{column.label} is a heat flux. Remove temperature_unit")
    kept, flux = table(fluxes(sheet, column, notes))
    keys = {"time_s": kept.tolist(), "flux_kW_m2": flux.clip(0.0).tolist(), "quantity": quantity}
    if log.gas_column is None:
        return keys
    gas = temperatures(sheet, sheet.find(log.gas_column, "gas_column"), log.temperature_unit, notes)
    return keys | {"temperature_C": np.interp(kept, *table(gas)).tolist()}
