"""Members through a fire and its cooling: what must not matter, and what must go one way."""

import shutil

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, load_result, run
from spall_fenics.case.cautions import input_warnings
from spall_fenics.report.headline import verdict
from tests.helpers import ROOT, refusal, undated, wall
from tests.structure.helpers import bars, column, plain_wall, polygon
from tests.structure.test_section import ELL, ELL_BARS, random_section

NATURAL = {
    "curve": "parametric",
    "opening_factor_m05": 0.04,
    "thermal_inertia_J_m2s05K": 1160,
    "fire_load_MJ_m2": 200,
}
STOCKY = {"mechanics.buckling_length_m": 0}
AS_TESTED = {"mechanics.strength": "mean", "mechanics.min_eccentricity_mm": 0}
STRAND = {"kind": "tendon", "area_mm2": 93, "yield_MPa": 1860, "prestress_MPa": 1000}


def collapse(case, changes=None):
    return run(load_case(case, changes), allowance=False).summary["collapse_time_min"]


def prescribed(depth):
    return {"model": "prescribed", "onset_min": 4, "speed_mm_min": 4, "final_depth_mm": depth}


@pytest.mark.parametrize(
    ("layers", "latest"),
    [
        (None, 7.4),
        ([{"material": "calcium-silicate", "thickness_mm": 60, "falls_off_min": 46}], 50.5),
    ],
)
def test_a_collapse_depends_on_neither_the_duration_nor_the_output(layers, latest):
    case = plain_wall(AS_TESTED | {"faces.exposed.layers": layers})
    long = collapse(case)
    assert latest - 4 < long <= latest
    for changes in (
        {"time.duration_min": long + 0.3},
        {"time.duration_min": 1440, "output.interval_s": 7000},
        {"output.interaction_times_min": [2.2, 47.7]},
        {"time.tolerance": 1e-5},
    ):
        assert collapse(case, changes) == approx(long, abs=0.1), changes


@pytest.mark.parametrize("seed", range(3))
def test_a_longer_run_changes_nothing_and_more_load_length_or_spalling_never_helps(seed):
    rng = np.random.default_rng(seed)
    thickness, length, load = rng.uniform([140, 2.5, 500], [180, 3.5, 800])
    steel = [bars(10, depth_mm=depth, spacing_mm=150) for depth in (30, thickness - 30)]
    loads = {"load_kN": load, "buckling_length_m": length}
    changes = {"geometry.thickness_mm": thickness, "mechanics": loads, "reinforcement": steel}
    case = plain_wall(changes | {"spalling": prescribed(5)})
    whole = run(case)
    minutes = whole.summary["collapse_time_min"]
    short = run(load_case(case, {"time.duration_min": rng.uniform(0.5, 0.9) * minutes})).history
    rows = len(short["time_s"]) - 1
    for name, tolerance in (("steel_C", 1e-3), ("exposed_C", 1e-3), ("capacity_kN", 0.02)):
        assert short[name][:rows] == approx(whole.history[name][:rows], rel=tolerance), name
    for worse in (
        {"mechanics.load_kN": 1.05 * load},
        {"mechanics.buckling_length_m": 1.05 * length},
        {"spalling": prescribed(8)},
    ):
        assert collapse(case, worse) < minutes, worse


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 7))]
)
def test_turning_and_mirroring_a_column_leaves_its_collapse(seed):
    rng = np.random.default_rng(seed)
    corners, at = random_section(rng) if seed else (ELL, ELL_BARS)
    loads, turn = {"mechanics": {"load_kN": 700, "buckling_length_m": 4}}, 1j ** rng.uniform(0, 4)
    if seed:  # the default cells: the tests' coarse ones can be 15 K out at a bar
        loads["geometry.surface_cell_mm"] = None
    drawn, turned = (
        run(polygon(*points, loads)).summary
        for points in ((corners, at), (turn * corners.conj() + 500, turn * at.conj() + 500))
    )
    print(turned["collapse_time_min"] / drawn["collapse_time_min"])
    assert turned["collapse_time_min"] == approx(drawn["collapse_time_min"], rel=0.03)
    assert turned["cold_capacity_kN"] == approx(drawn["cold_capacity_kN"], rel=0.01)
    assert seed or (drawn["collapse_time_min"] < 93 and drawn["cold_capacity_kN"] < 3917)


@pytest.mark.slow
def test_a_burnt_column_stays_weak_and_earns_no_class():
    changes = AS_TESTED | {"criteria": {"rating": "R240", "burnout": True}, "time.duration_min": 60}
    result = run(column(changes | STOCKY | {"output.isotherms_C": [300]}, NATURAL))
    s, last = result.summary, result.profiles[-1]
    print(s["residual_capacity_kN"] / s["cold_capacity_kN"], s["least_capacity_min"])
    assert s["cold_capacity_kN"] == approx(4000, rel=0.01)
    assert s["residual_capacity_kN"] / s["cold_capacity_kN"] == approx(0.56, abs=0.06)
    assert s["least_capacity_kN"] <= s["residual_capacity_kN"]
    assert s["least_capacity_min"] > 90
    assert last["T_C"].max() < 30 < 250 < last["T_max_C"].min()
    assert s["isotherm_300C_depth_mm"] > s["isotherm_500C_depth_mm"] > 20
    assert s["criteria"]["burnout"]["passed"]
    assert (s["passed"], s["rating"]["R"]["class"], s["still_weakening"]) == (None, None, False)
    assert "A class needs ISO 834 or ASTM E119" in verdict(result)


