"""A slab on four edges. It stands while its yield lines need more than its load.

The resistances are those of the hot section with the bars of one direction. A yield line that hogs
lies at a fixed edge, or further in where top bars stop, whichever is the weaker.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import sqrt
from typing import Self

import numpy as np

from spall_fenics.case.schema import Case
from spall_fenics.codes import yield_lines
from spall_fenics.codes.steps import Step
from spall_fenics.member.supports import Ends, Spans
from spall_fenics.physics.ops import Array
from spall_fenics.structure.bars import Bars
from spall_fenics.structure.curtailment import Curtailment
from spall_fenics.structure.resistance import SectionAlone
from spall_fenics.structure.section import FibreSection

_KNM = 1e3  # N m
_NO_RESISTANCE = 1e-3  # kNm/m. It keeps the formulas finite once the bars are spent.
_SPANS = {"x": "main span", "y": "cross span"}


@dataclass(frozen=True)
class _Cut:
    """A section along which the slab may yield."""

    sags: bool
    bar_areas: tuple[float, ...]


@dataclass(frozen=True)
class _Hinge:
    inset: float
    """m from its edge."""
    cut: _Cut


@dataclass(frozen=True)
class _Way:
    """One of the two directions."""

    name: str
    length: float
    ends: Ends
    field: _Cut
    """Where it has the least bottom steel."""
    hinges: tuple[tuple[_Hinge, ...], tuple[_Hinge, ...]]
    """For each end: at its edge, and then wherever top bars stop in its half of the span."""


@dataclass(frozen=True)
class _Reduction:
    """Of one direction, to a pinned span."""

    sagging: Step
    span: Step
    steps: tuple[Step, ...]
    insets: tuple[float, ...]
    reaches: tuple[float, ...]
    """For each end: how many times further than in the pinned span its yield lines lie."""


@dataclass(frozen=True)
class Edge:
    place: str
    sags: bool
    bar_areas: Array
    carried_m: float
    """The length of slab that rests on its middle."""


def _way(case: Case, bars: Bars, name: str, length: float, ends: Ends) -> _Way:
    curtailment = Curtailment(case, bars, length, is_cross=name == "y")
    changes = {0.0, *curtailment.changes(is_low=True), *curtailment.changes(is_low=False), length}
    stretches = list(pairwise(sorted(changes)))
    areas = [bars.areas * curtailment.counted(0.5 * (start + end)) for start, end in stretches]
    weakest = min(areas, key=lambda own: (own @ bars.is_low, own.sum()))
    cuts = [_Cut(False, tuple(own.tolist())) for own in areas]
    left = [_Hinge(start, cut) for (start, _), cut in zip(stretches, cuts, strict=True)]
    right = [_Hinge(length - end, cut) for (_, end), cut in zip(stretches, cuts, strict=True)]

    def near(hinges: list[_Hinge]) -> tuple[_Hinge, ...]:
        return tuple(hinge for hinge in hinges if hinge.inset < 0.5 * length)

    field = _Cut(True, tuple(weakest.tolist()))
    return _Way(name, length, ends, field, (near(left), near(right[::-1])))


def _reduction(
    way: _Way, hinges: tuple[_Hinge | None, ...], resistances: dict[_Cut, float]
) -> _Reduction:
    """With these yield lines at its two ends. A pinned end has none."""
    name, span = way.name, _SPANS[way.name]
    meaning = f"Of the hot section in the {span}"
    sagging = Step(f"M_Rd,fi,{name}", resistances[way.field], "kNm/m", meaning=meaning)
    hogging = [resistances[hinge.cut] if hinge else 0.0 for hinge in hinges]
    insets = tuple(hinge.inset if hinge else 0.0 for hinge in hinges)
    edges = []
    for number, (hinge, moment) in enumerate(zip(hinges, hogging, strict=True), start=1):
        if hinge and hogging[0] == hogging[1]:
            edges.append(Step(f"M′_Rd,fi,{name}", moment, "kNm/m", meaning="Hogging, at its ends"))
        elif hinge:
            meaning = f"Hogging, at its end {number}"
            edges.append(Step(f"M′_Rd,fi,{name}{number}", moment, "kNm/m", meaning=meaning))
    meaning = f"The {span}, less the length of its top bars" if any(insets) else f"The {span}"
    length = Step(f"l_{name}", way.length - sum(insets), "m", meaning=meaning)
    reduced = yield_lines.reduced_span(name, length, sagging, tuple(edges))
    steps = tuple(dict.fromkeys((length, sagging, *edges, reduced)))
    reaches = tuple(sqrt(1.0 + moment / sagging.value) for moment in hogging)
    return _Reduction(sagging, reduced, steps, insets, reaches)


@dataclass(frozen=True, eq=False)
class Panel:
    section: FibreSection
    alone: SectionAlone
    ways: tuple[_Way, _Way]
    load: float
    """kN/m². One without a load gets a unit, to measure its capacity by."""

    @classmethod
    def of(
        cls, case: Case, spans: Spans, bars: Bars, section: FibreSection, alone: SectionAlone
    ) -> Self:
        assert spans.cross
        main = _way(case, bars, "x", spans.lengths_m[0], spans.ends)
        cross = _way(case, bars, "y", spans.cross.length_m, spans.cross.ends)
        return cls(section, alone, (main, cross), spans.loads_kN_m[0] or 1.0)

    def made_of(self, section: FibreSection) -> Self:
        return replace(self, section=section)

    @cached_property
    def _resistances(self) -> dict[_Cut, float]:
        """In kNm/m."""
        cuts = [way.field for way in self.ways]
        for way in self.ways:
            for end, hinges in zip(way.ends, way.hinges, strict=True):
                cuts += [hinge.cut for hinge in hinges if end == "fixed"]
        cuts = list(dict.fromkeys(cuts))
        moments = np.array([_KNM if cut.sags else -_KNM for cut in cuts])
        areas = np.array([cut.bar_areas for cut in cuts])
        factors = self.alone.factors(self.section, np.zeros(len(cuts)), moments, areas)
        return dict(zip(cuts, np.maximum(factors, _NO_RESISTANCE).tolist(), strict=True))

    def _weakest(self, way: _Way) -> _Reduction:
        choices = (
            hinges if end == "fixed" else (None,)
            for end, hinges in zip(way.ends, way.hinges, strict=True)
        )
        found = (_reduction(way, pair, self._resistances) for pair in product(*choices))
        return max(found, key=lambda reduction: reduction.span.value)

    @cached_property
    def _reductions(self) -> list[_Reduction]:
        return [self._weakest(way) for way in self.ways]

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The last is the load that it can carry."""
        x, y = self._reductions
        collapse = yield_lines.collapse_load(x.span, y.span, x.sagging, y.sagging)
        return (*x.steps, *y.steps, *collapse)

    @property
    def load_factor(self) -> float:
        return self.steps[-1].value / self.load

    def edges(self) -> list[Edge]:
        x, y = self._reductions
        ridges = yield_lines.ridge_distances(
            x.span.value, y.span.value, x.sagging.value, y.sagging.value
        )
        found = []
        for way, reduction, ridge in zip(self.ways, self._reductions, ridges, strict=True):
            for side, at in enumerate((0.0, way.length)):
                place = f"{at:.2f} m from the left end"
                if way.name == "y":
                    place += " of the cross span"
                areas = np.array(way.hinges[side][0].cut.bar_areas)
                carried = reduction.insets[side] + ridge * reduction.reaches[side]
                found.append(Edge(place, way.ends[side] != "fixed", areas, carried))
        return found
