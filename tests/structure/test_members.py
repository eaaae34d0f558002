"""Spans and rings: closed forms with an elastic section, and whole runs in a fire."""

import numpy as np
import pytest
from pytest import approx

from benchmarks import opensees
from spall_fenics import InputError, load_case, run
from spall_fenics.case.loads import NationalTable
from spall_fenics.case.member import MemberTable
from spall_fenics.case.role import Size, role_of
from spall_fenics.runner import Job
from spall_fenics.runtime.ranks import alone
from spall_fenics.structure.frame_models import ring_model, span_model
from tests.helpers import refusal, shipped
from tests.structure.helpers import elastic_frame

DRY = "physics=conduction"
SIMPLE = (DRY, "mechanics.moment_kNm=0", "member.kind=span", "member.spans_m=[4]")
RING = {"kind": "ring", "radius_m": 3, "ground_modulus_MPa": 60, "ground_tension": True}


def elastic(keys, depth=0.3, **section):
    table = MemberTable(**keys)
    spans = role_of(table, None, NationalTable(), Size(depth, is_strip=True), False).spans
    model = span_model(spans, depth, (), table.elements) if spans else ring_model(table)
    return elastic_frame(model, float(table.load > 0), depth, **section)


@pytest.mark.parametrize(
    ("keys", "sag", "most", "least"),
    [
        ({"spans_m": [6]}, 5 / 384, 1 / 8, 0),
        ({"spans_m": [6], "ends": "fixed"}, 1 / 384, 1 / 24, -1 / 12),
        ({"spans_m": [6, 6]}, 1 / 185, 9 / 128, -1 / 8),
        ({"spans_m": [6, 6, 6]}, 0.00688, 0.08, -0.1),
    ],
)
def test_elastic_beams_have_their_closed_forms(keys, sag, most, least):
    frame, x = elastic({"kind": "span", "load_kN_m": 10} | keys)
    moments = frame.forces(x)[:, 2] / (1e4 * 6**2)
    assert -frame.displacements(x)[:, 1].min() == approx(sag * 1e4 * 6**4 / 67.5e6, rel=0.02)
    assert (moments.max(), min(moments.min(), 0)) == approx((most, least), rel=0.02, abs=1e-5)


@pytest.mark.parametrize(("joints", "share"), [(0, 1), (4, 1), (8, 1 / 4)])
def test_a_bedded_ring_has_its_closed_form(joints, share):
    # Light, since the closed form is of the first order.
    frame, x = elastic(RING | {"vertical_kPa": 40, "horizontal_kPa": 28, "joints": joints})
    exact = 12e3 * 9 / 4 / (1 + 20e6 * 81 / (9 * 67.5e6 * share))
    assert frame.forces(x)[[0, 18], 2] == approx([exact, -exact], rel=0.02)


@pytest.mark.parametrize(("strain", "pulls"), [(1e-3, False), (-1e-3, True), (-1e-3, False)])
def test_a_heated_ring_pushes_on_the_ground_which_does_not_pull(strain, pulls):
    keys = RING | {"vertical_kPa": 0, "horizontal_kPa": 0, "ground_tension": pulls}
    frame, x = elastic(keys, free=lambda y: strain)
    exact = strain / (1 / 9e9 + 1 / (20e6 * 9)) * (strain > 0 or pulls)
    assert -frame.forces(x)[:, 0] == approx(np.full(36, exact), rel=0.02, abs=1)


@pytest.mark.parametrize(("rise", "force", "moment"), [(0, -2585, 0), (100, -2511, -40.3)])
def test_annex_cc_7_the_restrained_steel_bar(rise, force, moment):
    def celsius(y):
        return 120 - rise * y

    frame, x = elastic(
        {"kind": "span", "spans_m": [1], "ends": "fixed", "load_kN_m": 0}
        | {"axial_stiffness_kN_m": 1e12},
        depth=0.1,
        width=0.1,
        E=lambda y: 210e9 * np.interp(celsius(y), [100, 200, 300], [1, 0.9, 0.8]),
        free=lambda y: 1.2e-5 * celsius(y) + 0.4e-8 * celsius(y) ** 2 - 2.416e-4,
    )
    assert frame.forces(x)[5, ::2] / 1e3 == approx([force, moment], rel=0.02, abs=1e-3)


def test_a_beam_curls_into_an_arc_without_any_force():
    frame, x = elastic({"kind": "span", "spans_m": [6], "load_kN_m": 0}, free=lambda y: -0.045 * y)
    radius = 0.15 / 0.045
    assert frame.displacements(x)[-1, 0] == approx(2 * radius * np.sin(3 / radius) - 6, rel=0.01)
    assert np.abs(frame.forces(x)).max() < 1


