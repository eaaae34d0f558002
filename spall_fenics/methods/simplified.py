"""The simplified methods of EN 1992-1-2, set beside the analysis. They never change the verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.codes.steps import Step
from spall_fenics.methods import isotherm, method_a, tables
from spall_fenics.methods.isotherm import HotSection
from spall_fenics.methods.opinion import Opinion
from spall_fenics.methods.section import is_column
from spall_fenics.verdict.check import State

_MUCH_LONGER, _MUCH_STRONGER = 1.3, 1.15
_ROUNDING = 1e-6  # min


@dataclass(frozen=True)
class Analysed:
    """What the methods need of the analysis."""

    minutes: float
    """For which it keeps R."""
    rated_capacity: float | None
    """At the required time, in the unit of `Case.measured_load`."""
    section: HotSection | None
    """At that time. Both are None if it was not reached."""


def applies(case: Case) -> bool:
    return "R" in case.required_minutes and case.is_loaded and case.is_structural


def without_a_run(case: Case) -> Opinion:
    """Method A's for a column, and otherwise that of the tables."""
    return method_a.opinion(case) if is_column(case) else tables.opinion(case)


def _is_exceeded(opinion: Opinion, required: float, analysed: Analysed) -> bool:
    if opinion.capacity is not None:
        return abs(analysed.rated_capacity or 0.0) > _MUCH_STRONGER * opinion.capacity
    if opinion.minutes is not None and analysed.minutes > _MUCH_LONGER * opinion.minutes:
        return True
    return opinion.check.state is State.NOT_MET and required <= analysed.minutes + _ROUNDING


def opinions(case: Case, analysed: Analysed) -> tuple[Opinion, ...]:
    """Empty unless a loaded member is asked for R."""
    if not applies(case):
        return ()
    required = case.required_minutes["R"]
    return tuple(
        replace(opinion, analysis_is_higher=bool(_is_exceeded(opinion, required, analysed)))
        for opinion in (without_a_run(case), isotherm.opinion(case, analysed.section))
    )


def disagreements(found: Iterable[Opinion]) -> list[str]:
    """The warnings."""
    return [
        f"This calculation is much more favourable than {opinion.name.replace('The ', 'the ')} of "
        f"EN 1992-1-2, by which the member has {opinion.answer}. See that the difference is earned."
        for opinion in found
        if opinion.analysis_is_higher
    ]


def _as_two_texts(step: Step) -> list[str]:
    asked = f"{step.symbol} = {step.formula}" if step.formula else step.symbol
    answered = f"{step.numbers} = {step.result}" if step.formula else step.result
    return [f"{step.meaning}: {asked}" if step.meaning else asked, answered]


def _as_released(opinion: Opinion) -> dict[str, Any]:
    if not opinion.answer:
        return {"method": opinion.name, "out_of_scope": opinion.check.reason}
    steps = [*map(_as_two_texts, opinion.check.steps), *([note, ""] for note in opinion.notes)]
    entry: dict[str, Any] = {"method": opinion.name, "steps": steps, "answer": opinion.answer}
    if opinion.capacity is not None:
        entry["capacity"] = opinion.capacity
    else:
        entry["minutes"] = opinion.rating_class if opinion.minutes is None else opinion.minutes
    return entry | {"ours_is_higher": opinion.analysis_is_higher}


def as_second_opinions(found: Iterable[Opinion]) -> list[dict[str, Any]]:
    """The summary's `second_opinions`."""
    return [_as_released(opinion) for opinion in found]
