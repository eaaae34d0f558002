from dataclasses import dataclass, replace

import numpy as np

from spall_fenics import load_case
from spall_fenics.structure.equilibrium import balance
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.member import Member
from spall_fenics.structure.section import Fibres, FibreSection
from spall_fenics.verdict.check import of_analysis

SIDES = ("left", "right", "bottom", "top")


@dataclass(frozen=True)
class Elastic:
    modulus: np.ndarray
    free_strain: np.ndarray

    def stress(self, strain):
        return self.modulus * (strain - self.free_strain), self.modulus + 0 * strain


def elastic_section(depth=0.3, width=1.0, E=lambda y: 30e9, free=lambda y: 0.0):
    """The functions take y from −1 at the exposed face to 1."""
    y = (np.arange(200) + 0.5) / 100 - 1
    levers, areas = np.array([1 + 0 * y, -0.5 * depth * y]), np.full(200, depth * width / 200)
    return FibreSection(Fibres(Elastic(E(y) + 0 * y, free(y) + 0 * y), levers, areas))


def elastic_frame(model, factor=1.0, depth=0.3, **more):
    """With its equilibrium."""
    section = elastic_section(depth, **more)
    frame = Frame(model, section, section, depth, 1e5, section.elastic_stiffness[1, 1])
    return frame, balance(frame, frame.slack(), factor)


def mat(diameter, spacing, face="bottom", cover=25, **more):
    return {"diameter_mm": diameter, "spacing_mm": spacing, "face": face, "cover_mm": cover} | more


def checks_by_name(result):
    """Those of the analysis, under the given load."""
    checks = of_analysis(result.answer.checks)
    return {check.name: check for check in checks if check.load_case == "given load"}


def steps_of(check):
    return {step.symbol: step.value for step in check.steps}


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
