"""The shear that a hot, spalled section can carry, by EN 1992-1-2 Annex D (recalled)."""

from dataclasses import dataclass

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes.shear import FRICTION, with_links, without_links
from spall_fenics.geometry.grid import Domain
from spall_fenics.physics.ops import Array
from spall_fenics.physics.steel import Steel
from spall_fenics.structure.bars import BarHeat, Bars
from spall_fenics.structure.reduced import Reduced, Reducer, characteristic_MPa

_WEB = (0.25, 0.75)
"""Of d, from the bars: where the least width is sought. Nearer to them, a corner may have none."""
_TENSION_AREA, _MOST_TENSION_AREA = 2.5, 0.25
"""EN 1992-1-1, 7.3.2: 2.5 (h − d), and at most (h − x)/3, here with x = h/4."""
_OPEN_CRACK = 2e-3
"""m; our choice. Where no bar crosses a wider crack, as at the end of top bars that stop too soon,
its faces no longer interlock. Only the share of (6.2) that the compression gives is left."""
_PLAIN = 0.8  # d/h, of a section without bars


@dataclass(frozen=True)
class ShearSection:
    """At one time."""

    reduced: Reduced
    bar_shares: Array
    """Of their cold strength."""
    links_T: tuple[float, float]
    """In K, where it hogs and where it sags."""


class Shear:
    def __init__(self, case: Case, bars: Bars) -> None:
        self._case, self._bars, self._reduce = case, bars, Reducer(case)
        self._f_ck, self._levels = characteristic_MPa(case), bars.x[:, -1]
        start = case.initial.temperature
        self.cold = ShearSection(self._reduce.as_cast(), np.ones(len(bars.x)), (start, start))
        self._bottom, self._top = (self.cold.reduced.edge(top) or 0.0 for top in (False, True))
        self._is_low = self._levels < 0.5 * (self._bottom + self._top)
        self._link_points = self._place_links() if case.links else []

    def _place_links(self) -> list[Array]:
        """Their outer legs at the top of each effective tension area, and then at both faces."""
        links, height = self._case.links, self._top - self._bottom
        inset = 1e-3 * (self._case.link_cover_mm + 0.5 * (links.diameter_mm if links else 0.0))

        def tension_area(axis_distances: Array) -> float:
            deepest = _TENSION_AREA * axis_distances.mean() if len(axis_distances) else height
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

        hogging = self._top - tension_area(self._top - self._levels[~self._is_low])
        sagging = self._bottom + tension_area(self._levels[self._is_low] - self._bottom)
        return [
            legs(level) for level in (hogging, sagging, self._bottom + inset, self._top - inset)
        ]

    def _links_T(self, domain: Domain, T_max: Array, time: float) -> tuple[float, float]:
        case, points = self._case, self._link_points
        if not case.links:
            return self.cold.links_T
        pit = 0.0 if case.is_wall else case.spalling_model.pit_beyond(domain.spalling_depth)
        cover = domain.clearance(np.concatenate(points)).min() - pit - 5e-4 * case.links.diameter_mm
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
        return ShearSection(
            self._reduce(domain, T_max), hot / cold, self._links_T(domain, T_max, time)
        )

    def working(
        self, section: ShearSection, compression: float, sags: bool, areas: Array, cracks: Array
    ) -> dict[str, float]:
        """The resistance and its steps, under a `compression` in N, with these areas of bars, and
        `cracks` of this width at its top and its bottom."""
        for is_low, width in zip((False, True), cracks, strict=True):
            if width > _OPEN_CRACK and not areas[self._is_low == is_low].any():
                return {"V_Rd_kN": 1e-3 * FRICTION * max(compression, 0.0)}
        if not (areas[self._is_low == sags] > 0.0).any():  # as near a pinned end
            sags = not sags
        pulled, reduced = areas * (self._is_low == sags), section.reduced
        if (pressed := reduced.edge(is_top=sags)) is None:
            return {"V_Rd_kN": 0.0}
        level = pressed + _PLAIN * ((reduced.edge(is_top=not sags) or 0.0) - pressed)
        if pulled.any():
            level = float(pulled @ self._levels / pulled.sum())
        d = 1e3 * (pressed - level) * (1.0 if sags else -1.0)
        web = (level + share * (pressed - level) for share in _WEB)
        b_w = 1e3 * (1.0 if self._case.is_wall else reduced.least_width(*web))
        if min(d, b_w) <= 0.0:
            return {"V_Rd_kN": 0.0}
        A_sl, sigma_cp = 1e6 * float(pulled @ section.bar_shares), 1e-6 * compression / reduced.area
        found = {"b_w_mm": b_w, "d_mm": d, "A_sl_mm2": A_sl, "sigma_cp_MPa": sigma_cp}
        found["V_Rd_c_kN"] = 1e-3 * without_links(self._f_ck, b_w, d, A_sl, sigma_cp)
        if links := self._case.links:
            T = np.array([section.links_T[sags]])
            f_yw = 1e-6 * float(Steel("hot-rolled", 1e6 * links.yield_MPa, 0.0).limits(T, T)[0][0])
            A_sw = links.legs * 0.25 * np.pi * links.diameter_mm**2
            carried = with_links(self._f_ck, b_w, d, A_sw * f_yw / links.spacing_mm)
            found |= {
                "links_C": float(T[0]) - 273.15,
                "f_yw_MPa": f_yw,
                "V_Rd_s_kN": 1e-3 * carried,
            }
        return found | {"V_Rd_kN": max(found["V_Rd_c_kN"], found.get("V_Rd_s_kN", 0.0))}
