"""What a row has left to a starter, whose loads, sizes and bars are only an example."""

from collections.abc import Collection, Iterator

from spall_fenics.case.role import MAIN_LOADS
from spall_fenics.case.schema import Case
from spall_fenics.member.kinds import Ring

_SIZES = {"thickness_mm": "thickness", "width_mm": "width", "height_mm": "depth"}
_OF_A_RING = {
    "radius_m": "radius",
    "ground_modulus_MPa": "ground",
    "vertical_kPa": "vertical pressure",
    "horizontal_kPa": "horizontal pressure",
}
type Need = tuple[str, tuple[str, ...]]
"""Its name, and the dotted keys of which any one gives it."""


def _sizes(case: Case) -> Iterator[Need]:
    role = case.role
    for key, name in _SIZES.items():
        if getattr(case.geometry, key):
            yield name, (f"geometry.{key}",)
    if role.spans:
        yield "span", ("member.spans_m",)
    elif role.storey:
        yield "height", ("member.height_m",)
        yield "ends", ("member.ends",)
    elif role.is_compressed:
        yield "buckling length", ("mechanics.buckling_length_m",)


def _loads(case: Case) -> Iterator[Need]:
    if isinstance(case.role, Ring):
        yield from ((name, (f"member.{key}",)) for key, name in _OF_A_RING.items())
    elif case.loads:
        ending = MAIN_LOADS[case.role.noun][0]
        yield "permanent load", (f"loads.dead_{ending}",)
        yield "imposed load", (f"loads.imposed_{ending}",)
        if case.loads.has_imposed:
            yield "use", ("loads.category", "loads.psi")
    elif case.force:
        yield "load", ("mechanics.load_kN", "mechanics.load_MPa")
    if case.mechanics.is_given("moment_kNm") and case.mechanics.moment_kNm:
        yield "moment", ("mechanics.moment_kNm",)


def _bars(case: Case) -> Iterator[Need]:
    for number in range(len(case.reinforcement or ())):
        group = f"reinforcement.{number}"
        placed = (f"{group}.at_mm", f"{group}.from_drawing")
        yield "bars", (f"{group}.diameter_mm", f"{group}.from_drawing")
        yield "bars", (f"{group}.spacing_mm", f"{group}.bars", *placed)
        yield "cover", (f"{group}.cover_mm", f"{group}.depth_mm", *placed)
    if case.links:
        yield "links", ("links.diameter_mm",)
        yield "links", ("links.spacing_mm",)


def _what_is_asked() -> Iterator[Need]:
    yield "grade", ("concrete.grade", "concrete.compressive_strength_MPa", "concrete.base")
    yield "rating", ("criteria.rating", "criteria.standard")


def lacking(case: Case, given: Collection[str], has_unread_cells: bool = False) -> list[str]:
    """The names of what it needs, and none of these dotted keys gives. A cell that was not read may
    hold its grade or its rating, so the starter's do not then serve."""

    def is_given(key: str) -> bool:
        return any(f"{key}.".startswith(f"{own}.") for own in given)

    needs = (*_sizes(case), *_loads(case), *_bars(case))
    needs += tuple(_what_is_asked()) if has_unread_cells else ()
    return list(dict.fromkeys(name for name, keys in needs if not any(map(is_given, keys))))
