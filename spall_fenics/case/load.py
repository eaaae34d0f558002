"""Reading a case: the file or shipped name, the overrides, and the files that it points to."""

import copy
import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spall_fenics.case.confinement import OUTSIDE, check_confined, is_allowed
from spall_fenics.case.drawn import read_section
from spall_fenics.case.explain import Origin, explain, general_key, unknown_key, walk_keys
from spall_fenics.case.reinforcement import check_apart
from spall_fenics.case.schema import Case
from spall_fenics.case.shipped import SHIPPED, by_name, shipped
from spall_fenics.case.tables import MOISTURE_KEYS
from spall_fenics.errors import InputError
from spall_fenics.keys import KeyProblem, spelt
from spall_fenics.readers.text import is_legacy, read_bytes, read_text

_LISTS = ("layers", "reinforcement", "holes", "tests")
_RIVALS = {
    "concrete.grade": "compressive_strength_MPa",
    "concrete.compressive_strength_MPa": "grade",
    "mechanics.load_kN": "load_MPa",
    "mechanics.load_MPa": "load_kN",
}
"""An override of one of these replaces the other way to say the same."""
type Data = dict[str, Any]
type Source = str | os.PathLike[str] | Mapping[str, Any] | Case
type Overrides = Mapping[str, Any] | Iterable[str] | None


def _find(name: str | os.PathLike[str]) -> Path:
    if not is_allowed(name):
        raise InputError(f"{name}: {OUTSIDE}.")
    path, cases = Path(name).expanduser(), shipped()
    if not os.path.isfile(path) and (named := by_name(str(name))):
        return named
    for candidate in (path / "case.toml", path, Path(f"{path}.toml")):
        if os.path.exists(candidate):
            return candidate
    close = get_close_matches(str(name), cases, 1)
    hint = f"Did you mean {close[0]}? " if close else ""
    raise InputError(f"{name}: no such file or shipped case. {hint}Shipped: {', '.join(cases)}.")


def _parse(path: Path, text: str) -> Data:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if "\u00a0" in text:  # pasted from a page
            return _parse(path, text.replace("\u00a0", " "))
        lines, found = text.split("\n"), re.search(r"line (\d+)", str(error))
        line = lines[int(found[1]) - 1] if found else text.rstrip().split("\n")[-1]
        fix = 'Write key = value, with text in "quotes" and no unit after a number.'
        if re.search(r"=\s*-?\d+,\d", line):
            fix = "Write decimals with a point."
        elif "\\" in line:
            fix = "Write a path with / or in 'single quotes'."
        elif re.search("[“”„‘’]", line):
            fix = 'Use straight "quotes".'
        elif re.search("twice|overwrite", str(error)):
            fix = "It is given twice; keep one."
        raise InputError(f"{path}: not valid TOML: {error}: {line.strip()[:80]!r}. {fix}") from None


def parse_file(path: Path) -> Data:
    """Its tables as they are written, unchecked."""
    return _parse(path, read_text(path))


def parse_value(text: str) -> Any:
    """A TOML value, or else the text itself. Nothing at all removes the key."""
    text = text.strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return float(text) if re.fullmatch(r"-?(\.\d+|\d+\.)", text) else text or None


def parse_overrides(overrides: Overrides) -> Data:
    if isinstance(overrides, Mapping):
        return dict(overrides)
    parsed = {}
    for item in [overrides] if isinstance(overrides, str) else overrides or ():
        key, equals, value = item.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {item}: write KEY=VALUE, such as time.duration_min=30.")
        parsed[key.strip()] = parse_value(value)
        if key.strip() == "title" and not isinstance(parsed["title"], str):
            parsed["title"] = value
    return parsed


