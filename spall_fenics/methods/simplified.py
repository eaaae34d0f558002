"""The simplified methods of EN 1992-1-2, set beside the analysis. They never change the verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.codes.steps import Step
from spall_fenics.methods import isotherm, method_a, tables
from spall_fenics.methods.isotherm import HotSection
from spall_fenics.methods.method_result import MethodResult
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


def without_a_run(case: Case) -> MethodResult:
    """Method A's for a column, and otherwise that of the tables."""
    return method_a.method_result(case) if is_column(case) else tables.method_result(case)


def _is_exceeded(result: MethodResult, required: float, analysed: Analysed) -> bool:
    if result.capacity is not None:
        return abs(analysed.rated_capacity or 0.0) > _MUCH_STRONGER * result.capacity
    if result.minutes is not None and analysed.minutes > _MUCH_LONGER * result.minutes:
        return True
    return result.check.state is State.NOT_MET and required <= analysed.minutes + _ROUNDING


def method_results(case: Case, analysed: Analysed) -> tuple[MethodResult, ...]:
    """Empty unless a loaded member is asked for R."""
    if not applies(case):
        return ()
    required = case.required_minutes["R"]
    return tuple(
        replace(result, analysis_is_higher=bool(_is_exceeded(result, required, analysed)))
        for result in (without_a_run(case), isotherm.method_result(case, analysed.section))
    )


def disagreements(found: Iterable[MethodResult]) -> list[str]:
    """The warnings."""
    return [
        f"This calculation is much more favourable than {result.name.replace('The ', 'the ')} of "
        f"EN 1992-1-2, by which the member has {result.answer}. See that the difference is earned."
        for result in found
        if result.analysis_is_higher
    ]


def _as_two_texts(step: Step) -> list[str]:
    asked = f"{step.symbol} = {step.formula}" if step.formula else step.symbol
    answered = f"{step.numbers} = {step.result}" if step.formula else step.result
    return [f"{step.meaning}: {asked}" if step.meaning else asked, answered]


def _as_released(result: MethodResult) -> dict[str, Any]:
    if not result.answer:
        return {"method": result.name, "out_of_scope": result.check.reason}
    steps = [
        *map(_as_two_texts, result.check.steps),
        *([note, ""] for note in result.notes),
    ]
    entry: dict[str, Any] = {
        "method": result.name,
        "steps": steps,
        "answer": result.answer,
    }
    if result.capacity is not None:
        entry["capacity"] = result.capacity
    else:
        entry["minutes"] = result.rating_class if result.minutes is None else result.minutes
    return entry | {"ours_is_higher": result.analysis_is_higher}


def as_second_opinions(found: Iterable[MethodResult]) -> list[dict[str, Any]]:
    """The summary's `second_opinions`."""
    return [_as_released(result) for result in found]
