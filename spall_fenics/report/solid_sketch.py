"""A drawing of a solid, as seen from the front, the right and above."""

from itertools import product

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from spall_fenics.case.schema import Case
from spall_fenics.geometry.block import ENDS
from spall_fenics.geometry.user_solid import read_solid
from spall_fenics.physics.ops import Array
from spall_fenics.readers.tetrahedra import SIDES, same_rows
from spall_fenics.report.colours import CONCRETE
from spall_fenics.report.plotting import FIRE, GREY, INK, Picture
from spall_fenics.report.solid_notes import solid_in_words
from spall_fenics.results.result import Profile

_ONTO_THE_PAGE = np.array([[1.0, 0.0], [0.0, 1.0], [0.45, 0.3]])
_ROUND_A_SQUARE = [0, 1, 3, 2]


def _faces_mm(case: Case) -> dict[str, Array]:
    """Polygons × corners × axes."""
    if case.geometry.as_read:
        mesh = read_solid(case)
        return {name: 1e3 * mesh.x[triangles] for name, triangles in mesh.faces.items()}
    bounds = case.geometry.bounds_mm
    corners = np.array([*product(*bounds.T)])
    return {
        name: corners[corners[:, axis] == position][None, _ROUND_A_SQUARE]
        for axis, names in enumerate(ENDS)
        for name, position in zip(names, bounds[:, axis], strict=True)
    }


def _skin_mm(profile: Profile) -> Array:
    sides = profile.cells[:, SIDES].reshape(-1, 3)
    numbers = same_rows(sides)
    return np.asarray(profile.x_mm[sides[np.bincount(numbers)[numbers] == 1]])


def solid_sketch(case: Case, stored: Profile | None = None, named: bool = False) -> Picture:
    """A user's mesh is drawn from a `stored` profile if there is one, since its file may be gone.
    Which faces are heated is then not known."""
    figure = Figure(figsize=(3.8, 2.9))
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.96))
    faces = {"": _skin_mm(stored)} if stored and case.geometry.as_read else _faces_mm(case)
    for name, polygons in faces.items():
        is_heated = name in case.fires()
        colour, edges = FIRE if is_heated else CONCRETE, "none" if len(polygons) > 1 else GREY
        look = {"facecolor": colour, "edgecolor": edges, "alpha": 0.4, "zorder": int(is_heated)}
        if not name:  # without its faces, only its mesh shows its shape
            look |= {"edgecolor": GREY, "linewidth": 0.2}
        axes.add_collection(PolyCollection(list(polygons @ _ONTO_THE_PAGE), **look))  # type: ignore[arg-type]
        if named:
            x, y = polygons.mean(axis=(0, 1)) @ _ONTO_THE_PAGE
            axes.text(x, y, name[:40], ha="center", va="center", size=7.5)
    for point in case.output.points_mm.values():
        axes.plot(*np.array(point) @ _ONTO_THE_PAGE, "+", color=INK)
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    words = [f"It is {solid_in_words(case)}: x goes right, y up and z back."]
    if faces.keys() & case.fires().keys():
        words.append("Red faces are heated.")
    if case.probes:
        words.append("+ is a probe.")
    return Picture("The member", figure, " ".join(words))
