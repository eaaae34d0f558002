"""Annex D, against sums done by hand."""

import pytest
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.codes.en1992_1_1_2004.shear import with_links, without_links
from tests.helpers import FIRE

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
