"""The Eurocode's simple methods, against examples that are worked here by hand."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics.codes import isotherm, tables
from spall_fenics.codes.deflection import failure_minutes
from spall_fenics.codes.method_a import MethodA
from tests.helpers import shipped

DRY = "physics=conduction"


def opinions(name, *changes):
    return shipped(name, DRY, *changes).summary["second_opinions"]


def test_method_a_by_hand():
    # R_η = 83 (1 − 0.5 × 1.4/1.25) = 36.52; R_a = 16; R_l = 19.2; R_b = 27; R_n = 12; Σ = 110.72
    assert MethodA(0.5, 0.4, 40, 3, 300, 8).minutes == approx(103.8, abs=0.05)
    assert MethodA(0.5, 0.4, 40, 3, 300, 4).minutes == approx(84.4, abs=0.05)
    assert MethodA(0.5, 0.4, 95, 1, 600, 8).minutes == MethodA(0.5, 0.4, 80, 2, 450, 8).minutes
    for outside in (
        (0.5, 0.4, 24, 3, 300, 8),
        (0.5, 0.4, 40, 7, 300, 8),
        (0.5, 0.4, 40, 3, 190, 4),
    ):
        with pytest.raises(ValueError, match=r"its? "):
            MethodA(*outside)


def test_method_a_of_a_stocky_column():
    centric = ("mechanics.buckling_length_m=0", "mechanics.min_eccentricity_mm=0")
    method, _ = opinions("new-column", *centric, "time.duration_min=5")
    steel = 8 * 314.16
    N_Rd, omega = 20 * (350**2 - steel) + steel * 500 / 1.15, steel * 500 / 1.15 / (20 * 350**2)
    total = 83 * (1 - 1.2e6 / N_Rd * (1 + omega) / (0.85 + omega)) + 32 + 28.8 + 31.5 + 12
    assert method["minutes"] == approx(120 * (total / 120) ** 1.8, rel=0.01)


def test_the_isotherm_method_of_a_slab_by_hand():
    result = shipped("new-slab", DRY, "time.duration_min=90")
    table, method = result.summary["second_opinions"]
    last = result.profiles[-1]
    share = np.interp(np.interp(36, last.x_mm, last["T_C"]), [400, 500, 600], [1, 0.78, 0.47])
    force = 754.0 * 500 * share
    assert method["capacity"] == approx(force * (164 - force / 30e3 / 2) / 1e6, rel=0.002)
    assert result.summary["rated_capacity_kNm"] == approx(method["capacity"], rel=0.02)
    assert (table["answer"], table["ours_is_higher"]) == ("R 90", False)


def test_the_isotherm_method_of_a_hogging_slab_loses_the_hot_concrete():
    changes = ("mechanics.moment_kNm=-30", "reinforcement.0.depth_mm=164", "time.duration_min=90")
    summary = shipped("new-slab", DRY, *changes).summary
    table, method = summary["second_opinions"]
    d, force = 164 - summary["isotherm_500C_depth_mm"], 754.0 * 500
    assert method["capacity"] == approx(force * (d - force / 30e3 / 2) / 1e6, rel=0.005)
    assert table["out_of_scope"] == "it hogs"
    with pytest.raises(ValueError, match="would not yield"):
        isotherm.bending_resistance(30, 200, 300, 1e6)


def test_a_pass_that_the_tables_deny_is_said_first():
    changes = ("reinforcement.0.depth_mm=28", "mechanics.moment_kNm=15", "time.duration_min=90")
    summary = shipped("new-slab", DRY, *changes).summary
    assert summary["passed"]
    assert "much more favourable than the tables" in summary["warnings"][0]
    assert [tables.tabulated_class(tables.BEAMS, 200, a) for a in (14, 30, 45, 65)] == [
        0,
        60,
        90,
        120,
    ]


def test_the_limits_on_deflection():
    minutes = np.arange(200.0)
    assert failure_minutes(minutes, minutes / 5000) == approx(12.5)  # fast, so at L²/400d
    assert failure_minutes(minutes, minutes / 20_000) == approx(75)  # slow, so at 1.5 times that
    assert failure_minutes(minutes, minutes / 60_000) is None


def test_astm_e119_is_set_beside_aci_216():
    changes = ("faces.exposed.fire=astm-e119", "time.duration_min=1")
    assert "ACI 216" in " ".join(shipped("new-slab", DRY, *changes).summary["warnings"])
