"""A schedule of members: every row of every visible sheet is answered, or is named."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from spall_fenics.case.confinement import is_allowed
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.readers.sheets import Line, Sheet, readings_of
from spall_fenics.readers.text import encoding_notes
from spall_fenics.sheets.headings import MAPPING, read_mapping
from spall_fenics.sheets.rows import BadRow, RowReader
from spall_fenics.sheets.tables import Table, tables_in

MOST_MEMBERS = 2000
_MOST_NAMED = 12  # rows in one note


@dataclass(frozen=True)
class Entry:
    name: str
    line: int
    case: Case | str
    """Or why there is none."""
    sheet: str = ""


def _tables(path: Path, sheet: str | None) -> tuple[list[Table], list[Sheet]]:
    """And the sheets that have none. A text is read with the separator that shows most headings."""
    mapping = path.with_name(MAPPING)
    mapped = read_mapping(mapping) if mapping.is_file() and is_allowed(mapping) else {}
    readings = [
        (sheets, [table for one in sheets for table in tables_in(one, mapped)])
        for sheets in readings_of(path, sheet)
    ]

    def known(tables: list[Table]) -> int:
        return sum(bool(heading.field) for heading in tables[0].headings) if tables else 0

    sheets, tables = max(readings, key=lambda reading: known(reading[1]))
    if not tables:
        raise InputError(
            f"{path}: has no row of headings. It needs Mark and at least one more, such as Type or "
            f"Thickness (mm). `new members.xlsx` writes a template, and {MAPPING} maps others."
        )
    used = [table.sheet for table in tables]
    return tables, [one for one in sheets if one.lines and not any(one is u for u in used)]


def _named(lines: list[Line]) -> str:
    names = (
        f"{line.number} ({next(cell.text for cell in line.cells if cell.text)[:30]!r})"
        for line in lines[:_MOST_NAMED]
    )
    more = f" and {len(lines) - _MOST_NAMED} more" if len(lines) > _MOST_NAMED else ""
    return f"{', '.join(names)}{more}"


def _notes(tables: list[Table], without: list[Sheet]) -> Iterator[str]:
    headings = (heading for table in tables for heading in table.headings)
    if own := dict.fromkeys(h.text for h in headings if not (h.field or h.problem or h.is_remark)):
        names = ", ".join(own)
        yield f"These columns are not known, and are ignored: {names}. {MAPPING} can map them."
    for table in tables:
        if hidden := [line for line in table.left_out if line.is_hidden]:
            yield f"{table.sheet.place}: struck and hidden rows are left out: {_named(hidden)}."
        if others := [line for line in table.left_out if not line.is_hidden]:
            yield f"{table.sheet.place}: these rows are not taken for members: {_named(others)}."
    for sheet in without:
        yield f"{sheet.place}: has no row of headings, and is left out."


def _entries(tables: list[Table], folder: Path) -> Iterator[Entry]:
    """A mark that comes again on another sheet, or under another storey, is told apart by that."""
    reader, first = RowReader(folder), dict[str, tuple[str, int]]()
    for table in tables:
        sheet = table.sheet
        for row in table.rows:
            name, number = table.text(row.line, "Mark"), row.line.number
            where = sheet.name if row.title == sheet.name else f"{sheet.name} {row.title}".strip()
            if name in first and first[name][0] != where:
                name = f"{name} ({where[:40]})"
            try:
                if name in first:
                    marks = (h.text for h in table.headings if h.field == "Mark")
                    raise BadRow(
                        next(marks), f"is that of row {first[name][1]} too. Give each its own"
                    )
                if name:
                    first[name] = where, number
                case: Case | str = reader.case(table, row.line, name, f"{sheet.name} {row.title}")
            except BadRow as bad:
                case = f"{sheet.place}, row {number}: {bad.heading}: {bad.problem}."
            yield Entry(name or f"row {number}", number, case, sheet.name)


def read_schedule(path: Path, sheet: str | None = None) -> tuple[list[Entry], list[str]]:
    """Its members, and notes. A bad row stops no other. Files are relative to the schedule."""
    tables, without = _tables(path, sheet)
    if not 0 < (count := sum(len(table.rows) for table in tables)) <= MOST_MEMBERS:
        raise InputError(f"{path}: must have 1 to {MOST_MEMBERS:,} members, not {count:,}.")
    return list(_entries(tables, path.parent)), [*_notes(tables, without), *encoding_notes(path)]
