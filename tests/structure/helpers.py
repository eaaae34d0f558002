from dataclasses import replace

import numpy as np

from spall_fenics import load_case
from spall_fenics.structure.member import Member

SIDES = ("left", "right", "bottom", "top")


def heated(member, celsius, section=None):
    """Its section at one temperature throughout."""
    section, parts = section or member.as_cast, {}
    for name in ("concrete", "steel"):
        if fibres := getattr(section, name):
            T = np.full(fibres.levers.shape[1], 273.15 + celsius)
            parts[name] = replace(fibres, material=fibres.material.heated(T, T))
    return replace(section, **parts)


def uniformly_hot(case, celsius):
    """The capacity, in the unit of the load."""
    member = Member(case)
    return member.load * member.load_factor_afresh(heated(member, celsius))


def bars(diameter, **place):
    return {"diameter_mm": diameter, "yield_MPa": 500} | place


def column(changes=None, fire="iso834"):
    """300 mm square, by conduction on coarse cells."""
    square = {"shape": "rectangle", "width_mm": 300, "height_mm": 300, "surface_cell_mm": 6}
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "geometry": square,
        "faces": {side: {"fire": fire} for side in SIDES},
        "reinforcement": [bars(20, bars=[2, 2], depth_mm=45)],
        "mechanics": {"load_kN": 1000},
        "time": {"duration_min": 240},
    }
    return load_case(data, changes)


def polygon(corners, at, changes=None):
    """Corners and bars are complex numbers, in mm."""

    def pairs(points):
        return [[z.real, z.imag] for z in np.array(points).tolist()]

    outline = {"shape": "polygon", "vertices_mm": pairs(corners), "edges": ["all"] * len(corners)}
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "geometry": outline | {"surface_cell_mm": 7},
        "faces": {"all": {"fire": "iso834"}},
        "reinforcement": [bars(16, at_mm=pairs(at))],
        "time": {"duration_min": 240},
    }
    return load_case(data, changes)


def plain_wall(changes=None):
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "geometry": {"thickness_mm": 100},
        "faces": {"exposed": {"fire": "iso834"}, "unexposed": {}},
        "mechanics": {"load_kN": 250, "buckling_length_m": 3},
        "criteria": {"rating": "R15"},
        "time": {"duration_min": 360},
    }
    return load_case(data, changes)
