"""Cantilevers, point loads and patterns: against PyCBA when cold, and in whole runs."""

import numpy as np
import pycba
import pytest
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.member.supports import PointLoad, Spans
from spall_fenics.structure.frame_models import span_model
from spall_fenics.structure.member import Member, refuse_overload
from spall_fenics.structure.readings import sag_unit
from tests.structure.helpers import checks_by_name, elastic_frame, mat, steps_of

HELD = {"pinned": [-1, 0], "fixed": [-1, -1], "free": [0, 0]}
ENDS = [(left, right) for left in HELD for right in HELD]


def random_spans(seed):
    rng, ends = np.random.default_rng(seed), ENDS[seed % len(ENDS)]
    least = 1 + ends.count("free") - ("fixed" in ends and "free" in ends)
    lengths = rng.uniform(4, 8, least + seed // len(ENDS)).round(1)
    lengths[[0, -1]] *= [0.3 if end == "free" else 1 for end in ends]
    points = [PointLoad(at, rng.uniform(5, 40)) for at in rng.uniform(0, lengths.sum(), seed % 4)]
    return Spans(tuple(lengths), ends, tuple(rng.uniform(2, 12, len(lengths))), tuple(points))


def by_pycba(spans):
    """The reactions, and the moments along it."""
    edges, count = spans.edges_m, len(spans.lengths_m)
    restraints = HELD[spans.ends[0]] + HELD["pinned"] * (count - 1) + HELD[spans.ends[1]]
    loads = [[number, 1, load] for number, load in enumerate(spans.loads_kN_m, start=1)]
    for point in spans.points:
        number = int(np.searchsorted(edges, point.at_m))
        loads.append([number, 2, point.kN, point.at_m - edges[number - 1]])
    beam = pycba.BeamAnalysis(list(spans.lengths_m), 1e5, restraints, loads)
    beam.analyze(npts=2000)
    is_vertical = np.flatnonzero(restraints) % 2 == 0
    along = [(own.x[1:-1], own.M[1:-1]) for own in beam.beam_results.vRes]
    return np.array(beam.beam_results.R)[is_vertical], np.concatenate(along, axis=1)


@pytest.mark.parametrize("seed", range(27))
def test_cold_forces_are_those_of_pycba(seed):
    spans = random_spans(seed)
    frame, x = elastic_frame(span_model(spans, 0.3))
    forces, (reactions, (along, moments)) = frame.forces(x), by_pycba(spans)
    ours = 1e-3 * frame.reactions(x, forces)[frame.model.is_held[:, 1]]
    assert ours == approx(reactions, abs=0.01 * reactions.max())
    theirs = np.interp(frame.model.along, along, moments)
    assert 1e-3 * forces[:, 2] == approx(theirs, abs=0.01 * np.abs(moments).max())
    assert 1e-3 * np.abs(forces[:, 2]).max() == approx(np.abs(moments).max(), rel=0.01)


def slab(member, loads, bars, changes=None):
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "member": {"kind": "slab"} | member,
        "geometry": {"thickness_mm": 200},
        "loads": loads,
        "reinforcement": bars,
        "criteria": {"rating": "R60"},
    }
    return load_case(data, changes)


def cold_shear(case):
    member = Member(case)
    return member.shear_check(member.equilibrium(member.as_cast))


@pytest.mark.parametrize("at", [0.1, 1.0])
def test_only_the_spread_load_goes_straight_into_a_support(at):
    loads = {"dead_kPa": 5, "points": [{"at_m": at, "dead_kN": 40}]}
    shear = cold_shear(slab({"spans_m": 4}, loads, [mat(12, 100)]))
    assert shear["V_Ed_kN"] == approx(10 * (2 - 0.169) + 40 * (4 - at) / 4, rel=0.01)


@pytest.mark.parametrize("ends", [["fixed", "free"], ["free", "fixed"]])
def test_a_cantilever_hogs_on_its_hot_soffit(ends):
    tip = {"at_m": 2 * ends.index("free"), "dead_kN": 5}
    case = slab({"spans_m": 2, "ends": ends}, {"points": [tip]}, [mat(12, 150, "top")])
    assert sag_unit(case, 1.0) == approx(4**2 / 0.2)
    result = run(case, allowance=False)
    load = checks_by_name(result)["Spread load, with its point loads in proportion"]
    steps, force = steps_of(load), 754 * 500
    assert steps.keys() == {"M′_Ed,fi", "M′_Rd,fi"}
    assert steps["M′_Ed,fi"] == approx(5 * 2**2 / 2 + 5 * 2, rel=0.01)
    # The isotherm method leaves out the 22 mm that are over 500 °C, though they still carry some.
    cold, isotherm = (1e-6 * force * (169 - lost - force / 60e3) for lost in (0, 22))
    assert isotherm < steps["M′_Rd,fi"] < 0.95 * cold
    assert load.utilisation == approx(steps["M′_Ed,fi"] / steps["M′_Rd,fi"], rel=0.02)


def test_a_hinge_that_has_yielded_is_stated_but_is_no_utilisation():
    bars = [mat(10, 150), mat(10, 150, "top")]
    result = run(slab({"spans_m": [5, 5]}, {"dead_kPa": 0}, bars), allowance=False)
    steps = steps_of(checks_by_name(result)["Load"])
    assert steps["M′_Ed,fi"] == approx(steps["M′_Rd,fi"], rel=0.03)
    assert steps["M_Ed,fi"] < 0.5 * steps["M_Rd,fi"]
    assert result.summary["passed"] and result.summary["utilisation"] < 0.6


def test_a_span_that_falls_states_its_moments_then():
    bars = [mat(10, 150, cover=10)]
    case = slab({"spans_m": 3}, {"dead_kPa": 25}, bars, {"geometry.thickness_mm": 250})
    result = run(case, allowance=False)
    (fallen,) = (check for check in checks_by_name(result).values() if check.state == "not met")
    steps = steps_of(fallen)
    assert steps["M_Ed,fi"] == approx(31.25 * 3**2 / 8, rel=0.02)
    assert steps["M_Rd,fi"] == approx(steps["M_Ed,fi"], rel=0.02)


def test_a_pattern_that_it_cannot_carry_cold_is_refused():
    """Only the load on the overhang keeps the span behind it from sagging too much."""
    member = {"spans_m": [5, 2.5], "ends": ["pinned", "free"]}
    loads, bars = {"imposed_kPa": 10, "psi": 1}, [mat(10, 200), mat(16, 150, "top", from_m=3)]
    refuse_overload(slab(member, loads | {"imposed_on": [1, 2]}, bars))
    with pytest.raises(InputError, match=r"loads: .* 15 kN/m² .* with the imposed load on span 1"):
        refuse_overload(slab(member, loads, bars))


def test_a_continuous_slab_whose_hinges_break_still_carries_what_simple_spans_do():
    bars = {"diameter_mm": 10, "spacing_mm": 150}
    changes = {
        "physics": "conduction",
        "geometry.thickness_mm": 180,
        "reinforcement": [bars | {"cover_mm": 35}, bars | {"cover_mm": 20, "face": "top"}],
        "criteria.rating": "R120",
        "time.duration_min": 120,
    }
    continuous, simple = (
        run(load_case("new-slab", changes | {"member.spans_m": spans}), allowance=False).history
        for spans in ([5.4, 5.4], 5.4)
    )
    # A second peak that is under a tenth higher than the first is not looked for.
    assert (1.1 * continuous["capacity_kN_m"] >= simple["capacity_kN_m"]).all()
