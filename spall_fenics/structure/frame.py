"""A plane member of geometrically exact beam elements, with large displacements.

Each element has one station, at which the fibre section gives its axial force and its moment. Its
strains are Reissner's, taken along and across the station's own direction, so a rigid turn of any
size strains nothing. Its slip is elastic, with the stiffness 12 EI/L² that makes an elastic
element exact. A section is held against bending sideways.

The exposed face, or a section's bottom, lies to the right of the way along the member.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from spall_fenics.physics.ops import Array, Flags, Indices, Value
from spall_fenics.structure.column import BALANCED, CRUSHED
from spall_fenics.structure.section import FibreSection

AXIAL, SLIP, BENDING = range(3)
"""A station's strains, and its forces N, V and M."""
_OF_THE_SECTION = slice(AXIAL, None, BENDING)  # those two, which the fibres answer to
_CHORD, _TURN, _CURVATURE = slice(0, 2), 2, 3
"""An element's measures: the change of its chord in x and y, the turn of its station, and the
curvature of its section."""
_X1, _Y1, _TURN1, _X2, _Y2, _TURN2, _JOINTS = range(7)
"""An element's unknowns: those of its two nodes, and the curvature of its joints."""
_SLIP_STIFFNESS = 12.0  # times EI/L²
_MIDDLE = 0.5  # of an element
_NO_SLIP = 10.0  # times that stiffness, beside a hinge, whose stations need no such help
_TORN_APART = 1.0  # a stretch of an element that no bar bridges


def _transformed(stiffness: Array, slopes: Array) -> Array:
    """Bᵀ K B of each element. `@` would call BLAS for each, which can cost far more."""
    return np.einsum("eia,eib->eab", slopes, np.einsum("eij,ejb->eib", stiffness, slopes))


@dataclass(frozen=True, eq=False)
class FrameModel:
    """What stays the same in the fire. A node has three freedoms: x, y and its turn."""

    nodes: Array
    stations: Array
    """Where each element's lies, from 0 at its first node to 1 at its second."""
    is_heated: Flags
    is_held: Flags
    """Nodes × freedoms, as is `loads`."""
    loads: Array
    springs: Array
    """N/m at each node, along its row of `spring_ways`."""
    spring_ways: Array
    springs_pull: bool
    farthest: float
    """m. A node that has moved further has fallen."""
    joints: float = 0.0
    """The flexibility that they add, over that of the uncracked section."""

    @cached_property
    def chords(self) -> Array:
        return np.diff(self.nodes, axis=0)

    @cached_property
    def lengths(self) -> Array:
        return np.hypot(*self.chords.T)

    @cached_property
    def along(self) -> Array:
        """m from the first node to each station."""
        return self.lengths.cumsum() - (1.0 - self.stations) * self.lengths

    @cached_property
    def count(self) -> int:
        """Of the unknowns: the free freedoms, and then the joints' curvature in each element."""
        return int((~self.is_held).sum()) + len(self.lengths) * bool(self.joints)

    @cached_property
    def of_nodes(self) -> Indices:
        """The unknown of each freedom. Those that are held share one past the last, which is 0."""
        return np.where(self.is_held, self.count, (~self.is_held).cumsum().reshape(-1, 3) - 1)

    @cached_property
    def of_elements(self) -> Indices:
        """Those of its two nodes, and of its joints."""
        joints = np.full(len(self.lengths), self.count)
        if self.joints:
            joints = np.arange(self.count - len(joints), self.count)
        return np.column_stack([self.of_nodes[:-1], self.of_nodes[1:], joints])

    @cached_property
    def measures(self) -> Array:
        """Elements × measures × unknowns: what a unit of each unknown does to each measure."""
        rows = np.zeros((len(self.lengths), _CURVATURE + 1, _JOINTS + 1))
        rows[:, _CHORD, _X1:_TURN1] = -np.eye(2)
        rows[:, _CHORD, _X2:_TURN2] = np.eye(2)
        rows[:, _TURN, _TURN1] = self.stations
        rows[:, _TURN, _TURN2] = 1.0 - self.stations
        rows[:, _CURVATURE, _TURN1] = -1.0 / self.lengths
        rows[:, _CURVATURE, _TURN2] = 1.0 / self.lengths
        rows[:, _CURVATURE, _JOINTS] = -1.0
        return rows

    def measured(self, x: Array) -> Array:
        """Elements × measures."""
        return np.einsum("emu,eu->em", self.measures, np.append(x, 0.0)[self.of_elements])

    @cached_property
    def angles(self) -> Array:
        return np.arctan2(self.chords[:, 1], self.chords[:, 0])

    def vector(self, unknowns: Indices, values: Array) -> Array:
        return np.bincount(unknowns.ravel(), values.ravel(), self.count + 1)[:-1]

    def matrix(self, unknowns: Indices, blocks: Array) -> Array:
        size = self.count + 1
        places = unknowns[:, :, None] * size + unknowns[:, None, :]
        return np.bincount(places.ravel(), blocks.ravel(), size * size).reshape(size, -1)[:-1, :-1]


