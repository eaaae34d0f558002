"""Answers that would be wrong on the unsafe side."""

import json
import shutil
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import RunError, load_case, run
from spall_fenics.case.cautions import input_warnings
from spall_fenics.physics import fires
from spall_fenics.physics.cavity import Cavity
from spall_fenics.report.headline import tone, verdict
from spall_fenics.runtime.libraries import load_fenics
from tests.helpers import FIRE, ROOT, refusal, section, start, summary, wall

PORO = {"spalling.model": "poro-mechanical"}


def steel_time_ratio(fire, strength, moisture, cover):
    changes = {
        "faces.exposed.fire": fire,
        "concrete.compressive_strength_MPa": strength,
        "initial.moisture_percent": moisture,
        "geometry.thickness_mm": 400 if fire == "rws" else 200,
        "output": {"cover_mm": cover, "critical_temperature_C": 250 if fire == "rws" else 500},
        "spalling.model": "none",
        "time.duration_min": 100 if fire == "rws" else 60 + 4 * cover,
    }
    wet, dry = (run(wall(changes | {"physics": p})).summary for p in ("hygrothermal", "conduction"))
    return wet["steel_critical_min"] / dry["steel_critical_min"]


@pytest.mark.parametrize("inputs", [("iso834", 30, 1.5, 30), ("rws", 60, 3, 50)])
def test_the_steel_warms_about_as_by_conduction(inputs):
    assert 0.8 < steel_time_ratio(*inputs) < 1.1


@pytest.mark.slow
@pytest.mark.parametrize(("fire", "cover"), list(product(("iso834", "rws"), (20, 40, 60))))
def test_the_steel_warms_about_as_by_conduction_in_any_ordinary_concrete(fire, cover):
    ratios = [steel_time_ratio(fire, f, u, cover) for f, u in product((25, 60), (1.5, 3))]
    print(fire, cover, np.round(ratios, 2))
    assert 0.8 < min(ratios) <= max(ratios) < 1.1


def test_only_the_papers_model_keeps_the_papers_steam_unless_a_key_chooses():
    assert load_case("iso834").material.superheated == 0
    assert load_case("iso834", PORO).material.superheated == 1
    assert load_case("iso834", PORO | {"concrete.steam": "paper"}).material.superheated == 0
    assert load_case("iso834", {"concrete.steam": "superheated"}).material.superheated == 1


def conducting(geometry, faces, minutes, probes):
    changes = {"physics": "conduction", "concrete": None, "initial": None, "spalling": None}
    return run(section(geometry, faces, minutes, changes | {"output.points_mm": probes}))


def test_insulation_fails_where_the_thin_part_of_a_ribbed_slab_has_risen_by_180_K():
    corners = [[0, 0], [100, 0], [130, 100], [300, 100], [300, 160], [0, 160]]
    edges = ["hot", "hot", "hot", "cut", "top", "cut"]
    rib = {"shape": "polygon", "vertices_mm": corners, "edges": edges, "surface_cell_mm": 4}
    faces = {"hot": FIRE, "top": {}, "cut": {"insulated": True}}
    result = conducting(rib, faces, 60, {"thin": [300, 160]})
    minutes = result.summary["insulation_failure_min"]
    assert minutes == approx(47.8, abs=0.5)
    assert np.interp(60 * minutes, result.history["time_s"], result.history["T_thin_C"]) == approx(
        200, abs=1.0
    )


def test_a_closed_void_loses_no_heat_and_an_open_one_does():
    hole = {"vertices_mm": [[40, 40], [160, 40], [160, 160], [40, 160]], "edges": ["void"] * 4}
    corners = [[0, 0], [200, 0], [200, 200], [0, 200]]
    box = {"shape": "polygon", "vertices_mm": corners, "edges": ["hot"] * 4, "holes": [hole]}
    closed, insulated, opened = (
        conducting(box | {"surface_cell_mm": 5}, {"hot": FIRE, "void": void}, 90, {"a": [100, 25]})
        for void in ({}, {"insulated": True}, {"open": True})
    )
    assert closed.history["T_a_C"][-1] == approx(insulated.history["T_a_C"][-1], abs=10)
    assert closed.summary["insulation_failure_min"] is None
    assert opened.history["T_a_C"][-1] == approx(577, abs=3)


def test_radiation_across_a_thin_void_is_that_between_two_grey_plates():
    along = np.linspace(0.0, 1.0, 101)
    points = np.concatenate([np.c_[along, 0 * along], np.c_[along[::-1], 0 * along + 0.005]])
    T = np.where(points[:, 1] == 0.0, 1000.0, 400.0)
    gas = Cavity(points, np.zeros(202), np.full(202, 0.7)).surroundings(T)
    flux = 0.7 * (T**4 - gas**4)
    assert flux[[50, 151]] == approx(
        np.array([1, -1]) * (1000**4 - 400**4) / (2 / 0.7 - 1), rel=1e-3
    )


def test_a_sealed_heated_face_ends_at_its_last_sound_state():
    result = run(wall({"faces.exposed.sealed": True, "spalling.model": "none"}))
    assert result.summary["status"] == "failed"
    assert "cannot hold that pressure" in result.summary["warnings"][0]
    assert result.summary["peak_pressure_MPa"] < 22.1
    gas = fires.STANDARD["iso834"].celsius(60 * result.summary["end_time_min"])
    assert max(profile["T_C"].max() for profile in result.profiles) < gas


