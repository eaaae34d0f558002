"""A check: what one method finds of one effect against its resistance, under one load case."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from spall_fenics.case.load_cases import GIVEN_LOAD
from spall_fenics.codes.steps import Step

ANALYSIS = "analysis"
"""The method that decides the verdict. The simplified methods are shown beside it."""


class State(StrEnum):
    MET = "met"
    NOT_MET = "not met"
    NOT_SHOWN = "not shown"
    """The run ended too soon."""
    OUT_OF_SCOPE = "out of scope"
    """The method cannot check this of this case."""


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
    """Why it is not shown, or is out of scope; or how it fails."""
    steps: tuple[Step, ...] = ()
    with_spalling: bool = False
    """Whether the member had lost concrete in the run that this check is of."""

    @property
    def utilisation(self) -> float | None:
        if self.effect is None or not self.resistance:
            return None
        return self.effect / self.resistance


def of_analysis(checks: Iterable[Check]) -> list[Check]:
    return [check for check in checks if check.method == ANALYSIS]


def first_failure(checks: Iterable[Check]) -> Check | None:
    failed = (check for check in checks if check.state is State.NOT_MET)
    return min(failed, key=lambda check: check.time_min or 0.0, default=None)


def all_met(checks: Iterable[Check]) -> bool:
    """Whether there are checks that could be made, and each of them is met."""
    return {check.state for check in checks} - {State.OUT_OF_SCOPE} == {State.MET}
