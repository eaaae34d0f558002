"""The result of a run, in the units of its names."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.results.answer import Answer
from spall_fenics.results.summary import answer_of, summary_of


@dataclass(frozen=True)
class Profile:
    """The fields at one time, on the concrete that is left. `profile["T_C"]` is one of them."""

    time_s: float
    x_mm: Array
    """A wall's depths under its original exposed face, or rows of [x, y] or [x, y, z]."""
    cells: Indices
    fields: dict[str, Array]

    def __getitem__(self, name: str) -> Array:
        return self.fields[name]


@dataclass(frozen=True)
class Record:
    """The numbers of a run."""

    case: Case = field(repr=False)
    summary: dict[str, Any]
    """As in summary.json. Read its "status" first: a failed run is returned, not raised."""
    history: dict[str, Array] = field(repr=False)
    """The columns of history.csv; NaN where that is empty."""
    profiles: list[Profile] = field(repr=False)
    measured: dict[str, tuple[Array, Array]] = field(default_factory=dict, repr=False)
    """Times in s and readings, by column."""

    @cached_property
    def answer(self) -> Answer:
        """The summary, as typed figures."""
        return answer_of(self.summary)

    def with_answer(self, answer: Answer) -> Self:
        changed = replace(self, summary=summary_of(answer))
        vars(changed)["answer"] = answer  # which saves reading it back
        return changed
