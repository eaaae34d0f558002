"""The [criteria] table: what a member must meet to pass."""

import re
from typing import Annotated, Literal, Self

from pydantic import StrictBool, StrictStr, model_validator

from spall_fenics.codes.tunnels import TUNNEL_STANDARDS
from spall_fenics.keys import KELVIN, PER_CENT, KeyProblem, Table, key, within

_LIMITS = ("surface_C", "steel_C", "spalling_depth_mm")
_RATING = re.compile(r"(REI|RE|EI|R|E|I)[ -]?([1-9]\d{1,2})")


class CriteriaTable(Table):
    standard: Literal["nfpa502", "ztv-ing"] | None = key("Fills in the limits that are not given")
    rating: StrictStr | None = key('The fire resistance to reach, such as "REI90" or "R120"')
    surface_C: Annotated[float, within(30, 1400, KELVIN)] | None = key(
        "Limit on the hottest point of the concrete's heated faces"
    )
    steel_C: Annotated[float, within(30, 1200, KELVIN)] | None = key("Limit on the hottest steel")
    spalling_depth_mm: Annotated[float, within(0, 20_000)] | None = key("Limit on the mean depth")
    burnout: StrictBool | None = key("It must stand until it is cold. This sets time.until_cold")
    confidence: Annotated[float, within(0.01, 0.99, PER_CENT)] | None = key(
        "The chance of staying within its allowance that a pass needs, such as 0.95",
        absent="0.9, or 0.5 where the code exempts it",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rating is not None and not _RATING.fullmatch(self.rating.strip().upper()):
            message = f'must be letters and minutes, such as "REI90", not {self.rating!r:.40}'
            raise KeyProblem("rating", message)
        return self

    def limits(self) -> dict[str, float]:
        given = {k: v for k, v in self.given().items() if k in _LIMITS}
        return (TUNNEL_STANDARDS[self.standard].limits if self.standard else {}) | given

    def required(self) -> dict[str, float]:
        """Minutes, by the letters of the rating."""
        found = _RATING.fullmatch((self.rating or "").strip().upper())
        return dict.fromkeys(found[1], float(found[2])) if found else {}
