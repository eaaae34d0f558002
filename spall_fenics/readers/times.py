"""Which column of a sheet is the time since ignition, and its seconds."""

import re
from contextlib import suppress

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.readers import units
from spall_fenics.readers.clocks import DAY, clock_seconds
from spall_fenics.readers.columns import Column, Sheet, choices
from spall_fenics.readers.numbers import CLOCK, is_reading

_SERIAL_DAYS, _MOST_DAYS = (30_000.0, 70_000.0), 5.0  # the years 1982 to 2091; a log's length
_ANY_CLOCK = "mm:ss"  # serves to see whether a clock runs on, before its unit is asked for
_LONGEST_TEST = 600.0
"""Minutes. Times without a unit that reach this can only be seconds."""
_TRIED = 3000  # rows in which a column must show that it is the time
_IGNITION = re.compile(r"(?i)ignit|z[üu]nd|allumage|fire ?time|burn ?time")
_SMALL_STEP_BACK = 0.02  # of the whole time


def counts_days(sheet: Sheet, column: Column) -> bool:
    """As a spreadsheet stores a date with its time."""
    first = next(filter(None, sheet.head(5).cells(column)), "")
    if column.unit or not re.fullmatch(r"\d{5}([.,]\d+)?", first):
        return False
    days = (times := sheet.numbers(column))[np.isfinite(times)]
    return bool(
        len(days)
        and _SERIAL_DAYS[0] < days[0] < _SERIAL_DAYS[1]
        and 0.0 < np.ptp(days) < _MOST_DAYS
    )


def _course(sheet: Sheet, column: Column) -> Array:
    """In s, or as written where there is no unit; NaN where that cannot be read."""
    with suppress(InputError):
        if sheet.is_clock(column):
            return clock_seconds(sheet, column, column.unit or _ANY_CLOCK, [])
        times = sheet.numbers(column)
        if counts_days(sheet, column):
            return times * DAY
        return times * units.SECONDS.get(column.unit or "", 1.0)
    return np.full(len(sheet.rows), np.nan)


def _runs_on(course: Array, evenly: bool) -> bool:
    steps = np.diff(course[np.isfinite(course)])
    if not len(steps) or steps.sum() <= 0.0 or (steps < 0.0).mean() > 0.02:
        return False
    return not evenly or bool(np.isclose(steps, np.median(steps), rtol=0.1, atol=0.0).mean() > 0.7)


def _scale(sheet: Sheet, a: Column, b: Column) -> float | None:
    """The factor on b by which it keeps pace with a. A column without a unit may have any."""
    first, second = _course(sheet, a), _course(sheet, b)
    both = np.isfinite(first + second)
    first, second = first[both] - first[both][:1], second[both] - second[both][:1]
    is_open = b.unit is None and not sheet.is_clock(b) and (sheet.is_clock(a) or a.unit)
    slack = max(1.5, 0.5 * np.median(np.diff(first))) if len(first) > 1 else 1.5
    scales = (1.0, 60.0, 3600.0) if is_open else (1.0,)
    return next((s for s in scales if np.allclose(first, s * second, 2e-3, slack)), None)


def _start(sheet: Sheet, column: Column) -> float | None:
    """Its first time. None for the time of day or a count of days, which have no zero."""
    course = _course(sheet, column)
    first = float(course[np.isfinite(course)][:1].sum())
    if sheet.is_clock(column):
        cell = next(filter(None, map(CLOCK.fullmatch, sheet.head(5).cells(column))))
        is_running = first < 0.0 or not re.search("[1-9]", cell[0])
        return first if is_running else None
    return first if first < 0.4 * DAY else None


def _from_ignition(sheet: Sheet, found: list[Column], notes: list[str]) -> Column | None:
    """Of columns that keep pace, the one whose zero is the start of the fire."""
    scales = {column: _scale(sheet, found[0], column) for column in found}
    if None in scales.values():
        return None
    starts = {c: s * (scales[c] or 1.0) for c in found if (s := _start(sheet, c)) is not None}
    if not starts:
        return found[0]
    steps = np.diff(_course(sheet, found[0]))
    slack = max(1.5, 1.01 * float(np.nanmedian(steps))) if np.isfinite(steps).any() else 1.5
    if max(starts.values()) - min(starts.values()) <= slack and min(starts.values()) >= -1.5:
        return min(starts, key=lambda column: column.unit not in units.SECONDS)
    named = [column for column in starts if _IGNITION.search(" ".join(column.names))]
    early = named or [column for column, start in starts.items() if start < 0.0]
    if not early or np.ptp([starts[column] for column in early]) > 1.5:
        return None
    if len(found) > len(early):
        notes.append(
            f"{sheet.path.name}: the time is taken from {early[0].label}, which counts from "
            "ignition. The rows before its zero are left out. time_column says otherwise."
        )
    return early[0]


