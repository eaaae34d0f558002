"""Rows as an .xlsx workbook, in which text stays text."""

import io
from collections.abc import Sequence
from typing import Any

_NARROWEST, _WIDEST = 10, 60  # characters


def workbook(rows: Sequence[Sequence[Any]]) -> bytes:
    """The first row is the headings."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book = openpyxl.Workbook()
    sheet = book.active
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(line, column)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub("?", value)
                cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
            else:
                cell.value = value
    for cells in sheet.columns:
        cells[0].font = openpyxl.styles.Font(bold=True)
        longest = max(len(cell.value) if isinstance(cell.value, str) else 0 for cell in cells)
        width = min(max(longest + 2, _NARROWEST), _WIDEST)
        sheet.column_dimensions[cells[0].column_letter].width = width
    sheet.freeze_panes = "B2"
    book.save(data := io.BytesIO())
    return data.getvalue()
