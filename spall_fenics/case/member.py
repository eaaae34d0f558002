"""The [member] and [links] tables: a whole span or ring, and the steel that carries shear."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from spall_fenics.keys import METRES, KeyProblem, Table, key, within

_IN_MM = {"in mm": 1e-3}
_NEEDS = {
    "span": ("spans_m", "load_kN_m"),
    "ring": ("radius_m", "ground_modulus_MPa", "vertical_kPa", "horizontal_kPa"),
}
_MAY_HAVE = {
    "span": ("ends", "axial_stiffness_kN_m"),
    "ring": ("ground_tension", "joints", "heated_deg"),
}
type Pressure = Annotated[float, within(0, 20_000, {"in Pa": 1e-3})]
type Spans = Annotated[
    tuple[Annotated[float, within(0.2, 60, _IN_MM)], ...], Field(min_length=1, max_length=8)
]


class MemberTable(Table):
    kind: Literal["span", "ring"] = key("A slab or a beam on supports, or a tunnel's lining", ...)
    spans_m: Spans | None = key("Span: the length of each, from the left")
    ends: Literal["pinned", "fixed"] | None = key("Span: fixed against rotation", absent="pinned")
    load_kN_m: Annotated[float, within(0, 10_000)] | None = key(
        "Span: downwards, with its own weight; per m² on a wall, whose exposed face is the soffit"
    )
    axial_stiffness_kN_m: Annotated[float, within(0, 1e12)] | None = key(
        "Span: of the surroundings, at the centroid; per metre of a wall", absent="0"
    )
    radius_m: Annotated[float, within(0.3, 20, _IN_MM)] | None = key(
        "Ring: to the middle of the lining, whose exposed face is the inside"
    )
    ground_modulus_MPa: Annotated[float, within(0.01, 100_000, {"in Pa": 1e-6})] | None = key(
        "Ring: the springs are this over the radius"
    )
    ground_tension: StrictBool | None = key("Ring: whether the springs can pull", absent="false")
    vertical_kPa: Pressure | None = key("Ring: the ground's and the water's pressure")
    horizontal_kPa: Pressure | None = key("Ring: the same, from the sides")
    joints: Annotated[int, within(0, 24)] | None = key(
        "Ring: between its segments. More than 4 make it more flexible", absent="0"
    )
    heated_deg: Annotated[float, within(5, 360)] | None = key(
        "Ring: the arc in the fire, centred on the crown", absent="360"
    )
    elements: Annotated[int, within(4, 96)] | None = key(
        "In each span, or in half of the ring", absent="16 in a span, 36 in a ring"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in _NEEDS[self.kind]:
            if getattr(self, name) is None:
                raise KeyProblem(name, f"is missing. A {self.kind} needs it")
        own = {"kind", "elements", *_NEEDS[self.kind], *_MAY_HAVE[self.kind]}
        for name in sorted(self.given().keys() - own):
            raise KeyProblem(name, f"is not for a {self.kind}. Remove it")
        return self

    @property
    def is_simple(self) -> bool:
        """Whether it is one span that is free to turn and to lengthen."""
        is_free = self.ends != "fixed" and not self.axial_stiffness_kN_m
        return len(self.spans_m or ()) == 1 and is_free

    @property
    def load(self) -> float:
        """In kN/m or kPa: the one in which its capacity is stated."""
        return self.load_kN_m or self.vertical_kPa or self.horizontal_kPa or 0.0


class LinksTable(Table):
    diameter_mm: Annotated[float, within(3, 32, METRES)] = key("Of the links' bar", ...)
    spacing_mm: Annotated[float, within(20, 2000, METRES)] = key("Along the member", ...)
    legs: Annotated[float, within(1, 40)] = key("Across a section, or in a metre of a wall", 2.0)
    yield_MPa: Annotated[float, within(150, 900, {"in Pa": 1e-6})] = key("f_yw", 500.0)
    cover_mm: Annotated[float, within(1, 200, METRES)] | None = key(
        "Over the links", absent="they lie against the outermost bars"
    )