@dataclass(frozen=True, eq=False)
class Frame:
    """A `System` of one problem."""

    model: FrameModel
    section: FibreSection
    """Of the heated stations."""
    cold: FibreSection
    """Of the others, which have no memory."""
    depth: float
    squash_load: float
    bending_stiffness: float
    """Of the cold, uncracked section."""

    def made_of(self, section: FibreSection) -> Self:
        return replace(self, section=section)

    def slack(self) -> Array:
        return np.zeros((1, self.model.count))

    def displacements(self, x: Array) -> Array:
        """Nodes × (x, y), in m."""
        return np.append(x, 0.0)[self.model.of_nodes[:, :2]]

    def _kinematics(self, x: Array) -> tuple[Array, Array, Array]:
        """Each element's stretch, slip and curvature; and its unit vectors along and across."""
        model = self.model
        measures = model.measured(x)
        angle = model.angles + measures[:, _TURN]
        along = np.column_stack([np.cos(angle), np.sin(angle)])
        across = np.column_stack([-along[:, 1], along[:, 0]])
        chords = (model.chords + measures[:, _CHORD]) / model.lengths[:, None]
        stretch, slip = (chords * along).sum(axis=1) - 1.0, (chords * across).sum(axis=1)
        return np.column_stack([stretch, slip, measures[:, _CURVATURE]]), along, across

    def strains(self, x: Array) -> Array:
        return self._kinematics(x)[0]

    def _planes(self, strains: Array) -> Array:
        planes = np.zeros((len(strains), len(self.section.concrete.levers)))
        planes[:, 0], planes[:, -1] = strains[:, AXIAL], strains[:, BENDING]
        return planes

    def planes(self, x: Array) -> Array:
        """Of the heated stations."""
        return self._planes(self.strains(x))[self.model.is_heated]

    @cached_property
    def _slip_stiffness(self) -> Array:
        stiffer = np.where(self.model.stations == _MIDDLE, 1.0, _NO_SLIP)
        return _SLIP_STIFFNESS * stiffer * self.bending_stiffness / self.model.lengths**2

    def _of_stations(self, strains: Array, is_elastic: bool = False) -> tuple[Array, Array]:
        """Each station's N, V and M, and their tangent."""
        forces, tangent = np.zeros(strains.shape), np.zeros((*strains.shape, 3))
        planes, is_heated = self._planes(strains), self.model.is_heated
        in_plane = slice(0, None, planes.shape[1] - 1)  # N and M, without a section's side moment
        for section, own in ((self.section, is_heated), (self.cold, ~is_heated)):
            if own.any():
                if is_elastic:
                    resultants, slopes = 0.0 * planes[own], section.elastic_stiffness
                else:
                    resultants, slopes = section.response(planes[own])
                forces[own, _OF_THE_SECTION] = resultants[:, in_plane]
                tangent[own, _OF_THE_SECTION, _OF_THE_SECTION] = slopes[..., in_plane, in_plane]
        tangent[:, SLIP, SLIP] = self._slip_stiffness
        forces[:, SLIP] = tangent[:, SLIP, SLIP] * strains[:, SLIP]
        return forces, tangent

    def forces(self, x: Array) -> Array:
        """Stations × (N, V, M). Tension is positive."""
        return self._of_stations(self.strains(x))[0]

    def reactions(self, x: Array, forces: Array) -> Array:
        """At each node, the force in N with which a support pushes it up."""
        _, along, across = self._kinematics(x)
        upwards = forces[:, AXIAL] * along[:, 1] + forces[:, SLIP] * across[:, 1]
        return np.append(0.0, upwards) - np.append(upwards, 0.0) - self.model.loads[:, 1]

    def _of_elements(self, x: Array, is_elastic: bool) -> tuple[Array, Array]:
        """Their forces on the unknowns, and their tangent."""
        model, lengths = self.model, self.model.lengths[:, None]
        strains, along, across = self._kinematics(x)
        forces, tangent = self._of_stations(strains, is_elastic)
        stretch, slip = strains[:, AXIAL], strains[:, SLIP]
        N, V = forces[:, AXIAL], forces[:, SLIP]

        # How each strain answers to each measure, and the material stiffness that follows.
        slopes = np.zeros((*strains.shape, _CURVATURE + 1))
        slopes[:, AXIAL, _CHORD], slopes[:, AXIAL, _TURN] = along / lengths, slip
        slopes[:, SLIP, _CHORD], slopes[:, SLIP, _TURN] = across / lengths, -1.0 - stretch
        slopes[:, BENDING, _CURVATURE] = 1.0
        stiffness = _transformed(tangent, slopes)

        # The geometric stiffness: N and V turn with the station.
        turning = (N[:, None] * across - V[:, None] * along) / lengths
        stiffness[:, _CHORD, _TURN] += turning
        stiffness[:, _TURN, _CHORD] += turning
        stiffness[:, _TURN, _TURN] -= N * (1.0 + stretch) + V * slip

        of_measures = np.einsum("es,esm->em", forces, slopes)
        vectors = np.einsum("em,emu->eu", of_measures, model.measures)
        blocks, unknowns = _transformed(stiffness, model.measures), model.of_elements
        if model.joints:
            of_joints = self.bending_stiffness / model.joints
            vectors[:, _JOINTS] += of_joints * x[0, unknowns[:, _JOINTS]]
            blocks[:, _JOINTS, _JOINTS] += of_joints
        vector = model.vector(unknowns, lengths * vectors)
        return vector, model.matrix(unknowns, lengths[..., None] * blocks)

    def _of_springs(self, x: Array) -> tuple[Array, Array]:
        model, ways, unknowns = self.model, self.model.spring_ways, self.model.of_nodes[:, :2]
        pressed = (self.displacements(x) * ways).sum(axis=1)
        springs = model.springs * ((pressed >= 0.0) | model.springs_pull)
        blocks = springs[:, None, None] * ways[:, :, None] * ways[:, None, :]
        forces = (springs * pressed)[:, None] * ways
        return model.vector(unknowns, forces), model.matrix(unknowns, blocks)

    def resistance(self, x: Array) -> tuple[Array, Array]:
        forces, tangent = self._of_elements(x, is_elastic=False)
        if self.model.springs.any():
            of_springs, their_tangent = self._of_springs(x)
            forces, tangent = forces + of_springs, tangent + their_tangent
        return forces[None], tangent[None]

    @cached_property
    def elastic(self) -> Array:
        return (
            self._of_elements(self.slack(), is_elastic=True)[1] + self._of_springs(self.slack())[1]
        )

    @cached_property
    def tolerance(self) -> Array:
        arms = np.full(self.model.count + 1, self.depth**2)  # for the joints
        arms[self.model.of_nodes] = 1.0, 1.0, self.depth
        return BALANCED * self.squash_load * arms[:-1]

    def loading(self, x: Array) -> tuple[Value, Array, Any]:
        loads = self.model.vector(self.model.of_nodes, self.model.loads)[None]
        return (loads * x).sum(axis=-1), loads, 0.0

    def strain_of(self, move: Array) -> Array:
        """Of the first order. A turn counts as the stretch that it would cause in the second."""
        model = self.model
        measures = model.measured(move)
        stretch = np.abs((measures[:, _CHORD] * model.chords).sum(axis=1)) / model.lengths**2
        fall = np.abs(self.displacements(move)).max() / model.farthest
        strains = stretch + self.depth * np.abs(measures[:, _CURVATURE]) + measures[:, _TURN] ** 2
        return np.array([max(strains.max(), CRUSHED * fall)])

    def has_run_away(self, x: Array) -> Flags:
        stretch = self.strains(x)[:, AXIAL]
        has_fallen = np.abs(self.displacements(x)).max() > self.model.farthest
        return np.array([has_fallen or stretch.min() < -CRUSHED or stretch.max() > _TORN_APART])
