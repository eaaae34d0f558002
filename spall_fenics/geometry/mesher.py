"""Layers of thin, long triangles under the heated faces, which thicken towards the core.

Nodes stand in columns along the inward normals. Their Delaunay triangles have right angles, so
that a column acts as a wall's mesh does.
"""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from spall_fenics.case.shape import Cells
from spall_fenics.errors import MeshError
from spall_fenics.geometry.grid import Grid
from spall_fenics.geometry.outline import Outline
from spall_fenics.geometry.spacing import divided
from spall_fenics.physics.ops import Array, Indices

_FAN = 0.4  # radians between the columns that fan out from a notch
_SHEAR = 0.02
"""Each quadrilateral's corners lie on a circle. A lean settles which diagonal it gets."""
_MOST_SPLITS, _SHARPENINGS = 16, 3
_BLUNT = 2.1  # radians


def _columns(outline: Outline, heated: Any) -> tuple[Array, Array]:
    """Their feet and their directions. Where two meet, the earlier goes on."""
    hot, directions = heated[outline.faces], outline.directions(heated)
    inner = np.flatnonzero(hot & hot[outline.previous])
    halvings = np.log2(np.maximum(inner & -inner, 1))  # so that every other column ends first
    inner = inner[np.lexsort((-halvings, np.abs(outline.turns[inner]) < 0.5))]
    feet, ways = [outline.points[inner]], [directions[inner]]
    ends = (hot != hot[outline.previous]) & (outline.turns < 0.5 * np.pi - _FAN)
    for point in np.flatnonzero(ends | hot & (outline.turns < -1.5 * _FAN)):
        angles = np.arange(1, int((np.pi - outline.turns[point]) / _FAN)) * _FAN
        fan = (outline.edges[point] @ [1.0, 1.0j]) / outline.lengths[point] * np.exp(1.0j * angles)
        feet.append(outline.points[[point] * len(fan)])
        ways.append(np.column_stack([fan.real, fan.imag]))
    return np.concatenate(feet), np.concatenate(ways)


def _apart(points: Array, room: float) -> Any:
    """Flags for the points that no earlier one that is kept lies near."""
    kept = np.ones(len(points), dtype=bool)
    for first, second in sorted(KDTree(points).query_pairs(room)):
        if kept[first]:
            kept[second] = False
    return kept


def _lean(ways: Array, depth: Any, cell: float) -> Array:
    return _SHEAR * np.minimum(depth, 20.0 * cell) * ways @ [[0, 1], [-1, 0]]


def _inner_nodes(outline: Outline, heated: Any, cells: Cells) -> tuple[Array, Array]:
    """The nodes, and a small shift of each that breaks ties."""
    feet, ways = _columns(outline, heated)
    fire, rest = outline.lines(heated), outline.lines(~heated)
    polygon, span = outline.polygon, np.ptp(outline.points, axis=0)
    shapely.prepare([polygon, fire, rest])
    nodes, shifts = [outline.points], [np.zeros_like(outline.points)]
    for depth in cells.depths(float(np.hypot(*span)))[1:]:
        thickness, points = cells.thickness(depth), feet + depth * ways
        inside = shapely.contains_xy(polygon, *points.T)
        feet, ways, points = feet[inside], ways[inside], points[inside]
        if not len(points):
            break
        room, spots = max(0.47 * cells.corner, 0.83 * thickness), shapely.points(points)
        free = ~shapely.dwithin(fire, spots, depth - 0.27 * min(thickness, depth))
        free &= ~shapely.dwithin(rest, spots, 0.63 * room)
        free[free] = _apart(points[free], room)
        nodes.append(points[free])
        shifts.append(_lean(ways[free], depth, cells.corner))
    # What lies in the shadow of a hole or a notch gets a plain lattice.
    axes = (np.arange(0.5 * cells.core, size, cells.core) for size in span)
    lattice = outline.points.min(axis=0) + np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    lattice = lattice[shapely.contains_xy(polygon, *lattice.T)]
    lattice = lattice[KDTree(np.concatenate(nodes)).query(lattice)[0] > 0.83 * cells.core]
    return np.concatenate([*nodes[1:], lattice]), np.concatenate([*shifts[1:], 0.0 * lattice])


def _outline_shifts(outline: Outline, heated: Any, cell: float) -> Array:
    """Unheated edges lean as the columns beside them do, or their diagonals would alternate."""
    if not heated[outline.faces].any():
        return 0.0 * outline.points
    ends = shapely.shortest_line(outline.lines(heated), shapely.points(outline.points))
    ways = outline.points - shapely.get_coordinates(ends)[::2]
    depths = np.maximum(np.hypot(*ways.T), 1e-12)[:, None]
    return _lean(ways / depths, depths, cell)


