"""Columns of readings as loggers, fire models and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from spall_fenics.errors import InputError
from spall_fenics.readers import units
from spall_fenics.readers.numbers import is_reading
from spall_fenics.readers.text import read_text

MOST_ROWS = 1_000_000
_SAMPLE = 400  # rows looked at to find the separator
type Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    number: int
    names: tuple[str, ...]
    """Its headings as written, from the top, without the row of units."""
    unit: str | None
    """As in `units`; "" for a unit of something else, and None where none is stated."""

    @property
    def label(self) -> str:
        return self.names[0] if self.names else f"column {self.number}"


@dataclass(frozen=True)
class Sheet:
    path: Path
    separator: str
    columns: list[Column]
    rows: list[Row]

    def cells(self, column: Column) -> list[str]:
        index = column.number - 1
        return [row[index] if index < len(row) else "" for _, row in self.rows]

    def error(self, message: str, row: int | None = None) -> InputError:
        line = "" if row is None else f", line {self.rows[row][0]}"
        return InputError(f"{self.path}{line}: {message}")

    def find(self, wanted: str | int, key: str) -> Column:
        """By number or by name; failing that, by name without regard to case or unit."""
        text = str(wanted)
        found = (
            [c for c in self.columns if c.number == wanted]
            or [c for c in self.columns if text in c.names]
            or [c for c in self.columns if units.bare(text) in map(units.bare, c.names)]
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


def split_rows(path: Path, text: str, separator: str, most: int | None = None) -> list[Row]:
    """The rows that hold something, each with the line it ends on."""
    if separator == " ":  # keep a bracketed unit with its name
        text = re.sub(r"[ \t]+(?=[\[(])", "\u00a0", re.sub(r"(?m)^[ \t#]+|[ \t]+$", "", text))
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
        return list(islice((row for row in rows if any(row[1])), most))
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check its quotes.") from None


def _readings(cells: list[str]) -> int:
    return sum(is_reading(units.split_reading(cell)[0]) for cell in cells)


def _is_data(cells: list[str]) -> bool:
    first = next(cell for cell in cells if cell)
    return _readings(cells) >= 2 or (is_reading(first) and len(cells) > 1)


def _separator(path: Path, text: str) -> str:
    """The one that leaves most rows of readings. A comma may be a decimal mark, so it goes last."""
    if stated := re.match(r'"?sep=(.)', text):
        return stated[1]
    head = "\n".join(text.split("\n", _SAMPLE)[:_SAMPLE])
    scores = {
        separator: sum(_readings(cells) >= 2 for _, cells in split_rows(path, head, separator))
        for separator in "\t;|, "
    }
    return next(s for s, score in scores.items() if score >= 0.8 * max(scores.values()))


def _first_data_row(rows: list[Row]) -> int:
    """The start of the readings. A preamble may hold numbers too, but words come after it."""
    head = rows[: _SAMPLE // 2]
    data = [_is_data(cells) for _, cells in head]
    runs = [m.span() for m in re.finditer("1+", "".join("01"[flag] for flag in data))]
    if not runs:
        return len(rows)
    start, end = max(runs, key=lambda span: span[1] - span[0])
    # Rows that start with a reading, like these do, belong with them across a remark.
    lead = next(i for i, cell in enumerate(rows[end - 1][1]) if _readings([cell]))

    def leads(index: int) -> bool:
        return data[index] and _readings(rows[index][1][lead : lead + 1]) > 0

    return next((i for i in range(start) if leads(i)), start)


def _columns(header: list[list[str]], body: list[Row], spaced: bool) -> list[Column]:
    sample = [cells for _, cells in body[:_SAMPLE] + body[-_SAMPLE:]]
    used = {i for cells in sample for i, cell in enumerate(cells) if cell}
    width = Counter(sum(map(bool, cells)) for cells in sample).most_common(1)[0][0]
    # Titles are narrower than the table; the rows of names and units stand right above it.
    table: list[list[str]] = []
    for cells in reversed(header):
        filled = [cell for cell in cells if cell]
        if units.is_unit_row(filled) or len(filled) >= max(2, width - 1):
            if not spaced or len(filled) == width:
                table.insert(0, cells)
        elif table:
            break
    unit_rows = [cells for cells in table if units.is_unit_row([c for c in cells if c])]
    name_rows = [cells for cells in table if cells not in unit_rows]
    columns, first = [], list(body[0][1])
    for index in range(max([max(used) + 1, *map(len, name_rows)])):
        headings = (cell for row in name_rows for cell in row[index : index + 1] if cell)
        names = tuple(" ".join(cell.split()).lstrip("# ") for cell in headings)
        stated = [row[index] for row in unit_rows if index < len(row) and row[index]]
        unit = next((u for u in map(units.in_heading, names[::-1]) if u is not None), None)
        if stated:
            told = units.named(stated[-1])
            # Where a heading and the row of units disagree, neither is believed.
            unit = (told or "") if unit is None else unit if told in (None, unit) else None
        if own := next(
            filter(None, (units.split_reading(c)[1] for c in first[index : index + 1])), None
        ):
            unit = own
            for _, row in body:
                value, its = units.split_reading(row[index]) if index < len(row) else ("", None)
                if its == own:
                    row[index] = value
        if index in used or names:
            columns.append(Column(index + 1, names, unit))
    return columns


def read_sheet(path: Path) -> Sheet:
    text = read_text(path)
    if text.count("\n") > MOST_ROWS + _SAMPLE:
        raise InputError(f"{path}: is above the limit of {MOST_ROWS:,} rows. Thin it out.")
    separator = _separator(path, text)
    rows = split_rows(path, text, separator)
    start = _first_data_row(rows)
    if start == len(rows):
        raise InputError(f"{path}: has no rows of numbers. It needs a time and a reading in each.")
    header, body = [cells for _, cells in rows[:start]], rows[start:]
    body = [row for row in body if row[1] not in header and not row[1][0].startswith("# ")] or body
    return Sheet(path, separator, _columns(header, body, separator == " "), body)
