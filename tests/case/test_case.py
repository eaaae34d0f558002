"""Case files: what they may say, and what a user is told when they are wrong."""

import tomllib
from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.case.load import case_data
from spall_fenics.case.shipped import shipped
from spall_fenics.case.write import case_toml
from spall_fenics.report.inputs import entries
from spall_fenics.results.folder import write_case
from tests.helpers import ROOT, refusal

ISO834 = (ROOT / "cases" / "iso834.toml").read_text()
BOWTIE = {
    "shape": "polygon",
    "vertices_mm": [[0, 0], [90, 90], [90, 0], [0, 90]],
    "edges": ["a"] * 4,
}
NO_RECTANGLE = {"width_mm": None, "height_mm": None}


@pytest.mark.parametrize("name", shipped())
def test_a_written_case_reads_back_the_same(name):
    case = load_case(name)
    write_case(Path("again.toml"), case)
    again = load_case("again.toml")
    assert case_toml(again) == case_toml(case)
    again = load_case(again, {"physics": case.physics})  # the copy has another name
    assert [row[:2] for row in entries(again)] == [row[:2] for row in entries(case)]
    assert tomllib.loads(case_toml(case))["format"] == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_case_is_read_however_it_was_saved(encoding, newline):
    text = ISO834.replace("B60 wall", "Béton à 20 °C")
    Path("saved.toml").write_bytes(text.replace("\n", newline).encode(encoding))
    expected = case_data(load_case("iso834", {"title": "Béton à 20 °C, ISO 834"}))
    assert case_data(load_case("saved.toml")) == expected


@pytest.mark.parametrize("key", ["relative_humidity", "moisture_percent", "vapour_pressure_Pa"])
def test_each_way_to_give_the_moisture_gives_the_same_state(key):
    derived = {name: value for name, value, _ in entries(load_case("iso834"))}
    case = load_case("iso834", {f"initial.{key}": float(derived[f"initial.{key}"])})
    assert case.initial_state.saturation == approx(0.78, rel=1e-4)


def test_moisture_by_mass_is_water_over_dry_concrete():
    case = load_case("iso834", {"initial.moisture_percent": 3})
    assert case.initial_state.moisture == approx(0.03 * 2660 * (1 - 0.1027), rel=1e-3)


def test_a_mix_sheet_is_enough_and_its_estimates_are_marked():
    case = load_case("iso834", {"concrete.base": "ordinary", "initial.moisture_percent": 6.5})
    origin = {name: how for name, _, how in entries(case)}
    assert origin["concrete.permeability_m2"] == origin["concrete.porosity"] == "estimated"
    assert origin["concrete.binder_kg_m3"] == "library"
    assert 0.9 < case.initial_state.saturation < 1.0


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"concrete.porosty": 0.1}, "Did you mean porosity?"),
        ({"geometry.thickness": 100}, "Did you mean thickness_mm?"),
        ({"time.duration_s": 100}, "Did you mean duration_min?"),
        ({"cover_mm": 30}, "Did you mean reinforcement.cover_mm?"),
        ({"concrete.porosity": 10}, "per cent, write 0.1"),
        ({"concrete.permeability_m2": 1e-2}, "intrinsic permeability"),
        ({"geometry.thickness_mm": 0.15}, "in metres, write 150"),
        ({"initial.temperature_C": 293.15}, "in kelvin, write 20"),
        ({"initial.moisture_percent": 9}, "the pores hold only 4.3"),
        ({"initial.saturation": None}, "needs the moisture"),
        ({"concrete.porosity": float("nan")}, "finite"),
        ({"concrete.porosity": "0.1"}, "without quotes"),
        ({"concrete.porosity": True}, "must be a number"),
        ({"concrete.base": "c30"}, "b60, m100, ordinary"),
        ({"spalling.model": None}, "spalling.model: is missing"),
        ({"faces.exposed.fire": "iso843"}, "Did you mean 'iso834'?"),
        ({"faces.exposed.fire": "parametric"}, "is missing"),
        ({"faces.exposed.fire": {"time_s": [0, 600], "temperature_C": [20, 600]}}, "lasts 600 s"),
        ({"faces.exposed.fire": {"time_s": [0, 9, 9], "temperature_C": [9, 9, 9]}}, "must rise"),
        ({"faces.exposed.insulated": True}, "takes no fire"),
        ({"faces.unexposed": None}, "are exposed, unexposed"),
        ({"output.depths_mm": [200]}, "only 150 mm thick"),
        ({"mechanics.load_MPa": 70}, "would collapse cold"),
        ({"geometry.cells": 10**9}, "4 to 100000"),
        ({"time.step_s": 1e-5}, "limit of 10,000,000"),
        ({"output.interval_s": 1e-4}, "rows, above the limit"),
        ({"format": 2}, "Upgrade"),
        ({"physics": "nowhere.py"}, "cannot be read"),
        (["nonsense"], "KEY=VALUE"),
    ],
)
def test_a_slip_is_named(changes, words):
    assert words in refusal("iso834", changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geometry": NO_RECTANGLE | BOWTIE}, "crosses or touches itself"),
        ({"geometry": NO_RECTANGLE | BOWTIE | {"edges": ["a"]}}, "1 names for 4 edges"),
        ({"faces.top": None}, "are bottom, right, top, left"),
        ({"output.points_mm.far": [400, 0]}, "x 0 to 300"),
        ({"geometry.surface_cell_mm": 0.1}, "nodes, above the limit"),
        ({"geometry.thickness_mm": 100}, "is not for a rectangle"),
        ({"output.cover_mm": 200}, "leaves no concrete"),
    ],
)
def test_a_slip_in_a_section_is_named(changes, words):
    assert words in refusal("column", changes)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("thickness_mm = 150", "thicknes_mm = 150", "mine.toml, line 13: geometry.thicknes_mm"),
        ("saturation = 0.78", "saturation = 0,78", "decimals with a point"),
        ("cells = 160", "cells = 160\ncells = 80", "given twice"),
        ("saturation = 0.78", "saturation = 0.78\nrelative_humidity = 0.7", "Keep one"),
    ],
)
def test_an_error_in_a_file_gives_its_line(old, new, words):
    Path("mine.toml").write_text(ISO834.replace(old, new))
    assert words in (message := refusal("mine.toml"))
    assert "line " in message


def test_files_that_are_no_case():
    Path("empty.toml").touch()
    with open("huge.toml", "wb") as file:
        file.truncate(200_000_000)
    assert "is empty" in refusal("empty.toml")
    assert "limit of 100 MB" in refusal("huge.toml")
    assert "Did you mean iso834?" in refusal("iso83")


def test_another_base_replaces_a_whole_concrete():
    changed = load_case(load_case("iso834"), {"concrete.porosity": 0.12, "concrete.base": "m100"})
    assert (changed.concrete.compressive_strength_MPa, changed.concrete.porosity) == (91.8, 0.12)


def test_a_case_is_frozen():
    with pytest.raises(ValueError, match="frozen"):
        load_case("iso834").time.duration_min = 5
