"""The shear that a hot, spalled section can carry, by EN 1992-1-2 Annex D (recalled)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from spall_fenics.case.detailing import links_too_far_apart
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_1_2004.detailing import LEAST_STEEL
from spall_fenics.codes.en1992_1_1_2004.shear import best_cot, with_links, without_links
from spall_fenics.codes.en1992_1_2_2004.steel import proof_share
from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Array, Flags
from spall_fenics.physics.water import ZERO_CELSIUS
from spall_fenics.structure.bars import BarHeat, Bars
from spall_fenics.structure.findings import utilisation_of
from spall_fenics.structure.reduced import Reduced, Reducer, characteristic_MPa

_WEB = (0.25, 0.75)
"""Of d, from the bars: where the least width is sought. Nearer to them, a corner may have none."""
_TENSION_AREA, _MOST_TENSION_AREA = 2.5, 0.25
"""EN 1992-1-1, 7.3.2: 2.5 (h − d), and at most (h − x)/3, here with x = h/4."""
_PLAIN = 0.8  # d/h, of a section without bars


@dataclass(frozen=True)
class ShearSection:
    """At one time."""

    reduced: Reduced
    bar_shares: Array
    """Of their cold strength."""
    links_T: tuple[float, float]
    """In K under the mean face, where it hogs and where it sags."""
    pitted_leg_T: tuple[float, float]
    """The same of the one leg that lies under the deepest pit."""


@dataclass(frozen=True)
class Sheared:
    """A place at which the shear is checked. Forces are in N."""

    checked: float
    whole: float
    """With the load that goes straight into a support."""
    compression: float
    sags: bool
    bar_areas: Array
    place: str = ""
    is_heated: bool = True


@dataclass(frozen=True)
class _Web:
    """What resists the shear, in mm."""

    sags: bool
    b_w: float
    d: float
    A_sl: float
    area: float
    """m², of the whole reduced section."""


class Shear:
    def __init__(self, case: Case, bars: Bars) -> None:
        self._case, self._bars, self._reduce = case, bars, Reducer(case)
        self._f_ck, self._levels = characteristic_MPa(case), bars.x[:, -1]
        start = (case.initial.temperature, case.initial.temperature)
        self.cold = ShearSection(self._reduce.as_cast(), np.ones(len(bars.x)), start, start)
        self._bottom, self._top = (self.cold.reduced.edge(top) or 0.0 for top in (False, True))
        self._is_low = self._levels < 0.5 * (self._bottom + self._top)
        height = self._top - self._bottom
        web = self.cold.reduced.least_width(*(self._bottom + share * height for share in _WEB))
        self._least_steel = LEAST_STEEL * web * _PLAIN * height
        self._links = None if links_too_far_apart(case) else case.links
        self._link_points = self._place_links() if self._links else []

    def _place_links(self) -> list[Array]:
        """Their outer legs at the top of each effective tension area, and then at both faces."""
        links, height = self._case.links, self._top - self._bottom
        inset = 1e-3 * (self._case.link_cover_mm + 0.5 * (links.diameter_mm if links else 0.0))

        def tension_area(own: Flags, face: float) -> float:
            deepest = height
            if own.any():
                centroid = np.average(self._levels[own], weights=self._bars.areas[own])
                deepest = _TENSION_AREA * abs(float(centroid) - face)
            return max(min(deepest, _MOST_TENSION_AREA * height), inset)

        def legs(level: float) -> Array:
            if self._case.is_wall:
                return np.array([[level]])
            import shapely

            left, _, right, _ = (polygon := self._case.geometry.polygon()).bounds
            cut = polygon.intersection(shapely.LineString([(left, level), (right, level)]))
            left, _, right, _ = cut.bounds
            middle = 0.5 * (left + right)
            return np.array(
                [[min(left + inset, middle), level], [max(right - inset, middle), level]]
            )

        hogging = self._top - tension_area(~self._is_low, self._top)
        sagging = self._bottom + tension_area(self._is_low, self._bottom)
        return [
            legs(level) for level in (hogging, sagging, self._bottom + inset, self._top - inset)
        ]

    def _links_T(
        self, domain: Domain, T_max: Array, time: float, pit: float
    ) -> tuple[float, float]:
        case, points = self._case, self._link_points
        if not self._links:
            return self.cold.links_T
        cover = domain.clearance(np.concatenate(points)).min() - pit
        cover -= 5e-4 * self._links.diameter_mm
        if domain.spalling_depth and cover <= 0.0 and case.fires():
            fire = max(fire.hottest_until(time) for fire in case.fires().values())
            return fire, fire
        hogging, sagging = (domain.towards_fire(x, pit) if pit else x for x in points[:2])
        return float(domain.locate(hogging)(T_max).max()), float(
            domain.locate(sagging)(T_max).max()
        )

    def heated(self, domain: Domain, T_max: Array, bars: BarHeat, time: float) -> ShearSection:
        """Nothing recovers as it cools."""
        cold, hot = (self._bars.fibres(T).strength for T in (self._bars.start, bars.T_max))
        case = self._case
        mean = pitted = self._links_T(domain, T_max, time, 0.0)
        pit = case.spalling_model.pit_beyond(domain.spalling_depth)
        if pit and not case.role.is_strip:
            pitted = self._links_T(domain, T_max, time, pit)
        return ShearSection(self._reduce(domain, T_max), hot / cold, mean, pitted)

    def _acts_as_sagging(self, sags: bool, areas: Array) -> bool:
        """A face that is in tension but all but unreinforced carries no moment to speak of. The
        member is as if pinned there, and the other face's bars are those that tie the crack."""
        pulled, other = (areas[self._is_low == side].sum() for side in (sags, not sags))
        return not sags if pulled < min(self._least_steel, other) else sags

    def _of_links(
        self, section: ShearSection, sags: bool, b_w: float, d: float
    ) -> dict[str, float]:
        links = self._links
        assert links
        mean, pitted = (T[sags] - ZERO_CELSIUS for T in (section.links_T, section.pitted_leg_T))
        share = (
            (links.legs - 1.0) * proof_share(mean).value + proof_share(pitted).value
        ) / links.legs
        f_yw = share * links.yield_MPa
        force_per_mm = links.legs * 0.25 * np.pi * links.diameter_mm**2 * f_yw / links.spacing_mm
        return {
            "links_C": max(mean, pitted),
            "f_yw_MPa": f_yw,
            "cot_theta": best_cot(self._f_ck, b_w, force_per_mm),
            "V_Rd_s_kN": 1e-3 * with_links(self._f_ck, b_w, d, force_per_mm),
        }

    def worst(self, places: Iterable[Sheared], hot: ShearSection | None) -> dict[str, Any]:
        """The figures of the place that is the most used."""
        checks: list[dict[str, Any]] = []
        webs: dict[tuple[bool, bool, bytes], _Web | None] = {}  # most places have the same one
        for at in places:
            section = hot if hot and at.is_heated else self.cold
            if (alike := (at.is_heated, at.sags, at.bar_areas.tobytes())) not in webs:
                webs[alike] = self._web(section, at)
            web = webs[alike]
            check = self._resistance(section, web, at) if web else {"V_Rd_kN": 0.0}
            V_Ed = 1e-3 * at.checked
            check |= {"V_Ed_kN": V_Ed, "utilisation": utilisation_of(V_Ed, check["V_Rd_kN"])}
            checks.append({**check, "place": at.place} if at.place else check)
        return max(checks, key=lambda check: check["utilisation"])

    def _web(self, section: ShearSection, at: Sheared) -> _Web | None:
        """None if nothing is left of it."""
        sags, reduced = self._acts_as_sagging(at.sags, at.bar_areas), section.reduced
        pulled = at.bar_areas * (self._is_low == sags)
        if (pressed := reduced.edge(is_top=sags)) is None:
            return None
        level = pressed + _PLAIN * ((reduced.edge(is_top=not sags) or 0.0) - pressed)
        if pulled.any():
            level = float(pulled @ self._levels / pulled.sum())
        d = 1e3 * (pressed - level) * (1.0 if sags else -1.0)
        levels = (level + share * (pressed - level) for share in _WEB)
        b_w = 1e3 * (1.0 if self._case.role.is_strip else reduced.least_width(*levels))
        A_sl = 1e6 * float(pulled @ section.bar_shares)
        return _Web(sags, b_w, d, A_sl, reduced.area) if min(d, b_w) > 0.0 else None

    def _resistance(self, section: ShearSection, web: _Web, at: Sheared) -> dict[str, float]:
        """With its figures. Beside a support the struts still carry the whole of the shear, so
        they count with the share of their width that the checked shear has of it."""
        eased = at.checked / at.whole if 0.0 < at.checked < at.whole else 1.0
        sigma_cp = 1e-6 * at.compression / web.area
        found = {"b_w_mm": web.b_w, "d_mm": web.d, "A_sl_mm2": web.A_sl, "sigma_cp_MPa": sigma_cp}
        found["V_Rd_c_kN"] = 1e-3 * without_links(self._f_ck, web.b_w, web.d, web.A_sl, sigma_cp)
        if self._links:
            found |= self._of_links(section, web.sags, eased * web.b_w, web.d)
            found["strut_share"] = eased
        return found | {"V_Rd_kN": max(found["V_Rd_c_kN"], found.get("V_Rd_s_kN", 0.0))}
