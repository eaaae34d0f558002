"""Spans on their supports and a ring in its ground, laid out in elements."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil

import numpy as np

from spall_fenics.case.member import MemberTable
from spall_fenics.codes.ring import muir_wood_share
from spall_fenics.member.supports import Ends, Spans
from spall_fenics.physics.ops import Array, Indices
from spall_fenics.structure.frame import FrameModel

_IN_A_SPAN, _IN_HALF_A_RING = 16, 36
_HINGE = 0.6
"""Of the depth, on each side of a support: EN 1992-1-1, 5.6.3, recalled. A hinge that softens lies
in one element, so that element keeps this length however many others there are."""
_WITH_NEIGHBOUR, _NEIGHBOUR = 4.0, 5.0 / 9.0
"""The next element is three hinges long, with its station here. The two stations are then Radau's,
and integrate an elastic curvature exactly (Scott and Fenves, 2006; recalled)."""
_ROOMY, _CRAMPED = 10.0, 2.2
"""In hinges: a stretch with room for two such neighbours, and one with room for nothing else."""
_FALLEN = 0.25  # of the longest span, or of the radius
_NEAREST = 0.01  # m, between supports, point loads and the ends of bars


def equivalent_spans(spans: Spans) -> Array:
    """In m. A cantilever bends as half of a span of twice its length."""
    lengths = np.array(spans.lengths_m)
    for side, end in zip((0, -1), spans.ends, strict=True):
        if end == "free":
            lengths[side] *= 2.0
    return lengths


def is_determinate(spans: Spans) -> bool:
    """Whether one hinge brings it down."""
    return not (spans.redundants or spans.axial_stiffness_kN_m)


def span_at(spans: Spans, along: Array | float) -> Indices:
    """The number of the span in which each place lies, from 0."""
    return np.asarray(np.searchsorted(spans.edges_m[1:-1], along))


def _shares(lengths: Array) -> Array:
    """Half of each element to each of its nodes."""
    return 0.5 * (np.append(lengths, 0.0) + np.append(0.0, lengths))


def _stretch(start: float, end: float, hinge: float, size: float) -> tuple[Array, list[float]]:
    """The nodes after `start` and the stations up to `end`, with a hinge at each end and elements
    of about this `size` between. Hinges keep their length wherever there is room for two."""
    if (end - start) / hinge >= _ROOMY - 1e-9:
        first, last = start + _WITH_NEIGHBOUR * hinge, end - _WITH_NEIGHBOUR * hinge
        count = 2 * max(1, round(0.5 * (last - first) / size))
        nodes = [start + hinge, *np.linspace(first, last, count + 1), end - hinge, end]
        return np.array(nodes), [0.0, _NEIGHBOUR, *[0.5] * count, 1.0 - _NEIGHBOUR, 1.0]
    if (end - start) / hinge < _CRAMPED:
        return np.array([0.5 * (start + end), end]), [0.0, 1.0]
    count = ceil((end - start - 2.0 * hinge) / size)
    between = np.linspace(start + hinge, end - hinge, count + 1)
    return np.append(between, end), [0.0, *[0.5] * count, 1.0]


def _free_of_hinges(stations: list[float], ends: Ends) -> None:
    """A pinned or a free end has no hinge, so its elements get their stations in the middle.

    At the pin itself there is no moment, and only the slight pull that a sloping end gets from its
    reaction. A section without top bars would tear under that, though a real end cannot.
    """
    if ends[0] != "fixed":
        stations[0] = 0.5
        if stations[1] == _NEIGHBOUR:
            stations[1] = 0.5
    if ends[1] != "fixed":
        stations[-1] = 0.5
        if stations[-2] == 1.0 - _NEIGHBOUR:
            stations[-2] = 0.5


def _nodes_and_stations(
    spans: Spans, depth: float, bar_ends: Iterable[float], elements: int
) -> tuple[Array, Array]:
    """Hinges form at supports, under point loads and where bars stop, so stations lie there."""
    breaks = spans.edges_m
    for at in (*(point.at_m for point in spans.points), *bar_ends):
        if at < spans.edges_m[-1] and np.abs(np.subtract(breaks, at)).min() > _NEAREST:
            breaks.append(at)
    x, stations = [0.0], []
    for start, end in pairwise(sorted(breaks)):
        own = span_at(spans, 0.5 * (start + end))
        hinge = min(_HINGE * depth, float(equivalent_spans(spans)[own]) / _ROOMY)
        more_nodes, more_stations = _stretch(start, end, hinge, spans.lengths_m[own] / elements)
        x += more_nodes.tolist()
        stations += more_stations
    _free_of_hinges(stations, spans.ends)
    return np.array(x), np.array(stations)


def point_loads(spans: Spans, x: Array) -> Array:
    """N downwards, at each of the nodes that lie at `x`."""
    loads = np.zeros(len(x))
    for point in spans.points:
        loads[np.abs(x - point.at_m).argmin()] += 1e3 * point.kN
    return loads


def _nodal_loads(spans: Spans, x: Array, stations: Array) -> Array:
    """A member without a load gets 1 kN/m, to measure its capacity by."""
    lengths, loads = np.diff(x), np.zeros((len(x), 3))
    on_spans = np.array(spans.loads_kN_m) if spans.is_loaded else np.ones(len(spans.lengths_m))
    spread = 1e3 * on_spans[span_at(spans, x[:-1] + 0.5 * lengths)]
    loads[:, 1] = -_shares(spread * lengths) - point_loads(spans, x)
    fixing = spread * lengths**2 / 12.0 * ~np.isin(stations, (0.0, 1.0))
    loads[:, 2] = np.append(0.0, fixing) - np.append(fixing, 0.0)
    return loads


def span_model(
    spans: Spans, depth: float, bar_ends: Iterable[float] = (), elements: int | None = None
) -> FrameModel:
    """It is held lengthways at its first support, and by the axial spring at its last."""
    x, stations = _nodes_and_stations(spans, depth, bar_ends, elements or _IN_A_SPAN)
    supported = np.flatnonzero(np.isin(x, spans.supports_m))
    is_held, springs = np.zeros((len(x), 3), dtype=bool), np.zeros(len(x))
    is_held[supported[0], 0] = is_held[supported, 1] = True
    is_held[[0, -1], 2] = [end == "fixed" for end in spans.ends]
    springs[supported[-1]] = 1e3 * spans.axial_stiffness_kN_m
    return FrameModel(
        nodes=np.column_stack([x, np.zeros(len(x))]),
        stations=stations,
        is_heated=np.ones(len(stations), dtype=bool),
        is_held=is_held,
        loads=_nodal_loads(spans, x, stations),
        springs=springs,
        spring_ways=np.tile([1.0, 0.0], (len(x), 1)),
        springs_pull=True,
        farthest=_FALLEN * float(equivalent_spans(spans).max()),
    )


def ring_model(table: MemberTable) -> FrameModel:
    """Its right half, from the crown to the invert. The pressures act on the projected lengths."""
    radius, count = table.radius_m or 0.0, table.elements or _IN_HALF_A_RING
    arc = np.radians(table.heated_deg or 360.0) / 2.0
    hot = count if arc == np.pi else int(np.clip(round(count * arc / np.pi), 1, count - 1))
    angles = np.append(np.linspace(0.0, arc, hot + 1), np.linspace(arc, np.pi, count - hot + 1)[1:])
    outwards = np.column_stack([np.sin(angles), np.cos(angles)])
    dx, dy = radius * np.diff(outwards, axis=0).T
    pressures = (table.horizontal_kPa, table.vertical_kPa) if table.load else (1.0, 1.0)
    is_held, loads = np.zeros((count + 1, 3), dtype=bool), np.zeros((count + 1, 3))
    is_held[0, ::2] = is_held[-1, ::2] = True
    loads[:, 0] = 1e3 * (pressures[0] or 0.0) * _shares(dy)
    loads[:, 1] = -1e3 * (pressures[1] or 0.0) * _shares(dx)
    return FrameModel(
        nodes=radius * outwards,
        stations=np.full(count, 0.5),
        is_heated=np.arange(count) < hot,
        is_held=is_held,
        loads=loads,
        springs=1e6 * (table.ground_modulus_MPa or 0.0) / radius * _shares(np.hypot(dx, dy)),
        spring_ways=outwards,
        springs_pull=bool(table.ground_tension),
        farthest=_FALLEN * radius,
        joints=1.0 / muir_wood_share(table.joints or 0) - 1.0,
    )
