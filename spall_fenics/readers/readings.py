"""From the cells of a sheet to seconds and numbers."""

import re
from datetime import date
from itertools import islice

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.readers import units
from spall_fenics.readers.numbers import CLOCK, decimal_mark, is_reading, number
from spall_fenics.readers.sheet import Column, Sheet, choices

_DAY = 86_400.0
_LONGEST_TEST = 600.0
"""Minutes. Times without a unit that reach this can only be seconds."""


def values(sheet: Sheet, column: Column) -> Array:
    """A column's numbers, with NaN at its gaps."""
    cells = sheet.cells(column)
    mark = decimal_mark(cells)
    if mark == "?":
        mark = decimal_mark(cell for _, row in islice(sheet.rows, 5000) for cell in row)
    if mark == "?":
        row = next(i for i, cell in enumerate(cells) if decimal_mark([cell]))
        if sheet.separator != "," or "," in cells[row]:
            raise sheet.error(
                f"{cells[row]} may have a decimal mark or a thousands separator. "
                "Save the numbers without thousands separators, or with other than three decimals",
                row,
            )
    return np.array([number(cell, "," if mark == "," else ".") for cell in cells])


def _is_clock(sheet: Sheet, column: Column) -> bool:
    index = column.number - 1
    return any(
        CLOCK.fullmatch(cell) for _, row in sheet.rows[:5] for cell in row[index : index + 1]
    )


def time_column(sheet: Sheet, key: str) -> Column:
    """The one column that holds the time. A running time is preferred to the clock's."""
    columns = [c for c in sheet.columns if any(map(is_reading, sheet.cells(c)[:5]))]
    called = [c for c in columns if c.unit not in units.CELSIUS and c.unit != ""]
    called = [c for c in called if any(map(units.is_time_name, c.names))]
    timed = [c for c in columns if c.unit in units.SECONDS]
    clocks = [c for c in columns if _is_clock(sheet, c)]
    found = [c for c in called if c in timed] or timed or called or clocks
    if not found and len(columns) == 2 and columns[0].unit is None:
        return columns[0]
    if len(found) > 1 and all(c in timed for c in found):
        first, *others = (seconds(sheet, c, None, []) for c in found)
        if all(np.allclose(first, other, atol=1.0, equal_nan=True) for other in others):
            return found[0]
    if len(found) != 1:
        raise sheet.error(f"which column is the time? {key} one of {choices(found or columns)}")
    return found[0]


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
        a, b, c = (float((found[part] or "0").replace(",", ".")) for part in "abc")
        if found["c"] is None and not (found["date"] or found["half"]):
            if unit not in ("hh:mm", "mm:ss", "h", "min"):
                fix = 'Set time_unit to "hh:mm" or "mm:ss"'
                raise sheet.error(f"{cell} may be hours or minutes. {fix}", row)
            if unit in ("mm:ss", "min"):
                a, b, c = 0.0, a, b
        if found["half"]:
            a = a % 12 + 12 * (found["half"].lower() == "pm")
        times[row] = _days(found["date"]) * _DAY + 3600.0 * a + 60.0 * b + c
    known = np.flatnonzero(np.isfinite(times))
    midnights = np.cumsum(np.diff(times[known]) < -0.5 * _DAY)
    times[known[1:]] += _DAY * midnights
    return times - times[known[0]]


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
