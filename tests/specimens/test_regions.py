"""Several concretes in one member, and inert regions."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import ufl
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.physics import water
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.runtime.libraries import gmsh_model
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from spall_fenics.structure.member import Member
from tests import manufactured
from tests.helpers import CLOSED, FIRE, cli, order, refusal, shipped, summary, table, wall

MORTAR = {"compressive_strength_MPa": 30, "porosity": 0.16, "conductivity_W_mK": 1.0}
STRIP = {"shape": "rectangle", "width_mm": 24, "height_mm": 100}
JOINT, P_0, T_0 = 0.01, 1e6, 498.0


def strip(regions, changes=None):
    """A piece of a wall, as a section."""
    data = {
        "concrete": {"compressive_strength_MPa": 70},
        "geometry": STRIP,
        "initial": {"moisture_percent": 4},
        "faces": {"bottom": FIRE, "top": {}, "left": CLOSED, "right": CLOSED},
        "spalling": {"model": "flaking"},
        "time": {"duration_min": 14},
    }
    return load_case(data | ({"regions": regions} if regions else {}), changes)


def conductances(concrete):
    """Of water and of heat, to the gradients of P and T, in the state of the joint."""
    hot, suction = HotConcrete(concrete, P_0, T_0), water.capillary_pressure
    liquid, vapour = hot.liquid_density * hot.liquid_mobility, hot.vapour_density * hot.gas_mobility
    by_P = (suction(P_0 + 1, T_0) - suction(P_0 - 1, T_0)) / 2
    by_T = (suction(P_0, T_0 + 1e-3) - suction(P_0, T_0 - 1e-3)) / 2e-3
    of_water = [liquid * (1 - by_P) + vapour, -liquid * by_T]
    return np.array([of_water, [water.evaporation_enthalpy(T_0) * vapour, hot.conductivity]], float)


class Kinked(manufactured.Manufactured):
    """P and T stand still at the joint. Their slopes differ there, so that the flows do not."""

    def exact(self, x, t, maths):
        phase, swell = (x[0] - JOINT) / JOINT, 1 + 0.3 * maths.sin(3 * t / manufactured.DURATION)
        slopes = [np.linalg.solve(conductances(own.material), FLOWS) for own in self.case.by_region]
        of_P, of_T = slopes[0].tolist()
        if self.case.regions:
            of_P, of_T = np.where(phase < 0, slopes[1][:, None], slopes[0][:, None])
        odd, even = JOINT * swell * maths.sin(phase), (1 - maths.cos(phase)) * swell
        return P_0 + of_P * odd + 1e5 * even, T_0 + of_T * odd - 5 * even

    def face_terms(self, step, face):
        """One form serves all faces, so it holds the sources of both concretes."""
        terms, is_mortar = {}, ufl.conditional(ufl.lt(step.x[0], JOINT), 1.0, 0.0)
        for number, share in enumerate((1 - is_mortar, is_mortar)):
            test = SimpleNamespace(P=share * step.test.P, T=share * step.test.T)
            model, own = Kinked(unlike().by_region[number]), replace(step, test=test)
            of_one = manufactured.Manufactured.face_terms(model, own, face)
            terms |= {f"{name} {number}": term for name, term in of_one.items()}
        return terms


@cache
def unlike():
    changes = {"geometry.thickness_mm": 20, "spalling.model": "none", "time.tolerance": 1e-6}
    changes |= {"mechanics.restraint": "full"}
    changes |= {"faces.exposed.fire": {"time_s": [0, 3600], "temperature_C": [400, 400]}}
    layer = {
        "to_mm": 1e3 * JOINT,
        "concrete": MORTAR | {"permeability_m2": 3e-19, "conductivity_W_mK": 0.6},
    }
    return wall(changes | {"concrete.permeability_m2": 1e-19, "regions.mortar": layer})


FLOWS = conductances(unlike().material) @ [2e7, 700]


@pytest.mark.slow
def test_a_manufactured_solution_across_a_joint_has_order_2():
    slopes = [np.linalg.solve(conductances(own.material), FLOWS) for own in unlike().by_region]
    assert (np.abs(slopes[1] / slopes[0] - 1) > 0.3).all()
    cells = np.array([8, 16, 32, 64])
    cases = [load_case(unlike(), {"geometry.cells": count}) for count in cells]
    errors = [manufactured.errors(case, 600, model=Kinked) for case in cases]
    orders = [order(1 / cells, column) for column in np.transpose(errors)]
    print(slopes, errors, orders)
    assert orders == approx([2, 2], abs=0.2)


def test_steady_heat_crosses_a_concrete_an_insert_and_another_by_their_resistances():
    def solid(conductivity):
        return {"conductivity_W_mK": conductivity, "density_kg_m3": 10, "specific_heat_J_kgK": 1000}

    def held(celsius):
        return {"surface_temperature": {"time_s": [0, 3600], "temperature_C": [celsius] * 2}}

    regions = {"a": {"to_mm": 17, "thermal": solid(0.5)}, "b": {"to_mm": 30, "inert": solid(5)}}
    case = {"physics": "conduction", "thermal": solid(2), "geometry": {"thickness_mm": 100}}
    case |= {"faces": {"exposed": held(420), "unexposed": held(20)}, "regions": regions}
    last = run(case | {"time": {"duration_min": 60}}).profiles[-1]
    resistance = np.cumsum([0, 17 / 0.5, 13 / 5, 70 / 2])
    expected = np.interp(last.x_mm, [0, 17, 30, 100], 420 - 400 * resistance / resistance[-1])
    assert last["T_C"] == approx(expected, abs=0.05)


@pytest.mark.parametrize("name", ["iso834", pytest.param("tunnel", marks=pytest.mark.slow)])
def test_two_like_layers_are_one(name):
    one = shipped(name).summary
    two = run(load_case(name, {"regions.top.to_mm": 6}), allowance=False).summary
    assert one["spalling_depth_mm"] > 6
    for key in ("spalling_depth_mm", "peak_pressure_MPa", "spalling_onset_min"):
        assert two[key] == approx(one[key], rel=0.02)
    assert two["water_balance_error"] < 1e-3


def test_two_like_regions_of_a_section_are_one_as_the_face_passes_their_joint():
    one = run(strip(None)).summary
    two = run(strip({"patch": {"outlines_mm": [[0, 0], [9, 0], [14, 5], [0, 6]]}})).summary
    assert one["mean_depth_mm"] > 7
    for key in ("mean_depth_mm", "peak_pressure_MPa"):
        assert two[key] == approx(one[key], rel=0.02)
    assert two["water_balance_error"] < 1e-3


def test_the_water_jumps_at_a_joint_and_the_pressure_peaks_behind_a_repair():
    result = shipped("repair", "spalling.model=none", "time.duration_min=45")
    last, (old, repair) = result.profiles[-1], result.summary["regions"]
    before, after = np.flatnonzero(np.isclose(last.x_mm, 40))
    assert (np.diff(last.x_mm) >= 0).all()
    for name in ("T_C", "P_MPa"):
        assert last[name][before] == last[name][after]
    first = result.profiles[0]["m_kg_m3"]
    dry = [own.initial_state.dry_density for own in result.case.by_region]
    assert [first[before], first[after]] == approx([0.05 * dry[1], 0.04 * dry[0]], rel=1e-3)
    assert old["peak_pressure_MPa"] > repair["peak_pressure_MPa"]
    assert old["peak_pressure_at_mm"][0] > 40
    assert result.summary["water_balance_error"] < 1e-3


def test_a_failure_behind_a_sound_layer_is_warned_of():
    result = shipped("repair", "time.duration_min=45")
    assert result.summary["spalling_depth_mm"] < 40
    assert any("come off in one piece" in text for text in result.summary["warnings"])
    lenient = {"criteria.steel_C": 1200, "output.cover_mm": 200, "time.duration_min": 45}
    assert run(load_case("repair", lenient), allowance=False).verdict == "undecided"
    passed_through = run(load_case("iso834", {"regions.top.to_mm": 6, "time.duration_min": 25}))
    assert not any("in one piece" in text for text in passed_through.summary["warnings"])


def test_that_failure_stays_and_bars_a_pass_once_the_face_has_worn_through_the_layer():
    changes = {"regions.repair.to_mm": 15, "criteria.steel_C": 1200, "output.cover_mm": 200}
    how = {"out": "out", "report": False, "allowance": False}
    first = run(load_case("repair", changes | {"time.duration_min": 9}), **how).answer
    later = run(load_case("repair", changes | {"time.duration_min": 13}), resume=True, **how).answer
    assert first.spalling_depth_mm < 15 < later.spalling_depth_mm
    assert later.buried_failure == first.buried_failure
    assert first.buried_failure.minutes == approx(first.spalling_onset_min, abs=0.1)
    assert 15 < first.buried_failure.depth_mm < 20
    assert later.verdict == "undecided" and "behind a joint" in later.statement
    assert any("may then come off in one piece" in text for text in later.warnings)


@pytest.mark.parametrize(
    ("name", "joint_mm", "minutes"), [("floor", 2, 40), ("floor", 6, 40), ("tunnel", 3, 3.1)]
)
def test_a_joint_between_like_concretes_throws_off_no_layer(name, joint_mm, minutes):
    changes = {"regions.top.to_mm": joint_mm, "time.duration_min": minutes, "criteria": None}
    answer = run(load_case(name, changes)).answer
    behind = answer.regions[0]
    assert behind.peak_failure > 1 and 0 < answer.spalling_depth_mm < joint_mm
    assert answer.buried_failure is None


def test_a_face_that_wears_into_steel_is_warned_of():
    plate = {"regions.plate": {"to_mm": 3, "inert": "steel"}, "time.duration_min": 6}
    given = {"model": "prescribed", "onset_min": 1, "speed_mm_min": 1, "final_depth_mm": 4}
    worn, whole = (
        run(load_case("iso834", plate | {"spalling": model})).summary["warnings"]
        for model in (given, {"model": "none"})
    )
    assert any("inert region plate" in text for text in worn)
    assert not any("inert region plate" in text for text in whole)


def test_a_layer_is_the_same_in_a_wall_and_in_a_section():
    still = {"spalling.model": "none", "time.duration_min": 20}
    mortar = {"concrete": MORTAR, "initial": {"saturation": 0.5}}
    in_a_section = strip(
        {"top": mortar | {"outlines_mm": [[0, 0], [24, 0], [24, 9], [0, 9]]}}, still
    )
    alike = {"concrete.compressive_strength_MPa": 70, "mechanics.restraint": "full"}
    in_a_wall = wall(
        still | alike | {"geometry.thickness_mm": 100, "regions.top": mortar | {"to_mm": 9}}
    )
    of_section, of_wall = (run(case).summary["regions"] for case in (in_a_section, in_a_wall))
    for a, b in zip(of_section, of_wall, strict=True):
        assert [a["peak_C"], a["peak_pressure_MPa"]] == approx(
            [b["peak_C"], b["peak_pressure_MPa"]], 0.02
        )


@pytest.mark.parametrize(
    "physics", ["hygrothermal", pytest.param("multiphase", marks=pytest.mark.slow)]
)
def test_no_water_crosses_a_steel_plate(physics):
    plate = {"front": {"to_mm": 30}, "plate": {"to_mm": 36, "inert": "steel"}}
    changes = {"regions": plate, "spalling.model": "none", "faces.unexposed.sealed": True}
    with Simulation(wall(changes | {"physics": physics}), alone()) as simulation:
        *_, state = simulation.states(simulation.start)
    grid, start = state.domain.grid, simulation.start.fields
    behind = grid.weights * (grid.regions == 0)
    assert (state.fields["m"] - state.fields["m_d"]) @ behind == approx(start["m"] @ behind, 1e-3)
    assert state.fields["m"] @ (grid.weights * (grid.regions == 1)) < 0.2
    assert not state.fields["m"][grid.regions == 2].any()
    assert np.ptp(state.fields["T"][grid.regions == 2]) < 10


@pytest.mark.parametrize("physics", ["hygrothermal", "multiphase"])
def test_a_probe_in_steel_has_no_pressure_and_one_on_its_joint_has(physics):
    plate = {"front": {"to_mm": 10}, "plate": {"to_mm": 16, "inert": "steel"}}
    changes = {"regions": plate, "spalling.model": "none", "output.depths_mm": [10, 13, 16]}
    result = run(wall(changes | {"physics": physics, "time.duration_min": 2}), "out", report=False)
    last = table("out/history.csv")[-1]
    blank = {name for name, text in last.items() if not text}
    assert blank == {"P_13mm_MPa", "Pg_13mm_MPa"} & last.keys()
    assert float(last["P_10mm_MPa"]) > 0 and float(last["T_13mm_C"]) > 20
    assert any("no pressure is given at 13mm." in text for text in result.summary["warnings"])


def test_a_probe_in_a_stone_of_a_section_has_no_pressure():
    stone = {"stone": {"outlines_mm": [[6, 4], [18, 4], [18, 14], [6, 14]], "inert": "steel"}}
    points = {"inside": [12, 9], "joint": [12, 4], "beside": [3, 9]}
    history = run(strip(stone, {"output.points_mm": points, "time.duration_min": 1})).history
    assert np.isnan(history["P_inside_MPa"]).all()
    assert (history["P_joint_MPa"] > 0).all() and (history["P_beside_MPa"] > 0).all()


def test_a_regions_law_and_criterion_act_in_it_alone():
    Path("mine.py").write_text("def criterion(state, limit=1e6):\n    return state.P / limit\n")
    laws = {"criterion": {"file": "mine.py"}, "dehydration": {"table": [[105, 0], [800, 0]]}}
    changes = {"regions.top": {"to_mm": 10, "laws": laws}, "spalling.model": "none"}
    result = run(wall(changes | {"time.duration_min": 25}), "out")
    last = result.profiles[-1]
    own = last["region"] == 1
    assert last["F"][own] == approx(last["P_MPa"][own])
    assert last["F"][~own].max() != approx(last["P_MPa"][~own].max(), rel=0.1)
    assert last["m_d_kg_m3"][own].max() == 0 < last["m_d_kg_m3"][~own].max()
    Path("mine.py").unlink()
    assert load_case("out").by_region[1].own_laws.keys() == laws.keys()


def test_the_capacity_takes_each_concretes_strength():
    """Against the rectangular block, which the strongest fibres fill."""

    def moment(changes):
        bars = [{"diameter_mm": 25, "spacing_mm": 100, "depth_mm": 40}]
        case = wall({"reinforcement": bars, "mechanics.moment_kNm": 10} | changes)
        member = Member(case)
        return 10 * member.load_factor_afresh(member.as_cast)

    weak, strong = {"compressive_strength_MPa": 30}, {"compressive_strength_MPa": 60}
    topped = {"concrete": strong, "regions.below": {"to_mm": 100, "concrete": weak}}
    under = {"concrete": weak, "regions.below": {"to_mm": 60, "concrete": strong}}
    assert moment(topped) == approx(moment({"concrete": strong}), rel=2e-3)
    assert moment(under) == approx(moment({"concrete": weak}), rel=2e-3)
    assert moment(topped) > 1.1 * moment(under)


def test_a_wet_repair_ends_the_codes_exemption_and_its_trials_keep_its_fibres():
    from spall_fenics.case.given_spalling import with_given_spalling
    from spall_fenics.verdict.exemption import why_spalling_is_assessed

    mortar = MORTAR | {"pp_fibres_kg_m3": 2}
    dry = wall({"initial.moisture_percent": 2, "concrete.pp_fibres_kg_m3": 0.5})
    repair = {"to_mm": 20, "concrete": mortar, "initial": {"moisture_percent": 5}}
    repaired = load_case(dry, {"regions.repair 1": repair})
    assert not why_spalling_is_assessed(dry)
    assert "5 % of moisture" in why_spalling_is_assessed(repaired)
    trial = load_case(repaired, with_given_spalling(repaired, None))
    for own, in_the_trial in zip(repaired.by_region, trial.by_region, strict=True):
        assert in_the_trial.material.fibre_gain == approx(own.material.fibre_gain)


@pytest.mark.slow
def test_a_run_resumes_in_the_next_concrete():
    layer = ("--set", "regions.top={to_mm=10,concrete={base='ordinary'}}")
    cli("case", "iso834", *layer, "--set", "time.duration_min=30", "--out", "whole")
    cli("case", "iso834", *layer, "--set", "time.duration_min=15", "--out", "parts")
    cli("case", "iso834", *layer, "--set", "time.duration_min=30", "--out", "parts", "--resume")
    whole, parts = summary("whole"), summary("parts")
    assert parts["spalling_depth_mm"] == approx(whole["spalling_depth_mm"], rel=0.01)
    assert whole["spalling_depth_mm"] > 10
    assert parts["regions"][1]["peak_C"] == approx(whole["regions"][1]["peak_C"], rel=0.01)


def test_the_groups_of_a_gmsh_file_are_regions():
    with gmsh_model() as gmsh:
        occ = gmsh.model.occ
        slab, stone = occ.addRectangle(0, 0, 0, 60, 60), occ.addDisk(30, 25, 0, 12, 12)
        occ.fragment([(2, slab)], [(2, stone)])
        occ.synchronize()
        surfaces = sorted((occ.getMass(2, tag), tag) for _, tag in gmsh.model.getEntities(2))
        for name, (_, tag) in zip(("Stone", "paste"), surfaces, strict=True):
            gmsh.model.addPhysicalGroup(2, [tag], name=name)
        outline = gmsh.model.getBoundary(gmsh.model.getEntities(2), oriented=False)
        gmsh.model.addPhysicalGroup(1, [tag for _, tag in outline], name="skin")
        gmsh.option.setNumber("Mesh.MeshSizeMax", 2)
        gmsh.model.mesh.generate(2)
        gmsh.write("stone.msh")
    case = {"concrete": {"base": "b60"}, "initial": {"saturation": 0.7}, "faces": {"skin": FIRE}}
    case |= {"geometry": {"file": "stone.msh", "length_unit": "mm"}, "time": {"duration_min": 5}}
    case |= {"spalling": {"model": "none"}, "regions": {"stone": {"inert": "steel"}}}
    assert "It has Stone, paste" in refusal(case, {"regions.pebble.inert": "steel"})
    loaded = load_case(case)
    Path("stone.msh").unlink()
    result = run(loaded, "out")
    paste = 0.06**2 - np.pi * 0.012**2
    held = result.summary["water_kg_m"]["initial"]
    assert held == approx(paste * loaded.initial_state.moisture, rel=0.01)
    assert result.summary["water_balance_error"] < 1e-3
    assert load_case("out").regions == loaded.regions


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ({}, "regions.a.to_mm: is missing"),
        ({"to_mm": 300}, "only 200 mm thick"),
        ({"to_mm": 0.04}, "write 40"),
        ({"to_mm": 9, "inert": "stel"}, "regions.a.inert.material"),
        ({"to_mm": 9, "inert": True}, "must name a material"),
        ({"to_mm": 9, "inert": "steel", "concrete": MORTAR}, "this region is inert"),
        ({"to_mm": 9, "concrete": {"porosty": 0.1}}, "Did you mean porosity"),
        ({"to_mm": 9, "concrete": {"base": "b6"}}, "regions.a.concrete.base"),
        (
            {"to_mm": 9, "concrete": MORTAR, "initial": {"moisture_percent": 12}},
            "regions.a.initial",
        ),
        ({"to_mm": 9, "initial": {"temperature_C": 30}}, "cannot differ"),
        ({"outlines_mm": [[0, 0], [9, 0], [0, 9]]}, "is for sections"),
    ],
)
def test_a_bad_region_is_named(region, words):
    assert words in refusal(wall(), {"regions": {"a": region}})


def test_a_region_must_lie_in_its_section():
    beside = {"a": {"outlines_mm": [[30, 0], [40, 0], [40, 9]]}}
    assert "lies outside the section" in refusal(strip(None), {"regions": beside})
