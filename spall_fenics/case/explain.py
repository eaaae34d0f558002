"""From a failed check to one message that names the file, the line, the key and the fix."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import ValidationError

from spall_fenics.case.regions import OWN_TABLES, RegionTable
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError, KeyInputError
from spall_fenics.keys import KeyProblem, Table

_NAMED = ("faces", "laws", "regions")
_IN_A_REGION = re.compile(rf"^regions\.[^.]+\.(?=({'|'.join(OWN_TABLES)})\.)")
_EXPECTED = {
    "bool_type": "must be true or false, without quotes",
    "string_type": "must be text in quotes",
    "int_from_float": "must be a whole number",
    "tuple_type": "must be a list in [ ]",
    "dict_type": "must be a table",
    "model_type": "must be a table",
}


@dataclass(frozen=True)
class Origin:
    """Where the keys of a case were written."""

    file: str
    text: str = ""
    overridden: Collection[str] = ()

    def error(self, key: str, message: str) -> InputError:
        message = message if message.endswith((".", "?")) else f"{message}."
        error = KeyInputError(f"{self._place(key)}: {key}: {message}")
        error.key, error.problem = key, message
        return error

    def _place(self, key: str) -> str:
        if any(f"{key}.".startswith(f"{name}.") for name in self.overridden):
            return f"{self.file}, as changed by --set"
        table, best, line, arrays = "", 0, 0, Counter[str]()
        for number, text in enumerate(self.text.split("\n"), 1):
            if header := re.match(r"\s*\[+\s*([^\d\s\[\]][^\]]*)\]", text):
                table = path = re.sub(r"[\s\"']", "", header[1]) + "."
                if text.lstrip().startswith("[["):
                    arrays[path] += 1
                    table = path = f"{path}{arrays[path] - 1}."
            elif entry := re.match(r"([^=#]+)=", text):
                path = table + re.sub(r"[\s\"']", "", entry[1]) + "."
            else:
                continue
            if len(path) > best and f"{key}.".replace(" ", "").startswith(path):
                best, line = len(path), number
        return f"{self.file}, line {line}" if line else self.file


def _inner_table(annotation: Any) -> type[Table] | None:
    if isinstance(annotation, type) and issubclass(annotation, Table):
        return annotation
    return next(filter(None, map(_inner_table, get_args(annotation))), None)


def walk_keys(table: type[Table] = Case, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every dotted key with its field. The name of a face, a law or a region is NAME."""
    for name, field in table.model_fields.items():
        if name == "as_read":  # no user writes it
            continue
        yield prefix + name, field
        is_listed_elsewhere = name == "surface_temperature" or (
            table is RegionTable and name in OWN_TABLES
        )
        if (inner := _inner_table(field.annotation)) and not is_listed_elsewhere:
            yield from walk_keys(inner, f"{prefix}{name}{'.NAME' if name in _NAMED else ''}.")


_OTHER_WORDS = {
    "geometry.radius_mm": "diameter_mm",
    "regions.NAME.thickness_mm": "to_mm, the depth under the exposed face at which it ends",
}


def general_key(key: str) -> str:
    """As `walk_keys` has it: without a face's name or a place in a list."""
    key = key.replace(".surface_temperature.", ".fire.")  # it has a fire's keys
    key = _IN_A_REGION.sub("", key)  # its tables have the keys of the case's own
    return re.sub(r"\.\d+(?=\.|$)", "", re.sub(r"^(faces|laws|regions)\.[^.]+", r"\1.NAME", key))


def unknown_key(key: str) -> str:
    *parents, name = general_key(key).split(".")
    keys = [known.rpartition(".") for known, _ in walk_keys()]
    siblings = {last.lower(): last for table, _, last in keys if table == ".".join(parents)}
    name = name.lower()
    if meant := _OTHER_WORDS.get(".".join([*parents, name])):
        return f"is not a key. Did you mean {meant}?"
    stem = name.rpartition("_")[0]
    elsewhere = [f"{table}.{last}".lstrip(".") for table, _, last in keys if last.lower() == name]
    elsewhere.sort(key=lambda other: other.startswith("links."))  # the rarer meaning
    close = (
        [k for k in siblings if k == name or k.startswith(f"{name}_")]
        or get_close_matches(name, siblings, 1, 0.75)
        or elsewhere
        or [k for k in siblings if stem and k.startswith(f"{stem}_")]
        or get_close_matches(name, siblings, 1, 0.55)
    )
    if close:
        return f"is not a key. Did you mean {siblings.get(close[0], close[0])}?"
    return f"is not a key. Here there may be {', '.join(siblings.values()) or 'none'}"


def explain(failure: ValidationError, origin: Origin) -> InputError:
    # A misspelt key is also a missing one; the spelling is what the user must hear about.
    error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
    place = error["loc"]
    path = [
        str(part)
        for part, before in zip(place, ("", *place), strict=False)
        if isinstance(part, str) or before in ("layers", "reinforcement", "tests", "points")
    ]
    kind, context = error["type"], error.get("ctx", {})
    if path[-1:] in (["str"], ["int"], ["[key]"]):  # the branch of a union
        path.pop()
    if isinstance(cause := context.get("error"), KeyProblem):
        path.append(cause.key)
    key = ".".join(path)
    if cause is not None:
        message = str(cause)
    elif kind == "extra_forbidden":
        message = unknown_key(key)
    elif kind == "literal_error":
        message = f"must be {context['expected']}, not {error['input']!r:.60}"
    elif kind == "missing":
        short = isinstance(error["loc"][-1], int)
        message = "needs pairs [x, y]" if short else "is missing. Add it; `new` writes an example"
    elif kind == "too_short":
        message = "is empty. Give at least one value"
    elif kind in ("too_long", "string_too_long"):
        message = f"is longer than the limit of {context['max_length']}"
    else:
        message = _EXPECTED.get(kind, error["msg"])
    return origin.error(key, message)
