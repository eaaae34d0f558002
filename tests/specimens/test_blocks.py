"""A block against its series and against the wall, and what is said and saved of it."""

import base64
import json
import xml.etree.ElementTree as ET
import zlib
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import spall_fenics
from spall_fenics import InputError, load_case, load_result, run
from spall_fenics.geometry.block import lattice_of
from spall_fenics.geometry.cuts import cut_through
from spall_fenics.geometry.grid import Grid
from spall_fenics.report import headline
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from tests.helpers import CLOSED, FIRE, cli, order, refusal, section, shipped, summary, table
from tests.specimens.solids import SIDES, block, gauge_peaks

COARSE = {"geometry.surface_cell_mm": 10, "geometry.core_cell_mm": 75, "time.duration_min": 10}


def plate(x, half, diffused):
    """The share of its first excess that is left, x from the middle. `diffused` is κt."""
    n = np.arange(60)[:, None]
    root = (n + 0.5) * np.pi
    terms = 2 * (-1.0) ** n / root * np.cos(root * x / half)
    return (terms * np.exp(-(root**2) * diffused / half**2)).sum(axis=0)


def test_conduction_meets_its_series_at_second_order():
    sides = {"width_mm": 40, "height_mm": 50, "length_mm": 60}
    held = {"surface_temperature": {"time_s": [0, 600], "temperature_C": [120, 120]}}
    faces = dict.fromkeys((*SIDES, "bottom", "top"), held)
    thermal = {"conductivity_W_mK": 1.2, "density_kg_m3": 2400, "specific_heat_J_kgK": 1000}
    changes = {"physics": "conduction", "thermal": thermal, "time.tolerance": 1e-5}
    case = section({"shape": "block", "surface_cell_mm": 8} | sides, faces, 3, changes)
    errors = []
    for refinement in (1, 2, 3):
        with Simulation(case, alone(), refinement) as simulation:
            *_, last = simulation.states(simulation.start)
        grid, halves = last.domain.grid, 0.5e-3 * np.array([*sides.values()])
        factors = [plate(x - h, h, 5e-7 * 180) for x, h in zip(grid.x.T, halves, strict=True)]
        gaps = last.fields["T"] - 273.15 - (120 - 100 * np.prod(factors, axis=0))
        errors.append(np.sqrt(gaps**2 @ grid.weights / grid.weights.sum()))
    assert order([1, 1 / 2, 1 / 3], errors) == approx(2, abs=0.2)
    assert errors[-1] < 0.2


def test_no_cell_of_a_block_has_an_obtuse_angle_and_they_fill_it():
    lattice = lattice_of(block({"faces.left": FIRE | {"insulated": False}} | COARSE))
    x = lattice.x(np.arange(lattice.node_count))
    grid = Grid(x, lattice.tetrahedra(np.arange(lattice.box_count)), {}, lattice.mirrors)
    assert grid.copies == 2
    assert grid.copies * grid.sizes.sum() == approx(0.3 * 0.12 * 0.3)
    slopes = np.linalg.inv(np.concatenate([np.ones((len(grid.cells), 4, 1)), x[grid.cells]], 2))
    for a, b in combinations(slopes[:, 1:].T, 2):
        assert (a * b).sum(axis=0).max() < 1e-6


@pytest.mark.parametrize(
    ("changes", "of_the_wall"),
    [
        ({}, {}),
        # Its pressure has a tooth for each node that dries, so both need fine cells.
        pytest.param(
            {"physics": "multiphase", "geometry.surface_cell_mm": 1},
            {"physics": "multiphase", "geometry.cells": 960},
            marks=pytest.mark.slow,
        ),
    ],
    ids=["hygrothermal", "multiphase"],
)
def test_a_closed_block_is_the_wall(changes, of_the_wall):
    solid, wall = run(block(changes, CLOSED)), run(load_case("kalifa", of_the_wall))
    print(gauge_peaks(solid), gauge_peaks(wall), solid.summary["water_balance_error"])
    assert gauge_peaks(solid) == approx(gauge_peaks(wall), rel=0.02)
    for key in ("peak_pressure_MPa", "peak_failure", "surface_peak_C"):
        assert solid.summary[key] == approx(wall.summary[key], rel=0.02)
    for column in ("mass_loss_kg_m2", "T_30mm_C"):
        assert solid.history[column][-1] == approx(wall.history[column][-1], rel=0.02)
    water = solid.summary["water_kg"]["initial"]
    assert water == approx(0.3**2 * wall.summary["water_kg_m2"]["initial"])
    assert all(balance.error < 1e-3 for balance in solid.answer.balances)


