"""What a member can carry, against hand formulas, Euler, Annex CC and EN 1992-1-2's tables."""

import numpy as np
import pytest
from pytest import approx

from benchmarks import structures
from spall_fenics import InputError, load_case, run
from spall_fenics.geometry.wall import initial_wall
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.structure.mechanics import Mechanics
from spall_fenics.structure.member import Member
from tests.helpers import cli, refusal, shipped
from tests.structure.helpers import heated, uniformly_hot

DRY = {"physics": "conduction", "spalling.model": "none"}
PRESCRIBED = {"model": "prescribed", "onset_min": 5, "speed_mm_min": 2}


def plain_bar(load_kN):
    """Annex CC's examples 5 and 6. A metre of this wall has 100 times their 1000 mm²."""
    changes = {"concrete": {"grade": None, "compressive_strength_MPa": 20}, "reinforcement": None}
    changes |= {"geometry.thickness_mm": 100, "mechanics": {"moment_kNm": 0, "load_kN": load_kN}}
    changes |= {"criteria": None}
    return load_case("floor", DRY | changes)


@pytest.mark.parametrize(("celsius", "of_steel", "of_concrete"), [(20, 1, 1), (500, 0.78, 0.6)])
def test_a_slabs_moment_is_the_stress_blocks(celsius, of_steel, of_concrete):
    force = of_steel * 500 * np.pi * 6**2 * 1000 / 150
    lever = 180 - 36 - 0.5 * force / (of_concrete * 40 * 1000)
    assert uniformly_hot(load_case("floor"), celsius) == approx(1e-6 * force * lever, rel=0.01)


def test_a_tendon_carries_nine_tenths_of_its_hot_strength():
    tendon = {"kind": "tendon", "yield_MPa": 1860, "prestress_MPa": 1000, "area_mm2": 93}
    force = 0.46 * 0.9 * 1860 * 93 * 1000 / 150
    lever = 180 - 36 - 0.5 * force / (0.75 * 40 * 1000)
    case = load_case("floor", {f"reinforcement.0.{key}": v for key, v in tendon.items()})
    assert uniformly_hot(case, 400) == approx(1e-6 * force * lever, rel=0.01)


def test_a_short_column_carries_its_concrete_and_its_steel():
    steel = np.pi * 25**2
    case = load_case("nrc-fixed", {"mechanics.buckling_length_m": 0})
    assert uniformly_hot(case, 20) == approx(
        1e-3 * (34.8 * (305**2 - steel) + 444 * steel), rel=0.01
    )


def test_a_slender_column_buckles_at_eulers_load():
    case = load_case("nrc-fixed", {"mechanics": {"buckling_length_m": 40, "imperfection_mm": 0}})
    of_bars = np.pi * 25**2 * (152.5 - 60.5) ** 2
    stiffness = 1.5 * 34.8 / 0.0025 * (305**4 / 12 - of_bars) + 200e3 * of_bars
    assert uniformly_hot(case, 20) == approx(1e-3 * np.pi**2 * stiffness / 40_000**2, rel=0.03)


@pytest.mark.parametrize(
    ("celsius", "kN", "mm"),
    [(20, 20, -0.104), (200, 19, -0.0474), (400, 15, 0.075), (600, 9, -0.0167), (800, 3, 0.365)],
)
def test_annex_cc_examples_5_and_6(celsius, kN, mm):
    case = plain_bar(100 * 0.6 * kN)
    assert uniformly_hot(case, celsius) == approx(100 * kN, rel=0.01)
    grid = initial_wall(case).grid
    hot = HotConcrete(case.material, 0.0, np.full(len(grid.x), 273.15 + celsius))
    start = np.full(len(grid.x), -hot.mechanical_strain[0])
    assert 100 * Mechanics(case, grid).strain(hot.T, grid, start) == approx(mm, rel=0.03)
    member = Member(case)
    assert 100 * member.equilibrium(heated(member, celsius)).x[:, 0] == approx(mm, rel=0.03)


def test_annex_cc_example_2():
    history = shipped("annex-cc2").history
    centre = np.interp(1800.0 * np.arange(1, 7), history["time_s"], history["T_centre_C"])
    print(centre.round(1))
    assert centre[:2] == approx([36.9, 137.4], abs=5)
    assert centre[2:] == approx([244.6, 361.1, 466.2, 554.8], rel=0.03)