def test_a_column_that_outlasts_its_fire_can_fall_as_it_cools():
    case = column(
        STOCKY | {"mechanics.load_kN": 1450, "criteria.rating": "R90", "time.duration_min": 90}
    )
    heated = run(case).summary
    assert heated["passed"]
    assert any("still weakening" in warning for warning in heated["warnings"])
    cooled = run(load_case(case, {"criteria.burnout": True})).summary
    assert cooled["collapse_time_min"] > 90
    assert cooled["rating"]["R"] == {"failed": False, "minutes": 90, "class": 90}
    assert (cooled["criteria"]["burnout"]["passed"], cooled["passed"]) == (False, False)


@pytest.mark.parametrize("curve", ["iso834", "astm-e119", "hydrocarbon", "hcm", "rws", "external"])
def test_a_fire_that_is_let_cool_earns_no_more_minutes(curve):
    changes = {"physics": "conduction", "faces.exposed.fire": curve, "time.duration_min": 20}
    heated, cooled = (
        run(load_case("floor", changes | {"time.until_cold": cools}), allowance=False).summary
        for cools in (False, True)
    )
    assert cooled["end_time_min"] > 90
    assert cooled["rating"] == heated["rating"]
    assert [entry["met"] for entry in cooled["criteria"].values()] == [None] * 3


def test_a_run_that_ends_in_the_cooling_says_so_in_its_headline():
    assert "still weakening" in verdict(run(column({"time.duration_min": 100}, NATURAL)))


def test_concrete_cools_as_if_dry_and_with_its_hot_conductivity():
    """A thin plate is a lump, so its time of cooling gives its heat capacity."""
    fire = {"time_s": [0, 1, 6000, 6001, 20_000], "temperature_C": [20, 400, 400, 20, 20]}
    face = {"fire": fire, "emissivity": 0, "convection_W_m2K": 10}
    changes = {"geometry.thickness_mm": 5, "faces": {"exposed": face, "unexposed": face}}
    changes |= {
        "mechanics": None,
        "criteria": None,
        "time": {"duration_min": 150, "tolerance": 1e-5},
    }
    changes |= {"initial.moisture_percent": 3, "output.interval_s": 1}

    def seconds(more):
        case = plain_wall(changes | more)
        history = run(case).history
        late = history["time_s"] > 6001
        times = np.interp(
            [100, 115], history["exposed_C"][late][::-1], history["time_s"][late][::-1]
        )
        return -np.diff(times)[0] / (case.bulk[0] * 0.0025 / 10 * np.log(95 / 80))

    assert seconds({}) == approx(0.95 * 907, rel=0.02)
    assert seconds({"thermal.reversible": True}) == approx(2020, rel=0.02)


@pytest.mark.parametrize("physics", ["conduction", "hygrothermal"])
def test_conductivity_does_not_come_back(physics):
    fire = {"time_s": [0, 60, 3600, 3660, 9000], "temperature_C": [20, 900, 900, 20, 20]}
    case = wall({"physics": physics, "spalling.model": "none", "faces.exposed.fire": fire})
    burnt, healed = (
        run(load_case(case, {"time.duration_min": 80, "thermal.reversible": reversible})).history
        for reversible in (False, True)
    )
    assert burnt["T_20mm_C"][360] == approx(healed["T_20mm_C"][360], abs=0.5)
    assert burnt["T_20mm_C"][-1] - burnt["exposed_C"][-1] > (
        healed["T_20mm_C"][-1] - healed["exposed_C"][-1] + 10
    )


def test_restraint_does_not_hold_a_lining_straight():
    steel = [bars(12, depth_mm=depth, spacing_mm=150) for depth in (50, 300)]
    changes = {"geometry.thickness_mm": 350, "concrete.grade": "C50/60", "reinforcement": steel}
    changes |= {"mechanics.load_kN": 4500, "mechanics.buckling_length_m": 0}
    case = plain_wall(changes | AS_TESTED | {"spalling": prescribed(150)})
    held, bent, free = (
        collapse(case, {"mechanics.restraint": restraint, "mechanics.moment_kNm": moment})
        for restraint, moment in (("no-bending", 0), ("no-bending", 0.1), ("free", 0))
    )
    assert held == free == approx(bent, abs=0.1)
    assert held == approx(39, abs=1)