def test_the_tangent_is_the_derivative_of_the_forces():
    frame, x = elastic(RING | {"vertical_kPa": 400, "horizontal_kPa": 0, "joints": 6})
    rng = np.random.default_rng(0)
    x, move = x + 0.01 * rng.normal(size=x.shape), 1e-7 * rng.normal(size=x.shape)
    change = frame.resistance(x + move)[0] - frame.resistance(x - move)[0]
    assert 2 * frame.resistance(x)[1][0] @ move[0] == approx(
        change[0], abs=1e-6 * abs(change).max()
    )


def test_a_simple_span_falls_when_its_section_does():
    span = shipped("floor", *SIMPLE, "member.load_kN_m=19").summary
    section = shipped("floor", DRY, "mechanics.moment_kNm=38").summary
    assert span["collapse_time_min"] == approx(section["collapse_time_min"], rel=0.05)
    assert span["failure"]["manner"] == "the limits on deflection"
    assert span["failure"]["place"].startswith("2.00 m")
    assert 0.9 < span["rating"]["R"]["minutes"] / span["collapse_time_min"] < 1


@pytest.mark.slow
def test_the_fall_of_a_span_whose_bars_tear_is_always_found():
    for load in np.linspace(18, 25, 40):
        case = load_case("floor", [*SIMPLE, f"member.load_kN_m={load}"])
        assert run(case, allowance=False).summary["status"] == "collapsed", load


HEAVY = (DRY, "member.load_kN_m=17", "time.duration_min=240")
CRUSHED = (DRY, "member.ends=fixed", "member.spans_m=[6]", "member.load_kN_m=50")
CRUSHED += ("reinforcement.1.from_m=", "reinforcement.1.to_m=", "reinforcement.1.diameter_mm=20")
CRUSHED += ("faces.exposed.fire=hydrocarbon", "time.duration_min=240")


@pytest.mark.parametrize(
    "changes", [pytest.param(HEAVY, marks=pytest.mark.slow), CRUSHED], ids=["sagging", "softening"]
)
def test_halving_the_elements_hardly_moves_the_failure(changes):
    usual, fine = (shipped("two-span", *changes, *n).summary for n in ((), ("member.elements=32",)))
    assert usual["status"] == fine["status"] == "collapsed"
    assert usual["failure"]["minutes"] == approx(fine["failure"]["minutes"], rel=0.03)
    assert usual["collapse_time_min"] == approx(fine["collapse_time_min"], rel=0.03)


@pytest.mark.slow
def test_statics_hold_as_the_fire_moves_the_moments_to_the_support():
    cold, *_, hot = shipped("two-span", *HEAVY).summary["shapes"][:3]
    assert min(hot["moment_kNm"]) < 1.1 * min(cold["moment_kNm"])
    for shape in (cold, hot):
        x, M = (np.array(shape[name]) for name in ("along_m", "moment_kNm"))
        x, M = x[x <= 5], M[x <= 5]
        assert approx(17 * x * (5 - x) / 2 + M[-1] * x / 5, abs=0.5) == M


@pytest.mark.slow
def test_where_top_bars_stop_too_soon_a_hinge_forms_and_it_stands():
    short = shipped("two-span", *HEAVY, "reinforcement.1.from_m=3.6", "reinforcement.1.to_m=6.4")
    at_an_hour = short.summary["shapes"][2]
    x, M = at_an_hour["along_m"], at_an_hour["moment_kNm"]
    assert abs(np.interp(3.6 + 0.169, x, M)) < 0.15 * -min(M)
    assert short.summary["failure"]["manner"] != "shear"
    assert short.summary["failure"]["minutes"] > 90


def test_restraint_presses_a_span_and_makes_it_spall_more():
    changes = (
        *SIMPLE[1:],
        "member.load_kN_m=9",
        "time.duration_min=30",
        "initial.moisture_percent=4.5",
    )
    free, held = (
        shipped("floor", *changes, f"member.axial_stiffness_kN_m={k}").summary for k in (0, 1e6)
    )
    assert held["force_kN"] > 300 > 5 > free["force_kN"]
    assert held["spalling_depth_mm"] > free["spalling_depth_mm"] + 3


def test_a_rings_own_forces_drive_its_spalling():
    loads = ((), ("member.vertical_kPa=1000", "member.horizontal_kPa=700"))
    usual, deep = (shipped("ring", "time.duration_min=6", *load) for load in loads)
    assert deep.summary["spalling_depth_mm"] > usual.summary["spalling_depth_mm"] > 0
    assert "was fitted on loads of up to 0.25" in " ".join(deep.summary["warnings"])
    assert 400 * 3.15 < usual.history["force_kN"][0] < 1.1 * 400 * 3.15


def test_a_fire_at_the_crown_bends_the_ring_there():
    changes = (DRY, "time.duration_min=30", "member.heated_deg=90")
    cold, hot = (np.array(s["moment_kNm"]) for s in shipped("ring", *changes).summary["shapes"])
    assert cold[0] == approx(cold[-1], rel=0.01)
    assert hot[0] < hot[-1] - 20


