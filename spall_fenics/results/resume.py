"""A run's state and recorder, to a checkpoint and back."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.results.checkpoint import Checkpoint
from spall_fenics.results.recorder import Notes, Recorder
from spall_fenics.results.result import Record
from spall_fenics.solver.state import Level, State
from spall_fenics.structure.resistance import Capacity

_PLAIN = ("steps", "next_step", "receded", "onset", "settling")
_CORRECTED = {
    "concrete.steam": "the paper's heat capacity of steam",
    "concrete.tensile_strength_MPa": "a higher estimate of the tensile strength",
    "faces": "outside air in closed voids",
}


def capture(result: Record, recorder: Recorder, state: State) -> Checkpoint:
    progress = {
        "state": {name: getattr(state, name) for name in _PLAIN},
        "capacity": state.capacity and asdict(state.capacity),
        "names": state.names,
        "times": [level.time for level in state.levels],
        "notes": asdict(recorder.notes),
        "rows": len(recorder.rows),
        "profiles": len(recorder.profiles),
    }
    arrays = {
        "values": np.array([level.values for level in state.levels]),
        "water": np.array([level.flows for level in state.levels]),
        "layers": np.array([level.layers for level in state.levels]),
        "layer_x": state.layer_x,
        "bars": state.bars,
    }
    return Checkpoint(result, progress, arrays | state.domain.arrays())


def restore(saved: Checkpoint, recorder: Recorder) -> State:
    """Fill a new recorder, and return the state to go on from."""
    progress, arrays, start = saved.progress, dict(saved.arrays), recorder.start
    recorder.notes = Notes(**progress["notes"])
    columns = [saved.result.history[name] for name in ("time_s", *recorder.gauges.columns)]
    recorder.rows = list(np.array(columns).T[: progress["rows"]])
    recorder.profiles = saved.result.profiles[: progress["profiles"]]
    # Format 1 lacks the fields that only later models use, and has one balance whatever the model.
    stored = dict(zip(progress["names"], arrays.pop("values").swapaxes(0, 1), strict=True))
    absent = np.zeros_like(next(iter(stored.values())))
    values = np.stack([stored.get(name, absent) for name in start.names], axis=1)
    flows = arrays.pop("water")
    flows = (flows if flows.ndim == 3 else flows[:, None])[:, : len(start.levels[0].flows)]
    layers = arrays.pop("layers", absent[:, :0])
    levels = tuple(map(Level, progress["times"], values, flows, layers))
    parts = {name: arrays.pop(name, getattr(start, name)) for name in ("layer_x", "bars")}
    parts["capacity"] = progress.get("capacity") and Capacity(**progress["capacity"])
    return State(start.domain.restored(arrays), start.names, levels, **progress["state"], **parts)


def as_begun(case: Case, kept: Mapping[str, Any]) -> tuple[Case, list[str]]:
    """The case with the laws that its stored run began with, and a warning that says so."""
    if not kept:
        return case, []
    laws = "; ".join(words for key, words in _CORRECTED.items() if key in kept)
    return load_case(case, kept), [
        f"This run goes on with the laws it began with, which have since been corrected: {laws}. "
        "They err on the unsafe side. Run it again from the start, with --overwrite."
    ]