def plain(value: Any) -> Any:
    """NumPy numbers and paths as TOML would give them."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _position(items: list[Any], part: str, key: str, origin: Origin) -> int:
    """In a list. The one after its last adds a table."""
    if not part.isdecimal() or int(part) > len(items):
        has = f"numbers 0 to {len(items) - 1}" if items else "nothing yet, so start at 0"
        raise origin.error(key, f"{part!r} is not a place in its list, which has {has}")
    if int(part) == len(items):
        items.append({})
    return int(part)


def _override(data: Data, key: str, value: Any, origin: Origin) -> None:
    *parents, name = key.split(".")
    is_table = not parents or parents == ["faces"]
    if isinstance(value, dict) and value and is_table:
        for inner, item in value.items():
            _override(data, f"{key}.{inner}", item, origin)
        return
    table: Any = data
    for parent in parents:
        if isinstance(table, list):
            table = table[_position(table, parent, key, origin)]
        else:
            if parent == "fire" and isinstance(table.get(parent), str):
                table[parent] = {"curve": table[parent]}
            if parents[0] == "faces" and table is data.get("faces"):
                parent = spelt(parent, data["faces"])
            table = table.setdefault(parent, [] if parent in _LISTS else {})
        if not isinstance(table, dict | list):
            raise origin.error(key, f"{parent} is a value, so it has no keys")
    if isinstance(table, list):
        position = _position(table, name, key, origin)
        table[position : position + 1] = [] if value is None else [value]
        return
    if value is None:
        if name not in table and general_key(key) not in dict(walk_keys()):
            raise origin.error(key, unknown_key(key))
        table.pop(name, None)
        return
    rivals: Iterable[str] = ()
    if parents == ["initial"] and name in MOISTURE_KEYS:
        rivals = MOISTURE_KEYS
    elif key in _RIVALS:
        rivals = [_RIVALS[key]]
    elif key == "concrete.base" and "base" not in table:  # or the old values would hide the new
        rivals = table.keys() - {"pp_fibres_kg_m3", "pp_fibre_diameter_um"}
    elif parents[-1:] == ["fire"] and name in ("curve", "file", "time_s", "flux_kW_m2"):
        rivals = ("curve", "file", "time_s", "temperature_C", "flux_kW_m2")
    for rival in rivals:
        if ".".join([*parents, rival]) not in origin.overridden:
            table.pop(rival, None)
    table[name] = value


def _anchor_paths(data: Data, folder: Path) -> None:
    """Paths in a file are relative to that file; those in overrides, to the working folder."""

    def tables(parent: Any, name: str) -> list[Data]:
        found = parent.get(name) if isinstance(parent, dict) else None
        return [found] if isinstance(found, dict) else []

    fires = [
        t for faces in tables(data, "faces") for f in faces.values() for t in tables(f, "fire")
    ]
    for concrete in tables(data, "concrete"):
        for test in concrete["tests"] if isinstance(concrete.get("tests"), list) else ():
            name = test.get("case") if isinstance(test, dict) else None
            if isinstance(name, str) and (name not in shipped() or (folder / name).is_file()):
                test["case"] = str(folder / os.path.expanduser(name.replace("\\", "/")))
    for table, key in [(data, "physics"), *((t, "file") for t in fires + tables(data, "geometry"))]:
        path = table.get(key)
        if isinstance(path, str) and (key == "file" or path.endswith(".py")):
            table[key] = str(folder / os.path.expanduser(path.replace("\\", "/")))


def _add_base(data: Data, origin: Origin) -> None:
    concrete = data.get("concrete")
    if not isinstance(concrete, dict) or not isinstance(concrete.get("base"), str):
        return
    name, known = concrete.pop("base"), shipped("concretes")
    if name.lower() not in known:
        raise origin.error("concrete.base", f"must be one of {', '.join(known)}, not {name!r}")
    base = tomllib.loads(read_text(known[name.lower()]))["concrete"]
    if "grade" in concrete:
        del base["compressive_strength_MPa"]
    if changed := [k for k, value in concrete.items() if base.get(k) != value]:
        base["source"] += f" Changed here: {', '.join(changed)}."
    data["concrete"] = base | concrete


def _validate(data: Data, origin: Origin) -> Case:
    try:
        return Case.model_validate(data)
    except ValidationError as failure:
        raise explain(failure, origin) from None


def _read_linked_files(case: Case, data: Data, origin: Origin) -> list[str]:
    """Put the contents of logs and meshes into `data`, so that the case is complete in itself."""
    notes: list[str] = []
    key = "physics"
    try:
        if case.is_plugin:
            read_bytes(Path(case.physics))
        if case.geometry.file:
            key = "geometry.file"
            data |= read_section(case, data, notes)
        for number, test in enumerate(case.concrete.tests or () if case.concrete else ()):
            if test.case is not None:
                key = f"concrete.tests.{number}.case"
                specimen = specimen_case(case, test.case)
                notes += specimen._notes
                # It takes the member's physics when it runs, so a stored case need name no file.
                tables = case_data(specimen) | {"physics": "hygrothermal"}
                data["concrete"]["tests"][number]["case"] = tables
        for name, face in case.faces.items():
            if face.fire and face.fire.file:
                from spall_fenics.readers.fire_log import Log, read_fire_log

                key = f"faces.{name}.fire"
                log = Log(**face.fire.given())
                data["faces"][spelt(name, data["faces"])]["fire"] = read_fire_log(
                    log, case.time.duration, notes
                )
    except InputError as error:
        raise origin.error(key, str(error)) from None
    return list(dict.fromkeys(notes))


def build_case(data: Data, overrides: Overrides, name: str, file: str = "", text: str = "") -> Case:
    changes = plain(parse_overrides(overrides))
    origin = Origin(file or name, text, tuple(changes))
    data = {"title": name} | copy.deepcopy(data)
    for key, value in changes.items():
        _override(data, key, value, origin)
    _add_base(data, origin)
    case = _validate(data, origin)
    try:
        check_confined(case)
    except KeyProblem as problem:
        raise origin.error(problem.key, str(problem)) from None
    notes = _read_linked_files(case, data, origin)
    has_logs = any(face.fire and face.fire.file for face in case.faces.values())
    if case.geometry.file or has_logs or (case.concrete and case.concrete.tests):
        case = _validate(data, origin)
    try:  # not in the schema, which must go on opening the runs that were stored with such bars
        check_apart(case.reinforcement or (), case.geometry)
    except KeyProblem as problem:
        raise origin.error(problem.key, str(problem)) from None
    case._name, case._notes = name, tuple(notes)
    return case


def case_data(case: Case) -> Data:
    """The tables of a case as plain data, from which `build_case` makes it again."""
    data = case.model_dump(exclude_none=True, mode="json")
    for key in case.derived_keys:
        table, name = key.split(".")
        del data[table][name]
    if "grade" in data.get("concrete", {}):
        del data["concrete"]["compressive_strength_MPa"]
    for face in data["faces"].values():
        if face.get("fire", {}).keys() == {"curve"}:
            face["fire"] = face["fire"]["curve"]
    return data


def specimen_case(member: Case, specimen: Source) -> Case:
    """A furnace test, with the member's physics and spalling model."""
    changes: dict[str, Any] = {"criteria": None, "concrete.tests": None}
    if member.has_odds:
        changes |= {"physics": member.physics, "spalling": case_data(member)["spalling"]}
    return load_case(specimen, changes)


def load_case(source: Source, overrides: Overrides = None) -> Case:
    """A shipped case by name, a case file, its tables in a dictionary, or a changed copy of one.

    `overrides` maps dotted keys to values, as in {"time.duration_min": 30}; None removes a key.
    Raises InputError, whose message says what to fix.
    """
    if isinstance(source, Case):
        case = build_case(case_data(source), overrides, source._name)
        case._notes = tuple(dict.fromkeys(source._notes + case._notes))
        return case
    if isinstance(source, Mapping):
        return build_case(plain(source), overrides, "case")
    path = _find(source)
    text = read_text(path)
    data = _parse(path, text)
    _anchor_paths(data, path.parent)
    label = path.name if path.is_relative_to(SHIPPED) else str(path)
    case = build_case(data, overrides, path.stem, label, text)
    if not json.dumps(data, ensure_ascii=False, default=str).isascii() and is_legacy(path):
        case._notes += (f"{path.name} is not UTF-8. Its text is read as Western (cp1252).",)
    return case
