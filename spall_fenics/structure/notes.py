"""What is noted of a member as it stands or falls, as plain data for its `Findings`."""

from typing import Any

from spall_fenics.structure import checks
from spall_fenics.structure.column import Column
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.member import Equilibrium, Member
from spall_fenics.structure.panel import Panel


def capacity(member: Member, equilibrium: Equilibrium, time: float) -> list[float]:
    deflection = (
        equilibrium.trial.deflection(equilibrium.x)
        if isinstance(equilibrium.trial, Column)
        else 0.0
    )
    return [time, member.load_factor(equilibrium), deflection]


def diagram(member: Member, equilibrium: Equilibrium, time: float) -> dict[str, Any]:
    N, M = (values.round(3).tolist() for values in member.interaction(equilibrium.trial.section))
    return {"time_min": time / 60.0, "N_kN": N, "M_kNm": M}


def cut_off(member: Member, equilibrium: Equilibrium, time: float) -> dict[str, Any]:
    check = checks.bars_that_stop(member, equilibrium, time)
    return check.plain() if check else {}


def giving_way(
    member: Member, equilibrium: Equilibrium, before: Equilibrium | None, time: float
) -> dict[str, Any]:
    """The manner, the place and the check of a collapse, from the last two states that stood."""
    if isinstance(equilibrium.trial, Panel):
        check = checks.load_of_a_panel(equilibrium.trial, time)
        return {"manner": "yield lines", "place": "", "check": check.plain()}
    if not (isinstance(equilibrium.trial, Frame) and member.readings and before):
        return {"manner": "loss of equilibrium", "place": ""}
    manner, place = member.readings.giving_way(equilibrium.trial, equilibrium.x, before.x)
    found: dict[str, Any] = {"manner": f"loss of equilibrium, by {manner}", "place": place}
    stopped = cut_off(member, equilibrium, time)
    return found | {"check": stopped if stopped.get("place") == place else None}
