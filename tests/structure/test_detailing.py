"""Shear, bars that stop, ductility and pits: members that stand, stand, and those that fall, fall.

The expected values are sums by hand on the clauses.
"""

import json

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.case.cautions import input_warnings
from spall_fenics.codes.en1992_1_2_2004.steel import proof_share
from spall_fenics.runner import Job
from spall_fenics.runtime.ranks import alone
from spall_fenics.structure.equilibrium import Unsettled
from spall_fenics.structure.findings import LocalCheck
from spall_fenics.structure.member import Member
from tests.helpers import FIRE, refusal
from tests.structure.helpers import bars, column

LINKS = {"diameter_mm": 8, "spacing_mm": 200}


def member(geometry, faces, rows, rating, minutes, tables):
    data = {"physics": "conduction", "concrete": {"grade": "C30/37"}, "geometry": geometry}
    data |= {"faces": faces, "criteria": {"rating": rating}, "time": {"duration_min": minutes}}
    return load_case(data | ({"reinforcement": rows} if rows else {}) | tables)


def slab(thickness, rows, spans, load, minutes=200, **keys):
    faces, span = {"exposed": FIRE, "unexposed": {}}, on(spans, load, **keys)
    return member({"thickness_mm": thickness}, faces, rows, "R90", minutes, span)


def beam(height, rows, rating, minutes, **tables):
    shape = {"shape": "rectangle", "width_mm": 300, "height_mm": height}
    faces = {"left": FIRE, "right": FIRE, "bottom": FIRE, "top": {"insulated": True}}
    return member(shape, faces, rows, rating, minutes, {"links": LINKS} | tables)


def on(spans, load, **keys):
    return {"member": {"kind": "span", "spans_m": spans, "load_kN_m": load} | keys}


def mat(diameter, depth, spacing, **keys):
    return bars(diameter, depth_mm=depth, spacing_mm=spacing, **keys)


def row(diameter, level, across, **keys):
    return bars(diameter, at_mm=[[x, level] for x in across], **keys)


def briefly(case):
    return Job(case, alone()).simulate(brief=True).result.summary


def minutes(case):
    return briefly(case)["rating"]["R"]["minutes"]


def warned(case, words):
    return any(words in warning for warning in input_warnings(case))


def test_a_pinned_end_has_its_links_and_bottom_bars():
    found = briefly(beam(550, [bars(20, depth_mm=50, bars=[4, 1])], "R15", 90, **on([6], 29)))
    assert found["failure"] is None
    assert found["shear"]["V_Ed_kN"] == approx(29 * (3 - 0.5), rel=0.01)
    assert found["shear"]["V_Rd_kN"] == approx(
        283 * proof_share(found["shear"]["links_C"]).value, 0.02
    )


def test_a_simple_beam_without_top_bars_fails_in_its_span_and_not_at_its_pins():
    rows = [row(25, 52, (52, 117, 183, 248))]
    span = briefly(beam(650, rows, "R90", 180, links=LINKS | {"spacing_mm": 80}, **on([6.8], 45)))
    alone = beam(650, rows, "R90", 180, mechanics={"moment_kNm": 45 * 6.8**2 / 8})
    assert span["failure"]["minutes"] == approx(minutes(alone), rel=0.03)
    assert span["failure"]["place"].startswith("3.")


def test_a_slab_with_top_bars_over_three_tenths_outlasts_its_class_with_or_without_a_wire():
    rows = [mat(10, 25, 175), mat(12, 154, 175, from_m=3.5, to_m=6.5)]
    plain, wired = (slab(180, own, [5, 5], 7.5) for own in (rows, [*rows, mat(1, 154, 5000)]))
    assert 90 < minutes(plain) == approx(minutes(wired), rel=0.01)
    assert not warned(plain, "top bars")


def test_two_spans_without_top_bars_last_as_one_does():
    two, one = (minutes(slab(200, [mat(12, 36, 175)], spans, 9)) for spans in ([5, 5], [5]))
    assert two == approx(one, rel=0.03) and one == approx(158, rel=0.03)


def test_hangers_hardly_change_a_continuous_beam():
    rows = [row(20, 40, (45, 150, 255)), row(20, 455, (45, 115, 185, 255), from_m=4.2, to_m=7.8)]
    hangers = [row(12, 455, (45, 255), to_m=4.2), row(12, 455, (45, 255), from_m=7.8)]
    bare, hung = (
        minutes(beam(500, own, "R120", 200, **on([6, 6], 32))) for own in (rows, rows + hangers)
    )
    assert 80 < hung == approx(bare, rel=0.1)


