"""A member as an engineer gives it: its kind, its characteristic loads and its cover."""

import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import load_case, run, schedule
from spall_fenics.case.load import case_data
from spall_fenics.case.load_cases import other_load_cases
from spall_fenics.case.write import case_toml
from spall_fenics.member.kinds import Beam, Column, Ring, Slab, Wall
from spall_fenics.methods import simplified
from spall_fenics.methods.cold import cold_check
from spall_fenics.report.inputs import entries
from tests.helpers import ROOT, cli, refusal

DRY = {"physics": "conduction"}
TOP = {"diameter_mm": 12, "spacing_mm": 100, "cover_mm": 25, "face": "top"}
CROSS = {"diameter_mm": 10, "spacing_mm": 150, "cover_mm": 30, "direction": "cross"}


def levels(case):
    return [sorted({round(1e3 * y, 3) for y in group.x[:, -1]}) for group in case.bars]


def test_each_kind_has_its_type_and_a_released_case_is_taken_by_its_load():
    names = ("new-slab", "new-beam", "new-column", "new-wall", "ring", "floor", "c80-column")
    kinds = [type(load_case(name).role) for name in names]
    assert kinds == [Slab, Beam, Column, Wall, Ring, Slab, Column]


@pytest.mark.parametrize(
    ("changes", "load"),
    [
        ({}, 25 * 0.2 + 1.5 + 0.3 * 2.5),
        ({"loads.category": "E"}, 6.5 + 0.8 * 2.5),
        ({"loads.category": "Car Park"}, 6.5 + 0.6 * 2.5),
        ({"loads.category": "residential"}, 6.5 + 0.3 * 2.5),
        ({"loads.psi": 0.5}, 6.5 + 0.5 * 2.5),
        ({"loads.own_weight": False}, 1.5 + 0.3 * 2.5),
        ({"geometry.thickness_mm": 300}, 9 + 0.3 * 2.5),
    ],
)
def test_the_fires_combination(changes, load):
    assert load_case(load_case("new-slab"), changes).role.spans.loads_kN_m == approx([load])


def test_a_columns_loads_and_its_weight():
    case = load_case("new-column", {"loads.dead_kNm": 20, "loads.imposed_kNm": 10})
    assert case.force == approx(1e3 * (1000 + 25 * 0.35**2 * 3.5 + 0.3 * 500))
    assert case.moments == approx([0, 23e3])


def test_a_slab_by_its_loads_is_the_slab_by_their_sum():
    short = load_case("new-slab", DRY | {"member.spans_m": 6.5})
    bars = {"diameter_mm": 12, "yield_MPa": 500, "depth_mm": 36, "spacing_mm": 150}
    tables = {key: case_data(short)[key] for key in ("concrete", "initial", "faces", "criteria")}
    long = tables | DRY | {"geometry": {"thickness_mm": 200}, "reinforcement": [bars]}
    long |= {"member": {"kind": "span", "spans_m": [6.5], "load_kN_m": 7.25}}
    one, other = (run(c).summary for c in (short, long | {"time": {"duration_min": 120}}))
    for key in ("verdict", "utilisation", "spalling_allowance_mm", "fire_load_kN_m"):
        assert one[key] == approx(other[key])
    assert (one["fire_load_kN_m"], one["tables"]["class"]) == (7.25, 90)


def test_the_patterns_of_a_continuous_span():
    three = load_case("new-slab", {"member.spans_m": [5, 5, 5]})
    cases = {c.name: load_case(three, c.changes).role.spans for c in other_load_cases(three)}
    assert {name: spans.loads_kN_m for name, spans in cases.items()} == {
        "imposed load on spans 1 and 3": (7.25, 6.5, 7.25),
        "imposed load on span 2": (6.5, 7.25, 6.5),
        "imposed load on spans 1 and 2": (7.25, 7.25, 6.5),
        "imposed load on spans 2 and 3": (6.5, 7.25, 7.25),
        "own weight": (5.0, 5.0, 5.0),
    }
    assert other_load_cases(load_case("new-slab")) == []


def test_cover_is_to_the_links_and_counts_from_the_bars_own_face():
    top = {"diameter_mm": 16, "bars": 2, "cover_mm": 25, "face": "top"}
    beam = load_case("new-beam", {"reinforcement.1": top})
    assert levels(beam) == [[48], [550 - 41]]
    assert levels(load_case(beam, {"links": None})) == [[40], [550 - 33]]
    assert levels(load_case("new-wall", {"geometry.thickness_mm": 180})) == [[35], [145]]
    assert levels(load_case("new-slab", {"reinforcement.0.face": "both"})) == [[36, 164]]
    two_way = {"member.cross_span_m": 6, "reinforcement.1": CROSS}
    assert levels(load_case("new-slab", two_way)) == [[36], [47]]


@pytest.mark.parametrize("count", [4, 6, 8, 10, 12])
def test_a_number_of_bars_goes_round_a_column(count):
    assert len(load_case("new-column", {"reinforcement.0.bars": count}).bars[0].x) == count


def test_the_duration_follows_the_rating_in_a_copy_too():
    case = load_case("new-slab")
    assert case.time.duration_min == 120
    assert load_case(case, {"criteria.rating": "REI180"}).time.duration_min == 240
    assert load_case(case, {"criteria.burnout": True}).time.duration_min == 90
    assert "time.duration_min: is missing" in refusal(case, {"criteria": None})


