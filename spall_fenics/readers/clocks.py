"""A column of times that are written with colons, in seconds."""

import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np

from spall_fenics.physics.ops import Array
from spall_fenics.readers.columns import Column, Sheet
from spall_fenics.readers.numbers import CLOCK, DATE

HOUR, DAY = 3600.0, 86_400.0
_IN_MINUTES, _IN_HOURS = ("mm:ss", "min"), ("hh:mm", "h")
_LONGEST_FIRE = 6 * HOUR  # of the standard ratings
_LONG_LOG, _ENDLESS_LOG, _SLOW_STEP = 10 * HOUR, 30 * HOUR, 300.0  # s
_LATEST_START = 4 * HOUR  # a stopwatch's first time, if its minutes are taken for hours
_ASK = 'may be hours or minutes. Set time_unit to "hh:mm" or "mm:ss"'


@dataclass(frozen=True)
class _Reading:
    row: int
    seconds: float
    """With its first number taken for hours."""
    is_short: bool
    """Two numbers alone, such as 10:00."""
    is_dated: bool


@lru_cache(maxsize=64)
def _days(text: str | None) -> float:
    """Only an ISO date says which number is the month; others count through the clock."""
    found = re.match(r"(\d{4})\D+(\d+)\D+(\d+)", text or "")
    try:
        return date(*map(int, found.groups())).toordinal() if found else 0.0
    except ValueError:
        return 0.0


def _reading(row: int, cell: str) -> _Reading | None:
    if not (found := CLOCK.fullmatch(cell)):
        midnight = DATE.fullmatch(cell)  # a spreadsheet leaves its 00:00 out
        return _Reading(row, _days(midnight[1]) * DAY, False, True) if midnight else None
    day, half = found["date"] or found["date_after"], found["half"]
    hours, minutes = abs(float(found["a"])), float(found["b"].replace(",", "."))
    rest = float((found["c"] or "0").replace(",", ".")) + 1e-3 * int(found["ms"] or 0)
    if half:
        hours = hours % 12 + (12 if half.lower() == "pm" else 0)
    sign = -1.0 if found["a"].startswith("-") else 1.0
    seconds = _days(day) * DAY + sign * (HOUR * hours + 60.0 * minutes + rest)
    return _Reading(row, seconds, not (found["c"] or day or half), bool(day))


def _through_midnight(times: Array) -> Array:
    return times + DAY * np.cumsum(np.diff(times, prepend=times[0]) < -0.5 * DAY)


def _is_time_of_day(sheet: Sheet, first: _Reading) -> bool:
    """Of 10:00. It starts too late for a stopwatch, beside a date or in a workbook."""
    has_support = not sheet.separator or any(map(sheet.is_date, sheet.columns))
    return has_support and first.seconds > _LATEST_START


def _is_too_slow(times: Array) -> bool:
    """For a logger's hours, and so more likely a stopwatch's minutes."""
    if times[0] > _LATEST_START or (span := np.ptp(times)) < _LONG_LOG:
        return False
    return bool(span >= _ENDLESS_LOG or np.median(np.diff(times)) >= _SLOW_STEP)


def clock_seconds(sheet: Sheet, column: Column, unit: str | None, notes: list[str]) -> Array:
    """From the first row, or from its own zero if it starts before that. NaN at its gaps."""
    cells = sheet.cells(column)
    readings = [found for row, cell in enumerate(cells) if (found := _reading(row, cell))]
    if not any(r.is_dated and ":" in cells[r.row] for r in readings):  # then a date is a remark
        readings = [r for r in readings if not r.is_dated]
    short = [r for r in readings if r.is_short]
    if short and unit not in (*_IN_MINUTES, *_IN_HOURS) and not _is_time_of_day(sheet, readings[0]):
        raise sheet.error(f"{cells[short[0].row]} {_ASK}", short[0].row)
    as_hours = np.array([r.seconds for r in readings])
    is_minutes = np.array([r.is_short and unit in _IN_MINUTES for r in readings])
    times = _through_midnight(np.where(is_minutes, as_hours / 60.0, as_hours))

    # A spreadsheet takes a typed 30:00 for hours, and writes it out as 30:00:00.
    long = [r for r in readings if not r.is_short]
    may_be_typed = long and not any(r.is_dated or r.seconds % 60.0 for r in long)
    if may_be_typed and np.ptp(times) > _LONGEST_FIRE:
        last = long[-1].row
        if unit in _IN_MINUTES:
            times = _through_midnight(as_hours) / 60.0
            notes.append(
                f"{sheet.path.name}: {column.label} is read as minutes and seconds, which a "
                f"spreadsheet has stored as hours. It ends at {times[-1] / 60.0:g} min. "
                'If they are hours, set time_unit to "hh:mm".'
            )
        elif unit is None and _is_too_slow(times):
            raise sheet.error(f"{cells[last]} {_ASK}", last)
    seconds = np.full(len(cells), np.nan)
    seconds[[r.row for r in readings]] = times - max(times[0], 0.0)
    return seconds.round(4)
