"""Finding the tables in a sheet, and telling their members from titles, storeys and totals."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from spall_fenics.readers.sheets import Cell, Line, Sheet
from spall_fenics.sheets.headings import Heading, heading_of
from spall_fenics.sheets.quantities import Marks, unit_in

_TOTAL = re.compile(r"(?i)(grand |sub[- ]?)?(totals?|sum|summe|gesamt|average|mean)\b")
_OF_TEXT = ("Mark", "Type", "Base", "title", "Bars", "Top bars", "Cross bars", "Links")
_LISTS = ("Span", "member.spans_m", "reinforcement.", "output.")


@dataclass(frozen=True)
class MemberRow:
    line: Line
    title: str
    """The last one above it, such as a storey's."""


@dataclass
class Table:
    sheet: Sheet
    headings: list[Heading]
    rows: list[MemberRow] = field(default_factory=list)
    left_out: list[Line] = field(default_factory=list)
    """Those that hold something, and are no members."""

    def text(self, line: Line, name: str) -> str:
        columns = (n for n, heading in enumerate(self.headings) if heading.field == name)
        return next(filter(None, (line[column].text for column in columns)), "")

    @cached_property
    def marks(self) -> Marks:
        """A comma in a list or a name proves nothing."""
        texts = (
            cell.text
            for row in self.rows
            for heading, cell in zip(self.headings, row.line.cells, strict=False)
            if heading.field and heading.field not in _OF_TEXT and not cell.is_number
            if not heading.field.startswith("project.")
            if not (
                heading.field.startswith(_LISTS)
                and re.fullmatch(r"\d+,\d+", cell.text)
                and self.sheet.separator == ","
            )
        )
        return Marks.proved_by(texts, self.sheet.separator)

    def is_a_member(self, line: Line) -> bool:
        own = [n for n, cell in enumerate(line.cells) if cell.text and not cell.is_spill]
        first = line[own[0]].text if own else ""
        if len(own) < 2 or re.match(r"#(\s|$)", first) or _TOTAL.match(first):
            return False
        fields = {self.headings[n].field for n in own if n < len(self.headings)} - {None}
        if fields & {"Type", "Base"}:
            return True
        names_its_kind = any(heading.field in ("Type", "Base") for heading in self.headings)
        if "Mark" not in fields:
            return len(fields) > 2 and not names_its_kind
        return len(fields) > 2 or (len(fields) == 2 and not names_its_kind)


def _is_a_unit(cell: Cell) -> bool:
    parts = re.split(r"(?i),| or ", cell.text.strip("()[]"))
    return cell.text.strip("()[]") in ("", "-", "–") or all(map(unit_in, parts))


def _continued(texts: list[str], first: Line, below: Line, mapped: Mapping[str, str]) -> list[str]:
    """The headings with a further line of units or of names. Empty if the line is neither."""
    own = {n: cell for n, cell in enumerate(below.cells) if cell.text not in ("", first[n].text)}
    texts = texts + [""] * (len(below.cells) - len(texts))
    units = {n: cell for n, cell in own.items() if _is_a_unit(cell)}
    names = {n: cell for n, cell in own.items() if n not in units}
    known = [cell for cell in names.values() if heading_of(cell.text, mapped).field]
    if names and len(known) <= max(1, len(names) / 2):
        return []
    for column, cell in units.items():
        unit, stated = cell.text.strip("()[]"), heading_of(texts[column], mapped).unit
        if unit not in ("-", "–") and not (stated and stated == unit_in(unit)):
            texts[column] += f" ({unit})"
    for column, cell in names.items():
        above = re.search(r"[(\[][^()\[\]]+[)\]]$", texts[column])  # as in "Loads (kN/m²)"
        has_its_own = heading_of(cell.text, mapped).unit
        is_a_unit = above and unit_in(above[0][1:-1]) and not has_its_own
        texts[column] = f"{cell.text} {above[0]}" if above and is_a_unit else cell.text
    return texts


def _headings(
    sheet: Sheet, lines: list[Line], mapped: Mapping[str, str]
) -> tuple[list[Heading], int]:
    """Those that start at the first of these lines, and how many lines they take."""
    texts, count = [cell.text for cell in lines[0].cells], 1
    while count < len(lines) and (more := _continued(texts, lines[0], lines[count], mapped)):
        texts, count = more, count + 1
    headings = [heading_of(text, mapped) for text in texts]
    visible = {h.field for n, h in enumerate(headings) if n not in sheet.hidden_columns}
    for column in sheet.hidden_columns & set(range(len(headings))):
        if headings[column].field in visible:  # such as an old revision of that column
            headings[column] = Heading(headings[column].text, is_remark=True)
    return headings, count


def _has_a_mark(line: Line, mapped: Mapping[str, str]) -> bool:
    words = (
        cell.text for cell in line.cells if cell.text and not cell.is_number and len(cell.text) < 30
    )
    return any(heading_of(text, mapped).field == "Mark" for text in words)


def tables_in(sheet: Sheet, mapped: Mapping[str, str]) -> Iterator[Table]:
    """A row of headings has a mark and at least one more that is known. It starts a new table."""
    table, title, index = None, sheet.name, 0
    while index < len(sheet.lines):
        line, index = sheet.lines[index], index + 1
        if _has_a_mark(line, mapped):
            headings, count = _headings(sheet, sheet.lines[index - 1 : index + 2], mapped)
            fields = {heading.field for heading in headings} - {None}
            if len(fields) > (2 if table else 1) or (table and headings == table.headings):
                if table:
                    yield table
                table, index = Table(sheet, headings), index + count - 1
                continue
        if table and table.is_a_member(line) and not line.is_hidden:
            table.rows.append(MemberRow(line, title))
            continue
        if table:
            table.left_out.append(line)
        first = next(cell.text for cell in line.cells if cell.text)
        if not (line.is_hidden or _TOTAL.match(first) or first.startswith("#")):
            title = first
    if table:
        yield table