@pytest.mark.parametrize("kind", ["slab", "beam", "column", "wall", "lining"])
def test_a_written_case_is_the_same_case(kind):
    case = load_case(f"new-{kind}")
    Path("again.toml").write_text(case_toml(case))
    again = load_case("again.toml")
    assert (again.role, levels(again), case_toml(again)) == (
        case.role,
        levels(case),
        case_toml(case),
    )


def test_a_change_to_a_usual_face_keeps_its_fire_unless_it_removes_it():
    board = [{"material": "gypsum-board", "thickness_mm": 12}]
    for changes in ({"faces.exposed.layers": board}, {"faces.exposed.emissivity": 0.8}):
        assert list(load_case("new-slab", changes).fires()) == ["exposed"]
    assert load_case("new-column", {"faces.left.fire": None}).heated == ("bottom", "right", "top")


def test_each_value_has_its_true_origin():
    case = load_case(load_case("new-slab"), {"concrete.pp_fibres_kg_m3": 0})
    origins = {key: origin for key, _, origin in entries(case)}
    assert origins["concrete.pp_fibres_kg_m3"] == origins["concrete.grade"] == ""
    assert origins["concrete.compressive_strength_MPa"] == origins["member.load_kN_m"] == "derived"
    assert origins["faces.exposed.fire"] == "usual for its kind"
    assert origins["concrete.susceptibility"] == "default"
    assert ("concrete.porosity", "library") in [(k, o) for k, _, o in entries(load_case("iso834"))]


def test_a_released_schedule_on_the_starters_gives_the_members_that_it_gave():
    Path("old.csv").write_text(
        "name,base,physics,reinforcement.0.depth_mm,mechanics.moment_kNm,time.duration_min\n"
        "S1,new-slab,conduction,31,28,90\n"
    )
    (row,) = schedule("old.csv", jobs=1)
    assert row["status"] == "completed" and row["cold_capacity_kNm"] == approx(61, abs=1)
    assert load_case("new-slab", {"mechanics.moment_kNm": 28}).mechanics.shear_kN == 25
    column = load_case("new-column", {"mechanics.load_kN": 900})
    assert (column.force, column.mechanics.buckling_length_m, column.loads) == (9e5, 3, None)


def test_a_moment_or_an_axis_distance_replaces_the_other_way_to_say_it():
    case = load_case("new-slab")
    assert levels(load_case(case, {"reinforcement.0.depth_mm": 40})) == [[40]]
    section = load_case(case, {"mechanics.moment_kNm": 20})
    assert (section.measured_load, section.role.spans) == (("kNm", 20), None)


@pytest.mark.parametrize(
    ("name", "changes", "said"),
    [
        ("new-slab", {"loads.category": None}, "loads.category: is missing"),
        ("new-slab", {"loads.dead_kN_m": 3}, "loads.dead_kN_m: is not for a slab"),
        ("new-slab", {"member.ends": ["pinned", "free"]}, "member.ends: with these ends"),
        ("new-slab", {"member.ends": "hinged"}, "member.ends: must be pinned, fixed or free"),
        ("new-slab", {"member.spans_m": None}, "member.spans_m: is missing"),
        ("new-slab", {"member.cross_span_m": 6}, "has two mats"),
        ("new-slab", {"loads.points": [{"at_m": 9}]}, "loads.points.0.at_m: lies beyond"),
        ("new-slab", {"reinforcement.0.cover_mm": 199}, "reinforcement.0.cover_mm: the bar at"),
        ("new-column", {"member.ends": "free"}, "member.ends: with these ends"),
        ("new-beam", {"loads": None}, "loads: is missing"),
        ("floor", {"loads.dead_kPa": 1}, "member.kind: is missing"),
    ],
)
def test_bad_members_are_refused_by_their_key(name, changes, said):
    assert said in refusal(name, changes)


def test_the_cold_utilisation_against_a_hand_sum():
    tension = 113.1 / 150 * 500 / 1.15  # kN in a metre
    resistance = 1e-3 * tension * (164 - 0.5 * tension / 20)
    moment = (1.35 * 6.5 + 1.5 * 2.5) * 5.5**2 / 8
    assert cold_check(load_case("new-slab")).utilisation == approx(moment / resistance, rel=0.02)
    british = load_case("new-slab", {"national.gamma_g": 1.25})
    assert cold_check(british).effect == approx(1.25 * 6.5 + 1.5 * 2.5)


@pytest.mark.parametrize(
    ("changes", "minutes"),
    [
        ({"reinforcement.0.cover_mm": 15}, 60),
        ({"reinforcement.0.cover_mm": 15, "member.spans_m": [5, 5], "reinforcement.1": TOP}, 120),
        ({"member.spans_m": 2, "member.ends": ["fixed", "free"], "reinforcement.1": TOP}, 240),
        ({"member.cross_span_m": 7, "reinforcement.1": CROSS}, 180),
        ({"member.cross_span_m": 12, "reinforcement.1": CROSS}, 90),
        ({"concrete.grade": "C70/85"}, 60),
    ],
)
def test_the_tables_of_each_kind_of_slab(changes, minutes):
    assert simplified.without_a_run(load_case("new-slab", changes)).rating_class == minutes


def test_check_gives_the_codes_answer_without_dolfinx():
    said = cli("check", "new-slab")
    assert "6.5 + 0.3 × 2.5 = 7.25 kN/m²" in said and "R 90, which meets R 90" in said
    program = (
        "import sys; from spall_fenics.cli import cases\n"
        "for kind in ('slab', 'beam', 'column', 'wall'): cases.check(f'new-{kind}')\n"
        "assert not {'dolfinx', 'petsc4py', 'mpi4py.MPI'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True, capture_output=True)
