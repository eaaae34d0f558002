"""What is read off a whole member as it stands: its forces, its deflection, and where it gives."""

from itertools import pairwise
from typing import Any

import numpy as np

from spall_fenics.case.detailing import depth_of
from spall_fenics.case.member import MemberTable
from spall_fenics.case.schema import Case
from spall_fenics.physics.ops import Array
from spall_fenics.structure.findings import Uplift
from spall_fenics.structure.frame import AXIAL, BENDING, SLIP, Frame
from spall_fenics.structure.plans import supports

COURSE = ("force_kN", "max_moment_kNm", "min_moment_kNm", "deflection_mm")
"""The columns of a row of the course, after its time. Those of `Readings.row` follow them."""
SAG, SAG_AT, FACE_STRESS = -3, -2, -1
_NO_PULL = 1e-3  # of the whole load


def sag_unit(case: Case, along: float) -> float:
    """L²/d in m, of the span in which this place lies."""
    held_at = supports(case.member) if case.member else np.zeros(1)
    return float(np.diff(held_at)[np.searchsorted(held_at[1:-1], along)] ** 2 / depth_of(case))


class Readings:
    def __init__(self, table: MemberTable, frame: Frame, area: float, face_modulus: float) -> None:
        """`face_modulus` is I/y of the section as cast, to its exposed face or its bottom."""
        self._table, self._plan, self._depth = table, frame.plan, frame.depth
        is_free = table.both_ends == ("pinned", "pinned") and not table.axial_stiffness_kN_m
        self._is_simple = len(table.spans_m or ()) == 1 and is_free
        self._area, self._face_modulus = area, face_modulus
        held_at, x = supports(table), frame.plan.nodes[:, 0]
        self._span_of_node = np.full(len(x), np.inf)
        if table.spans_m:
            self._span_of_node = np.diff(held_at)[np.searchsorted(held_at[1:-1], x)]

    def place(self, along: float) -> str:
        if self._table.spans_m:
            return f"{along:.2f} m from the left end"
        return f"{180.0 * along / self._plan.lengths.sum():.0f}° from the crown"

    def _at_the_pins(self, forces: Array) -> tuple[Array, Array]:
        """The stations' places and forces, with the outermost moved on to the pinned ends."""
        along, forces = self._plan.along.copy(), forces.copy()
        if self._table.spans_m and self._table.ends != "fixed":
            along[[0, -1]], forces[[0, -1], BENDING] = (0.0, self._plan.lengths.sum()), 0.0
        return along, forces

    def _face_stresses(self, forces: Array) -> Array:
        """Compression, as if the section were elastic."""
        return -forces[:, AXIAL] / self._area - forces[:, BENDING] / self._face_modulus

    def driving(self, forces: Array) -> tuple[float, float]:
        """N and M at the heated station whose exposed face is the most compressed.

        A simple span takes those where it sags most, as its section alone would. Only a loss
        there can bring it down in bending.
        """
        heated = self._at_the_pins(forces)[1][self._plan.is_heated]
        measure = heated[:, BENDING] if self._is_simple else self._face_stresses(heated)
        N, _, M = heated[measure.argmax()]
        return float(N), float(M)

    def design_shears(self, forces: Array, d: float) -> Array:
        """The size of V at each station. Within `d` of a span's support it is that at `d`, since
        the spread load there goes straight into the support: EN 1992-1-1, 6.2.1(8), recalled."""
        shears, lengths = forces[:, SLIP].copy(), self._plan.lengths
        middles = lengths.cumsum() - 0.5 * lengths
        for left, right in pairwise(supports(self._table)):
            own, reach = (left < middles) & (middles < right), min(d, 0.25 * (right - left))
            places = self._plan.along[own].clip(left + reach, right - reach)
            shears[own] = np.interp(places, middles[own], shears[own])
        return np.abs(shears)

    def uplift(self, frame: Frame, x: Array, forces: Array, time: float) -> Uplift | None:
        """Of the support that pulls down hardest, if any does."""
        if not self._table.load_kN_m:
            return None
        pulls = -frame.reactions(x, forces) * self._plan.is_held[:, 1]
        if pulls.max() <= -_NO_PULL * self._plan.loads[:, 1].sum():
            return None
        at = float(self._plan.nodes[pulls.argmax(), 0])
        return Uplift(1e-3 * float(pulls.max()), at, time / 60.0)

    def _deflections(self, frame: Frame, x: Array) -> Array:
        """Downwards in a span, and inwards in a ring."""
        moved = frame.displacements(x)
        if self._table.spans_m:
            return -moved[:, 1]
        return -(moved * self._plan.spring_ways).sum(axis=1)

    def row(self, frame: Frame, x: Array, forces: Array, cold: Array) -> list[float]:
        """The course; the sag since the state `cold`, over L²/d, and where; the face's stress."""
        now = self._deflections(frame, x)
        sags = (now - self._deflections(frame, cold)) * self._depth / self._span_of_node**2
        _, forces = self._at_the_pins(forces)
        N, _, M = 1e-3 * forces.T
        stress = self._face_stresses(forces[self._plan.is_heated]).max()
        course = [-N.min(), M.max(), M.min(), 1e3 * np.abs(now).max()]
        return [*map(float, [*course, sags.max(), self._plan.nodes[sags.argmax(), 0], stress])]

    def shape(self, frame: Frame, x: Array, forces: Array) -> dict[str, Any]:
        """For the report. Compression is positive."""
        along, forces = self._at_the_pins(forces)
        N, V, M = 1e-3 * forces.T
        arrays = {
            "nodes_m": self._plan.nodes,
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
        growth = (np.abs(stretch) + 0.5 * self._depth * np.abs(curvature)) * self._plan.lengths
        worst = int(growth.argmax())
        manner = "a sagging hinge" if curvature[worst] > 0.0 else "a hogging hinge"
        if stretch[worst] < 0.0:
            manner = "crushing"
        return manner, self.place(float(self._plan.along[worst]))
