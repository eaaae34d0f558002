"""One row of a schedule, as a case."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spall_fenics.case.explain import general_key, walk_keys
from spall_fenics.case.load import STARTERS, find_case, load_case, parse_file
from spall_fenics.case.overrides import Data, parse_value
from spall_fenics.case.schema import Case
from spall_fenics.case.shipped import by_name
from spall_fenics.case.specimen_checks import refuse_a_solid
from spall_fenics.errors import InputError, KeyInputError
from spall_fenics.keys import ranges
from spall_fenics.readers.sheets import Line
from spall_fenics.sheets.fields import FIELDS, Translation, Value
from spall_fenics.sheets.notation import listed, spans_in
from spall_fenics.sheets.quantities import BadCell, Marks, converted
from spall_fenics.sheets.tables import Table
from spall_fenics.sheets.templates import lacking

TEMPLATE, BASE_CASE = "template", "base case"
_TRUTH = {"true": True, "yes": True, "wahr": True, "vrai": True, "ja": True}
_TRUTH |= {"false": False, "no": False, "falsch": False, "faux": False, "nein": False}
_LISTS = ("isotherms_C", "depths_mm", "interaction_times_min", "imposed_on")
_NOTHING = ("", "-", "–", "—", "n/a", "na")
_ERROR = re.compile(r"#(N/A|NV|REF!|BEZUG!|DIV/0!|VALUE!|WERT!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_KINDS = {"slab": "slab", "floor": "slab", "beam": "beam", "column": "column", "col": "column"}
_KINDS |= {"wall": "wall", "lining": "lining", "ring": "lining"}
_PLAIN_WORDS = {
    "rc", "concrete", "reinforced", "solid", "one", "way", "simply", "supported", "simple", "roof",
    "load", "bearing", "loadbearing", "round", "circular", "square", "rectangular", "tunnel",
    "continuous", "two", "cantilever", "internal",
}  # fmt: skip
_OF_A_MEMBER = (
    "Span", "Gk", "Qk", "Use", "Cover", "Height", "Storey height", "Ends", "loads.",
    "member.height_m", "member.cross", "reinforcement.cover_mm",
)  # fmt: skip
"""With none of these, a row on a starter is one section under its forces."""
_FIELDS_OF_KEYS = {"member.ends": "Ends", "concrete.grade": "Grade", "criteria.rating": "Rating"}


class BadRow(Exception):
    """With the heading of the cell, and what is wrong."""

    def __init__(self, heading: str, problem: str) -> None:
        self.heading, self.problem = heading, problem.rstrip(".")


@contextmanager
def _under(heading: str) -> Iterator[None]:
    try:
        yield
    except BadCell as bad:
        raise BadRow(heading, str(bad)) from None


def _values(table: Table, line: Line) -> dict[str, Value]:
    """The cells that hold something, by their fields."""
    found: dict[str, Value] = {}
    for column, cell in enumerate(line.cells):
        if cell.text.casefold() in _NOTHING:
            continue
        if column >= len(table.headings):
            raise BadRow(f"column {column + 1}", "has no heading. Check the row's separators")
        heading = table.headings[column]
        if heading.problem:
            raise BadRow(heading.text, heading.problem)
        if not heading.field:
            continue
        if cell.is_unsaved:
            raise BadRow(heading.text, "is a formula without a value. Save it from a spreadsheet")
        if _ERROR.fullmatch(cell.text):
            raise BadRow(heading.text, f"shows the error {cell.text}. Mend its formula")
        if heading.field in found and found[heading.field].text != cell.text:
            raise BadRow(heading.text, "is given twice. Keep one of the columns")
        marks = Marks(".") if cell.is_number else table.marks
        found[heading.field] = Value(heading.text, cell.text, heading.unit, marks)
    return found


def _has_unread_cells(table: Table, line: Line) -> bool:
    unknown = (n for n, h in enumerate(table.headings) if not (h.field or h.is_remark))
    return any(line[column].text.casefold() not in _NOTHING for column in unknown)


def _words(text: str) -> list[str]:
    return [
        word.removesuffix("s") if word[:-1] in _KINDS else word
        for word in re.findall(r"[a-z]+", text.casefold())
    ]


def _kind(value: Value) -> str:
    kinds = [_KINDS[word] for word in _words(value.text) if word in _KINDS]
    if not kinds or set(_words(value.text)) - _KINDS.keys() - _PLAIN_WORDS:
        message = f"must be slab, beam, column, wall or lining, not {value.text!r:.40}"
        raise BadRow(value.heading, f"{message}. The manual lists what cannot be computed")
    return kinds[-1]


def _takes_a_number(key: str) -> bool:
    schema = dict(walk_keys())[general_key(key)]
    return bool(ranges([*schema.metadata, schema.annotation]))


def _of_a_key(key: str, value: Value, folder: Path) -> Any:
    last, text = key.rpartition(".")[2], value.text
    if key == "title" or key.startswith("project."):
        return text
    if last == "file" or (key == "physics" and text.endswith(".py")):
        return str(folder / text.replace("\\", "/"))
    if last == "spans_m":
        return [converted(n, unit or value.unit, key) for n, unit in spans_in(text, value.marks)]
    if text.startswith(("[", "{")):
        return parse_value(text)
    if last in _LISTS:
        parts = (
            Value(value.heading, part, value.unit, value.marks)
            for part in listed(text, value.marks)
        )
        return [part.number(key) for part in parts]
    if text.casefold() in _TRUTH:
        return _TRUTH[text.casefold()]
    is_numeric = re.fullmatch(r"[-+−]?[\d.,]+", text) or (
        _takes_a_number(key) and not text.isalpha()
    )
    return value.number(key) if is_numeric else text


def _leaves(data: Any, prefix: str = "") -> Iterator[str]:
    """The dotted keys of a case's file."""
    is_list_of_tables = isinstance(data, list) and all(isinstance(item, dict) for item in data)
    if not (isinstance(data, dict) or is_list_of_tables):
        yield prefix[:-1]
        return
    for name, inner in data.items() if isinstance(data, dict) else enumerate(data):
        yield from _leaves(inner, f"{prefix}{name}.")
        if name == "fire":
            yield f"{prefix}fire"


