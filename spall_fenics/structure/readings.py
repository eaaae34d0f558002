"""What is read off a whole member as it stands: its forces, its deflection, and where it gives."""

from itertools import pairwise
from typing import Any

import numpy as np

from spall_fenics.case.detailing import depth_of
from spall_fenics.case.schema import Case
from spall_fenics.member.supports import Spans
from spall_fenics.physics.ops import Array
from spall_fenics.structure.findings import Uplift
from spall_fenics.structure.frame import AXIAL, BENDING, SLIP, Frame
from spall_fenics.structure.frame_models import equivalent_spans, point_loads, span_at

COURSE = ("force_kN", "max_moment_kNm", "min_moment_kNm", "deflection_mm")
"""The columns of the history that a row of the course has, after its time."""
SAG, SAG_AT, FACE_STRESS = range(1 + len(COURSE), 4 + len(COURSE))
"""The places in that row of the three figures that follow them."""
_NEAR_A_SUPPORT = 0.25  # of a span: the most of it that `d` may spare from its shear
_NO_PULL = 1e-3  # of the whole load


def sag_unit(case: Case, along: float) -> float:
    """L²/d in m, of the span in which this place lies."""
    spans = case.role.spans
    assert spans
    return float(equivalent_spans(spans)[span_at(spans, along)] ** 2 / depth_of(case))


class Readings:
    def __init__(self, spans: Spans | None, frame: Frame, area: float, face_modulus: float) -> None:
        """A ring has no `spans`. `face_modulus` is I/y of the section as cast, to its exposed face
        or its bottom."""
        self._spans, self._model, self._depth = spans, frame.model, frame.depth
        self._is_simple = bool(spans and spans.is_simple)
        self._area, self._face_modulus = area, face_modulus
        x = frame.model.nodes[:, 0]
        self._span_of_node = np.full(len(x), np.inf)
        if spans:
            self._span_of_node = equivalent_spans(spans)[span_at(spans, x)]

    def place(self, along: float) -> str:
        if self._spans:
            return f"{along:.2f} m from the left end"
        return f"{180.0 * along / self._model.lengths.sum():.0f}° from the crown"

    def _at_the_pins(self, forces: Array) -> tuple[Array, Array]:
        """The stations' places and forces, with the outermost moved to pinned and free ends."""
        along, forces = self._model.along.copy(), forces.copy()
        if spans := self._spans:
            for side, end in zip((0, -1), spans.ends, strict=True):
                if end != "fixed":
                    along[side], forces[side, BENDING] = spans.edges_m[side], 0.0
        return along, forces

    def _face_stresses(self, forces: Array) -> Array:
        """Compression, as if the section were elastic."""
        return -forces[:, AXIAL] / self._area - forces[:, BENDING] / self._face_modulus

    def driving(self, forces: Array) -> tuple[float, float]:
        """N and M at the heated station whose exposed face is the most compressed.

        A simple span takes those where it sags most, as its section alone would. Only a loss
        there can bring it down in bending.
        """
        heated = self._at_the_pins(forces)[1][self._model.is_heated]
        measure = heated[:, BENDING] if self._is_simple else self._face_stresses(heated)
        N, _, M = heated[measure.argmax()]
        return float(N), float(M)

    def design_shears(self, forces: Array, d: float) -> Array:
        """The size of V at each station. The spread load within `d` of a support goes straight
        into it, by EN 1992-1-1, 6.2.1(8), recalled. A point load counts in full wherever it is."""
        spans, model = self._spans, self._model
        if not spans:
            return np.abs(forces[:, SLIP])
        middles = model.lengths.cumsum() - 0.5 * model.lengths
        of_point_loads = point_loads(spans, model.nodes[:, 0]).cumsum()[:-1]
        of_spread_load = forces[:, SLIP] - of_point_loads
        for left, right in pairwise(spans.edges_m):
            own, reach = (
                (left < middles) & (middles < right),
                min(d, _NEAR_A_SUPPORT * (right - left)),
            )
            first = left + reach if left in spans.supports_m else left
            last = right - reach if right in spans.supports_m else right
            checked_at = model.along[own].clip(first, last)
            of_spread_load[own] = np.interp(checked_at, middles[own], of_spread_load[own])
        return np.abs(of_spread_load + of_point_loads)

    def uplift(self, frame: Frame, x: Array, forces: Array, time: float) -> Uplift | None:
        """Of the support that pulls down hardest, if any does."""
        if not (self._spans and self._spans.is_loaded):
            return None
        is_supported, whole_load = self._model.is_held[:, 1], -self._model.loads[:, 1].sum()
        pulls = np.where(is_supported, -frame.reactions(x, forces), 0.0)
        if pulls.max() <= _NO_PULL * whole_load:
            return None
        at = float(self._model.nodes[pulls.argmax(), 0])
        return Uplift(1e-3 * float(pulls.max()), at, time / 60.0)

    def _deflections(self, frame: Frame, x: Array) -> Array:
        """Downwards in a span, and inwards in a ring."""
        moved = frame.displacements(x)
        if self._spans:
            return -moved[:, 1]
        return -(moved * self._model.spring_ways).sum(axis=1)

    def row(self, frame: Frame, x: Array, forces: Array, cold: Array) -> list[float]:
        """The course; the sag since the state `cold`, over L²/d, and where; the face's stress."""
        now = self._deflections(frame, x)
        sags = (now - self._deflections(frame, cold)) * self._depth / self._span_of_node**2
        _, forces = self._at_the_pins(forces)
        N, _, M = 1e-3 * forces.T
        stress = self._face_stresses(forces[self._model.is_heated]).max()
        compression, deflection_mm = -N.min(), 1e3 * np.abs(now).max()
        sags_most_at = self._model.nodes[sags.argmax(), 0]
        figures = compression, M.max(), M.min(), deflection_mm, sags.max(), sags_most_at, stress
        return [float(figure) for figure in figures]

    def shape(self, frame: Frame, x: Array, forces: Array) -> dict[str, Any]:
        """For the report. Compression is positive."""
        along, forces = self._at_the_pins(forces)
        N, V, M = 1e-3 * forces.T
        arrays = {
            "nodes_m": self._model.nodes,
            "moved_mm": 1e3 * frame.displacements(x),
            "along_m": along,
            "force_kN": -N,
            "shear_kN": np.abs(V),
            "moment_kNm": M,
        }
        return {name: values.round(3).tolist() for name, values in arrays.items()}

    def giving_way(self, frame: Frame, x: Array, before: Array) -> tuple[str, str]:
        """The manner and the place, by the station whose strains grew most in the last step."""
        stretch, _, curvature = (frame.strains(x) - frame.strains(before)).T
        growth = (np.abs(stretch) + 0.5 * self._depth * np.abs(curvature)) * self._model.lengths
        worst = int(growth.argmax())
        manner = "a sagging hinge" if curvature[worst] > 0.0 else "a hogging hinge"
        if stretch[worst] < 0.0:
            manner = "crushing"
        return manner, self.place(float(self._model.along[worst]))
