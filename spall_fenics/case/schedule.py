"""A schedule of members: a row each, with a name, a base, and keys of the case as headings."""

import re
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from spall_fenics.case.explain import general_key, unknown_key, walk_keys
from spall_fenics.case.load import load_case
from spall_fenics.case.overrides import Data, parse_value
from spall_fenics.case.schema import Case
from spall_fenics.case.shipped import by_name
from spall_fenics.errors import InputError, KeyInputError
from spall_fenics.readers.rows import Row, Rows, read_rows, unsaved_formulas

MOST_MEMBERS = 2000
_TRUTH = {"true": True, "yes": True, "wahr": True, "vrai": True, "ja": True}
_TRUTH |= {"false": False, "no": False, "falsch": False, "faux": False, "nein": False}
_LISTS = ("spans_m", "bars", "isotherms_C", "depths_mm", "interaction_times_min")


@dataclass(frozen=True)
class Entry:
    name: str
    line: int
    case: Case | str
    """Or why there is none."""


class _BadCell(Exception):
    """With its heading, and what is wrong."""


def _heading_row(rows: list[Row]) -> int | None:
    """Titles may stand above it."""
    for index, (_, cells) in enumerate(rows[:50]):
        headings = [cell.casefold() for cell in cells if cell]
        if "name" in headings and any(h == "base" or "." in h for h in headings):
            return index
    return None


def _table(path: Path, sheet: str | None) -> Rows:
    """From its headings on."""
    for separator in ";\t,":
        for found in read_rows(path, sheet, separator):
            if (index := _heading_row(found.rows)) is not None:
                return Rows(found.place, found.separator, found.rows[index:])
        if not found.separator:
            break
    raise InputError(
        f"{path}: has no row of headings. It needs name, base, and any keys such as "
        "geometry.thickness_mm. `new schedule` writes an example."
    )


def _key(heading: str) -> str | None:
    """As the case spells it. None for a column of the user's own, such as a remark or a level."""
    typed, known = re.sub(r"\s*\.\s*", ".", heading), {k.casefold(): k for k, _ in walk_keys()}
    parent, dot, last = typed.rpartition(".")
    typed = parent + dot + (last.replace(" ", "_") if dot else last)
    if typed.casefold() in ("name", "base"):
        return typed.casefold()
    if meant := known.get(general_key(typed.casefold()).casefold()):
        spelling = {part.casefold(): part for part in meant.split(".") if part != "NAME"}
        parts = [spelling.get(part.casefold(), part) for part in typed.split(".")]
        for index in range(len(parts) - 2, -1, -1):  # without a number, the first of a list
            if parts[index] in ("reinforcement", "layers") and not parts[index + 1].isdecimal():
                parts.insert(index + 1, "0")
        return ".".join(parts)
    if re.fullmatch(r"\w+(\.[\w ]+)+", typed):
        raise _BadCell(heading, unknown_key(typed.casefold()))
    stems = {
        re.sub(r"_(mm|m|kn|knm|mpa|min|percent)$", "", k.rpartition(".")[2]): k
        for k in [*known][::-1]
    }
    word = re.sub(r"[\W_]+(mm|m|kn|knm|mpa|min|percent)?\W*$", "", typed.casefold()).replace(
        " ", "_"
    )
    if not heading.startswith("#") and (close := get_close_matches(word, stems, 1, 0.85)):
        fix = f"Did you mean {known[stems[close[0]]]}? To have it ignored, start it with #"
        raise _BadCell(heading, f"is not a key. {fix}")
    return None


def _number(heading: str, text: str, separator: str) -> Any:
    """Whatever its decimal mark. One that could be read in two ways is refused."""
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}\b)", "", text).replace("−", "-")
    marks = {";": "[.]", ",": ",", "\t": ",", "": ","}[separator]
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}{marks}\d{{3}}", text):
        raise _BadCell(heading, f"{text} can be read in two ways. Write it without thousands")
    return parse_value(text.replace(",", ".") if re.fullmatch(r"[-+]?\d*,\d+", text) else text)


def _value(heading: str, key: str, text: str, separator: str, folder: Path) -> Any:
    last = key.rpartition(".")[2]
    if key == "title" or key.startswith("project."):
        return text
    if last == "file" or (key == "physics" and text.endswith(".py")):
        return str(folder / text.replace("\\", "/"))
    if last in _LISTS and not text.startswith("["):
        parts = re.split(r"\s*[;+x×]\s*|,\s+" + "|," * (separator == ","), text)
        return [_number(heading, part, separator) for part in parts]
    return (
        _TRUTH[text.casefold()] if text.casefold() in _TRUTH else _number(heading, text, separator)
    )


def _case(headings: list[str], cells: list[str], separator: str, folder: Path) -> Case:
    changes: Data = {}
    written: dict[str, str] = {}
    for column, text in enumerate(cells):
        heading = headings[column] if column < len(headings) else ""
        if text and column >= len(headings):
            raise _BadCell(f"column {column + 1}", "has no heading. Check the row's separators")
        if text and heading and (key := _key(heading)):
            if key in changes:
                raise _BadCell(heading, "is given twice. Keep one of the columns")
            is_name = key in ("name", "base")
            changes[key] = text if is_name else _value(heading, key, text, separator, folder)
            written[key] = heading
    if not (name := changes.pop("name", "")):
        raise _BadCell("name", "is empty. Give the member's mark")
    base: Any = changes.pop("base", {})
    if base and ((folder / base).is_file() or not by_name(base)):
        base = folder / base.replace("\\", "/")
    try:
        return load_case(base, {"title": name, "project.member": name[:200]} | changes)
    except KeyInputError as error:
        raise _BadCell(written.get(error.key, error.key), error.problem) from None
    except InputError as error:
        raise _BadCell("base", str(error)) from None


def read_schedule(path: Path, sheet: str | None = None) -> tuple[list[Entry], list[str]]:
    """Its members, and notes. A bad row stops no other. Files are relative to the schedule."""
    table = _table(path, sheet)
    (_, headings), *body = table.rows
    body = [
        (line, cells) for line, cells in body if cells != headings and not cells[0].startswith("#")
    ]
    if not 0 < len(body) <= MOST_MEMBERS:
        raise InputError(
            f"{table.place}: must have 1 to {MOST_MEMBERS:,} members, not {len(body):,}."
        )
    column = [heading.casefold() for heading in headings].index("name")
    unsaved = {} if table.separator else unsaved_formulas(path, table)
    entries, lines = [], dict[str, int]()
    for line, cells in body:
        name = cells[column] if column < len(cells) else ""
        try:
            for empty in unsaved.get(line, ()):
                heading = headings[empty] if empty < len(headings) else f"column {empty + 1}"
                raise _BadCell(heading, "is a formula without a value. Save it from a spreadsheet")
            if name and lines.setdefault(name, line) != line:
                raise _BadCell("name", f"is that of row {lines[name]} too. Give each its own")
            case: Case | str = _case(headings, cells, table.separator, path.parent)
        except _BadCell as bad:
            case = f"{table.place}, row {line}: {bad.args[0]}: {bad.args[1].rstrip('.')}."
        entries.append(Entry(name or f"row {line}", line, case))
    ignored = []
    for heading in filter(None, headings):
        with suppress(_BadCell):
            is_remark = re.match("#|note|remark|comment", heading.casefold())
            ignored += [heading] * (_key(heading) is None and not is_remark)
    note = f"These columns are no keys of a case, and are ignored: {', '.join(ignored)}."
    return entries, [note] * bool(ignored)
