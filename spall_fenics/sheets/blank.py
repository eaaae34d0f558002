"""The workbook that `new members.xlsx` writes: headings with units, and lists to pick from."""

import csv
import io
import re
from typing import Any

from spall_fenics.case.shipped import SHIPPED
from spall_fenics.codes.en1990_2002.combinations import CATEGORIES

_ROWS = 500  # that get the lists
_MINUTES = (30, 60, 90, 120, 180, 240)
_GRADES = "C20/25 C25/30 C30/37 C35/45 C40/50 C45/55 C50/60 C55/67 C60/75 C70/85 C80/95 C90/105"
CHOICES = {
    "Type": ["slab", "beam", "column", "wall"],
    "Ends": ["pinned", "fixed", "fixed-pinned", "pinned-fixed", "fixed-free", "pinned-free"],
    "Use": [name for name, _ in CATEGORIES.values()],
    "Grade": _GRADES.split(),
    "Rating": [f"{letters}{minutes}" for letters in ("R", "REI") for minutes in _MINUTES],
}
_HELP = {
    "Thickness": "A slab's or a wall's thickness, or the depth of a beam or a column.",
    "Span or height": "Several spans are written 3 x 6.0, or 6 + 5.5.",
    "Cross span": "Only for a slab on four edges. It needs Cross bars too.",
    "Gk": "Without own weight. kN/m² on a slab, kN/m on a beam or a wall, kN on a column.",
    "Bars": "H12@150 in a slab or at each face of a wall. 4H20 in a beam or a column.",
    "Top bars": "They run 0.3 of each span from the supports.",
    "Cover": "Nominal: to the links where there are any.",
    "Moisture": "By mass: about 2.5 indoors, and 4 or more outdoors or when young.",
}


def blank_text() -> str:
    return (SHIPPED / "starters" / "schedule.csv").read_text("utf-8")


def _typed(text: str) -> Any:
    return float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else text or None


def blank_workbook() -> bytes:
    import openpyxl
    from openpyxl.worksheet.datavalidation import DataValidation

    book, (headings, *rows) = openpyxl.Workbook(), list(csv.reader(blank_text().splitlines()))
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Members", "B2"
    for row in (headings, *([_typed(text) for text in row] for row in rows)):
        sheet.append(row)
    for cell in sheet[1]:
        name, letter = cell.value.partition(" (")[0], cell.column_letter
        cell.font = openpyxl.styles.Font(bold=True)
        sheet.column_dimensions[letter].width = max(len(cell.value) + 3, 12)
        rule = DataValidation(allow_blank=True, prompt=_HELP.get(name), showInputMessage=True)
        if name in CHOICES:
            rule.type, rule.formula1 = "list", f'"{",".join(CHOICES[name])}"'
        if name in CHOICES or name in _HELP:
            rule.add(f"{letter}2:{letter}{_ROWS}")
            sheet.add_data_validation(rule)
    book.save(data := io.BytesIO())
    return data.getvalue()
