"""What the code says of a member without a run: its loads, its cold design and its table."""

from collections.abc import Iterator

from spall_fenics.case.schema import Case
from spall_fenics.methods import simplified
from spall_fenics.methods.cold import cold_check
from spall_fenics.methods.method_result import MethodResult
from spall_fenics.verdict.check import State
from spall_fenics.verdict.exemption import why_spalling_is_assessed


def tables_answer(case: Case, method_result: MethodResult) -> str:
    check = method_result.check
    if not method_result.answer:
        return f"no answer: {check.reason}"
    text = method_result.answer
    if check.state is State.MET:
        text += f", which meets R {case.required_minutes['R']:g}"
    elif check.state is State.NOT_MET:
        text += f", which does NOT meet R {case.required_minutes['R']:g}"
    return " ".join([f"{text} ({check.clause}).", *method_result.notes])


def code_answer(case: Case) -> Iterator[tuple[str, str]]:
    """Labelled lines. There are none for a case that carries no load."""
    if not (case.is_structural and case.is_loaded):
        return
    if loads := case.role.loads:
        for load in loads.each:
            place = "" if load.at_m is None else f", at {load.at_m:g} m"
            yield "Load in the fire", f"{load.in_fire.line}{place}"
    if cold := cold_check(case):
        used = f"{cold.utilisation:.2f}" if cold.utilisation else "far above 1"
        effect, resistance = cold.steps
        verb = "is within" if cold.state is State.MET else "is NOT within"
        yield (
            "Cold utilisation",
            f"{used}: {effect.symbol} = {effect.result} {verb} {resistance.line}",
        )
    method_result = simplified.without_a_run(case)
    yield method_result.name.partition(" (")[0], tables_answer(case, method_result)
    if why := why_spalling_is_assessed(case):
        yield "Spalling", f"It must be assessed {why}. That takes a run."
    else:
        yield "Spalling", "EN 1992-1-2 asks for no assessment of it."