def test_annex_cc_example_8():
    history = shipped("annex-cc8").history
    moment, bars = (
        np.interp(5400, history["time_s"], history[k]) for k in ("capacity_kNm", "steel_C")
    )
    print(356 * 32.6 / moment, bars)
    assert 356 * 32.6 / moment == approx(356, rel=0.1)  # the area that lasts 90 min
    assert bars == approx(562, rel=0.03)  # example 2's tolerance for temperatures


def test_annex_cc_example_10():
    summary = shipped("annex-cc10").summary
    at_90 = shipped("annex-cc10", "time.duration_min=90")
    print(summary["collapse_time_min"], at_90.summary["bars_C"], at_90.history["deflection_mm"][-1])
    assert summary["collapse_time_min"] == approx(93, rel=0.05)
    assert [max(at_90.summary["bars_C"]), min(at_90.summary["bars_C"])] == approx(
        [502, 319], rel=0.03
    )


@pytest.mark.parametrize(
    ("build", "minutes"),
    [
        pytest.param(build, minutes, marks=[pytest.mark.slow] * (minutes != 90))
        for build in (structures.slab, structures.beam)
        for minutes in structures.SLABS
    ],
)
def test_a_tabulated_member_reaches_about_its_class(build, minutes):
    assert 0.85 <= run(build(minutes)).summary["collapse_time_min"] / minutes <= 1.5


def test_the_nrc_column_with_fixed_ends():
    assert 0.75 * 218 <= shipped("nrc-fixed").summary["collapse_time_min"] <= 1.1 * 218


def resistance(changes):
    return run(
        load_case("floor", DRY | {"time.duration_min": 360} | changes), allowance=False
    ).summary


def test_cover_lengthens_the_resistance_and_load_and_spalling_shorten_it():
    for key, values in {
        "reinforcement.0.depth_mm": (40, 30, 20),
        "mechanics.moment_kNm": (20, 26, 40),
        "spalling": [PRESCRIBED | {"final_depth_mm": depth} for depth in (5, 20, 50)],
    }.items():
        found = [resistance({key: value}) for value in values]
        first, second, third = (summary["collapse_time_min"] for summary in found)
        assert first > second > third, key
    bared = found[-1]
    assert 20 < bared["collapse_time_min"] < 30  # the face reaches the bars at 20 min
    assert bared["capacity_kNm"] == approx(26, rel=0.03)
    assert bared["rating"]["R"] == {"failed": True, "minutes": approx(third), "class": 20}
    assert bared["rating_without_spalling"]["R"]["class"] >= 120
    assert (bared["passed"], bared["criteria"]["R"]["failed_at_min"]) == (False, approx(third))


def test_prestress_compresses_the_face_and_brings_it_nearer_to_spalling():
    tendon = {
        "kind": "tendon",
        "yield_MPa": 1860,
        "diameter_mm": 13,
        "depth_mm": 40,
        "spacing_mm": 100,
    }
    slack, taut = (
        run(
            load_case(
                "floor",
                {"reinforcement": [tendon | {"prestress_MPa": stress}], "time.duration_min": 10},
            )
        ).summary["peak_failure"]
        for stress in (0, 1100)
    )
    assert taut > 1.02 * slack


def test_a_member_that_cannot_stand_cold_is_refused_with_its_capacity():
    with pytest.raises(InputError, match=r"cold capacity is 5\d\.\d+ kNm"):
        run(load_case("floor", {"mechanics.moment_kNm": 80}))
    assert "cold capacity" in cli("check", "nrc-fixed", "--set", "mechanics.load_kN=9000", status=2)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("c80-column", {"reinforcement.0.at_mm": [[5, 150]]}, "outside the concrete"),
        ("floor", {"reinforcement.0.depth_mm": 200}, "outside the concrete"),
        ("floor", {"reinforcement.0.kind": "tendon"}, "prestress_MPa: is missing"),
        ("floor", {"criteria.rating": "two hours"}, "letters and minutes"),
    ],
)
def test_bad_reinforcement_says_what_to_mend(name, changes, words):
    assert words in refusal(name, changes)