def test_a_pulse_between_fixed_steps_is_felt_and_warned_of():
    pulse = {
        "time_s": [0, 1000, 1001, 1030, 1031, 1800],
        "temperature_C": [20, 20, 1200, 1200, 20, 20],
    }
    changes = {"physics": "conduction", "faces.exposed.fire": pulse, "time.duration_min": 30}
    fixed, adaptive = (
        run(wall(changes | {"time.step_s": step, "output.interval_s": 1})) for step in (300, None)
    )
    assert 500 < fixed.history["exposed_C"].max() < adaptive.history["exposed_C"].max()
    assert "faster than steps of 300 s" in " ".join(fixed.summary["warnings"])


def test_a_parametric_fire_whose_factor_k_is_negative_still_heats():
    fire = fires.parametric(0.2, 200.0, 50.0, "medium")
    assert min(fire.celsius(t) for t in range(0, 7200, 10)) >= 20.0 - 1e-9
    assert fire.celsius(1200.0) > 600.0
    assert "factor k" in fire.cautions[0]


@pytest.mark.parametrize("nudge", [1 - 1e-13, 1, 1 + 1e-13])
def test_a_tie_in_a_parametric_fire_goes_to_the_hotter_branch(nudge):
    fire = fires.parametric(0.04, 1500.0, 50.0 * nudge, "fast")
    assert fire.celsius(900.0) == approx(682, abs=1)
    assert "near a jump" in fire.cautions[0]


def test_tensile_strength_follows_the_class_except_in_the_released_fit():
    def tensile(changes):
        return wall(changes).material.tensile_strength / 1e6

    mean = {"concrete.compressive_strength_MPa": 30}
    assert tensile(mean | {"spalling.model": "none"}) == approx(2.36, abs=0.01)
    assert tensile(mean | PORO) == approx(2.94, abs=0.01)
    graded = wall({"concrete.grade": "C50/60", "spalling.model": "none"})
    assert graded.concrete.compressive_strength_MPa == 58
    assert graded.material.tensile_strength == approx(4.07e6, rel=0.01)
    assert load_case(graded, {"concrete.grade": "c 30/37"}).concrete.compressive_strength_MPa == 38
    assert "C30/37" in refusal("iso834", {"concrete.grade": "50"})


def test_a_mix_whose_strength_and_ratio_disagree_is_warned_of():
    mix = {"concrete.compressive_strength_MPa": 30, "concrete.water_binder_ratio": 0.42}
    assert "disagree" in " ".join(input_warnings(wall(mix)))
    assert "disagree" not in " ".join(
        input_warnings(wall(mix | {"concrete.water_binder_ratio": 0.6}))
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"faces.exposed.fire": None}, "Nothing is heated"),
        ({"concrete.compressive_strength_MPa": 150, "concrete.pp_fibres_kg_m3": 5}, "far outside"),
        ({"concrete.pp_fibres_kg_m3": 5, "output.cover_mm": 10}, "steel passes 500 °C"),
    ],
)
def test_the_headline_carries_the_doubt(changes, words):
    result = run(wall(PORO | {"initial.moisture_percent": 2} | changes))
    assert result.summary["spalling_onset_min"] is None
    assert words in verdict(result)
    assert "No spalling" not in verdict(result)
    assert tone(result) != "good"


def test_the_headline_says_when_a_finer_run_disagrees():
    checked = run(load_case("iso834", {"time.duration_min": 20}), check_convergence=True)
    assert "not converged" not in verdict(checked)
    checked.summary["convergence"]["spalling_depth_mm"]["finer"] = 52.0
    assert "not converged: a finer run loses 52 mm" in verdict(replace(checked))


def test_a_closed_pipe_does_not_cost_a_sections_results():
    process = start("case", "sfpe7", "--set", "time.duration_min=5", "--out", "out", "--no-report")
    process.stdout.readline()
    process.stdout.close()
    process.wait(200)
    assert summary("out")["status"] == "completed"


@pytest.mark.parametrize(
    ("name", "value"), [("__version__", "0.10.0"), ("default_scalar_type", np.complex128)]
)
def test_another_dolfinx_is_refused_in_words(name, value, monkeypatch):
    load_fenics()
    monkeypatch.setattr(f"dolfinx.{name}", value)
    with pytest.raises(RunError, match=r"0\.11 is needed|real ones"):
        load_fenics()


def test_a_stored_run_goes_on_with_its_own_laws_and_says_so():
    shutil.copytree(ROOT / "tests" / "stored" / "format1-estimated", "old")
    estimates = json.loads(Path("old/summary.json").read_text())["estimated"]
    for minutes in (25, 30):
        result = run(
            load_case("old", {"time.duration_min": minutes}), "old", resume=True, report=False
        )
    assert result.history["T_10mm_C"][-1] == approx(382.6, abs=0.5)  # as release 0.1 went on
    assert result.summary["estimated"] == estimates
    assert "laws it began with" in result.summary["warnings"][-1]


def test_a_stored_section_goes_on_spalling():
    shutil.copytree(ROOT / "tests" / "stored" / "format1-section", "old")
    before = summary("old")["spalled_area_mm2"]
    after = run(load_case("old", {"time.duration_min": 7}), "old", resume=True).summary
    assert after["status"] == "completed"
    assert after["spalled_area_mm2"] > before > 0
    assert "closed voids" in after["warnings"][-1]
