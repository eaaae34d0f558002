"""Numbers and clock times as different locales write them."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from spall_fenics.physics.ops import Array

_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eEdD][-+]?\d+)?")
_DATE = (
    r"(?:\d{1,4}(?:[-/]|\. ?)\d{1,2}(?:[-/]|\. ?)\d{1,4}\.?|\d\d?[-./ ]+[^\W\d]{3,9}[-./ ]+\d{2,4}"
    r"|[^\W\d]{3,9}\.? \d\d?,? \d{4}|\d{4}[年년] ?\d\d?[月월] ?\d\d?[日일])"
)
DATE = re.compile(rf"'?({_DATE})(?:[ T]0?0:00(?::00)?)?")
"""A day alone. A workbook stores one as its midnight."""
CLOCK = re.compile(
    rf"'?(?:(?P<date>{_DATE})[ T,_-]+)?"
    r"(?P<a>-?\d+):(?P<b>\d\d?(?:[.,]\d+)?)(?::(?P<c>\d\d?(?:[.,]\d+)?)(?::(?P<ms>\d{3}))?)?"
    rf"\s?(?P<half>[AaPp][Mm])?(?:Z|[-+]\d\d:?\d\d)?(?:[ ,]+(?P<date_after>{_DATE}))?"
)


def _tidy(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    cell = _GROUPING.sub("", cell).replace("−", "-").lstrip("'")
    return cell[0] + cell[1:].lstrip() if cell.startswith(("+", "-")) else cell  # as in "+  21.3"


def is_reading(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_tidy(cell)) or CLOCK.fullmatch(cell))


def _grouped(digits: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+", digits))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these cells prove; "?" if all that have one look like 1,234 or 1.234."""
    doubt = None
    for cell in map(_tidy, (cell for cell in cells if not cell.isdigit())):
        marks = re.findall("[.,]", cell)
        if not marks or not _NUMBER.fullmatch(cell):
            continue
        if not _grouped(cell, marks[-1]):
            return str(marks[-1])
        if len(marks) > 1:
            return "," if marks[-1] == "." else "."
        doubt = "?"
    return doubt


def number(cell: str, mark: str) -> float:
    """NaN where the cell is not a finite number with this decimal mark."""
    cell, other = _tidy(cell), "," if mark == "." else "."
    whole, point, rest = cell.partition(mark)
    if other in whole and _grouped(whole, other):
        whole = whole.replace(other, "")
    try:
        text = (f"{whole}.{rest}" if point else whole).lower().replace("d", "e")
        valid = _NUMBER.fullmatch(cell) and other not in whole + rest
        value = float(text) if valid else float("nan")
    except ValueError:
        return float("nan")
    return value if abs(value) < 1e300 else float("nan")


def numbers(cells: list[str], mark: str) -> Array:
    """`number` for a whole column. Plain cells, which nearly all are, take a short cut."""
    plain = re.compile(rf"[-+]?\d{{1,99}}(?:[{mark}]\d*)?(?:[eE][-+]?0?\d\d?)?", re.ASCII).fullmatch
    return np.array([float(c.replace(mark, ".")) if plain(c) else number(c, mark) for c in cells])
