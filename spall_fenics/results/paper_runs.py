"""What paper.json holds: the runs that the paper's figures are drawn from."""

from dataclasses import dataclass, field
from typing import Any

FORMAT = 1
type Series = list[float | None]


@dataclass(frozen=True)
class PaperRun:
    example: str
    """The name of its shipped case."""
    step_s: float | None
    """None for adaptive steps."""
    spalling_time_s: float | None
    """The paper's γ."""
    status: str
    warnings: list[str]
    spalling_depth_mm: float | None
    peak_pressure_MPa: float | None
    peak_failure: float | None
    history: dict[str, Series] = field(default_factory=dict)
    """The columns of history.csv."""
    times_min: list[float] = field(default_factory=list)
    depths_mm: list[float] = field(default_factory=list)
    damage: dict[str, list[float]] = field(default_factory=dict)
    """The highest D, and the highest of each of its parts, at `times_min`."""
    fields: dict[str, list[Series]] = field(default_factory=dict)
    """At `times_min` × `depths_mm`. Empty if no figure shows them."""

    @property
    def is_complete(self) -> bool:
        return self.status == "completed"


def stored_runs(stored: dict[str, Any]) -> list[PaperRun]:
    return [PaperRun(**run) for run in stored["runs"]]


def completed(runs: list[PaperRun], example: str) -> list[PaperRun]:
    return [run for run in runs if run.example == example and run.is_complete]