@dataclass
class RowReader:
    """Files that a row names lie in `folder`."""

    folder: Path
    _bases: dict[Path, Case] = field(default_factory=dict)

    def _base_file(self, values: dict[str, Value], title: str) -> Path | None:
        """A starter, unless the row has a base of its own."""
        if base := values.get("Base"):
            is_ours = by_name(base.text) and not (self.folder / base.text).is_file()
            path = find_case(base.text if is_ours else self.folder / base.text.replace("\\", "/"))
            has_supports = "member.spans_m" in values and "member.kind" not in values
            is_member = has_supports or any(
                general_key(name).startswith(_OF_A_MEMBER) for name in values
            )
            if path.parent == STARTERS and not is_member:
                return next((STARTERS / "sections").glob(path.name), path)
            return path
        if "Type" in values:
            return STARTERS / f"{_kind(values['Type'])}.toml"
        if not values.keys() & FIELDS.keys():
            return None
        if len(kinds := {_KINDS[w] for w in _words(title) if w in _KINDS and w != "floor"}) != 1:
            raise BadRow("Type", "is missing. Add a column that says slab, beam, column or wall")
        return STARTERS / f"{kinds.pop()}.toml"

    def _base(self, path: Path) -> Case:
        if path not in self._bases:
            self._bases[path] = load_case(path)
        return self._bases[path]

    def _changes(self, values: dict[str, Value], base: Path | None) -> tuple[Data, dict[str, str]]:
        """The dotted keys, and the heading that gave each."""
        changes: Data = {}
        headings, fields = {}, {name: values[name] for name in FIELDS if name in values}
        for key, value in values.items():
            is_shorthand = key == "reinforcement.0.bars" or (
                key in _FIELDS_OF_KEYS and value.text[0] != "["
            )
            if is_shorthand and base and (key != "criteria.rating" or value.text[0].isdigit()):
                fields[_FIELDS_OF_KEYS.get(key, "Bars")] = value
            elif key not in FIELDS and key not in ("Mark", "Type", "Base"):
                with _under(value.heading):
                    changes[key], headings[key] = _of_a_key(key, value, self.folder), value.heading
        if not (fields and base):
            return changes, headings
        translation = Translation(self._base(base), changes)
        for name in filter(fields.__contains__, FIELDS):
            with _under(fields[name].heading):
                FIELDS[name](translation, fields[name])
            headings = dict.fromkeys(changes, fields[name].heading) | headings
        return changes, headings

    def case(self, table: Table, line: Line, name: str, title: str) -> Case:
        """Raises BadRow."""
        values = _values(table, line)
        if "Mark" not in values:
            marks = (heading.text for heading in table.headings if heading.field == "Mark")
            raise BadRow(next(marks), "is empty. Give the member's mark")
        kind = values.get("Type")
        if (
            kind
            and "cantilever" in _words(kind.text)
            and not values.keys() & {"Ends", "member.ends"}
        ):
            values["Ends"] = Value(kind.heading, "cantilever", None, kind.marks)
        headings: dict[str, str] = {}
        try:
            base = self._base_file(values, title)
            changes, headings = self._changes(values, base)
            named = {"title": name, "project.member": name[:200]}
            case = _member(base, named | changes, _has_unread_cells(table, line))
        except KeyInputError as error:
            under = (h for key, h in headings.items() if f"{error.key}.".startswith(f"{key}."))
            raise BadRow(next(under, error.key), error.problem) from None
        except InputError as error:
            raise BadRow(
                values["Base"].heading if "Base" in values else "base", str(error)
            ) from None
        if kind:
            _check_kind(kind, case)
        return case


