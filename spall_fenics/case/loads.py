"""The [loads] and [national] tables: characteristic loads, and the factors of a National Annex."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from spall_fenics.codes.en1990_2002 import combinations
from spall_fenics.codes.en1992_1_1_2004 import materials
from spall_fenics.codes.steps import Step
from spall_fenics.keys import PER_CENT, KeyProblem, Table, key, spelt, within

_LETTERS = {name: letter for letter, (name, _) in combinations.CATEGORIES.items()}
_OTHER_NAMES = {
    "residential": "home", "domestic": "home", "homes": "home", "offices": "office",
    "shops": "shop", "shopping": "shop", "retail": "shop", "congregation": "assembly",
    "parking": "car park", "cars": "car park", "roofs": "roof",
}  # fmt: skip
_DOWNWARDS = "A load acts downwards, and is positive."
type Category = Literal[*_LETTERS, *combinations.CATEGORIES]  # type: ignore[valid-type]
type Pressure = Annotated[float, within(0, 1000, {"in Pa": 1e-3}, _DOWNWARDS)]
type LineLoad = Annotated[float, within(0, 100_000, hint=_DOWNWARDS)]
type Force = Annotated[float, within(0, 1e7, hint=_DOWNWARDS)]
type Moment = Annotated[float, within(-1e6, 1e6)]
type Factor = Annotated[float, within(1, 2)]


class PointTable(Table):
    at_m: Annotated[float, within(0, 480, {"in mm": 1e-3})] = key("From the left end", ...)
    dead_kN: Force | None = key("Permanent; per metre of a slab's width", absent="0")
    imposed_kN: Force | None = key("Imposed; per metre of a slab's width", absent="0")


class LoadsTable(Table):
    dead_kPa: Pressure | None = key("Slab: the permanent load, without its own weight")
    imposed_kPa: Pressure | None = key("Slab: the imposed load")
    dead_kN_m: LineLoad | None = key("Beam or wall: the permanent load, without its own weight")
    imposed_kN_m: LineLoad | None = key("Beam or wall: the imposed load")
    dead_kN: Force | None = key("Column: the permanent load, without its own weight")
    imposed_kN: Force | None = key("Column: the imposed load")
    dead_kNm: Moment | None = key("Column or wall: the permanent moment; per metre of a wall")
    imposed_kNm: Moment | None = key("Column or wall: the imposed moment")
    category: Category | None = key("Of use, by its name or its letter. It gives psi")
    psi: Annotated[float, within(0, 1, PER_CENT)] | None = key(
        "The share of the imposed load that acts in the fire", absent="the category's ψ₂"
    )
    own_weight: StrictBool | None = key(
        "Whether 25 kN/m³ of the member is added to the permanent load", absent="true"
    )
    points: Annotated[tuple[PointTable, ...], Field(max_length=24)] | None = key(
        "Slab or beam: point loads, as a list of tables of the keys below"
    )
    imposed_on: tuple[Annotated[int, within(1, 8)], ...] | None = key(
        "The spans that carry the imposed load, counted from 1", absent="each pattern that matters"
    )

    @field_validator("category", mode="before")
    @classmethod
    def _by_another_name(cls, name: Any) -> Any:
        return _OTHER_NAMES.get(spelt(name, _OTHER_NAMES), name) if isinstance(name, str) else name

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.has_imposed and self.category is None and self.psi is None:
            names = ", ".join(_LETTERS)
            raise KeyProblem("category", f"is missing. An imposed load needs it or psi: {names}")
        return self

    @property
    def has_imposed(self) -> bool:
        spread = (self.imposed_kPa, self.imposed_kN_m, self.imposed_kN, self.imposed_kNm)
        return any(spread) or any(point.imposed_kN for point in self.points or ())

    @property
    def fire_factor(self) -> Step:
        if self.psi is None and self.category:
            return combinations.quasi_permanent_factor(_LETTERS.get(self.category, self.category))
        return Step("ψ_fi", self.psi or 0.0, meaning="As given")


class NationalTable(Table):
    """They serve the cold design. In a fire, every partial factor is 1."""

    gamma_g: Factor | None = key("γ_G, of a permanent load", absent="1.35")
    gamma_q: Factor | None = key("γ_Q, of an imposed load", absent="1.5")
    gamma_c: Factor | None = key("γ_c, of concrete", absent="1.5")
    gamma_s: Factor | None = key("γ_s, of steel", absent="1.15")
    alpha_cc: Annotated[float, within(0.8, 1)] | None = key("α_cc, on f_cd", absent="1")

    def _chosen(self, recommended: Any) -> dict[str, Step]:
        return {
            name: step if getattr(self, name) is None else Step(step.symbol, getattr(self, name))
            for name, step in vars(recommended).items()
        }

    @property
    def of_loads(self) -> combinations.LoadFactors:
        return combinations.LoadFactors(**self._chosen(combinations.RECOMMENDED))

    @property
    def of_materials(self) -> materials.NationalValues:
        return materials.NationalValues(**self._chosen(materials.RECOMMENDED))
