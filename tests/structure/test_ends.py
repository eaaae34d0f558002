"""Columns and walls between real ends, against Euler and against their buckling lengths."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.member.supports import Spans
from spall_fenics.structure.equilibrium import balance
from spall_fenics.structure.frame import Frame
from spall_fenics.structure.frame_models import span_model
from spall_fenics.structure.mechanics import restraint_of
from spall_fenics.structure.member import Member
from tests.structure.helpers import column, elastic_section, mat, uniformly_hot

FIXED, PROPPED, PINNED = ["fixed", "fixed"], ["pinned", "fixed"], ["pinned", "pinned"]
CANTILEVER = ["fixed", "free"]
EULER = [(FIXED, 0.5), (PROPPED, np.pi / 4.4934), (PINNED, 1), (CANTILEVER, 2)]
EI = 30e9 * 0.3**3 / 12  # of the elastic section


def storey(height, ends):
    return {"member.kind": "column", "member.height_m": height, "member.ends": ends}


def wall(ends, changes=None):
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "member": {"kind": "wall", "height_m": 3, "ends": ends},
        "geometry": {"thickness_mm": 140},
        "reinforcement": [mat(10, 200, "both", cover=20)],
        "mechanics": {"load_kN": 790},
        "criteria": {"rating": "REI90"},
    }
    return load_case(data, changes)


def minutes(case):
    return run(case, allowance=False).summary["rating"]["R"]["minutes"]


@pytest.mark.parametrize(("ends", "factor"), EULER)
def test_an_elastic_wall_buckles_at_eulers_load(ends, factor):
    structure = Member(wall(ends)).structure.made_of(elastic_section())
    x = structure.slack()
    softening, stiffness = structure.loading(x)[2], structure.resistance(x)[1][0]
    critical = 790e3 / np.linalg.eigvals(np.linalg.solve(stiffness, softening)).real.max()
    assert critical == approx(np.pi**2 * EI / (3 * factor) ** 2, rel=0.002)


@pytest.mark.parametrize(("ends", "moment"), [(FIXED, 1), (PROPPED, 1.5), (PINNED, 0)])
def test_ends_that_hold_it_turn_its_bowing_into_moments(ends, moment):
    section = elastic_section(free=lambda y: -1e-3 * y)
    structure = Member(wall(ends)).structure.made_of(section)
    structure = replace(structure, loads=0 * structure.loads)
    planes = structure.planes(balance(structure, structure.slack()))
    assert -section.response(planes)[0][0, 0, 1] / (EI * 2e-3 / 0.3) == approx(moment, abs=1e-3)


@pytest.mark.parametrize("celsius", [20, 500])
@pytest.mark.parametrize(("ends", "factor"), EULER)
def test_a_column_carries_what_its_buckling_length_does(ends, factor, celsius):
    bent = {"mechanics.eccentricity_mm": 40}
    pinned = column(bent | {"mechanics.buckling_length_m": 4})
    held = column(bent | storey(4 / factor, ends))
    assert uniformly_hot(held, celsius) == approx(uniformly_hot(pinned, celsius), rel=0.02)


def test_a_propped_column_lasts_as_long_as_its_buckling_length_does():
    rated = {"criteria.rating": "R60", "output.interaction_times_min": []}
    pinned = minutes(column(rated | {"mechanics.buckling_length_m": 2.8}))
    assert minutes(column(rated | storey(4, PROPPED))) == approx(pinned, rel=0.02)


def test_a_wall_that_its_floors_hold_lasts_its_class():
    assert minutes(wall(PINNED)) < 20 < minutes(wall(PROPPED)) < 90 < minutes(wall(FIXED))
    assert [restraint_of(wall(ends), False) for ends in (FIXED, PINNED)] == ["no-bending", "free"]


def falls_at(structure, thickness=0.14):
    """The depth in mm that the heat has reached. The face is at 20 °C and 25 K for each mm."""
    section, x = structure.section, structure.slack()
    for reach in np.arange(0, 60, 0.25):
        hot = {}
        for name in ("concrete", "steel"):
            fibres = getattr(section, name)
            depth = 1e3 * (thickness / 2 - fibres.levers[1])
            T = 293.15 + 25 * reach * np.exp(-depth / max(reach, 1))
            hot[name] = replace(fibres, material=fibres.material.heated(T, T))
        trial = structure.made_of(replace(section, **hot))
        if (x := balance(trial, x)) is None:
            return reach
        section = trial.section.committed(trial.planes(x))
    raise AssertionError("It stands.")


def test_a_propped_wall_falls_when_one_of_beam_elements_does():
    """The fire is on one side, so no buckling length can stand for it."""
    member, N, e = Member(wall(["fixed", "pinned"])), 790e3, 0.02
    model = span_model(Spans((3.0,), ("fixed", "pinned"), (0.0,)), 0.14, [0.9])
    no_moment, times = np.abs(model.nodes[:, 0] - 0.9).argmin(), []
    for way in (1, -1):
        loads = np.zeros(model.loads.shape)
        loads[-1, 0], loads[-1, 2], loads[no_moment, 2] = -N, way * N * e, -2 * way * N * e
        cold, stiffness = member.as_cast, member.as_cast.elastic_stiffness[1, 1]
        times.append(falls_at(Frame(replace(model, loads=loads), cold, cold, 0.14, 4e6, stiffness)))
    assert falls_at(member.structure) == approx(min(times), rel=0.05)


def test_each_axis_has_its_own_length():
    def carries(width, height, lengths):
        sides = {"geometry.width_mm": width, "geometry.height_mm": height}
        return uniformly_hot(column(sides | lengths | {"mechanics.min_eccentricity_mm": 20}), 20)

    main, side = "mechanics.buckling_length_m", "mechanics.side_buckling_length_m"
    braced = carries(200, 400, {main: 6, side: 2})
    assert braced == approx(carries(400, 200, {main: 2, side: 6}), rel=0.01)
    assert braced > 1.5 * carries(200, 400, {main: 6})
    assert carries(200, 400, {main: 6, side: 6}) == approx(carries(200, 400, {main: 6}))
    assert carries(200, 400, storey(12, FIXED) | {side: 2}) == approx(braced, rel=0.01)