def _check_kind(value: Value, case: Case) -> None:
    words, spans = _words(value.text), case.role.spans
    if _kind(value) != case.role.noun:
        raise BadRow(value.heading, f"is {value.text!r:.30}, but its base is a {case.role.noun}")
    if "continuous" in words and not (spans and spans.redundants > 0):
        raise BadRow(value.heading, 'is continuous, but has one span. Give all, as in "3 x 6.0"')
    if "two" in words and not (spans and spans.cross):
        raise BadRow(value.heading, "spans two ways, so it needs a Cross span and Cross bars")


def _member(base: Path | None, changes: Data, has_unread_cells: bool) -> Case:
    """With the origin of each value, and on a starter with what its row lacks."""
    if base is None:
        refuse_a_solid(case := load_case({}, changes), "a schedule")
        return case
    is_template = base.is_relative_to(STARTERS)
    refuse_a_solid(case := load_case(base, changes), "a schedule")
    if is_template:
        # A shear that the row does not give is not checked, and links that nothing needs go.
        unused: Data = {}
        if case.mechanics.shear_kN and "mechanics.shear_kN" not in changes:
            unused["mechanics.shear_kN"] = None
        if "criteria.rating" in changes and "criteria.standard" not in changes:
            unused["criteria.standard"] = None  # the row asks for a rating in its place
        is_sheared = case.role.spans or "mechanics.shear_kN" in changes
        if case.links and not is_sheared and not any(key.startswith("links") for key in changes):
            unused["links"] = None
        case = load_case(case, unused) if unused else case
        if lacks := lacking(case, changes, has_unread_cells):
            case = load_case(case, {"project.lacks": lacks})
    kept = (
        key
        for key in _leaves(parse_file(base))
        if not any(f"{key}.".startswith(f"{own}.") for own in changes)
    )
    case._origins |= dict.fromkeys(kept, TEMPLATE if is_template else BASE_CASE)
    return case
