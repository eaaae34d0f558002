"""A [regions.NAME] table: a part of the member that is another concrete, or no concrete at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from spall_fenics.case.concrete import ConcreteTable
from spall_fenics.case.initial import InitialTable
from spall_fenics.case.laws import Kind, LawTable
from spall_fenics.case.layers import MaterialTable
from spall_fenics.case.shape import Vertices
from spall_fenics.case.thermal import ThermalTable
from spall_fenics.keys import METRES, KeyProblem, Table, key, within

MOST_REGIONS = 20
OWN_TABLES = ("concrete", "initial", "laws", "thermal")
"""Those of a case that a region may have too, with the same keys."""


@contextmanager
def keys_under(prefix: str) -> Iterator[None]:
    """A problem with one of those tables is then a problem with the region's."""
    try:
        yield
    except KeyProblem as problem:
        is_its_own = problem.key.startswith(OWN_TABLES)
        raise KeyProblem(
            prefix + problem.key if is_its_own else problem.key, str(problem)
        ) from None


def _as_a_material(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError('must name a material, such as "steel", or be a table of its properties')
    return {"material": value} if isinstance(value, str) else value


def _as_a_list(value: Any) -> Any:
    """One outline will do for a list of them."""
    try:
        return [value] if isinstance(value[0][0], int | float) else value
    except (TypeError, LookupError):
        return value


class RegionTable(Table):
    to_mm: Annotated[float, within(1, 20_000, METRES)] | None = key(
        "Wall: the region is the layer down to this depth, under any that ends sooner"
    )
    outlines_mm: (
        Annotated[tuple[Vertices, ...], Field(min_length=1), BeforeValidator(_as_a_list)] | None
    ) = key(
        "Section: its corners [[x, y], …], or a list of outlines. One inside another is a hole",
        absent="the gmsh file's group of the same name",
    )
    concrete: ConcreteTable | None = key("The keys of [concrete]", absent="the case's concrete")
    initial: InitialTable | None = key("The moisture, as in [initial]", absent="the case's")
    laws: dict[Kind, LawTable] | None = key("As in [laws]. Each replaces the case's of its kind")
    thermal: ThermalTable | None = key("The keys of [thermal]", absent="the case's")
    inert: Annotated[MaterialTable, BeforeValidator(_as_a_material)] | None = key(
        "In place of a concrete, a material that only conducts heat: a name, or the keys below"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in OWN_TABLES if self.inert else ():
            if getattr(self, name):
                raise KeyProblem(name, "is for a concrete, but this region is inert. Remove it")
        for kind, law in (self.laws or {}).items():
            law.check(kind)
        if self.outlines_mm:
            self._check_outlines()
        return self

    def _check_outlines(self) -> None:
        import shapely

        for corners in self.outlines_mm or ():
            if len(set(corners)) < 3 or not shapely.Polygon(corners).is_valid:
                fix = "List three or more corners, in order"
                raise KeyProblem("outlines_mm", f"an outline crosses itself, or is flat. {fix}")

    def polygon(self) -> Any:
        """In m. It may reach beyond the section."""
        import shapely

        found = shapely.Polygon()
        for corners in self.outlines_mm or ():
            found = found.symmetric_difference(shapely.Polygon(1e-3 * np.array(corners)))
        return found
