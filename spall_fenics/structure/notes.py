"""What is noted of a member as it stands or falls, as plain data for its `Findings`."""

from typing import Any

from spall_fenics.structure import checks
from spall_fenics.structure.column import Column
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.member import Member, Stance
from spall_fenics.structure.panel import Panel


def capacity(member: Member, stance: Stance, time: float) -> list[float]:
    deflection = stance.trial.deflection(stance.x) if isinstance(stance.trial, Column) else 0.0
    return [time, member.load_factor(stance), deflection]


def diagram(member: Member, stance: Stance, time: float) -> dict[str, Any]:
    N, M = (values.round(3).tolist() for values in member.interaction(stance.trial.section))
    return {"time_min": time / 60.0, "N_kN": N, "M_kNm": M}


def cut_off(member: Member, stance: Stance, time: float) -> dict[str, Any]:
    check = checks.bars_that_stop(member, stance, time)
    return check.plain() if check else {}


def giving_way(
    member: Member, stance: Stance, before: Stance | None, time: float
) -> dict[str, Any]:
    """The manner, the place and the check of a collapse, from the last two states that stood."""
    if isinstance(stance.trial, Panel):
        check = checks.load_of_a_panel(stance.trial, time)
        return {"manner": "yield lines", "place": "", "check": check.plain()}
    if not (isinstance(stance.trial, Frame) and member.readings and before):
        return {"manner": "loss of equilibrium", "place": ""}
    manner, place = member.readings.giving_way(stance.trial, stance.x, before.x)
    found: dict[str, Any] = {"manner": f"loss of equilibrium, by {manner}", "place": place}
    stopped = cut_off(member, stance, time)
    return found | {"check": stopped if stopped.get("place") == place else None}
