"""A spreadsheet as its owner sees it: its visible sheets and rows, with merged cells filled in."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spall_fenics.errors import InputError
from spall_fenics.readers.rows import read_rows
from spall_fenics.readers.text import read_bytes

_LARGEST_UNPACKED, _MOST_CELLS = 40_000_000, 1_000_000  # it is held whole, and twice
_SEPARATORS = ";\t,|"


@dataclass(frozen=True)
class Cell:
    text: str = ""
    is_number: bool = False
    """A workbook stored it as one, so its decimal mark is a point."""
    is_spill: bool = False
    """It shows the value of a merged cell to its left."""
    is_unsaved: bool = False
    """A formula that no spreadsheet has computed."""


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[Cell]
    is_hidden: bool = False
    """Or all of it is struck through."""

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else Cell()


@dataclass(frozen=True)
class Sheet:
    place: str
    """The file, and a workbook's sheet."""
    name: str
    separator: str
    """Empty for a workbook."""
    lines: list[Line]
    hidden_columns: set[int] = field(default_factory=set)


def _shown(saved: Any, written: Any, is_uncomputed: bool) -> Cell:
    value = saved.value
    if written.data_type == "f":
        has_none = value is None and saved.data_type == "n"
        # XlsxWriter stores 0 for each formula, and asks for all to be computed on loading.
        if has_none or (is_uncomputed and value == 0):
            return Cell(str(written.value), is_unsaved=True)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return Cell("" if value is None else str(value).strip())
    if "%" in re.sub(r'"[^"]*"|\\.', "", saved.number_format):
        return Cell(f"{100.0 * value:.12g}%", is_number=True)
    return Cell(f"{value:.12g}", is_number=True)


def _of_a_worksheet(path: Path, saved: Any, written: Any, is_uncomputed: bool) -> Sheet:
    place = f"{path}, sheet {saved.title!r}"
    filled = [key for key, cell in written._cells.items() if cell.value is not None]
    cells = {key: _shown(saved.cell(*key), written.cell(*key), is_uncomputed) for key in filled}
    width = max((column for _, column in cells), default=0)
    for merged in saved.merged_cells.ranges:
        if not (first := cells.get((merged.min_row, merged.min_col))):
            continue
        columns = range(merged.min_col, min(merged.max_col, width) + 1)
        if len(cells) + len(columns) * merged.size["rows"] > _MOST_CELLS:
            raise InputError(f"{place}: has too many cells. Keep the members alone.")
        for row in range(merged.min_row, merged.max_row + 1):
            for column in columns:
                is_spill = column > merged.min_col
                cells[row, column] = Cell(first.text, first.is_number, is_spill, first.is_unsaved)
    rows = sorted({row for (row, _), cell in cells.items() if cell.text})
    if len(rows) * width > _MOST_CELLS:
        raise InputError(f"{place}: has too many cells. Keep the members alone.")
    struck = {row for row, _ in filled} - {r for r, c in filled if not saved.cell(r, c).font.strike}
    lines = [
        Line(
            row,
            [cells.get((row, column), Cell()) for column in range(1, width + 1)],
            bool(saved.row_dimensions[row].hidden) or row in struck,
        )
        for row in rows
    ]
    groups = [group for group in saved.column_dimensions.values() if group.hidden and group.min]
    hidden = {column - 1 for group in groups for column in range(group.min, group.max + 1)}
    return Sheet(place, saved.title, "", lines, hidden)


def _of_a_workbook(path: Path, data: bytes, wanted: str | None) -> list[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _LARGEST_UNPACKED:
            limit = f"{_LARGEST_UNPACKED // 10**6} MB"
            raise InputError(f"{path}: unpacks to more than {limit}. Keep the members alone.")
        is_uncomputed = bool(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        )
    saved, written = (openpyxl.load_workbook(io.BytesIO(data), data_only=d) for d in (True, False))
    sheets = saved.worksheets
    chosen = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        chosen = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
        chosen = chosen or [sheet for n, sheet in enumerate(sheets, 1) if str(n) == str(wanted)]
    if not chosen:
        names = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"{path}: has no sheet {wanted!r}. Set sheet to one of {names}.")
    return [_of_a_worksheet(path, sheet, written[sheet.title], is_uncomputed) for sheet in chosen]


def readings_of(path: Path, wanted: str | None = None) -> Iterator[list[Sheet]]:
    """The ways to read the file. A workbook has one, and a text one for each separator."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and drawings
                sheets = _of_a_workbook(path, data, wanted)
        except InputError:
            raise
        except Exception:  # openpyxl passes on whatever its parsers raise
            fix = "Save it again as .xlsx or CSV"
            raise InputError(f"{path}: is not a workbook that can be read. {fix}.") from None
        yield sheets
        return
    for separator in _SEPARATORS:
        (text,) = read_rows(path, wanted, separator)
        lines = [Line(number, [*map(Cell, cells)]) for number, cells in text.rows]
        yield [Sheet(text.place, "", separator, lines)]
