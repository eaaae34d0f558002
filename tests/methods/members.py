"""Members of C30/37 that are asked for R 90, by conduction."""

from spall_fenics.case.load import build_case
from tests.helpers import FIRE, all_heated


def bars(diameter, **place):
    return {"diameter_mm": diameter, "yield_MPa": 500, **place}


def _member(geometry, faces, reinforcement, mechanics, changes):
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "geometry": geometry,
        "faces": faces,
        "reinforcement": reinforcement,
        "mechanics": {"restraint": "free", **mechanics},
        "criteria": {"rating": "R90"},
        "time": {"duration_min": 90},
    }
    if changes and "member" in changes:
        del data["mechanics"]
    return build_case(data, changes, "member")


def _rectangle(width, height):
    return {"shape": "rectangle", "width_mm": width, "height_mm": height, "surface_cell_mm": 5}


def slab(changes=None):
    """Its M_Rd is 34.0 kNm/m."""
    faces = {"exposed": dict(FIRE), "unexposed": {}}
    steel = [bars(12, depth_mm=30, spacing_mm=147)]
    return _member({"thickness_mm": 140}, faces, steel, {"moment_kNm": 20}, changes)


def beam(changes=None):
    faces = all_heated() | {"top": {"insulated": True}}
    steel = [bars(20, depth_mm=45, bars=[2, 1])]
    return _member(_rectangle(200, 400), faces, steel, {"moment_kNm": 40}, changes)


def column(changes=None):
    steel = [bars(20, depth_mm=50, bars=[3, 3])]
    return _member(_rectangle(300, 300), all_heated(), steel, {"load_kN": 1200}, changes)
