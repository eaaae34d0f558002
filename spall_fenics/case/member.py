"""The [member] and [links] tables: a member's kind and supports, and its steel for shear."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from spall_fenics.keys import METRES, KeyProblem, Table, choices, key, spelt, within
from spall_fenics.member.supports import End, Ends

_IN_MM = {"in mm": 1e-3}
_NEEDS = {
    "span": ("spans_m",),
    "ring": ("radius_m", "ground_modulus_MPa", "vertical_kPa", "horizontal_kPa"),
}
_OF_SPANS = ("spans_m", "ends", "load_kN_m", "axial_stiffness_kN_m", "elements")
_MAY_HAVE = {
    "slab": (*_OF_SPANS, "cross_span_m", "cross_ends"),
    "beam": _OF_SPANS,
    "span": _OF_SPANS,
    "column": ("height_m", "ends"),
    "wall": ("height_m", "ends"),
    "ring": ("ground_tension", "joints", "heated_deg", "elements"),
}
type Pressure = Annotated[float, within(0, 20_000, {"in Pa": 1e-3})]
type Length = Annotated[float, within(0.2, 60, _IN_MM)]
type Lengths = Annotated[tuple[Length, ...], Field(min_length=1, max_length=8)]


def _both(ends: End | Ends | None) -> Ends:
    return ends if isinstance(ends, tuple) else (ends or "pinned", ends or "pinned")


class MemberTable(Table):
    kind: Literal["slab", "beam", "column", "wall", "ring", "span"] = key(
        "It sets the usual heated faces. A span is a slab or a beam, by its shape", ...
    )
    spans_m: Lengths | None = key("Slab or beam: the length of each span, from the left")
    ends: End | Ends | None = key(
        "One word for both ends, or a list of two: left and right, or foot and head. A free end "
        "makes a cantilever",
        absent="pinned",
    )
    cross_span_m: Length | None = key("Slab: its other span, if it is supported on four edges")
    cross_ends: End | Ends | None = key(
        "Slab: the two edges of that span", absent="as ends if that is one word, or else pinned"
    )
    height_m: Length | None = key("Column or wall: between its floors")
    load_kN_m: Annotated[float, within(0, 10_000)] | None = key(
        "Slab or beam, in place of [loads]: the whole load in the fire; per m² on a slab"
    )
    axial_stiffness_kN_m: Annotated[float, within(0, 1e12)] | None = key(
        "Slab or beam: of the surroundings, at the centroid; per metre of a slab", absent="0"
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

    @field_validator("spans_m", mode="before")
    @classmethod
    def _one_span(cls, spans: Any) -> Any:
        return [spans] if isinstance(spans, int | float) else spans

    @field_validator("ends", "cross_ends", mode="before")
    @classmethod
    def _one_word_or_two(cls, ends: Any) -> Any:
        known = choices(End)
        words = [spelt(end, known) for end in (ends if isinstance(ends, list | tuple) else [ends])]
        if len(words) not in (1, 2) or any(word not in known for word in words):
            fix = 'must be pinned, fixed or free, or two of them, as in ["fixed", "free"]'
            raise ValueError(f"{fix}, not {ends!r:.60}")
        return words[0] if len(words) == 1 else words

    @model_validator(mode="after")
    def _check(self) -> Self:
        needed, given = _NEEDS.get(self.kind, ()), self.given().keys()
        for name in needed:
            if name not in given:
                raise KeyProblem(name, f"is missing. A {self.kind} needs it")
        for name in sorted(given - {"kind", *needed, *_MAY_HAVE[self.kind]}):
            raise KeyProblem(name, f"is not for a {self.kind}. Remove it")
        length = "height_m" if self.kind in ("column", "wall") else "spans_m"
        if self.kind != "ring" and length not in given:
            for name in sorted(given - {"kind"}):
                raise KeyProblem(length, f"is missing, and {name} needs it")
        if self.cross_ends and not self.cross_span_m:
            raise KeyProblem("cross_span_m", "is missing, and cross_ends needs it")
        return self

    @property
    def both_ends(self) -> Ends:
        return _both(self.ends)

    @property
    def both_cross_ends(self) -> Ends:
        return _both(self.cross_ends or (self.ends if isinstance(self.ends, str) else None))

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
