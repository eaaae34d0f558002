"""The heat and moisture of a run whose spalling is given, kept for others that have the same.

They do not depend on the member's loads or its bars. Two trials of different depths are also alike
until the shallower one nears its depth, and most of a section's remeshing lies in those minutes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import State

_MOST_KEPT = 3  # runs: the one without spalling, and the trials on either side of the allowance
_OF_THE_MEMBER = ("title", "project", "loads", "mechanics", "reinforcement", "links")
"""The tables of a case that have no part in its heat."""


def _is_free_of_its_member(case: Case) -> bool:
    """Whether no stress acts on its pores or on its faces."""
    model = case.spalling_model
    has_own_physics = case.is_plugin or any(own.own_laws for own in case.by_region)
    is_coupled = case.predicts_spalling or (case.is_wet and model.stress_cracks)
    return case.is_structural and not (is_coupled or has_own_physics or case.time.step_s)


def _what_heats_it(simulation: Simulation) -> str:
    """All but the depth at which its loss ends."""
    data = case_data(simulation.case)
    for table in _OF_THE_MEMBER:
        data.pop(table, None)
    data.get("member", {}).pop("load_kN_m", None)
    data.get("spalling", {}).pop("final_depth_mm", None)
    return repr([data, simulation.start.domain.grid.mirrors, simulation.case.marks])


@dataclass(frozen=True, eq=False)
class _Kept:
    heat: str
    loss_ends: float
    """In s."""
    states: list[State]


class Replays:
    def __init__(self) -> None:
        self._kept: list[_Kept] = []

    def clear(self) -> None:
        self._kept.clear()

    def _known(self, simulation: Simulation, heat: str, loss_ends: float) -> list[State]:
        """The longest start that a kept run has in common with this one."""
        known: list[State] = []
        for kept in (kept for kept in self._kept if kept.heat == heat):
            if kept.loss_ends == loss_ends:
                self._kept.remove(kept)  # this run takes its place
                return kept.states
            parting = min(kept.loss_ends, loss_ends)
            common = simulation.steps_blind_to(parting, kept.states)
            known = max(known, common, key=len)
        return known

    def states(self, simulation: Simulation) -> Iterator[State]:
        """Those of `simulation.states` from its start. Any that are known are not solved again."""
        if not _is_free_of_its_member(simulation.case):
            yield from simulation.states(simulation.start)
            return
        heat = _what_heats_it(simulation)
        loss_ends = max(simulation.case.spalling_model.schedule(), default=inf)
        known = self._known(simulation, heat, loss_ends)
        self._kept = [*self._kept, _Kept(heat, loss_ends, known)][-_MOST_KEPT:]
        yield from known.copy()
        for state in simulation.states(known[-1] if known else simulation.start):
            known.append(state)
            yield state
