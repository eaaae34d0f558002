"""Finding the table of readings among a file's rows, and what its headings say."""

import re
from collections import Counter
from dataclasses import dataclass

from spall_fenics.readers import units
from spall_fenics.readers.numbers import CLOCK, DATE, is_reading
from spall_fenics.readers.rows import SAMPLE, Row, count_readings

_GAP = re.compile(r"(?i)|[-+*?]+|#.*|n/?an?|inf|open.*|over.*|burn.*|err.*|off")
_TAGS = re.compile(
    r"(?i)(?:ch\w*\.? ?)?(?:tag|label|alias|comment|name)s?(?: ?(?:no|name|comment)\.?)?"
)
"""Heads a recorder's row of names for its channels, which the user may have left empty."""


@dataclass(frozen=True)
class Column:
    number: int
    names: tuple[str, ...]
    """Its headings as written, from the top, without the row of units."""
    unit: str | None
    """As in `units`; "" for a unit of something else, and None where none is stated."""
    is_disputed: bool = False
    """Its heading and the row of units disagree, so neither is believed."""

    @property
    def label(self) -> str:
        return self.names[0] if self.names else f"column {self.number}"


def _is_data(cells: list[str]) -> bool:
    first = next(cell for cell in cells if cell)
    if DATE.fullmatch(first) and len(cells) > 2 and CLOCK.fullmatch(cells[1]):
        return True
    return count_readings(cells[:40]) >= 2 or (is_reading(first) and len(cells) > 1)


def _worth(rows: list[list[str]]) -> tuple[bool, int]:
    """Readings change from row to row. In a list of channels, only their numbers do."""
    columns = zip(*(cells for cells in rows if len(cells) == len(rows[-1])), strict=True)
    changing = sum(len(set(c)) > 1 and count_readings([*c[:3]]) > 0 for c in columns)
    return changing > 1, len(rows)


def first_data_row(rows: list[Row]) -> int:
    """The start of the readings, beneath any preamble; past the end if there are none."""
    head = [cells for _, cells in rows[:SAMPLE]]
    flags = "".join("1" if _is_data(cells) else "0" for cells in head)
    if not (runs := [found.span() for found in re.finditer("1+", flags)]):
        return len(rows)
    start, end = max(runs[::-1], key=lambda run: _worth(head[slice(*run)]))
    usual = head[(start + end) // 2]
    read = [i for i, cell in enumerate(usual[:40]) if count_readings([cell])]

    def is_alike(cells: list[str]) -> bool:
        """Words where the table has readings make a heading, even beside numbers."""
        own = [cells[i] if i < len(cells) else "" for i in read]
        words = sum(not (count_readings([cell]) or _GAP.fullmatch(cell)) for cell in own)
        return (
            count_readings(own[:1]) > 0
            and words <= 0.25 * len(own)
            and abs(len(cells) - len(usual)) < 2
        )

    # A list of channels may run on into a heading that is made of their numbers.
    first = next((i for i in range(start, end) if is_alike(head[i])), start)
    start = max((i + 1 for i in range(start, first) if _names_a_time(head[i])), default=start)
    start = next((i for i in range(start, end) if count_readings(head[i][read[0] :][:1])), start)
    # Like rows further up belong with these, across a remark or a repeated heading.
    between = [i for i in range(start) if flags[i] == "0" and len(head[i]) >= len(usual)]
    headings = [i for i in between if sum(map(bool, head[i])) > 0.7 * len(read)]
    top = head.index(head[headings[-1]]) if headings else 0
    return next((i for i in range(top, start) if flags[i] == "1" and is_alike(head[i])), start)


def _headings(header: list[list[str]], width: int, spaced: bool) -> tuple[list[list[str]], ...]:
    """The rows of names and of units. They stand right above the table; titles are narrower."""
    table: list[list[str]] = []
    for cells in reversed(header):
        filled = [cell for cell in cells if cell]
        if units.is_unit_row(filled) or len(filled) >= max(2, width - 1):
            if not spaced or len(filled) == width:
                table.insert(0, cells)
        elif _TAGS.fullmatch(cells[0]) and not spaced and (len(cells) >= width or len(filled) == 1):
            table.insert(0, cells)
        elif table:
            break
    unit_rows = [cells for cells in table if units.is_unit_row([c for c in cells if c])]
    names = [cells for cells in table if cells not in unit_rows]
    # A logger's own line about itself may be as wide as its table, but names no time.
    while len(names) > 1 and not _names_a_time(names[0]) and any(map(_names_a_time, names[1:])):
        if len(names[0]) == len(names[1]) and count_readings(names[0]) == 0:
            break
        del names[0]
    labelled = [["", *cells[1:]] for cells in header if re.search("(?i)unit", cells[0])]
    return names, unit_rows or [cells for cells in labelled if len(cells) >= width][-1:]


def _names_a_time(cells: list[str]) -> bool:
    return any(map(units.is_time_name, cells))


def _strip_unit(body: list[Row], index: int) -> str | None:
    """Of a column whose cells a spreadsheet's format has given a unit."""
    first = body[0][1]
    unit = units.split_reading(first[index])[1] if index < len(first) else None
    for _, row in body if unit else ():
        value, its = units.split_reading(row[index]) if index < len(row) else ("", None)
        if its == unit:
            row[index] = value
    return unit


def columns_of(header: list[list[str]], body: list[Row], spaced: bool) -> list[Column]:
    sample = [cells for _, cells in body[:400] + body[-400:]]
    used = {i for cells in sample for i, cell in enumerate(cells) if cell}
    width = Counter(sum(map(bool, cells)) for cells in sample).most_common(1)[0][0]
    name_rows, unit_rows = _headings(header, width, spaced)
    columns = []
    for index in range(max([max(used) + 1, *map(len, name_rows)])):
        headings = (cell for row in name_rows for cell in row[index : index + 1] if cell)
        names = tuple(" ".join(cell.split()).lstrip("# ") or cell for cell in headings)
        unit = next((u for u in map(units.in_heading, names[::-1]) if u is not None), None)
        if unit == "min" and _is_a_minimum(names, name_rows):
            unit = None
        stated = [row[index] for row in unit_rows if index < len(row) and row[index]]
        told = units.named(stated[-1]) if stated else None
        disputed = None not in (unit, told) and unit != told
        if stated and unit is None:
            unit = told or (None if units.is_time_name(stated[-1]) else "")
        unit = _strip_unit(body, index) or (None if disputed else unit)
        if index in used or names:
            columns.append(Column(index + 1, names, unit, disputed))
    return columns


def _is_a_minimum(names: tuple[str, ...], name_rows: list[list[str]]) -> bool:
    """As T_min is, beside T_max or T_avg."""
    others = {cell.lower() for row in name_rows for cell in row}
    twins = (re.sub("min", word, name.lower()) for name in names for word in ("max", "avg", "mean"))
    return any(twin in others and twin not in map(str.lower, names) for twin in twins)
