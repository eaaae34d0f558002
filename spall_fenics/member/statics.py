"""The elastic moments of spans of one stiffness, by the equation of three moments.

They serve the simplified methods. The analysis works out its own, in structure/.
"""

from dataclasses import dataclass

import numpy as np

from spall_fenics.member.supports import PointLoad, Spans

_SAMPLES = 201  # along a span, beside its point loads


@dataclass(frozen=True)
class Span:
    """In m and kN. Its point loads are placed from its own left end."""

    start: float
    length: float
    load: float
    points: tuple[PointLoad, ...] = ()
    free_end: int | None = None
    """Of a cantilever: 0 for its left end, and 1 for its right."""

    @property
    def middle(self) -> float:
        return self.start + 0.5 * self.length

    @property
    def root(self) -> float:
        """Where a cantilever is held."""
        return self.start + self.length if self.free_end == 0 else self.start

    @property
    def root_moment(self) -> float:
        """Of a cantilever. Hogging is positive."""
        arms = [abs(self.start + point.at_m - self.root) for point in self.points]
        of_points = sum(point.kN * arm for point, arm in zip(self.points, arms, strict=True))
        return 0.5 * self.load * self.length**2 + of_points

    def end_rotations(self) -> tuple[float, float]:
        """6 EI times those of the simple span, at its left and at its right."""
        left = right = self.load * self.length**3 / 4.0
        for point in self.points:
            a, b = point.at_m, self.length - point.at_m
            left += point.kN * a * b * (self.length + b) / self.length
            right += point.kN * a * b * (self.length + a) / self.length
        return left, right

    def greatest_sagging(self, left: float, right: float) -> float:
        """Between these hogging moments."""
        x = np.append(np.linspace(0.0, self.length, _SAMPLES), [p.at_m for p in self.points])
        share = x / self.length
        moments = 0.5 * self.load * x * (self.length - x) - left * (1.0 - share) - right * share
        for point in self.points:
            near, far = np.minimum(x, point.at_m), np.maximum(x, point.at_m)
            moments += point.kN * near * (self.length - far) / self.length
        return max(float(moments.max()), 0.0)


def each_span(spans: Spans) -> list[Span]:
    found, last = [], len(spans.lengths_m) - 1
    owners = np.searchsorted(spans.edges_m[1:-1], [point.at_m for point in spans.points])
    for number, (length, load) in enumerate(zip(spans.lengths_m, spans.loads_kN_m, strict=True)):
        start, free_end = spans.edges_m[number], None
        if number == 0 and spans.ends[0] == "free":
            free_end = 0
        elif number == last and spans.ends[1] == "free":
            free_end = 1
        own = [point for point, owner in zip(spans.points, owners, strict=True) if owner == number]
        points = tuple(PointLoad(point.at_m - start, point.kN) for point in own)
        found.append(Span(start, length, load, points, free_end))
    return found


def hogging_moments(spans: Spans) -> list[float]:
    """At each of `spans.edges_m`, in kNm."""
    count = len(spans.edges_m)
    flexibility, rotations = np.zeros((count, count)), np.zeros(count)
    known = {
        edge: 0.0
        for edge, end in ((0, spans.ends[0]), (count - 1, spans.ends[1]))
        if end != "fixed"
    }
    for left, span in enumerate(each_span(spans)):
        if span.free_end is None:
            ends = slice(left, left + 2)
            flexibility[ends, ends] += span.length * np.array([[2.0, 1.0], [1.0, 2.0]])
            rotations[ends] += span.end_rotations()
        else:
            known[left + 1 - span.free_end] = span.root_moment
    for edge, moment in known.items():
        flexibility[edge], rotations[edge] = np.eye(count)[edge], moment
    return np.linalg.solve(flexibility, rotations).tolist()
