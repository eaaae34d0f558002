"""What stands beside the analysis: the load, the cold design and the simplified methods."""

from dataclasses import replace

from spall_fenics.case.schema import Case
from spall_fenics.codes.en13501_2_2016 import class_of
from spall_fenics.methods import simplified
from spall_fenics.methods.cold import cold_check, cold_warnings
from spall_fenics.methods.isotherm import HotSection
from spall_fenics.methods.method_result import MethodResult
from spall_fenics.results.answer import Answer, Tabulated


def tabulated(result: MethodResult) -> Tabulated:
    check = result.check
    reached = result.rating_class if result.minutes is None else class_of(result.minutes)
    return Tabulated(
        check.method,
        reached,
        result.minutes,
        check.clause,
        check.reason,
        result.notes,
    )


def _with_its_load(case: Case, answer: Answer) -> Answer:
    if case.role.spans:
        return replace(answer, fire_load_kN_m=max(case.role.spans.loads_kN_m))
    if case.force and case.role.is_strip:
        return replace(answer, fire_load_kN_m=1e-3 * case.force)
    return replace(answer, fire_load_kN=1e-3 * case.force) if case.force else answer


def with_code_answers(case: Case, answer: Answer, hot: HotSection | None) -> Answer:
    """`hot` is the section at the required time, if the run got so far."""
    if not case.is_structural:
        return answer
    answer = _with_its_load(case, answer)
    if cold := cold_check(case):
        warnings = (*cold_warnings(cold), *answer.warnings)
        answer = replace(answer, checks=(*answer.checks, cold), warnings=warnings)
    if not (simplified.applies(case) and answer.rating):
        return answer
    rated = answer.capacity.rated if answer.capacity else None
    method_results = simplified.method_results(
        case, simplified.Analysed(answer.rating["R"].minutes, rated, hot)
    )
    return replace(
        answer,
        checks=(*answer.checks, *(result.check for result in method_results)),
        tables=tabulated(method_results[0]),
        second_opinions=simplified.as_second_opinions(method_results),
        warnings=(*simplified.disagreements(method_results), *answer.warnings),
    )