@pytest.mark.parametrize("restraint", ["no-bending", "free"])
def test_a_closed_block_fails_when_and_where_the_wall_does(restraint):
    changes = {"time.duration_min": 16, "mechanics": {"restraint": restraint, "load_MPa": 25}}
    faces = {"bottom": dict(FIRE), "top": {}} | dict.fromkeys(SIDES, CLOSED)
    sides = {"width_mm": 200, "height_mm": 120, "length_mm": 100}
    solid = run(section({"shape": "block"} | sides, faces, 1, changes))
    wall = run(section({"thickness_mm": 120}, {"exposed": dict(FIRE), "unexposed": {}}, 1, changes))
    found = solid.summary["solid"]
    assert found["first_failure_min"] == approx(wall.summary["spalling_onset_min"], rel=0.02)
    assert found["first_failure_at_mm"][1] < 10
    assert headline.verdict(solid).startswith(
        f"Spalling begins at {found['first_failure_min']:.1f}"
    )


def test_folding_changes_nothing_but_the_cells():
    case, totals = block(COARSE | {"geometry.surface_cell_mm": 5, "geometry.core_cell_mm": 150}), {}
    for fold in (True, False):
        with Simulation(case, alone(), fold=fold) as simulation:
            *_, last = simulation.states(simulation.start)
        grid = last.domain.grid
        totals[grid.copies] = [grid.copies * last.fields[n] @ grid.weights for n in ("P", "m_d")]
    assert totals[4] == approx(totals[1], rel=0.02)


def unpacked(array):
    """As VTK reads it: a header of four numbers, and then one block."""
    header = np.frombuffer(base64.b64decode(array.text[:44]), "<u8")
    plain = zlib.decompress(block := base64.b64decode(array.text[44:]))
    assert header.tolist() == [1, len(plain), len(plain), len(block)]
    return np.frombuffer(
        plain, {"Float32": "<f4", "Int32": "<i4", "UInt8": "u1"}[array.get("type")]
    )


def test_its_folder_has_no_depth_but_has_gauges_cuts_and_the_whole_block():
    Path("gauges.csv").write_text("time_s,T_10mm_C\n0,20\n300,60\n600,100\n")
    result = run(block(COARSE), "out", measured="gauges.csv")
    saved, page = summary("out"), Path("out/report.html").read_text()
    assert saved["spalling_depth_mm"] is saved["deepest_pit_mm"] is None
    assert {row["spalling_depth_mm"] for row in table("out/history.csv")} == {""}
    assert saved["measured"]["T_10mm_C"]["points"] == 3
    assert saved["water_balance_error"] < 1e-3
    assert "No depth was computed" in page and "Cuts through the solid" in page
    assert "no spalling" not in page.lower() and headline.tone(result) != "good"
    assert any("too coarse for a drying front" in warning for warning in saved["warnings"])

    last = load_result("out").profiles[-1]
    assert np.array_equal(last["P_MPa"], result.profiles[-1]["P_MPa"])
    arrays = ET.parse(max(Path("out/fields").iterdir())).iter("DataArray")
    read = {array.get("Name"): unpacked(array) for array in arrays}
    assert np.array_equal(read["T_C"], last["T_C"])
    a, b, c, apex = read["x_mm"].reshape(-1, 3)[read["connectivity"].reshape(-1, 4).T]
    volumes = (np.cross(b - a, c - a) * (apex - a)).sum(axis=1) / 6
    assert volumes.min() > 0 and volumes.sum() == approx(300 * 120 * 300)

    cut = cut_through(last.x_mm, last.cells, 1, 10.0)
    x = cut(last.x_mm.T).T
    assert np.abs(Grid(x[:, ::2], cut.triangles, {}).sizes).sum() == approx(300 * 300)
    middle = np.abs(x - [150, 10, 150]).sum(axis=1).argmin()
    assert cut(last["T_C"])[middle] == approx(result.history["T_10mm_C"][-1], abs=0.2)


