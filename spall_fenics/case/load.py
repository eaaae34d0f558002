"""Reading a case: the file or shipped name, the overrides, and the files that it points to."""

import copy
import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spall_fenics.case.confinement import OUTSIDE, check_confined, is_allowed
from spall_fenics.case.constants import check_named
from spall_fenics.case.contents import OWN_CRITERION
from spall_fenics.case.drawn import read_section
from spall_fenics.case.explain import Origin, explain, general_key
from spall_fenics.case.law_files import read_law, try_law
from spall_fenics.case.overrides import Data, Overrides, holder_of, override, parse_overrides, plain
from spall_fenics.case.regions import keys_under
from spall_fenics.case.reinforcement import check_apart
from spall_fenics.case.schema import Case
from spall_fenics.case.shipped import SHIPPED, by_name, shipped
from spall_fenics.case.specimen_checks import refuse_a_solid
from spall_fenics.case.usual import add_usual, add_usual_faces
from spall_fenics.errors import InputError
from spall_fenics.keys import KeyProblem, Table, spelt
from spall_fenics.readers.text import encoding_notes, read_bytes, read_text

STARTERS = SHIPPED / "starters"
DEFAULT, USUAL, LIBRARY = "default", "usual for its kind", "library"
_OF_A_SECTION = (
    "mechanics.load", "mechanics.moment", "mechanics.shear", "mechanics.buckling",
    "reinforcement.depth_mm", "reinforcement.at_mm", "reinforcement.from_drawing",
    "member.load_kN_m", "member.kind", "geometry.shape", "geometry.file",
)  # fmt: skip
_OF_A_MEMBER = ("loads", "reinforcement.cover_mm", "reinforcement.face", "member.height_m")
_SETS_F = re.compile(rb"""def failure\b|["']F["']\s*(:|\]\s*[*/+-]?=[^=])""")
type Source = str | os.PathLike[str] | Mapping[str, Any] | Case


def find_case(name: str | os.PathLike[str]) -> Path:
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


def _gives_a_section(changes: Data) -> bool:
    """Whether these changes to a starter are of one section under its forces, and not of a member
    with its loads and its cover. The starters were such sections once."""
    keys = [general_key(key) for key in changes]
    keys += [f"{k}.{inner}" for k, v in changes.items() if isinstance(v, dict) for inner in v]
    is_new = any(key.startswith(_OF_A_MEMBER) for key in keys)
    return not is_new and any(key.startswith(_OF_A_SECTION) for key in keys)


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


def _owners(data: Data) -> dict[str, Data]:
    """The case and its regions, which may each have a concrete, by what their keys begin with."""
    regions = data["regions"] if isinstance(data.get("regions"), dict) else {}
    named = {f"regions.{name}.": own for name, own in regions.items() if isinstance(own, dict)}
    return {"": data} | named


def _anchor_paths(data: Data, folder: Path) -> None:
    """Paths in a file are relative to that file; those in overrides, to the working folder."""

    def tables(parent: Any, name: str) -> list[Data]:
        found = parent.get(name) if isinstance(parent, dict) else None
        return [found] if isinstance(found, dict) else []

    faces = [face for faces in tables(data, "faces") for face in faces.values()]
    fires = [
        t for face in faces for t in tables(face, "fire") + tables(face, "surface_temperature")
    ]
    for concrete in tables(data, "concrete"):
        for test in concrete["tests"] if isinstance(concrete.get("tests"), list) else ():
            name = test.get("case") if isinstance(test, dict) else None
            if isinstance(name, str) and (name not in shipped() or (folder / name).is_file()):
                test["case"] = str(folder / os.path.expanduser(name.replace("\\", "/")))
    of_owners = [laws for owner in _owners(data).values() for laws in tables(owner, "laws")]
    laws = [table for laws in of_owners for kind in laws for table in tables(laws, kind)]
    with_files = [*fires, *laws, *tables(data, "geometry")]
    for table, key in [(data, "physics"), *((table, "file") for table in with_files)]:
        path = table.get(key)
        if isinstance(path, str) and (key == "file" or path.endswith(".py")):
            table[key] = str(folder / os.path.expanduser(path.replace("\\", "/")))


def _add_base(prefix: str, data: Data, origin: Origin) -> list[str]:
    """Returns the dotted keys that it has set."""
    concrete = data.get("concrete")
    if not isinstance(concrete, dict) or not isinstance(concrete.get("base"), str):
        return []
    name, known = concrete.pop("base"), shipped("concretes")
    if name.lower() not in known:
        message = f"must be one of {', '.join(known)}, not {name!r}"
        raise origin.error(f"{prefix}concrete.base", message)
    base = tomllib.loads(read_text(known[name.lower()]))["concrete"]
    if "grade" in concrete:
        del base["compressive_strength_MPa"]
    if changed := [k for k, value in concrete.items() if base.get(k) != value]:
        base["source"] += f" Changed here: {', '.join(changed)}."
    data["concrete"] = base | concrete
    return [f"{prefix}concrete.{key}" for key in base if key not in concrete]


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
        if case.is_plugin and _SETS_F.search(read_bytes(Path(case.physics))):
            notes.append(OWN_CRITERION)
        if case.constants:
            key = "constants"
            check_named(case.constants, read_text(Path(case.physics)))
        for prefix, owner in _owners(data).items():
            for kind in owner.get("laws") or ():
                key = f"{prefix}laws.{kind}"
                owner["laws"][kind] = read_law(
                    kind, (case.by_prefix[prefix].laws or {})[kind], notes
                )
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

                key = f"faces.{name}.{face.heating_key}"
                log = Log(**face.fire.given())
                data["faces"][spelt(name, data["faces"])][face.heating_key] = read_fire_log(
                    log, case.time.duration, notes
                )
    except KeyProblem as problem:
        raise origin.error(f"{key}.{problem.key}", str(problem)) from None
    except InputError as error:
        raise origin.error(key, str(error)) from None
    return list(dict.fromkeys(notes))


