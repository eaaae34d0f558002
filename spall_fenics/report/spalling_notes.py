"""What a calculation says of spalling: the allowance, the odds, and what would improve them."""

from collections.abc import Iterator

import numpy as np

from spall_fenics.report import answers
from spall_fenics.report.answers import Finding
from spall_fenics.report.headline import depth_lost, per_cent
from spall_fenics.results.result import Record
from spall_fenics.verdict.decision import SURE
from spall_fenics.verdict.exemption import why_spalling_is_assessed
from spall_fenics.verdict.odds import stored_odds
from spall_fenics.verdict.wording import millimetres

_USUAL_FIBRES_KG_M3 = 2.0  # EN 1992-1-2, 6.2, method D
_AIR_DRY_PERCENT = 2.5  # of moisture, indoors


def _own_run(result: Record) -> Iterator[Finding]:
    """Up to the required time."""
    answer, case = result.answer, result.case
    due = min(max(case.required_minutes.values(), default=np.inf), answer.end_time_min)
    onset, label = answer.spalling_onset_min, "Simulated loss"
    if onset is None or onset > due:
        if case.predicts_spalling:
            yield label, f"none in {due:.0f} min"
    elif (end := answer.spalling_end_min or answer.end_time_min) <= due:
        yield label, f"{depth_lost(answer)}, from {onset:.0f} to {end:.0f} min"
    else:
        history = result.history
        depth = float(np.interp(60.0 * due, history["time_s"], history["spalling_depth_mm"]))
        where = "" if case.role.is_strip else " at its deepest"
        yield label, f"{millimetres(depth)}{where}, from {onset:.0f} to {due:.0f} min"


def _allowance_needed(result: Record) -> Iterator[str]:
    answer, case = result.answer, result.case
    asked = (case.criteria and case.criteria.confidence) or SURE
    odds, chance = stored_odds(case, answer.odds), answer.pass_probability
    if not odds or chance is None or chance >= asked:
        return
    depths = range(int(case.geometry.sides_mm[0]))
    if needed := next((depth for depth in depths if odds.within(depth) >= asked), None):
        yield f"An allowance of {needed} mm would give {100.0 * asked:.3g} in 100."


def _improvements(result: Record) -> Iterator[str]:
    answer, case, concrete = result.answer, result.case, result.case.concrete
    yield from _allowance_needed(result)
    is_protected = any(face.layers for face in case.faces.values())
    if case.bars and not (is_protected or "surface_C" in case.limits):
        yield "More cover or more steel raises the allowance."
    measures = ["more protection" if is_protected else "a board"]
    if case.bulk[1] > _AIR_DRY_PERCENT + 0.05:
        measures.insert(0, "drier concrete")
    if concrete and concrete.pp_fibres_kg_m3 < _USUAL_FIBRES_KG_M3:
        measures.insert(0, f"{_USUAL_FIBRES_KG_M3:g} kg/m³ of polypropylene fibres")
    yield f"Spalling is less likely with {', or '.join(measures)}."
    if answer.odds and not answer.own_tests:
        yield "A furnace test of the mix narrows the odds."


def spalling_notes(result: Record) -> Iterator[Finding]:
    answer = result.answer
    why = why_spalling_is_assessed(result.case)
    asks = f"spalling must be assessed {why}" if why else "it asks for no assessment of spalling"
    yield "The code", f"{asks} (EN 1992-1-2:2004, 4.5.1 and 6.2)"
    if not answer.allowance:
        yield "Spalling allowance", "it was not worked out"
    elif answer.allowance.depth_mm is None:
        yield "Spalling allowance", "none: it fails even without spalling"
    yield from answers.allowance_findings(result)
    if answer.odds and answer.odds.spalling_probability:
        yield "Chance of spalling", per_cent(answer.odds.spalling_probability)
    yield from answers.odds_findings(answer)
    yield from _own_run(result)
    yield "To improve the odds", " ".join(_improvements(result))
