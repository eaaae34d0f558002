"""The one weight that turns a plane form into that of a body of revolution about x = 0.

The vertex rule would give a node on the axis no volume if it took the node's own radius. So it
takes the mean radius of the node's linear function, and each node then has its exact share.
"""

from math import pi

import ufl

from spall_fenics.forms.coefficients import to_middle_of
from spall_fenics.physics.ops import Value


def _radius_in_a_cell(mesh: Value) -> Value:
    """∫ r φ / ∫ φ over a triangle, at the corner where φ is 1."""
    return ufl.SpatialCoordinate(mesh)[0] + 0.75 * to_middle_of(mesh)[0]


def _radius_on_a_facet(mesh: Value) -> Value:
    """The same over an edge: a third of the way to its other end."""
    x, normal = ufl.SpatialCoordinate(mesh), ufl.FacetNormal(mesh)
    corners = [ufl.classes.CellVertices(mesh)[number, :] for number in range(3)]
    heights = [ufl.dot(x - corner, normal) for corner in corners]  # 0 but for the far corner
    far = sum(h * corner[0] for h, corner in zip(heights, corners, strict=True)) / sum(heights)
    both_ends = sum(corner[0] for corner in corners) - far
    return (x[0] + both_ends) / 3.0


def revolved(form: ufl.Form) -> ufl.Form:
    """With 2π r in each of its measures."""
    mesh, integrals = form.ufl_domain(), []
    for integral in form.integrals():
        radius = ufl.SpatialCoordinate(mesh)[0]
        if integral.metadata().get("quadrature_rule") == "vertex":
            is_in_a_cell = integral.integral_type() == "cell"
            radius = _radius_in_a_cell(mesh) if is_in_a_cell else _radius_on_a_facet(mesh)
        integrals.append(integral.reconstruct(integrand=2.0 * pi * radius * integral.integrand()))
    return ufl.Form(integrals)
