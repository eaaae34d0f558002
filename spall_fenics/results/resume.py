"""A run's state and recorder, to a checkpoint and back."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.geometry.solid import Solid
from spall_fenics.physics.ops import Array
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.results.answer import BuriedFailure
from spall_fenics.results.checkpoint import (
    EARLIER_CHECKS,
    EARLIER_MECHANICS,
    Checkpoint,
    stored_pieces,
)
from spall_fenics.results.pieces import own_piece
from spall_fenics.results.recorder import Notes, Recorder
from spall_fenics.results.region_peaks import Peak
from spall_fenics.results.result import Profile, Record
from spall_fenics.solver.state import Level, State
from spall_fenics.structure.findings import Findings

_MEMBER = "member_"
_PLAIN = ("steps", "next_step", "receded", "onset", "settling", "handed_over")
_CORRECTED = {
    "concrete.steam": "the paper's heat capacity of steam",
    "concrete.tensile_strength_MPa": "a higher estimate of the tensile strength",
    "faces": "outside air in closed voids",
    "mechanics.strength": "the mean strength in a design",
    "mechanics.min_eccentricity_mm": "no minimum eccentricity",
    "output.critical_temperature_C": "500 °C as critical for a tendon",
    "thermal.reversible": "a conductivity that comes back as it cools",
}


def capture(result: Record, recorder: Recorder, state: State) -> Checkpoint:
    progress = {
        "state": {name: getattr(state, name) for name in _PLAIN},
        "names": state.names,
        "times": [level.time for level in state.levels],
        "notes": asdict(recorder.notes),
        "findings": asdict(recorder.analysis.findings),
        "rows": len(recorder.rows),
        "profiles": len(recorder.profiles),
    }
    arrays = {
        "values": np.array([level.values for level in state.levels]),
        "water": np.array([level.flows for level in state.levels]),
        "layers": np.array([level.layers for level in state.levels]),
        "layer_x": state.layer_x,
    }
    of_member = {f"{_MEMBER}{name}": values for name, values in recorder.analysis.arrays().items()}
    return Checkpoint(result, progress, arrays | of_member | state.domain.arrays())


def _with_peaks(profiles: list[Profile]) -> list[Profile]:
    """Formats 1 and 2 have no highest temperature. It is taken from the fields that they saved."""
    found = [replace(profiles[0], fields=profiles[0].fields | {"T_max_C": profiles[0]["T_C"]})]
    for profile in profiles[1:]:
        peak = np.maximum(profile["T_C"], _nearest(found[-1], profile.x_mm))
        found.append(replace(profile, fields=profile.fields | {"T_max_C": peak}))
    return found


def _nearest(profile: Profile, x_mm: Array) -> Array:
    from scipy.spatial import KDTree

    known, wanted = (x.reshape(len(x), -1) for x in (profile.x_mm, x_mm))
    return profile["T_max_C"][KDTree(known).query(wanted)[1]]


def with_own_piece(saved: Checkpoint, folder: Path, recorder: Recorder) -> Checkpoint:
    """Of a solid: with this rank's part of what was stored. All ranks must call it."""
    solid, stored = cast(Solid, recorder.start.domain), saved.result.profiles
    piece = own_piece(solid.comm, stored_pieces(folder), solid.numbers, solid.grid)
    profiles = piece.profiles([p.time_s for p in stored], list(stored[0].fields))
    result = replace(saved.result, profiles=profiles)
    return replace(saved, result=result, arrays=saved.arrays | {"values": piece.values})


def _notes_of(stored: Mapping[str, Any]) -> Notes:
    """With the types that a checkpoint holds as plain data. Formats up to 3 have no regions."""
    notes = deepcopy(dict(stored))
    peaks = {key: Peak(*peak) for key, peak in notes.pop("of_regions", {}).items()}
    buried = notes.pop("buried", None)
    return Notes(**notes, of_regions=peaks, buried=BuriedFailure(**buried) if buried else None)


def restore(saved: Checkpoint, recorder: Recorder) -> State:
    """Fill a new recorder, and return the state to go on from."""
    progress, arrays, start = saved.progress, dict(saved.arrays), recorder.start
    notes, profiles = dict(progress["notes"]), saved.result.profiles
    in_notes = {name: notes.pop(name, []) for name in ("capacities", "diagrams")}
    notes.pop("if_propped", None)  # formats up to 3 kept it here, and it is worked out anew
    recorder.notes = _notes_of(notes)
    history, names = saved.result.history, ("time_s", *recorder.gauges.columns)
    # Formats up to 3 lack the last columns, which are the probes' moisture.
    columns = [history.get(name, np.full_like(history["time_s"], np.nan)) for name in names]
    known = sum(name in history for name in names)
    for row in recorder.notes.recent:
        row[known:known] = [np.nan] * (len(names) - known)
    recorder.rows = list(np.array(columns).T[: progress["rows"]])
    stored = dict(zip(progress["names"], arrays.pop("values").swapaxes(0, 1), strict=True))
    flows = arrays.pop("water")
    # Format 1 lacks the fields that only later models use, and has one balance whatever the model.
    absent = np.zeros_like(stored["T"])
    flows = (flows if flows.ndim == 3 else flows[:, None])[:, : len(start.levels[0].flows)]
    layers, layer_x = arrays.pop("layers", absent[:, :0]), arrays.pop("layer_x", start.layer_x)
    own = [name for name in arrays if name.startswith(_MEMBER) or name == "bars"]
    of_member = {name.removeprefix(_MEMBER): arrays.pop(name) for name in own}
    domain = start.domain.restored(arrays)
    if "T_max" not in stored:
        profiles = _with_peaks(profiles)
        peak = _nearest(profiles[-1], 1e3 * domain.grid.x) + ZERO_CELSIUS
        stored["T_max"] = np.maximum(stored["T"], peak)
    recorder.profiles = profiles[: progress["profiles"]]
    values = np.stack([stored.get(name, absent) for name in start.names], axis=1)
    levels = tuple(map(Level, progress["times"], values, flows, layers))
    state = State(domain, start.names, levels, **progress["state"], layer_x=layer_x)
    recorder.analysis.resume(state, of_member, Findings(**progress.get("findings", in_notes)))
    return state


def as_begun(case: Case, kept: Mapping[str, Any]) -> tuple[Case, list[str]]:
    """The case with the laws that its stored run began with, and warnings that say so."""
    changes = {key: value for key, value in kept.items() if key in _CORRECTED}
    warnings = []
    if laws := "; ".join(words for key, words in _CORRECTED.items() if key in kept):
        warnings.append(
            f"This run goes on with the laws it began with, which have since been corrected: "
            f"{laws}. They err on the unsafe side. Run it again from the start, with --overwrite."
        )
    if (minutes := kept.get(EARLIER_MECHANICS)) is not None:
        warnings.append(
            f"Up to {minutes:.4g} min, the capacity came from mechanics that have since been "
            "corrected. They could miss a collapse, a weak axis, a pit and the damage of cooling. "
            "Run it again from the start, with --overwrite."
        )
    if (minutes := kept.get(EARLIER_CHECKS)) is not None:
        warnings.append(
            f"Up to {minutes:.4g} min, its checks followed rules that have since been corrected: "
            "those of shear, of links, of bars that stop, of hinges and of pits. Run it again "
            "from the start, with --overwrite."
        )
    return load_case(case, changes) if changes else case, warnings