def _candidates(sheet: Sheet) -> tuple[list[Column], list[Column]]:
    """The columns that are called a time and run like one; and all that have readings."""
    columns = [c for c in sheet.columns if any(map(is_reading, sheet.head(5).cells(c)))]
    columns = [c for c in columns if not sheet.is_date(c)]
    called = [c for c in columns if c.unit not in (*units.CELSIUS, *units.KILOWATTS, "")]
    called = [c for c in called if any(map(units.is_time_name, c.names))]
    # A bare T is as likely to be a temperature.
    plain = [c for c in called if units.bare(c.label) != "t"]
    called = plain or [c for c in called if c.unit in units.SECONDS] or called
    called += [c for c in columns if c not in called and sheet.is_clock(c)]
    # A unit alone is weak evidence: "min" may be a minimum, and "ms" a part of the clock.
    timed = [c for c in columns if c.unit in units.SECONDS and c not in called]
    found = [c for c in called + timed if _runs_on(_course(sheet, c), c in timed and bool(called))]
    found = found or called or timed
    if not found and len(columns) == 2 and columns[0].unit is None:
        found = columns[:1]

    def doubt_of_its_pace(column: Column) -> int:
        if sheet.is_clock(column):
            return 1
        return 0 if column.unit in units.SECONDS else 2

    found.sort(key=doubt_of_its_pace)
    return found, columns


def time_column(sheet: Sheet, key: str, notes: list[str]) -> Column:
    """`key` begins the advice for a sheet that does not settle it."""
    sheet = sheet.head(_TRIED)
    found, columns = _candidates(sheet)
    chosen = found[0] if len(found) == 1 else found and _from_ignition(sheet, found, notes)
    if not chosen:
        raise sheet.error(f"which column is the time? {key} one of {choices(found or columns)}")
    return chosen


def _unit_by_pace(sheet: Sheet, column: Column) -> str | None:
    """From a clock, or a time with a unit, that it keeps pace with."""
    sheet = sheet.head(_TRIED)
    others = (c for c in _candidates(sheet)[0] if sheet.is_clock(c) or c.unit in units.SECONDS)
    scales = (_scale(sheet, c, column) for c in others if _runs_on(_course(sheet, c), False))
    return {1.0: "s", 60.0: "min", 3600.0: "h"}.get(next(filter(None, scales), 0.0))


def order_of_digitised(times: Array, values: Array) -> Indices | None:
    """The order by time of points that were picked from a figure, if they are one curve.

    A logger whose time goes back has been restarted, and sorting would mix two fires.
    """
    steps, order = np.diff(times), np.argsort(times, kind="stable")
    sizes = np.abs(steps)
    is_uneven = len(np.unique(sizes.round(6))) == len(sizes) > 3
    if not (is_uneven or -steps.min() < min(_SMALL_STEP_BACK * np.ptp(times), np.median(sizes))):
        return None
    as_written, as_sorted = (np.abs(np.diff(v)).sum() for v in (values, values[order]))
    return order if as_sorted <= 1.1 * as_written and as_sorted < 4.0 * np.ptp(values) else None


def seconds(sheet: Sheet, column: Column, unit: str | None, notes: list[str]) -> Array:
    """A column of times in s, with NaN at its gaps. `unit` serves where the sheet has none."""
    if sheet.is_clock(column):
        return clock_seconds(sheet, column, unit or column.unit, notes)
    times = sheet.numbers(column)
    if unit is None and counts_days(sheet, column):
        notes.append(f"{sheet.path.name}: {column.label} is read as a spreadsheet's count of days.")
        return ((times - times[np.isfinite(times)][0]) * DAY).round(2)
    if column.unit in units.SECONDS and unit not in (None, column.unit):
        raise sheet.error(f"{column.label} is in {column.unit}, not {unit}. Remove time_unit")
    unit = unit or column.unit or _unit_by_pace(sheet, column)
    if unit is None and np.nanmax(times, initial=0.0) >= _LONGEST_TEST:
        notes.append(
            f"{sheet.path.name} gives no unit of time. It is read in seconds: as minutes it would "
            "last 10 hours or more. time_unit says otherwise."
        )
        unit = "s"
    if unit not in units.SECONDS:
        raise sheet.error(
            f"the times, which end at {np.nanmax(times, initial=0.0):g}, have no unit. "
            'Head them "time_s" or "time_min", or set a fire\'s time_unit to "s", "min" or "h"'
        )
    return times * units.SECONDS[unit]
