"""Columns of readings as loggers, fire models and spreadsheets save them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spall_fenics.errors import InputError
from spall_fenics.readers import units
from spall_fenics.readers.rows import Row, read_rows
from spall_fenics.readers.table import Column, columns_of, first_data_row


@dataclass(frozen=True)
class Sheet:
    path: Path
    place: str
    separator: str
    columns: list[Column]
    rows: list[Row]

    def cells(self, column: Column) -> list[str]:
        index = column.number - 1
        return [row[index] if index < len(row) else "" for _, row in self.rows]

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
    shown = [repr(c.names[0]) if c.names else str(c.number) for c in columns[:60]]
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
    return Sheet(path, part.place, part.separator, columns, body)