@pytest.mark.parametrize("seed", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_random_spans_read_alike_from_either_end_and_never_gain_from_load(seed):
    rng = np.random.default_rng(seed)
    spans, load = rng.uniform(3, 6, 2).round(1).tolist(), rng.uniform(6, 10)
    whole = (DRY, "reinforcement.1.from_m=", "reinforcement.1.to_m=", "time.duration_min=30")
    usual, turned, heavier = (
        shipped("two-span", *whole, f"member.spans_m={own}", f"member.load_kN_m={w}").summary
        for own, w in ((spans, load), (spans[::-1], load), (spans, 1.3 * load))
    )
    for name in ("deflection_mm", "min_moment_kNm", "capacity_kN_m"):
        assert turned[name] == approx(usual[name], rel=0.01)
    assert heavier["deflection_mm"] > usual["deflection_mm"]
    assert heavier["capacity_kN_m"] / 1.3 < usual["capacity_kN_m"]


@pytest.mark.slow
def test_a_span_resumes_to_the_same_answer():
    changes = [DRY, "time.duration_min=30"]
    run(load_case("two-span", changes), "out", report=False, allowance=False)
    longer = load_case("two-span", [DRY, "time.duration_min=60"])
    resumed = run(longer, "out", resume=True, report=False, allowance=False).history
    whole = shipped("two-span", DRY, "time.duration_min=60").history
    assert resumed["deflection_mm"] == approx(whole["deflection_mm"], rel=0.01)


def test_a_member_refuses_what_does_not_belong_to_it():
    assert "works out its own forces" in refusal("two-span", {"mechanics.moment_kNm": 5})
    assert "member.joints: is not for a span" in refusal("two-span", {"member.joints": 6})
    assert "beyond the member's end" in refusal("two-span", {"reinforcement.1.to_m": 11})
    assert "is for a slab or a beam" in refusal("floor", {"reinforcement.0.to_m": 3})
    with pytest.raises(InputError, match=r"member.load_kN_m: the member cannot carry 40 kN/m"):
        run(load_case("two-span", {"member.load_kN_m": 40}))


@pytest.mark.slow
@pytest.mark.skipif(not opensees.PROGRAM, reason="OpenSees is not on the PATH")
@pytest.mark.parametrize("slab", opensees.SLABS)
def test_slabs_beside_opensees(slab):
    pair = opensees.compare(slab)
    ours, theirs = pair.deflections([30, 60, 90])
    assert ours == approx(theirs, rel=0.15)
    failure = pair.result.summary["failure"]
    if slab != "two-span":
        assert failure["minutes"] == approx(pair.failure_minutes, rel=0.1)
    else:  # ours gives way at a support, which none of OpenSees' sections can
        assert failure["place"].startswith("4.00")
        assert failure["minutes"] < (pair.failure_minutes or pair.minutes[-1])


def test_a_span_whose_bars_stop_is_also_run_under_its_own_weight():
    stopping = shipped("two-span", DRY, "criteria.rating=R30", "time.duration_min=30").summary
    lighter = stopping["under_own_weight"]
    assert lighter["load_kN_m"] == approx(0.2 * 23, rel=0.05)
    assert stopping["passed"] and not lighter["failure"]


def test_a_brief_run_fails_by_the_limits_on_deflection_as_a_whole_one_does():
    changes = (*SIMPLE, "member.load_kN_m=13", "time.duration_min=180")
    case = load_case("floor", changes).model_copy(update={"criteria": None})
    whole, brief = (Job(case, alone()).simulate(brief=b).result.summary for b in (False, True))
    assert whole["failure"]["manner"] == "the limits on deflection"
    assert brief["rating"]["R"]["minutes"] == approx(whole["failure"]["minutes"])


def test_a_crack_where_top_bars_stop_does_not_end_the_capacity():
    """Each span can still carry what it would on simple supports."""
    bottom = {"diameter_mm": 12, "spacing_mm": 175, "depth_mm": 31}
    top = {"diameter_mm": 12, "spacing_mm": 150, "depth_mm": 189}
    slab = {"physics": "conduction", "geometry.thickness_mm": 220, "mechanics": None}
    slab |= {"criteria.rating": "R60", "time.duration_min": 60}

    def capacity(spans, *bars):
        member = {"kind": "span", "spans_m": spans, "load_kN_m": 5.5}
        case = load_case("floor", slab | {"member": member, "reinforcement": [bottom, *bars]})
        return run(case, allowance=False).summary["rated_capacity_kN_m"]

    over_supports = (top | {"from_m": at - 1.8, "to_m": at + 1.8} for at in (6, 12))
    assert capacity([6, 6, 6], *over_supports) > 0.95 * capacity([6])
