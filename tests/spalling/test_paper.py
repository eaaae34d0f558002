"""The paper's three experiments, against an independent implementation of its scheme."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.models import Hygrothermal
from spall_fenics.physics import water
from tests.helpers import shipped

DEPTHS = (10, 20, 30, 40, 50)
PTM = {  # peak F, peak P (MPa), final °C, unexposed °C, mass loss (kg/m²)
    "kalifa": (0.778, (2.20, 2.58, 2.86, 3.06, 3.11), (395.2, 372.5, 351.0, 330.6, 311.1), 198.9),
    "mindeguia": (0.764, (1.82, 2.13, 2.34, 2.51, 2.61), (363.5, 337, 312.8, 290.5, 270), 173.2),
}


def test_iso834_with_the_papers_scheme():
    summary = shipped("iso834", "time.step_s=1").summary
    assert summary["spalling_depth_mm"] == approx(95.9, abs=1.0)
    assert summary["spalling_onset_min"] == approx(16.1, abs=0.3)
    assert summary["peak_pressure_MPa"] == approx(2.79, rel=0.03)
    assert summary["water_balance_error"] < 1e-3
    assert summary["water_kg_m2"]["spalled"] > 0.0
    assert summary["steps"] == 3600


def test_iso834_with_adaptive_steps():
    summary = shipped("iso834").summary
    assert summary["spalling_depth_mm"] == approx(94.2, rel=0.015)
    assert summary["spalling_onset_min"] == approx(16.1, abs=0.3)
    assert summary["steps"] <= 800
    assert summary["water_balance_error"] < 1e-3


@pytest.mark.parametrize("name", PTM)
@pytest.mark.parametrize(
    ("step", "within"), [("", 0.01), pytest.param("1", 0.02, marks=pytest.mark.slow)]
)
def test_the_ptm_tests_do_not_spall(name, step, within):
    result = shipped(name, f"time.step_s={step}")
    failure, pressures, temperatures, unexposed = PTM[name]
    history = result.history
    assert result.summary["spalling_onset_min"] is None
    assert result.summary["peak_failure"] == approx(failure, rel=within)
    assert [history[f"P_{d}mm_MPa"].max() for d in DEPTHS] == approx(pressures, rel=within)
    assert [history[f"T_{d}mm_C"][-1] for d in DEPTHS] == approx(temperatures, abs=1.0)
    assert history["unexposed_C"][-1] == approx(unexposed, abs=1.0)
    print([round(history[f"P_{d}mm_MPa"].max(), 3) for d in DEPTHS], history["mass_loss_kg_m2"][-1])


def nine_runs():
    """Depths by Δt and γ."""
    changes = [
        (f"time.step_s={step}", f"spalling.characteristic_time_s={gamma}")
        for step in (1, 0.5, 0.1)
        for gamma in (1, 10, 100)
    ]
    return np.reshape([shipped("iso834", *c).summary["spalling_depth_mm"] for c in changes], (3, 3))


@pytest.mark.slow
def test_the_papers_nine_runs_reach_99_mm_and_converge_at_first_order():
    depths = nine_runs()
    print(depths.round(2))
    assert depths.max() == approx(99, abs=1.0)
    coarse, fine = np.diff(depths[:, 1:], axis=0)
    assert fine / coarse == approx([0.4 / 0.5] * 2, rel=0.5)


@pytest.mark.slow
@pytest.mark.xfail(strict=True, reason="ours is 86.5 mm: see docs/verification.md")
def test_the_papers_nine_runs_go_down_to_85_mm():
    assert nine_runs().min() == approx(85, abs=1.0)


@pytest.mark.slow
def test_sampling_the_unbounded_latent_heat_slope_gives_the_papers_low_end(monkeypatch):
    from ufl import diff, dot, grad

    def depth(step, points):
        def printed(c, h_e, P, v, dx):
            slope = diff(water.evaporation_enthalpy(c.T), c.T)
            gauss = dx(metadata={"quadrature_degree": 2 * points - 1})
            return c.K_vP * slope * dot(grad(P), grad(c.state[1])) * v * gauss

        class Printed(Hygrothermal):  # a class of its own, so that its forms are built anew
            pass

        changes = {"time.step_s": step, "spalling.characteristic_time_s": 100}
        with monkeypatch.context() as patch:
            patch.setattr(water, "CRITICAL_FADE", 1e-6)
            patch.setattr("spall_fenics.forms.energy.latent_heat_change", printed)
            patch.setattr("spall_fenics.solver.loop.model_for", Printed)
            return run(load_case("iso834", changes)).summary["spalling_depth_mm"]

    depths = np.array([[depth(step, points) for points in (2, 3, 5, 10)] for step in (1, 0.1)])
    print(depths.round(2))
    ours = shipped("iso834", "time.step_s=0.1", "spalling.characteristic_time_s=100").summary
    assert (np.diff([*depths[1], ours["spalling_depth_mm"]]) > 0).all()
    assert depths[1, 0] < 85 < depths[1, -1]


@pytest.mark.parametrize("step", ["", "5"])
def test_a_wall_that_spalls_through_is_consumed(step):
    result = shipped("iso834", "time.duration_min=120", f"time.step_s={step}", "geometry.cells=60")
    assert result.summary["status"] == "consumed"
    assert 140 < result.summary["spalling_depth_mm"] < 150
    assert result.summary["water_balance_error"] < 1e-3


def test_steps_that_fail_are_retried_smaller():
    summary = shipped("iso834", "time.step_s=60").summary
    assert summary["status"] == "completed"
    assert summary["steps"] > 60
    assert "fixed step can be far out" in summary["warnings"][0]
    assert summary["water_balance_error"] < 1e-3


def test_a_probe_is_empty_exactly_once_it_has_spalled_away():
    history = shipped("iso834").history
    assert np.array_equal(np.isnan(history["T_20mm_C"]), history["spalling_depth_mm"] > 20)
    assert np.array_equal(history["time_s"], np.arange(0, 3601, 10))


def test_the_papers_model_spalls_without_pore_pressure():
    summary = shipped("iso834").summary
    dry = shipped("iso834", "initial.saturation=0.01", "time.duration_min=20").summary
    assert summary["pore_pressure_share"] < 0.1
    assert summary["onset_without_pressure_min"] == approx(summary["spalling_onset_min"], abs=0.5)
    assert dry["spalling_depth_mm"] > 1.0


def test_model_none_keeps_the_face_and_reports_f():
    summary = shipped("iso834", "spalling.model=none", "time.duration_min=25").summary
    assert (summary["spalling_depth_mm"], summary["spalling_onset_min"]) == (0.0, None)
    assert summary["peak_failure"] > 1.0