def test_a_profile_of_moisture_lies_under_every_open_face():
    case = block(COARSE | {"initial": {"saturation": [[0, 0.3], [40, 0.8]]}})
    with Simulation(case, alone()) as simulation:
        state = simulation.start
    (x, y, z), saturation = 1e3 * state.domain.grid.x.T, simulation.model.shown(state.fields)["S_w"]
    assert saturation == approx(np.interp(np.min([x, y, 120 - y, z], 0), [0, 40], [0.3, 0.8]), 1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"output.points_mm.a": [1, 2]}, "must be [x, y, z] in the solid: x 0 to 300, y 0 to 120"),
        ({"output.points_mm.a": [1, 121, 1]}, "must be [x, y, z]"),
        ({"output.cover_mm": 30}, "is not for a solid"),
        ({"faces.bottom.layers": [{"material": "steel", "thickness_mm": 2}]}, "cannot be laid"),
        ({"regions.a.to_mm": 20}, "cannot be placed in a block"),
        (
            {
                "spalling": {
                    "model": "prescribed",
                    "onset_min": 1,
                    "speed_mm_min": 2,
                    "final_depth_mm": 20,
                }
            },
            "a solid's stay put",
        ),
    ],
)
def test_what_a_block_cannot_take_is_refused(changes, words):
    assert words in refusal("kalifa-block", changes)


def test_a_mesh_that_cannot_fit_is_refused_with_its_memory_before_anything_is_written(monkeypatch):
    huge = {"geometry.surface_cell_mm": 0.1, "geometry.core_cell_mm": 0.1}
    with pytest.raises(InputError, match=r"[\d,]{13} nodes and needs about [\d,.]{7,} GB"):
        run(block(huge), "out")
    monkeypatch.setenv("SPALL_FENICS_MEMORY_GB", "1")
    with pytest.raises(InputError, match=r"the finer mesh .* but there are 1\.0 GB"):
        run(block(), "out", check_convergence=True)
    assert not Path("out").exists()


def test_studies_refuse_a_solid():
    studies = [
        lambda: spall_fenics.sweep("kalifa-block", {"initial.saturation": [0.5, 0.6]}),
        lambda: spall_fenics.risk("kalifa-block"),
        lambda: spall_fenics.design("kalifa-block", "initial.saturation", (0.5, 0.6)),
        lambda: spall_fenics.calibrate("kalifa-block", spalled_mm=10),
    ]
    for study in studies:
        with pytest.raises(InputError, match="is a solid, which has no depth"):
            study()


@pytest.mark.slow
def test_the_command_checks_draws_and_refines_it_with_a_users_solver():
    assert "8,991 nodes, which need about" in cli("check", "kalifa-block", "--draw", "block.png")
    flags = [word for key, value in COARSE.items() for word in ("--set", f"{key}={value}")]
    env = {"PETSC_OPTIONS": "-pc_type hypre -ksp_view"}
    said = cli("case", "kalifa-block", *flags, "--check-convergence", "--out", "out", env=env)
    assert "BoomerAMG" in said and "gamg" not in said
    assert "Numerical error" in said and "mm spalled" not in said
    assert "spalling_depth_mm" not in json.dumps(summary("out")["convergence"])
    assert summary("out")["peak_pressure_MPa"] == approx(
        run(block(COARSE)).answer.peak_pressure_MPa, 1e-4
    )


@pytest.mark.slow
def test_open_edges_let_water_out_but_reach_the_gauges_only_if_they_cool_too():
    wall, peaks, lost = gauge_peaks(shipped("kalifa")), {}, {}
    for name, sides in {"open": {"insulated": True}, "sealed": CLOSED, "in air": {}}.items():
        result = run(block(sides=sides))
        peaks[name] = gauge_peaks(result)
        lost[name] = np.interp(
            3 * 3600, result.history["time_s"], result.history["mass_loss_kg_m2"]
        )
        print(name, np.round(peaks[name], 3), lost[name])
        assert result.summary["water_balance_error"] < 1e-3
    assert peaks["open"] == approx(wall, rel=0.02) and peaks["sealed"] == approx(wall, rel=0.02)
    assert peaks["in air"][-1] < 0.98 * wall[-1]
    assert lost["open"] > 1.1 * lost["sealed"]
