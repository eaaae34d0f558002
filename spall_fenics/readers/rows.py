"""Rows of cells, from delimited text or from a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from spall_fenics.errors import InputError
from spall_fenics.readers import units
from spall_fenics.readers.numbers import is_reading
from spall_fenics.readers.text import LARGEST_FILE, read_bytes, read_text

MOST_ROWS = 1_000_000
SAMPLE = 2000  # rows in which the table must start
_DAY_ZERO = datetime(1899, 12, 31)  # of a workbook's calendar
type Row = tuple[int, list[str]]
"""Its line, and its cells."""


@dataclass(frozen=True)
class Rows:
    place: str
    """The file, and a workbook's sheet."""
    separator: str
    """Empty for a workbook."""
    rows: list[Row]


def count_readings(cells: list[str]) -> int:
    return sum(is_reading(units.split_reading(cell)[0]) for cell in cells)


def _too_long(path: Path) -> InputError:
    return InputError(f"{path}: is above the limit of {MOST_ROWS:,} rows. Thin it out.")


def _split(path: Path, text: str, separator: str) -> list[Row]:
    """The rows that hold something."""
    if separator == " ":  # keep a bracketed unit with its name
        text = re.sub(r"(?m)^[ \t#]+|[ \t]+$", "", text)
        text = re.sub(r"[\[(][^\[\]()\n]{1,14}[\])]", lambda m: m[0].replace(" ", "\u00a0"), text)
        # A line that starts with a bracket is a row of units, which stay apart.
        text = re.sub(r"(?m)(^[\[(].*)|[ \t]+(?=[\[(])", lambda m: m[1] or "\u00a0", text)
        text = text.replace("\t", " ")
        if re.search(r"(?<!\S)\+ +\d", text):  # signs stand apart, so a "-" is no gap
            text = re.sub(r"(?<!\S)([-+]) +(?=\d)", r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, cells) for row in reader if any(cells := [*map(str.strip, row)])]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check its quotes.") from None
    for _, cells in rows if separator == "\t" else ():  # a row that was typed with spaces
        if len(cells) == 1 and all(map(is_reading, parts := cells[0].split())):
            cells[:] = parts
    return rows


def _separator(path: Path, text: str) -> str:
    """The one that leaves most rows of readings. A comma may be a decimal mark, so it goes last."""
    if stated := re.match(r'"?sep=(.)', text):
        return stated[1]
    head = "\n".join(text.split("\n", SAMPLE)[:SAMPLE])
    scores = {
        separator: sum(
            count_readings(cells[:12]) >= 2 for _, cells in _split(path, head, separator)
        )
        for separator in "\t;|, "
        if separator in head
    }
    return next((s for s, score in scores.items() if score >= 0.8 * max(scores.values())), ",")


def _cell(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.year == _DAY_ZERO.year + 1:  # 24 hours or more
        value = value - _DAY_ZERO
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value) - _DAY_ZERO
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        shown = f"{'-' if value.days < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}"
        # A typed 10:00 is stored as ten hours, whatever was meant. It is passed on as it is seen.
        is_short = not seconds and re.search(r"(?i)h\]?:mm(?!:s)(?!.*AM/PM)", cell.number_format)
        return shown if is_short else f"{shown}:{seconds:06.3f}"
    if isinstance(value, date):
        return value.isoformat()
    return "" if value is None else str(value).strip()


def _sheets(path: Path, data: bytes, wanted: str | int | None) -> Iterator[Rows]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_FILE:
            limit = f"the limit of {LARGEST_FILE // 10**6} MB"
            raise InputError(f"{path}: unpacks to more than {limit}. Save the sheet as CSV.")
    sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    chosen = [sheet for sheet in sheets if sheet.title.lower() == str(wanted).lower()]
    chosen = chosen or [sheet for n, sheet in enumerate(sheets, 1) if wanted in (None, n, str(n))]
    if not chosen:
        names = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"{path}: has no sheet {wanted!r}. Set sheet to one of {names}.")
    for sheet in chosen:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows, line, size = [], 0, 0
        for line, values in enumerate(islice(sheet.rows, MOST_ROWS + SAMPLE + 1), 1):
            if (size := size + len(values)) > LARGEST_FILE // 4:
                raise InputError(f"{path}: has too many cells. Save the readings alone as CSV.")
            if any(cells := [*map(_cell, values)]):
                rows.append((line, cells))
        if line > MOST_ROWS + SAMPLE and rows and rows[-1][0] == line:
            raise _too_long(path)
        yield Rows(f"{path}, sheet {sheet.title!r}", "", rows)


def read_rows(path: Path, sheet: str | int | None = None, separators: str = "") -> list[Rows]:
    """Of a text file; of the sheet that is named; or else of every sheet of a workbook.

    Text that is mostly words takes the commonest of `separators`.
    """
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and drawings
                return list(_sheets(path, data, sheet))
        except InputError:
            raise
        except Exception:  # openpyxl passes on whatever its parsers raise
            fix = "Save it again as .xlsx or CSV"
            raise InputError(f"{path}: is not a workbook that can be read. {fix}.") from None
    if sheet is not None:
        raise InputError(f"{path}: is not an .xlsx workbook, so it has no sheets. Remove sheet.")
    if (text := read_text(path)).count("\n") > MOST_ROWS + SAMPLE:
        raise _too_long(path)
    separator = max(separators, key=text[:20_000].count) if separators else _separator(path, text)
    return [Rows(str(path), separator, _split(path, text, separator))]
