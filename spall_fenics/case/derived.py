"""The keys that follow from others: the fire's load, the axis distances, and the duration."""

from spall_fenics.case.described import Described
from spall_fenics.case.reinforcement import ReinforcementTable
from spall_fenics.codes.tunnels import TUNNEL_STANDARDS
from spall_fenics.keys import KeyProblem

_BEYOND_THE_RATING = 4.0 / 3.0
"""A run goes on for this many times the required minutes, so that it shows its margin."""


def derive_duration(case: Described) -> None:
    if case.time.is_given("duration_min"):
        return
    fires = [face.fire for face in case.faces.values() if face.fire]
    minutes = max(case.required_minutes.values(), default=0.0)
    # A log may end with the rating, and a fire that is let cool must not burn for longer.
    if all(fire.curve for fire in fires) and not case.until_cold:
        minutes *= _BEYOND_THE_RATING
    if case.criteria and case.criteria.standard:
        asked = TUNNEL_STANDARDS[case.criteria.standard].fires
        own = [asked[fire.curve] for fire in fires if fire.curve in asked]
        minutes = max(minutes, *own or asked.values())
    if not minutes:
        raise KeyProblem("time.duration_min", "is missing. Give it, or a rating in [criteria]")
    case.time.derive("duration_min", round(minutes, 6))


def _clear_of_main_bars(case: Described, cross: ReinforcementTable, cover: float) -> float:
    """A cross mat with the cover of the main one lies on it."""
    for main in case.reinforcement or ():
        is_beside = main.is_on_top == cross.is_on_top or "both" in (main.face, cross.face)
        if main.direction != "cross" and is_beside and main.depth_mm:
            outer, inner = (main.depth_mm + way * 0.5 * main.diameter_mm for way in (-1, 1))
            if outer < cover + cross.diameter_mm and cover < inner:
                cover = inner
    return cover


def derive_axis_distances(case: Described) -> None:
    links = case.links.diameter_mm if case.links else 0.0
    for table in sorted(case.reinforcement or (), key=lambda table: table.direction == "cross"):
        if table.cover_mm:
            cover = table.cover_mm + links
            if table.direction == "cross":
                cover = _clear_of_main_bars(case, table, cover)
            table.derive("depth_mm", cover + 0.5 * table.diameter_mm)


def derive_forces(case: Described) -> None:
    """A span's is that with its imposed load, whatever the pattern."""
    role, mechanics = case.role, case.mechanics
    if role.storey and role.storey.is_stable:
        mechanics.derive("buckling_length_m", role.storey.buckling_length_m)
    if not (role.loads and case.member):
        return
    if role.spans:
        case.member.derive("load_kN_m", role.loads.main.in_fire.value)
    else:
        mechanics.derive("load_kN", role.loads.main.in_fire.value)
    if role.loads.moment:
        mechanics.derive("moment_kNm", role.loads.moment.in_fire.value)


def derive_defaults(case: Described) -> None:
    if case.is_design and not case.mechanics.is_given("strength"):
        case.mechanics.derive("strength", "characteristic")
    if any(table.kind == "tendon" for table in case.reinforcement or ()):
        case.output.derive("critical_temperature_C", min(case.critical_temperatures_C))
