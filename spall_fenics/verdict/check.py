"""A check: what one method finds of one effect against its resistance, under one load case."""

from dataclasses import dataclass
from enum import StrEnum

from spall_fenics.codes.steps import Step

ANALYSIS = "analysis"
"""The method that decides the verdict. The simplified methods are shown beside it."""
GIVEN_LOAD, OWN_WEIGHT = "given load", "own weight"


class State(StrEnum):
    MET = "met"
    NOT_MET = "not met"
    NOT_SHOWN = "not shown"
    """The run ended too soon, or lacked something that the check needs."""
    OUT_OF_SCOPE = "out of scope"


@dataclass(frozen=True)
class Check:
    criterion: str
    """A letter of the rating, "burnout", or the key of a limit in [criteria]."""
    name: str
    method: str
    state: State
    effect: float | None = None
    resistance: float | None = None
    unit: str = ""
    clause: str = ""
    load_case: str = GIVEN_LOAD
    time_min: float | None = None
    """When the effect and the resistance have these values."""
    place: str = ""
    reason: str = ""
    """Why it is not shown, or is out of scope."""
    steps: tuple[Step, ...] = ()

    @property
    def utilisation(self) -> float | None:
        if self.effect is None or not self.resistance:
            return None
        return self.effect / self.resistance
