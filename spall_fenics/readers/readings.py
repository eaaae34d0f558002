"""From the cells of a sheet to seconds and numbers."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers import units
from spall_fenics.readers.numbers import CLOCK, decimal_mark, is_reading, numbers
from spall_fenics.readers.sheet import Sheet, choices
from spall_fenics.readers.table import Column

_DAY = 86_400.0
_LONGEST_TEST = 600.0
"""Minutes. Times without a unit that reach this can only be seconds."""
_TRIED = 3000  # rows in which a column must show that it is the time
_CODES = (999.0, 999.9, 999.99, 1370.0, 1372.0, 1400.0, 1500.0)
"""What loggers write for an open circuit, although a fire could be as hot."""
_LEAP = 150.0  # K


def values(sheet: Sheet, column: Column) -> Array:
    """A column's numbers, with NaN at its gaps."""
    cells = sheet.cells(column)
    mark = decimal_mark(cells) if sheet.separator else "."
    if mark == "?":
        mark = decimal_mark(cell for _, row in sheet.rows[:5000] for cell in row)
    if mark == "?":
        row = next(i for i, cell in enumerate(cells) if decimal_mark([cell]))
        if sheet.separator != "," or "," in cells[row]:
            raise sheet.error(
                f"{cells[row]} may have a decimal mark or a thousands separator. "
                "Save the numbers without thousands separators, or with other than three decimals",
                row,
            )
    if not sheet.separator and decimal_mark(cell for cell in cells if "," in cell) == ",":
        cells = [cell.replace(".", "").replace(",", ".") if "," in cell else cell for cell in cells]
    return numbers(cells, "," if mark == "," else ".")


def without_codes(celsius: Array) -> Array:
    """NaN in place of an open circuit's code, which a reading leaps to and does not rise to."""
    suspect = np.isin(celsius, _CODES)
    sound = np.isfinite(celsius) & ~suspect
    if not (suspect.any() and sound.any()):
        return celsius
    before = np.maximum.accumulate(np.where(sound, np.arange(len(sound)), sound.argmax()))
    after = np.minimum.accumulate(np.where(sound, np.arange(len(sound)), len(sound))[::-1])[::-1]
    later = np.append(celsius, -np.inf)[after]
    stuck = (after - before > 2) | (celsius - later > _LEAP) & np.isfinite(later)
    return np.where(suspect & stuck & (celsius - celsius[before] > _LEAP), np.nan, celsius)


def _is_clock(sheet: Sheet, column: Column) -> bool:
    return any(map(CLOCK.fullmatch, sheet.head(5).cells(column)))


def _course(sheet: Sheet, column: Column) -> Array:
    """In s, or as written where there is no unit; NaN where that cannot be read."""
    with suppress(InputError):
        if _is_clock(sheet, column):
            return _clock(sheet, column, column.unit or "mm:ss")
        return values(sheet, column) * units.SECONDS.get(column.unit or "", 1.0)
    return np.full(len(sheet.rows), np.nan)


def _runs_on(course: Array, evenly: bool) -> bool:
    steps = np.diff(course[np.isfinite(course)])
    if not len(steps) or steps.sum() <= 0.0 or (steps < 0.0).mean() > 0.02:
        return False
    return not evenly or bool(np.isclose(steps, np.median(steps), rtol=0.1, atol=0.0).mean() > 0.7)


def _agree(sheet: Sheet, a: Column, b: Column) -> bool:
    """A clock has no zero of its own, and a column without a unit may have any."""
    first, second = _course(sheet, a), _course(sheet, b)
    both = np.isfinite(first + second)
    first, second = first[both], second[both]
    if clock := _is_clock(sheet, a) or _is_clock(sheet, b):
        first, second = first - first[:1], second - second[:1]
    scales = (1.0, 60.0, 3600.0) if b.unit is None and (clock or a.unit) else (1.0,)
    slack = 0.5 * np.median(np.diff(first)) if len(first) > 1 else 0.0
    return any(np.allclose(first, s * second, rtol=2e-3, atol=max(1.5, slack)) for s in scales)


def time_column(sheet: Sheet, key: str) -> Column:
    """The one column that is called a time and runs like one. Several must agree."""
    sheet = sheet.head(_TRIED)
    columns = [c for c in sheet.columns if any(map(is_reading, sheet.head(5).cells(c)))]
    called = [c for c in columns if c.unit not in (*units.CELSIUS, "")]
    called = [c for c in called if any(map(units.is_time_name, c.names))]
    # A bare T is as likely to be a temperature.
    plain = [c for c in called if units.bare(c.label) != "t"]
    called = plain or [c for c in called if c.unit in units.SECONDS] or called
    called += [c for c in columns if c not in called and _is_clock(sheet, c)]
    # A unit alone is weak evidence: "min" may be a minimum, and "ms" a part of the clock.
    timed = [c for c in columns if c.unit in units.SECONDS and c not in called]
    found = [c for c in called + timed if _runs_on(_course(sheet, c), c in timed and bool(called))]
    found = found or called or timed
    if not found and len(columns) == 2 and columns[0].unit is None:
        return columns[0]
    # A running time with its unit is the best: its zero is the start of the fire.
    found.sort(key=lambda c: 1 if _is_clock(sheet, c) else 2 * (c.unit not in units.SECONDS))
    if not found or not all(_agree(sheet, found[0], other) for other in found[1:]):
        raise sheet.error(f"which column is the time? {key} one of {choices(found or columns)}")
    return found[0]


@lru_cache(maxsize=64)
def _days(text: str | None) -> float:
    """Only an ISO date says which number is the month; others count through the clock."""
    found = re.match(r"(\d{4})\D(\d+)\D(\d+)", text or "")
    try:
        return date(*map(int, found.groups())).toordinal() if found else 0.0
    except ValueError:
        return 0.0


def _clock(sheet: Sheet, column: Column, unit: str | None) -> Array:
    """Seconds from the first row."""
    times = np.full(len(sheet.rows), np.nan)
    for row, cell in enumerate(sheet.cells(column)):
        if not (found := CLOCK.fullmatch(cell)):
            continue
        day, hours, minutes, rest, ms, half = found.groups()
        a, b = float(hours), float(minutes.replace(",", "."))
        c = float(rest.replace(",", ".")) + 1e-3 * int(ms or 0) if rest else 0.0
        if not (rest or day or half):
            if unit not in ("hh:mm", "mm:ss", "h", "min"):
                fix = 'Set time_unit to "hh:mm" or "mm:ss"'
                raise sheet.error(f"{cell} may be hours or minutes. {fix}", row)
            if unit in ("mm:ss", "min"):
                a, b, c = 0.0, a, b
        if half:
            a = a % 12 + 12 * (half.lower() == "pm")
        times[row] = _days(day) * _DAY + 3600.0 * a + 60.0 * b + c
    known = np.flatnonzero(np.isfinite(times))
    midnights = np.cumsum(np.diff(times[known]) < -0.5 * _DAY)
    times[known[1:]] += _DAY * midnights
    return (times - times[known[0]]).round(4)


def seconds(sheet: Sheet, column: Column, unit: str | None, notes: list[str]) -> Array:
    """A column of times in s, with NaN at its gaps. `unit` serves where the sheet has none."""
    if _is_clock(sheet, column):
        return _clock(sheet, column, unit or column.unit)
    times = values(sheet, column)
    if column.unit in units.SECONDS and unit not in (None, column.unit):
        raise sheet.error(f"{column.label} is in {column.unit}, not {unit}. Remove time_unit")
    unit = unit or column.unit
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
