"""Columns of readings as loggers, fire models and spreadsheets save them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers import units
from spall_fenics.readers.numbers import CLOCK, DATE, decimal_mark, is_reading, numbers
from spall_fenics.readers.rows import Row, read_rows
from spall_fenics.readers.table import Column, columns_of, first_data_row

__all__ = ["HOTTEST", "Column", "Sheet", "choices", "read_sheet"]
HOTTEST = 3000.0  # in any unit of temperature


@dataclass(frozen=True)
class Sheet:
    path: Path
    place: str
    separator: str
    columns: list[Column]
    rows: list[Row]
    mentions_fahrenheit: bool = False
    """Anywhere above its readings."""

    def cells(self, column: Column) -> list[str]:
        index = column.number - 1
        return [row[index] if index < len(row) else "" for _, row in self.rows]

    def has_numbers(self, column: Column) -> bool:
        cells = self.head(1000).cells(column)
        is_number = (is_reading(cell) and not CLOCK.fullmatch(cell) for cell in cells)
        return any(is_number) and not self.is_date(column)

    def is_counter(self, column: Column) -> bool:
        cells = self.head(1000).cells(column)
        return cells in ([str(first + n) for n in range(len(cells))] for first in (0, 1))

    def is_clock(self, column: Column) -> bool:
        return any(map(CLOCK.fullmatch, self.head(5).cells(column)))

    def is_date(self, column: Column) -> bool:
        """Days without the time of day."""
        cells = self.head(1000).cells(column)
        others = (cell for cell in cells if not DATE.fullmatch(cell))
        return any(map(DATE.fullmatch, cells)) and not any(map(is_reading, others))

    def _mark(self, column: Column, largest: float) -> str:
        """Where all read like 1.234, the other columns or the size of the readings may tell."""
        cells, head = self.cells(column), self.head(5000)
        if (mark := decimal_mark(cells)) == "?":
            mark = decimal_mark(cell for _, row in head.rows for cell in row)
        if mark != "?":
            return mark or "."
        limits = {c: HOTTEST for c in self.columns if c.unit in units.CELSIUS} | {column: largest}
        for other, limit in limits.items():
            for cell in head.cells(other):
                if decimal_mark([cell]) and float(re.sub(r"\D", "", cell)) > limit:
                    return "," if "," in cell else "."
        row = next(i for i, cell in enumerate(cells) if decimal_mark([cell]))
        if self.separator == "," and "," not in cells[row]:
            return "."
        raise self.error(
            f"{cells[row]} may have a decimal mark or a thousands separator. "
            "Save the numbers without thousands separators, or with other than three decimals",
            row,
        )

    def numbers(self, column: Column, largest: float = np.inf) -> Array:
        """With NaN at its gaps. No reading of its kind can be above `largest`."""
        cells = self.cells(column)
        if self.separator:
            return numbers(cells, self._mark(column, largest))
        if decimal_mark(cell for cell in cells if "," in cell) == ",":  # text in a workbook
            cells = [c.replace(".", "").replace(",", ".") if "," in c else c for c in cells]
        return numbers(cells, ".")

    def head(self, rows: int) -> "Sheet":
        return replace(self, rows=self.rows[:rows])

    def error(self, message: str, row: int | None = None) -> InputError:
        line = "" if row is None else f", line {self.rows[row][0]}"
        return InputError(f"{self.place}{line}: {message}")

    def find(self, wanted: str | int, key: str) -> Column:
        """By number or by name; failing that, by name without regard to case or unit."""
        text = str(wanted)
        found = (
            [c for c in self.columns if c.number == wanted]
            or [c for c in self.columns if text in c.names]
            or [c for c in self.columns if units.bare(text) in map(units.bare, c.names)]
            or [c for c in self.columns if any(text in re.split(r" ?[<>] ?", n) for n in c.names)]
        )
        if len(found) > 1:
            numbers = " or ".join(str(c.number) for c in found)
            raise self.error(f"several columns are called {text!r}. Set {key} to {numbers}")
        if not found:
            raise self.error(f"has no column {text!r}. Set {key} to one of {choices(self.columns)}")
        return found[0]


def choices(columns: Sequence[Column]) -> str:
    """Each by a name that is its alone, or else by its number."""
    counts = Counter(name for column in columns for name in set(column.names))

    def choice(column: Column) -> str:
        own = [name for name in column.names if counts[name] == 1]
        if own or not column.names:
            return repr(own[0]) if own else str(column.number)
        return f"{column.number} ({column.label!r})"

    shown = [*map(choice, columns[:60])]
    return ", ".join(shown) + (f" and {len(columns) - 60} more" if len(columns) > 60 else "")


def read_sheet(path: Path, sheet: str | int | None = None) -> Sheet:
    """Of a workbook, the sheet that is named, or else the only one with readings."""
    found = [(part, first_data_row(part.rows)) for part in read_rows(path, sheet)]
    if not (found := [(part, start) for part, start in found if start < len(part.rows)]):
        raise InputError(f"{path}: has no rows of numbers. It needs a time and a reading in each.")
    if len(found) > 1:
        names = ", ".join(part.place.partition(f"{path}, sheet ")[2] for part, _ in found)
        raise InputError(f"{path}: several sheets have numbers. Set sheet to one of {names}.")
    part, start = found[0]
    header, body = [cells for _, cells in part.rows[:start]], part.rows[start:]
    starts = {cells[0] for cells in header}
    body = [
        row
        for row in body
        if not (row[1][0].startswith("# ") or (row[1][0] in starts and row[1] in header))
    ] or body
    columns = columns_of(header, body, part.separator == " ")
    above = " ".join(cell for cells in header for cell in cells)
    has_fahrenheit = bool(re.search(r"(?i)fahrenheit|(?:°|º|deg\w* ?)F\b|[\[(]F[\])]", above))
    return Sheet(path, part.place, part.separator, columns, body, has_fahrenheit)