def test_under_its_own_weight_a_continuous_slab_stands_and_lifts_at_its_ends():
    changes = {"physics": "conduction", "member.load_kN_m": 4.6, "time.duration_min": 90}
    light, loaded = (
        briefly(load_case("two-span", changes | own)) for own in ({}, {"member.load_kN_m": 14})
    )
    assert light["failure"] is None and light["status"] == "completed"
    assert any("pulls the member down" in warning for warning in light["warnings"])
    assert not any("pulls the member down" in warning for warning in loaded["warnings"])


def test_the_reactions_of_two_spans_are_three_and_ten_eighths():
    whole = Member(slab(200, [mat(12, 36, 175), mat(12, 164, 175)], [5, 5], 4))
    equilibrium = whole.equilibrium(whole.as_cast)
    reactions = equilibrium.trial.reactions(equilibrium.x, equilibrium.forces)[
        equilibrium.trial.model.is_held[:, 1]
    ]
    assert reactions == approx(4e3 * 5 * np.array([3, 10, 3]) / 8, rel=0.02)


def curtailed(stop, load):
    inner = row(20, 50, (117, 183), from_m=stop, to_m=6 - stop)
    rows = [row(20, 50, (50, 250)), inner, row(10, 500, (50, 250))]
    return beam(550, rows, "R90", 130, **on([6], load))


@pytest.mark.parametrize(("stop", "load"), [(1.0, 41), (1.3, 36)])
def test_bars_that_stop_carry_the_moment_of_a_depth_further_on(stop, load):
    found = briefly(curtailed(stop, load))
    failure, x = found["failure"], stop + 0.5
    assert found["status"] == "collapsed" and failure["minutes"] < 90
    check = LocalCheck.from_plain(json.loads(json.dumps(failure["check"])))
    assert check.name == "bars that stop" and check.utilisation == approx(1, abs=0.01)
    assert check.effect == approx(load * x * (6 - x) / 2, rel=0.02)


@pytest.mark.parametrize("lap", [-1e-9, 0, 0.3])
def test_bars_that_others_take_over_from_leave_no_gap(lap):
    through = slab(200, [mat(12, 36, 150)], [5], 9)
    spliced = slab(200, [mat(12, 36, 150, to_m=2 + lap), mat(12, 36, 150, from_m=2)], [5], 9)
    whole, in_two = (Member(case) for case in (through, spliced))
    assert in_two.load_factor_afresh(in_two.as_cast) == approx(
        whole.load_factor_afresh(whole.as_cast), rel=0.02
    )


def test_a_hinge_of_mesh_breaks_and_leaves_simple_spans():
    def lasts(spans, **steel):
        steel |= {"kind": "cold-worked"}
        rows = [mat(8, 24, 150, **steel), mat(10, 135, 100, **steel)]
        return minutes(slab(160, rows, spans, 6.5, 130))

    assert lasts([5, 5]) == approx(lasts([5]), rel=0.05) == approx(67, rel=0.05)
    assert lasts([5, 5], ductility="B") > 90


def test_a_tendon_has_no_ductility_class():
    tendon = {"kind": "tendon", "prestress_MPa": 0, "ductility": "B"}
    changes = {f"reinforcement.0.{key}": value for key, value in tendon.items()}
    assert "ductility: is for bars" in refusal("floor", changes)


@pytest.mark.parametrize(("spent", "status"), [(True, "collapsed"), (False, "failed")])
def test_a_search_that_does_not_settle_is_a_collapse_only_at_the_capacity(
    monkeypatch, spent, status
):
    equilibrium = Member.equilibrium

    def unsettled(self, section, x=None):
        found = equilibrium(self, section, x)
        if found is None or (not spent and section.steel.material.T.max() > 500):
            raise Unsettled
        return found

    monkeypatch.setattr(Member, "equilibrium", unsettled)
    assert briefly(slab(200, [mat(12, 25, 175)], [5], 12))["status"] == status