def _delaunay(x: Array, shifts: Array, cell: float) -> Indices:
    """Of the points as shifted. A fixed dither and rounding keep the last digits out of it."""
    dither = np.sin(np.arange(x.size) ** 1.5).reshape(x.shape)
    points = ((x + shifts - x.min(axis=0)) / cell + 1e-4 * dither).round(7)
    far = points.mean(axis=0) + 20.0 * points.max() * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    triangles = Delaunay(np.concatenate([points, far])).simplices.astype(np.int64)
    triangles = triangles[triangles.max(axis=1) < len(x)]
    triangles = np.take_along_axis(triangles, (triangles.argmin(1)[:, None] + [0, 1, 2]) % 3, 1)
    return triangles[np.lexsort(triangles.T[::-1])]


def _blunt_feet(outline: Outline, x: Array, triangles: Indices, cell: float) -> Array:
    """For each edge, the share of it at which a blunt corner stands over it; or else 0."""
    first, second, apex = (np.roll(triangles, -turn, axis=1).ravel() for turn in range(3))
    own = first < len(outline.points)
    own[own] = outline.next[first[own]] == second[own]
    edge, z = first[own], x @ [1.0, 1.0j]
    to_first, to_second = z[edge] - z[apex[own]], z[second[own]] - z[apex[own]]
    share = (to_first / (to_first - to_second)).real
    roomy = np.minimum(share, 1.0 - share) * outline.lengths[edge] > 0.3 * cell
    feet = np.zeros(len(outline.points))
    feet[edge] = share * roomy * (np.abs(np.angle(to_second / to_first)) > _BLUNT)
    return feet


def _fill(
    outline: Outline, heated: Any, inner: Array, shifts: Array, cell: float, lean: float
) -> tuple[Outline, Grid]:
    """Edges of the outline that no triangle has are halved until one does. At first, so are those
    across from a blunt corner, along which water would flow uphill."""
    for attempt in range(_MOST_SPLITS):
        x, count = np.concatenate([outline.points, inner]), len(outline.points)
        leaning = lean * np.concatenate([_outline_shifts(outline, heated, cell), shifts])
        triangles = _delaunay(x, leaning, cell)
        sides = triangles * len(x) + triangles[:, [1, 2, 0]]
        missing = ~np.isin(np.arange(count) * len(x) + outline.next, sides)
        cuts = np.where(missing, 0.5, 0.0)
        if not missing.any() and attempt < _SHARPENINGS:
            cuts = _blunt_feet(outline, x, triangles, cell)
        if not cuts.any():
            inside = shapely.contains_xy(outline.polygon, *x[triangles].mean(axis=1).T)
            inside &= (triangles >= count).any(axis=1) | (
                Grid(x, triangles, {}).sizes > 1e-9 * cell**2
            )
            return outline, Grid(x, triangles[inside], {})
        outline = divided(outline, [np.unique([0.0, cut]) for cut in cuts])
    raise MeshError("the section has a sliver that cannot be meshed")


def _with_corners(
    outline: Outline, heated: Any, cells: Cells, inner: Array, shifts: Array, corners: Array
) -> tuple[Array, Array]:
    """The inner nodes, with those of these points that lie in the core. Between two columns of
    thin layers, a further node would tie many layers together."""
    polygon, spots = outline.polygon, shapely.points(corners)
    room = cells.thickness(shapely.distance(outline.lines(heated), spots))
    is_taken = shapely.contains(polygon, spots) & (room > cells.along)
    corners = corners[is_taken & ~shapely.dwithin(polygon.boundary, spots, cells.corner)]
    if not len(corners):
        return inner, shifts
    corners = corners[_apart(corners, cells.corner)]
    is_clear = KDTree(corners).query(inner)[0] > 0.5 * cells.along
    return np.vstack([inner[is_clear], corners]), np.vstack([shifts[is_clear], 0.0 * corners])


def triangulate(
    outline: Outline, heated: Any, cells: Cells, corners: Array | None = None
) -> tuple[Outline, Array, Indices]:
    """The outline with the points that had to be added, the nodes, and anticlockwise cells.

    The outline's points are the first nodes, in their order. `corners` in the core are nodes too.
    """
    inner, shifts = _inner_nodes(outline, heated, cells)
    if corners is not None:
        inner, shifts = _with_corners(outline, heated, cells, inner, shifts, corners)
    for lean in (1.0, 0.03):  # in a rare tight spot, the lean itself turns a cell over
        meshed, grid = _fill(outline, heated, inner, shifts, cells.corner, lean)
        whole = np.isclose(grid.sizes.sum(), outline.polygon.area, rtol=1e-7, atol=0.0)
        if whole and grid.sizes.min() > 1e-4 * cells.across**2 and grid.weights.min() > 0.0:
            return meshed, grid.x, grid.cells
    raise MeshError("the section could not be filled with cells")
