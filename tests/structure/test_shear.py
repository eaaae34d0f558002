"""Annex D, against sums done by hand and against structuralcodes."""

import numpy as np
import pytest
from pytest import approx
from structuralcodes.codes import ec2_2004

from spall_fenics import InputError, load_case, run
from spall_fenics.codes.en1992_1_1_2004.shear import best_cot, with_links, without_links
from spall_fenics.structure import checks
from tests.helpers import FIRE
from tests.structure.helpers import checks_by_name, steps_of

BEAM = {
    "physics": "conduction",
    "concrete": {"grade": "C30/37"},
    "geometry": {"shape": "rectangle", "width_mm": 200, "height_mm": 500, "surface_cell_mm": 4},
    "faces": {"left": FIRE, "right": FIRE, "bottom": FIRE, "top": {}},
    "reinforcement": [{"diameter_mm": 20, "yield_MPa": 500, "depth_mm": 50, "bars": [3, 1]}],
    "mechanics": {"moment_kNm": 20, "shear_kN": 75},
    "criteria": {"rating": "R60"},
    "time": {"duration_min": 90},
}
LINKS = {"links": {"diameter_mm": 8, "spacing_mm": 200}}


def beam(changes=None):
    return run(load_case(BEAM, changes), allowance=False)


def test_the_clauses():
    assert without_links(30, 300, 450, 1350, 0) == approx(
        0.18 * 1.6667 * 30 ** (1 / 3) * 135e3, 1e-4
    )
    assert without_links(25, 1000, 150, 0, 9) == approx((0.035 * 2**1.5 * 5 + 0.75) * 150e3)
    assert with_links(30, 300, 450, 250) == approx(405 * 250 * 2.5)
    assert with_links(30, 300, 450, 1e5) == approx(405 * 300 * 0.528 * 30 / 2)


def test_the_clauses_and_their_steps_are_those_of_structuralcodes():
    rng = np.random.default_rng(0)
    for _ in range(100):
        f_ck, b, d = rng.integers(20, 91).item(), rng.uniform(100, 600), rng.uniform(100, 900)
        A_sl, sigma = rng.uniform(0, 0.025) * b * d, rng.uniform(0, 0.3) * f_ck
        s, f_yw = rng.uniform(40, 300), rng.uniform(100, 500)
        cot, area = best_cot(f_ck, b, 402.124 * f_yw / s), b * d
        theta = np.degrees(np.arctan(1 / cot))
        V_c = ec2_2004.VRdc(f_ck, d, A_sl, b, sigma * area, area, f_ck, gamma_c=1.0)
        V_s = ec2_2004.VRds(402.124, s, 0.9 * d, theta, f_yw, gamma_s=1.0)
        V_max = ec2_2004.VRdmax(b, 0.9 * d, f_ck, theta, 0.0, area, f_ck)
        assert without_links(f_ck, b, d, A_sl, sigma) == approx(V_c)
        assert with_links(f_ck, b, d, 402.124 * f_yw / s) == approx(min(V_s, V_max))

        links = {"links": {"diameter_mm": 16, "spacing_mm": s}}
        case = load_case(BEAM, links | {"concrete.compressive_strength_MPa": f_ck + 8})
        figures = {"b_w_mm": b, "d_mm": d, "A_sl_mm2": A_sl, "sigma_cp_MPa": sigma}
        figures |= {"f_yw_MPa": f_yw, "cot_theta": cot}
        figures |= dict.fromkeys(("V_Ed_kN", "V_Rd_kN", "V_Rd_s_kN", "links_C", "time_min"), 0)
        steps = steps_of(checks.shear(case, figures))
        printed = [1e3 * steps[name] for name in ("V_Rd,c", "V_Rd,s", "V_Rd,max")]
        assert printed == approx([V_c, V_s, V_max], rel=1e-5)


def test_the_printed_steps_end_in_the_resistance_that_decides():
    span = {"mechanics": {}, "member": {"kind": "beam", "spans_m": 2, "load_kN_m": 150}}
    heavy = {"links": {"diameter_mm": 12, "spacing_mm": 60}, "time.duration_min": 60}
    check = checks_by_name(run(load_case(BEAM | span, heavy), allowance=False))["Shear"]
    steps = steps_of(check)
    assert steps["β"] < 0.7
    assert (steps["V_Ed,fi"], steps["V_Rd,fi"]) == approx((check.effect, check.resistance))


def test_shear_is_part_of_r_and_links_carry_it():
    plain, linked = beam(), beam(LINKS)
    cold = 0.18 * (1 + (200 / 450) ** 0.5) * (100 * 942.5 / 90e3 * 30) ** (1 / 3) * 90
    assert plain.history["shear_capacity_kN"][0] == approx(cold, rel=0.01)
    assert plain.summary["failure"]["manner"] == "shear"
    assert plain.summary["rating"]["R"]["failed"]
    assert plain.summary["shear_capacity_kN"] == approx(75, rel=0.03)
    assert linked.history["shear_capacity_kN"][0] == approx(100.5 / 200 * 405 * 0.5 * 2.5, rel=0.01)
    assert linked.summary["passed"]
    assert linked.summary["utilisation"] == linked.summary["shear"]["utilisation"]


def test_a_bared_link_is_at_the_fires_temperature():
    lost = {"model": "prescribed", "onset_min": 2, "speed_mm_min": 10, "final_depth_mm": 34}
    changes = LINKS | {"spalling": lost, "mechanics.shear_kN": 5, "time.duration_min": 15}
    assert beam(changes).summary["shear"]["links_C"] == approx(738.6, abs=1)


def test_too_much_shear_is_refused_cold():
    with pytest.raises(InputError, match=r"shear_kN: it cannot carry a shear of 200 kN"):
        beam({"mechanics.shear_kN": 200})
