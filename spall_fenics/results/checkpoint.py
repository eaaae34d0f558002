"""checkpoint.npz: the result so far, and what the next step needs, for any number of ranks."""

import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import count, takewhile
from math import isclose
from pathlib import Path
from typing import Any

import numpy as np

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004.limits import CRITICAL_BAR_C
from spall_fenics.errors import InputError
from spall_fenics.results.files import replacing
from spall_fenics.results.pieces import Piece, whole_profiles
from spall_fenics.results.result import Profile, Record
from spall_fenics.results.summary import answer_of

FORMAT = 4
NAME = "checkpoint.npz"
EARLIER_MECHANICS = "earlier_mechanics_min"
"""Among the kept keys: until when the capacity was that of format 2."""
EARLIER_CHECKS = "earlier_checks_min"
"""And until when its shear, its pits and its hinges were those of format 3."""


@dataclass(frozen=True)
class Checkpoint:
    result: Record
    progress: dict[str, Any]
    """The plain data of the solver and the recorder."""
    arrays: dict[str, Any]
    """The solver's."""
    kept: dict[str, Any] = field(default_factory=dict)
    """Dotted keys that hold a run of an earlier release to the laws that it began with."""


def _piece_name(number: int, part: str) -> str:
    return f"piece{number}_{part}"


def _write(archive: zipfile.ZipFile, name: str, values: Any) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
        np.lib.format.write_array(entry, np.asarray(values), allow_pickle=False)


def save(folder: Path, checkpoint: Checkpoint, pieces: Iterable[Piece] = ()) -> None:
    """A solid's mesh and fields are saved as these `pieces`, each before the next is taken."""
    result, profiles = checkpoint.result, checkpoint.result.profiles
    meta = {
        "format": FORMAT,
        "name": result.case._name,
        "notes": result.case._notes,
        "origins": result.case._origins,
        "case": case_data(result.case),
        "summary": result.summary,
        "columns": list(result.history),
        "fields": list(profiles[0].fields),
        "profiles": [(p.time_s, len(p.x_mm), len(p.cells)) for p in profiles],
        "measured": list(result.measured),
        "progress": checkpoint.progress,
        "kept": checkpoint.kept,
    }
    arrays = {
        "meta": np.frombuffer(json.dumps(meta).encode(), dtype=np.uint8),
        "history": np.array(list(result.history.values())),
        **{f"measured_{i}": np.array(gauge) for i, gauge in enumerate(result.measured.values())},
        **{f"solver_{name}": values for name, values in checkpoint.arrays.items()},
    }
    if result.case.is_solid:
        del arrays["solver_values"], arrays["solver_numbers"]
    else:
        arrays["x"] = np.concatenate([p.x_mm for p in profiles])
        arrays["cells"] = np.concatenate([p.cells for p in profiles]).astype(np.int32)
        arrays["fields"] = np.hstack([np.array(list(p.fields.values())) for p in profiles])
    with replacing(folder / NAME, durable=True) as file, zipfile.ZipFile(file, "w") as archive:
        for name, values in arrays.items():
            _write(archive, name, values)
        for number, piece in enumerate(pieces):
            for part, values in vars(piece).items():
                _write(archive, _piece_name(number, part), values)


def _kept_from_format_1(result: Record) -> dict[str, Any]:
    case, kept = result.case, dict[str, Any]()
    if case.concrete and case.physics != "conduction":
        if case.material.superheated:
            kept["concrete.steam"] = "paper"
        tensile = result.answer.estimated.get("tensile_strength_MPa")
        if isinstance(tensile, float) and not isclose(
            1e6 * tensile, case.material.tensile_strength
        ):
            kept["concrete.tensile_strength_MPa"] = tensile
    if case.voids:
        kept["faces"] = {name: {"open": True} for void in case.voids for name in void}
    return kept


def _kept_from_format_2(result: Record) -> dict[str, Any]:
    case, kept = result.case, dict[str, Any]()
    if case.is_structural:
        kept[EARLIER_MECHANICS] = result.answer.end_time_min
        if case.is_design and case.mechanics.strength == "mean":
            kept["mechanics.strength"] = "mean"
        if case.force and case.min_eccentricity_mm:
            kept["mechanics.min_eccentricity_mm"] = 0.0
    has_tendons = any(table.kind == "tendon" for table in case.reinforcement or ())
    if has_tendons and case.output.critical_temperature_C == CRITICAL_BAR_C:
        kept["output.critical_temperature_C"] = CRITICAL_BAR_C
    if case.remembers_its_heat:
        kept["thermal.reversible"] = True
    return kept


def _pieces(arrays: Mapping[str, Any]) -> Iterator[Piece]:
    for number in takewhile(lambda number: _piece_name(number, "numbers") in arrays, count()):
        yield Piece(*(arrays[_piece_name(number, part.name)] for part in fields(Piece)))


def _profiles(meta: dict[str, Any], arrays: dict[str, Any], case: Case) -> list[Profile]:
    if case.is_solid:
        times = [time for time, *_ in meta["profiles"]]
        return whole_profiles(_pieces(arrays), times, meta["fields"], arrays["solver_mirrors"])
    profiles, node, cell = [], 0, 0
    for time, nodes, cells in meta["profiles"]:
        named = dict(zip(meta["fields"], arrays["fields"][:, node : node + nodes], strict=True))
        corners = arrays["cells"][cell : cell + cells]
        profiles.append(Profile(time, arrays["x"][node : node + nodes], corners, named))
        node, cell = node + nodes, cell + cells
    return profiles


def _parse(path: Path, arrays: dict[str, Any]) -> Checkpoint:
    meta = json.loads(arrays["meta"].tobytes())
    if meta["format"] > FORMAT:
        raise InputError(f"{path}: has format {meta['format']}, from a later release. Upgrade.")
    # Not through `load_case`, which would look for files that the case names.
    case = Case.model_validate(meta["case"])
    case._name, case._notes = meta["name"], tuple(meta["notes"])
    case._origins = meta.get("origins", {})
    profiles = _profiles(meta, arrays, case)
    history = dict(zip(meta["columns"], arrays["history"], strict=True))
    measured = {name: tuple(arrays[f"measured_{i}"]) for i, name in enumerate(meta["measured"])}
    solver = {k.removeprefix("solver_"): v for k, v in arrays.items() if k.startswith("solver_")}
    result = Record(case, meta["summary"], history, profiles, measured)
    answer_of(result.summary)  # so that a damaged one is refused here
    kept = meta["kept"] if "kept" in meta else _kept_from_format_1(result)
    if meta["format"] <= 2:
        kept |= _kept_from_format_2(result)
    if meta["format"] == 3 and case.is_structural:
        kept[EARLIER_CHECKS] = result.answer.end_time_min
    return Checkpoint(result, meta["progress"], solver, kept)


def stored_pieces(folder: Path) -> Iterator[Piece]:
    """Of a solid whose checkpoint has been loaded, and so is sound. One is read at a time."""
    with np.load(folder / NAME) as file:
        yield from _pieces(file)


def without_fields(result: Record) -> Record:
    """Its profiles keep only their times and the names of their fields."""
    none: Any = np.zeros(0)
    empty = [Profile(p.time_s, none, none, dict.fromkeys(p.fields, none)) for p in result.profiles]
    return replace(result, profiles=empty)


def load(folder: Path) -> Checkpoint:
    path = folder / NAME
    if not path.is_file():
        raise InputError(f"{folder}: has no {NAME}. Name the results folder of a run.")
    try:
        with np.load(path) as file:
            return _parse(path, dict(file))
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: is damaged. Run the case again, with --overwrite.") from None