def test_a_t_beam_fails_when_its_links_and_its_web_are_spent():
    corners = [[450, 0], [750, 0], [750, 400], [1200, 400], [1200, 550], [0, 550], [0, 400]]
    edges = ["fire", "fire", "fire", "cut", "top", "cut", "fire", "fire"]
    shape = {"shape": "polygon", "vertices_mm": [*corners, [450, 400]], "edges": edges}
    faces, rows = {"fire": FIRE, "cut": {"insulated": True}, "top": {}}, (500, 567, 633, 700)
    tables = {"links": LINKS | {"spacing_mm": 300}}
    tables["mechanics"] = {"moment_kNm": 190.2, "shear_kN": 105}
    case = member(shape, faces, [row(20, 40, rows)], "R60", 160, tables)
    found = briefly(case)
    steps = {step["symbol"]: step["value"] for step in found["failure"]["check"]["steps"]}
    assert found["status"] == "collapsed" and found["failure"]["minutes"] > 0.9 * 90
    assert steps["V_Rd,s"] < steps["V_Rd,c"] == approx(105, rel=0.02)


def test_links_take_the_proof_curve():
    assert [proof_share(c).value for c in (20, 250, 500, 600, 1200)] == approx(
        [1, 0.85, 0.57, 0.335, 0]
    )

    def under(shear):
        forces, links = {"moment_kNm": 100, "shear_kN": shear}, LINKS | {"spacing_mm": 220}
        rows = [bars(25, depth_mm=50, bars=[4, 1])]
        return run(beam(600, rows, "R90", 90, mechanics=forces, links=links), allowance=False)

    assert under(100).summary["shear"]["V_Rd_kN"] == approx(170, rel=0.03)
    failure = under(230).summary["failure"]
    assert failure["manner"] == "shear" and failure["check"]["effect"] == 230
    assert 229 < failure["check"]["resistance"] < 230


def test_links_further_apart_than_three_quarters_of_d_do_not_count():
    def spaced(spacing, shear):
        links = {"diameter_mm": 12, "spacing_mm": spacing, "legs": 4}
        forces, rows = {"moment_kNm": 60, "shear_kN": shear}, [row(25, 60, (60, 120, 180, 240))]
        return beam(400, rows, "R60", 60, mechanics=forces, links=links)

    assert briefly(spaced(1000, 50))["shear"]["V_Rd_kN"] == approx(109, rel=0.03)
    assert warned(spaced(256, 50), "links do not count")
    assert not warned(spaced(255, 50), "links do not count")
    with pytest.raises(InputError, match=r"shear of 135 kN.*0.75 d, which is 255 mm"):
        run(spaced(1000, 135))


def test_a_ring_fails_when_what_its_pit_leaves_cannot_hold_the_ground():
    def losing(depth):
        lost = {"model": "prescribed", "onset_min": 3, "speed_mm_min": 10, "pits": True}
        changes = {"physics": "conduction", "spalling": lost | {"final_depth_mm": depth}}
        return briefly(load_case("ring", changes))

    check = losing(204)["failure"]["check"]
    assert check["effect"] == approx(400 * 3.15) and check["resistance"] < check["effect"]
    assert losing(120)["failure"] is None


def test_the_deepest_pit_lies_over_one_bar_of_a_column_and_the_worst_of_a_beam():
    lost = {"model": "prescribed", "onset_min": 3, "speed_mm_min": 10, "final_depth_mm": 12}
    changes = {"spalling": lost | {"pits": True}, "time.duration_min": 30, "criteria.rating": "R30"}
    celsius = sorted(briefly(column(changes))["bars_C"])
    assert celsius[0] == approx(celsius[2], abs=10) and celsius[3] > celsius[2] + 200
    rows = [row(12, 50, (50,)), row(25, 50, (250,)), row(25, 450, (50, 250))]
    bent = beam(500, rows, "R30", 30, mechanics={"moment_kNm": 20})
    assert np.argmax(briefly(load_case(bent, changes))["bars_C"]) == 1


def test_what_is_doubtful_in_the_detailing_is_said():
    bottom = mat(12, 36, 150)
    assert warned(slab(200, [bottom], [7.5], 3), "less than the member's own weight")
    assert not warned(slab(200, [bottom], [7.5], 5), "own weight")
    arch = slab(200, [], [5], 9, ends="fixed", axial_stiffness_kN_m=1e6)
    assert warned(arch, "rests wholly on the thrust")
    short = slab(200, [bottom, mat(12, 169, 125, from_m=3.5, to_m=6)], [5, 5], 9)
    assert warned(short, "Run them from 3.50 to 6.50 m")
    assert warned(column({"reinforcement.0.depth_mm": 80}), "Add a surface mesh")
    assert not warned(column({"reinforcement.0.depth_mm": 69}), "surface mesh")
