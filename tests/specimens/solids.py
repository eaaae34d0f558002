"""Blocks and gmsh solids of the concrete and the heater of `kalifa`."""

from spall_fenics import load_case
from spall_fenics.case.load import case_data
from spall_fenics.runtime.libraries import gmsh_model
from tests.helpers import CLOSED

SIDES = ("left", "right", "front", "back")


def block(changes=None, sides=None):
    """The shipped one, with these tables for its four narrow sides."""
    faces = {f"faces.{name}": dict(sides) for name in SIDES} if sides is not None else {}
    return load_case("kalifa-block", faces | (changes or {}))


def write_mesh(path, boxes, size, groups, holes=(), options=None):
    """`boxes` are named volumes (x, y, z, dx, dy, dz) in mm, and `holes` balls (x, y, z, r).
    `groups` names the face of a surface from its middle, or gives None."""
    with gmsh_model() as gmsh:
        model, occ = gmsh.model, gmsh.model.occ
        tags = [(3, occ.addBox(*box)) for box in boxes.values()]
        for hole in holes:
            tags, _ = occ.cut(tags, [(3, occ.addSphere(*hole))])
        if len(tags) > 1:
            tags, _ = occ.fragment(tags, [])
        occ.synchronize()
        for name, (_, tag) in zip(boxes, tags, strict=True):
            model.addPhysicalGroup(3, [tag], name=name)
        faces = {}
        for _, tag in model.getEntities(2):
            faces.setdefault(
                groups(*(round(c, 6) for c in occ.getCenterOfMass(2, tag))), []
            ).append(tag)
        for name in filter(None, faces):
            model.addPhysicalGroup(2, faces[name], name=name)
        for key, value in ({"MeshSizeMin": size, "MeshSizeMax": size} | (options or {})).items():
            gmsh.option.setNumber(f"Mesh.{key}", value)
        model.mesh.generate(3)
        gmsh.write(str(path))
    return path


def column_mesh(path, size=20, **more):
    """30 × 120 × 30 mm, heated at y = 0, with a joint 20 mm under that."""
    boxes = {"skin": (0, 0, 0, 30, 20, 30), "core": (0, 20, 0, 30, 100, 30)}
    ends = {0: "exposed", 120: "unexposed"}
    return write_mesh(path, boxes, size, lambda x, y, z: ends.get(y, "sides"), **more)


def column(path, changes=None):
    """The wall `kalifa`, as that mesh with closed sides."""
    data = case_data(load_case("kalifa"))
    data["geometry"] = {"file": str(path), "length_unit": "mm"}
    data["faces"]["sides"] = dict(CLOSED)
    data["output"] = {"points_mm": {f"{y}mm": [15, y, 15] for y in range(10, 51, 10)}}
    return load_case(data, changes)


def gauge_peaks(result):
    return [result.history[f"P_{depth}mm_MPa"].max() for depth in range(10, 51, 10)]
