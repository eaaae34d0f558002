"""The cold design: the design load of EN 1990 against the member's design resistance at 20 °C.

The resistance is that of the analysis's own member, with design strengths. It covers bending and
compression, with full redistribution in continuous spans. It does not cover shear or service.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from spall_fenics.case.load import load_case
from spall_fenics.case.load_cases import GIVEN, OWN_WEIGHT, other_load_cases
from spall_fenics.case.role import MAIN_LOADS
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_1_2004 import STANDARD
from spall_fenics.codes.steps import Step
from spall_fenics.member.loads import Load, Loads
from spall_fenics.methods.section import cold_load_factor
from spall_fenics.verdict.check import Check, State

COLD = "cold design"


def _with_design_loads(case: Case, loads: Loads) -> Case:
    """Its loads are factored, so that their sum in the fire is that of the cold design."""

    def factored(load: Load, ending: str) -> dict[str, Any]:
        dead, imposed = load.dead[-1].value, load.imposed.value
        return {
            f"dead_{ending}": load.factors.gamma_g.value * dead,
            f"imposed_{ending}": load.factors.gamma_q.value * imposed,
        }

    table = {"psi": 1.0, "own_weight": False} | factored(loads.main, MAIN_LOADS[case.role.noun][0])
    if loads.moment:
        table |= factored(loads.moment, "kNm")
    if loads.points:
        table["points"] = [{"at_m": p.at_m} | factored(p, "kN") for p in loads.points]
    return load_case(case, {"loads": table})


def _patterns(case: Case) -> Iterator[Case]:
    """A span collapses under its own load, unless a cantilever beside it helps to hold it.

    A light neighbour can also hog past the ends of the top bars. That is not tried: with no tension
    in the concrete, it would fail a quarter of the members that follow the usual rules for those.
    """
    spans = case.role.spans
    others = other_load_cases(case) if spans and "free" in spans.ends else []
    for load in (GIVEN, *others):
        if load.name != OWN_WEIGHT:
            yield load_case(case, load.changes) if load.changes else case


def cold_check(case: Case) -> Check | None:
    """None unless characteristic loads are given."""
    if not ((loads := case.role.loads) and case.is_loaded):
        return None
    factor = min(map(cold_load_factor, _patterns(_with_design_loads(case, loads))))
    governing = next(load for load in loads.each if load.when_cold.value)
    effect = governing.when_cold
    meaning = "By the analysis at 20 °C, with design strengths and all loads in proportion"
    resistance = Step(f"{governing.symbol}_Rd", factor * effect.value, effect.unit, meaning=meaning)
    check = Check("cold", "Cold design", COLD, State.MET if factor >= 1.0 else State.NOT_MET)
    return replace(
        check,
        effect=effect.value,
        resistance=resistance.value,
        unit=effect.unit,
        clause=f"{STANDARD}, 6.1",
        steps=(effect, resistance),
    )


def cold_warnings(check: Check | None) -> list[str]:
    if not check or check.state is State.MET:
        return []
    used = f"{check.utilisation:.2f}" if check.utilisation else "far above 1"
    return [
        f"It does not meet its cold design: its utilisation at 20 °C is {used}. Check its loads "
        "and its steel before relying on any rating."
    ]