def test_a_design_takes_f_ck_and_the_minimum_eccentricity():
    changes = {"concrete.grade": "C25/30", "mechanics.load_kN": 1300}
    case = column(changes | {"reinforcement": [bars(16, bars=[2, 2], depth_mm=40)]})
    assert collapse(case) == approx(76, rel=0.03)
    assert (case.mechanics.strength, case.min_eccentricity_mm) == ("characteristic", 20)
    assert load_case(case, {"geometry.height_mm": 900}).min_eccentricity_mm == approx(30)
    tested = load_case(case, {"concrete.compressive_strength_MPa": 33})
    assert (tested.mechanics.strength, tested.min_eccentricity_mm) == ("mean", 0)
    assert load_case(tested, {"criteria.rating": "R60"}).mechanics.strength == "characteristic"


def test_strand_is_critical_at_350_degrees_and_must_be_bonded():
    strand = bars(12.5, depth_mm=40, spacing_mm=200) | STRAND
    changes = {"geometry.thickness_mm": 200, "mechanics": None, "criteria": None}
    case = plain_wall(changes | {"reinforcement": [strand], "time.duration_min": 90})
    summary = run(case).summary
    assert summary["steel_critical_min"] == approx(74, abs=1)
    assert any("taken as bonded" in warning for warning in summary["warnings"])
    assert "unbonded tendon is not modelled" in refusal(case, {"reinforcement.0.bonded": False})


def test_bars_that_overlap_are_refused_by_name():
    groups = [bars(20, bars=counts, depth_mm=45) for counts in ([4, 1], [2, 2])]
    assert "reinforcement.1: its bar at 45, 45 mm overlaps one of reinforcement.0" in refusal(
        column(), {"reinforcement": groups}
    )
    twice = [bars(12, depth_mm=30, spacing_mm=150)] * 2
    assert "overlaps" in refusal(plain_wall(), {"reinforcement": twice})


def test_four_thick_bars_get_a_warning_about_the_corners():
    def is_warned(changes):
        return any("corners" in warning for warning in input_warnings(column(changes)))

    assert is_warned({"reinforcement.0.diameter_mm": 25})
    assert not is_warned({})
    assert not is_warned({"reinforcement.0.diameter_mm": 25, "reinforcement.0.bars": [3, 3]})


def test_a_columns_capacity_rests_on_the_bar_under_the_pit_and_a_slabs_on_the_mean():
    changes = {"geometry.surface_cell_mm": 8, "time.duration_min": 25}
    result = run(load_case("c80-column", changes), allowance=False)
    assert result.summary["cover_exposed_min"] < 22
    assert max(result.summary["bars_C"]) == approx(result.history["steel_C"][-1])
    buried = run(load_case("c80-column", changes | {"spalling.model": "none"}), allowance=False)
    assert max(result.summary["bars_C"]) > 2 * max(buried.summary["bars_C"])
    slab = run(load_case("floor", {"concrete.grade": "C60/75", "time.duration_min": 25})).summary
    assert slab["steel_peak_C"] > slab["bars_C"][0] + 200
    assert any("rests on the mean depth" in warning for warning in slab["warnings"])


def test_insulation_and_integrity_answer_to_the_pit():
    changes = {"geometry.thickness_mm": 140, "criteria.rating": "EI90", "time.duration_min": 120}
    pitted = run(wall(changes), allowance=False).summary
    start, end = pitted["spalling_onset_min"], pitted["spalling_end_min"]

    def insulation(depth):
        schedule = {"onset_min": start, "speed_mm_min": depth / (end - start)}
        evenly = run(wall(changes | {"spalling": prescribed(depth) | schedule}), allowance=False)
        return np.interp(200, evenly.history["unexposed_C"], evenly.history["time_s"] / 60)

    at_the_pit = insulation(pitted["deepest_pit_mm"])
    print(pitted["insulation_failure_min"], at_the_pit)
    assert 0.6 * at_the_pit < pitted["insulation_failure_min"] < 1.05 * at_the_pit
    thin = run(wall(changes | {"geometry.thickness_mm": 70, "mechanics.restraint": "full"})).summary
    assert thin["rating"]["E"]["failed"]
    assert thin["rating"]["E"]["minutes"] < thin["end_time_min"]


def test_a_stored_member_goes_on_with_its_own_strength_and_says_what_was_corrected():
    shutil.copytree(ROOT / "tests" / "stored" / "format2", "old")
    before = load_result("old")
    assert "since been corrected" in verdict(before)
    after = run(load_case("old", {"time.duration_min": 12}), "old", resume=True, report=False)
    assert after.summary["capacity_kNm"] == approx(before.summary["capacity_kNm"], rel=0.01)
    assert "mean strength in a design" in " ".join(after.summary["warnings"])
    assert "since been corrected" in verdict(after)


def test_a_members_memory_survives_a_checkpoint(monkeypatch):
    case, times = plain_wall({"mechanics.buckling_length_m": 1, "time.duration_min": 40}), [0.0]
    with monkeypatch.context() as patch:
        patch.setattr("spall_fenics.job.stop_requested", lambda: times[-1] > 900)
        run(case, "out", report=False, progress=lambda stage, time, depth: times.append(time))
    resumed = run(case, "out", resume=True, report=False)
    assert undated(resumed.summary) == undated(run(case).summary)