def _try_laws(prefix: str, case: Case, origin: Origin, notes: list[str]) -> None:
    # The porosity and the isotherm first, since the others may use them.
    for kind in sorted(case.own_laws, key=lambda kind: (kind != "porosity", kind != "isotherm")):
        try:
            try_law(case, kind, notes)
        except InputError as error:
            raise origin.error(f"{prefix}laws.{kind}", str(error)) from None
    try:
        if case.own_laws and not case.is_plugin:
            with keys_under(prefix):
                case.check_hygrothermal()
    except KeyProblem as problem:
        raise origin.error(problem.key, str(problem)) from None


def _defaults(table: Any, prefix: str = "") -> Iterator[str]:
    """The dotted keys that were not given, and have their default value."""
    if isinstance(table, Table):
        for name, field in type(table).model_fields.items():
            value = getattr(table, name)
            if value is not None and value == field.default and not table.is_given(name):
                yield prefix + name
            yield from _defaults(value, f"{prefix}{name}.")
    elif isinstance(table, dict | tuple):
        for place, inner in table.items() if isinstance(table, dict) else enumerate(table):
            if isinstance(inner, Table):
                yield from _defaults(inner, f"{prefix}{place}.")


def _unchanged(origins: Mapping[str, str], changes: Data) -> dict[str, str]:
    return {
        key: origin
        for key, origin in origins.items()
        if not any(f"{key}.".startswith(f"{changed}.") for changed in changes)
    }


def build_case(data: Data, overrides: Overrides, name: str, file: str = "", text: str = "") -> Case:
    changes = plain(parse_overrides(overrides))
    origin = Origin(file or name, text, tuple(changes))
    data = {"title": name} | copy.deepcopy(data)
    # A change to a face starts from what the member's kind gives it.
    usual = add_usual_faces(data) if any(key.startswith("faces") for key in changes) else []
    for key, value in changes.items():
        override(data, key, value, origin)
    usual += add_usual(data)
    of_base = [key for owner in _owners(data).items() for key in _add_base(*owner, origin)]
    case = _validate(data, origin)
    try:
        check_confined(case)
    except KeyProblem as problem:
        raise origin.error(problem.key, str(problem)) from None
    notes = _read_linked_files(case, data, origin)
    has_logs = any(face.fire and face.fire.file for face in case.faces.values())
    has_laws = any(own.laws for own in case.by_region)
    if case.geometry.file or has_logs or has_laws or (case.concrete and case.concrete.tests):
        case = _validate(data, origin)
    for prefix, own in case.by_prefix.items():
        _try_laws(prefix, own, origin, notes)
    try:  # not in the schema, which must go on opening the runs that were stored with such bars
        check_apart(case.reinforcement or (), case.geometry)
    except KeyProblem as problem:
        raise origin.error(problem.key, str(problem)) from None
    case._name, case._notes = name, tuple(notes)
    origins = dict.fromkeys(_defaults(case), DEFAULT) | dict.fromkeys(of_base, LIBRARY)
    case._origins = origins | _unchanged(dict.fromkeys(usual, USUAL), changes)
    return case


def case_data(case: Case) -> Data:
    """The tables of a case as plain data, from which `build_case` makes it again."""
    data = case.model_dump(exclude_none=True, mode="json")
    for key in case.derived_keys:
        table, name = holder_of(data, key)
        del table[name]
    for prefix, owner in _owners(data).items():
        if "grade" in owner.get("concrete", {}):
            del owner["concrete"]["compressive_strength_MPa"]
        if prefix and "initial" in owner:  # it is the case's
            del owner["initial"]["temperature_C"]
    for face in data["faces"].values():
        if "surface_temperature" in face:
            del face["fire"]
        if face.get("fire", {}).keys() == {"curve"}:
            face["fire"] = face["fire"]["curve"]
    return data


def specimen_case(member: Case, specimen: Source) -> Case:
    """A furnace test, with the member's physics and spalling model."""
    changes: dict[str, Any] = {"criteria": None, "concrete.tests": None}
    if member.has_odds:
        changes |= {"physics": member.physics, "spalling": case_data(member)["spalling"]}
    refuse_a_solid(case := load_case(specimen, changes), "a furnace test")
    return case


def load_case(source: Source, overrides: Overrides = None) -> Case:
    """A shipped case by name, a case file, its tables in a dictionary, or a changed copy of one.

    `overrides` maps dotted keys to values, as in {"time.duration_min": 30}; None removes a key.
    Raises InputError, whose message says what to fix.
    """
    if isinstance(source, Case):
        case = build_case(case_data(source), overrides, source._name)
        kept = [note for note in source._notes if note != OWN_CRITERION]
        case._notes = tuple(dict.fromkeys([*kept, *case._notes]))
        case._origins |= _unchanged(source._origins, parse_overrides(overrides))
        return case
    if isinstance(source, Mapping):
        return build_case(plain(source), overrides, "case")
    path = find_case(source)
    if path.parent == STARTERS and _gives_a_section(parse_overrides(overrides)):
        path = next((SHIPPED / "starters" / "sections").glob(path.name), path)
    text = read_text(path)
    data = _parse(path, text)
    _anchor_paths(data, path.parent)
    label = path.name if path.is_relative_to(SHIPPED) else str(path)
    case = build_case(data, overrides, path.stem, label, text)
    if not json.dumps(data, ensure_ascii=False, default=str).isascii():
        case._notes += tuple(encoding_notes(path))
    return case
