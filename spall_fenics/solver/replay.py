"""The heat and moisture of a run, kept for another that differs only in its loads."""

from collections.abc import Iterator

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import State

_MOST_KEPT = 3  # runs: the one without spalling, and the trials on either side of the allowance


def _is_free_of_its_loads(case: Case) -> bool:
    """Whether no stress acts on its pores or on its faces."""
    model = case.spalling_model
    has_own_physics = case.is_plugin or any(own.own_laws for own in case.by_region)
    return not (case.predicts_spalling or (case.is_wet and model.stress_cracks) or has_own_physics)


def _without_its_loads(case: Case) -> str:
    data = case_data(case)
    data.pop("loads", None)
    data["member"].pop("load_kN_m", None)
    return repr(data)


class Replays:
    def __init__(self) -> None:
        self._kept: dict[str, list[State]] = {}

    def states(self, simulation: Simulation) -> Iterator[State]:
        """Those of `simulation.states` from its start. Any that are known are not solved again."""
        case = simulation.case
        if not (case.role.spans and _is_free_of_its_loads(case)):
            yield from simulation.states(simulation.start)
            return
        key = _without_its_loads(case)
        known = self._kept[key] = self._kept.pop(key, [])
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        yield from known.copy()
        for state in simulation.states(known[-1] if known else simulation.start):
            known.append(state)
            yield state
