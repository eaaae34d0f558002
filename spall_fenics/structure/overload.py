"""What is said of a member that cannot carry its load before the fire. Each names its key."""

from collections.abc import Mapping
from typing import Any

from spall_fenics.case.detailing import links_too_far_apart
from spall_fenics.case.schema import Case


def load_unit(case: Case) -> str:
    role = case.role
    return role.spread_unit if role.is_whole else role.unit(case.measured_load[0])


def _key_of_the_load(case: Case) -> str:
    if case.loads:
        return "loads"
    if case.role.is_whole:
        return "member.load_kN_m" if case.role.spans else "member.vertical_kPa"
    if case.mechanics.load_MPa:
        return "mechanics.load_MPa"
    return "mechanics.load_kN" if case.force else "mechanics.moment_kNm"


def of_the_load(case: Case, factor: float, when: str) -> str:
    load, unit = case.measured_load[1], load_unit(case)
    asked, carried = f"{load:.5g} {unit}", f"{factor * load:.4g} {unit}"
    if case.role.spans and case.role.spans.points:
        asked, carried = "its loads", f"{factor:.2f} of them"
    return (
        f"{_key_of_the_load(case)}: the member cannot carry {asked} {when}. Its cold capacity is "
        f"{carried}. Lower the load, or add [[reinforcement]]."
    )


def of_the_shear(case: Case, shear: Mapping[str, Any], when: str) -> str:
    key = _key_of_the_load(case) if case.role.is_whole else "mechanics.shear_kN"
    fix = "Lower the load, or add more links." if case.links else "Lower the load, or add [links]."
    unit = case.role.unit("kN")
    return (
        f"{key}: it cannot carry a shear of {shear['V_Ed_kN']:.4g} {unit} {when}. Its cold "
        f"resistance is {shear['V_Rd_kN']:.4g} {unit}. {links_too_far_apart(case) or fix}"
    )
