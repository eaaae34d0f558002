"""A run's state and recorder, to a checkpoint and back."""

from dataclasses import asdict

import numpy as np

from spall_fenics.results.checkpoint import Checkpoint
from spall_fenics.results.recorder import Notes, Recorder
from spall_fenics.results.result import Result
from spall_fenics.solver.state import Level, State

_PLAIN = ("steps", "next_step", "receded", "onset", "settling")


def capture(result: Result, recorder: Recorder, state: State) -> Checkpoint:
    progress = {
        "state": {name: getattr(state, name) for name in _PLAIN},
        "names": state.names,
        "times": [level.time for level in state.levels],
        "notes": asdict(recorder.notes),
        "rows": len(recorder.rows),
        "profiles": len(recorder.profiles),
    }
    arrays = {
        "values": np.array([level.values for level in state.levels]),
        "water": np.array([level.water for level in state.levels]),
    }
    return Checkpoint(result, progress, arrays | state.domain.arrays())


def restore(saved: Checkpoint, recorder: Recorder) -> State:
    """Fill a new recorder, and return the state to go on from."""
    progress, arrays, start = saved.progress, dict(saved.arrays), recorder.start
    recorder.notes = Notes(**progress["notes"])
    recorder.rows = list(np.array(list(saved.result.history.values())).T[: progress["rows"]])
    recorder.profiles = saved.result.profiles[: progress["profiles"]]
    values = arrays.pop("values")[:, [progress["names"].index(name) for name in start.names]]
    levels = tuple(map(Level, progress["times"], values, arrays.pop("water")))
    return State(start.domain.restored(arrays), start.names, levels, **progress["state"])
