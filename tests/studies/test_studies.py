"""sweep, calibrate and validate."""

# ruff: noqa: E501

import csv
import json
import signal
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, load_case
from spall_fenics.report.study_findings import sweep_finding
from spall_fenics.results.files import write_csv
from spall_fenics.results.scores import crps, score
from spall_fenics.studies.rilem import Skipped, read_database
from spall_fenics.studies.sweep import parse_grid
from tests.helpers import QUICK, cli, finish, shipped, start, table, wait_until

# Invented tests in the database's layout.
DATABASE = {
    "Library ID": ["=1", "2", "3", "4", "5", "6"],
    "Author(s)": ["Müller", "Müller", "B", "B", "B", "B"],
    "w/(c+b) ratio [-]": ["0.35", "0.35", "n/a", "", "", "35"],
    "Coarse Agg. A: Petrographic type [-]": ["Siliceous", "Calcereous", "", "", "", ""],
    "Fibre A: Type [-]": ["No fibres", "Polypropylene Fibres", "Steel Fibres", "", "", ""],
    "Fibre A: Dosage [kg/m3]": ["n/a", "3", "40", "", "", ""],
    "Physical Prop. A: Cylinder fc [MPa]": ["70", "", "50", "50", "", "50"],
    "Physical Prop. A: Cube fc [MPa]": ["", "75", "", "", "", ""],
    "Physical Prop. C: Age of concr.\n(days)": ["", "", "", "", "After the fire test", ""],
    "Physical Prop. C: Cylinder fc [MPa]": ["", "", "", "", "30", ""],
    "Average moisture content at the time of fire test\n*explain": ["4-5", "4,5", "", "", "", ""],
    "Test sample type (slab/beam/wall)  [-]": ["Slab", "Wall", "Slab", "Column", "Slab", "Slab"],
    "For Slab or Beam: Depth [mm]": ["200", "", "200", "", "200", "200"],
    "For Wall: Depth [mm]": ["", "150", "", "", "", ""],
    "Heating condition  [-]": ["Modified Hydrocarbon Curve", "Standard Curve", "", *["RWS Curve"] * 3],
    "Additional description of the loading setup": ["Square steel ring", "Unloaded and unrestrained", "", "", "", ""],
    "Sustained Stress /fc  []": ["10%", "", "", "", "", ""],
    "Spalling occurred [YES/NO]": ["YES", "NO", "NO", "YES", "YES", "NO"],
    "Time-to-first-spalling event [min]": ["2", "", "", "", "", ""],
    "Total duration of the fire test  [min]": ["10", "", "", "", "", ""],
    " Max depth of spalling [mm]": ["15", "<2 mm", "", "", "", ""],
}  # fmt: skip


def write_database(separator=",", encoding="cp1252"):
    with open("tests.csv", "w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows(
            [DATABASE, *zip(*DATABASE.values(), strict=True)]
        )


def test_values_are_split_outside_brackets_and_quotes():
    assert parse_grid(['a=[1,2],"x,y",1e-3,rws']) == {"a": [[1, 2], "x,y", 1e-3, "rws"]}
    with pytest.raises(InputError, match="above the limit"):
        parse_grid([f"{key}={','.join('1' * 11)}" for key in "abcd"])


def test_a_sweep_on_two_ranks_gives_each_runs_figures_and_outlives_a_bad_one():
    varied = (
        "--vary",
        "initial.saturation=0.4,0.78,78",
        "--vary",
        "faces.exposed.fire=iso834,external",
    )
    said = cli("sweep", "iso834", *QUICK, *varied, "--out", "out", ranks=2, status=2)
    rows = table("out/sweep.csv")
    assert list(rows[0])[:3] == ["initial.saturation", "faces.exposed.fire", "status"]
    assert [row["status"] for row in rows] == ["completed"] * 4 + ["invalid"] * 2
    alone = shipped("iso834", *QUICK[1::2]).summary
    assert float(rows[2]["spalling_depth_mm"]) == approx(alone["spalling_depth_mm"])
    assert said.count("write 0.78") == 1
    assert Path("out/sweep.png").exists()


def test_a_failed_run_does_not_stop_a_sweep():
    Path("broken.py").write_text("raise ValueError('no good')")
    cli(
        "sweep",
        "iso834",
        *QUICK,
        "--vary",
        "physics=broken.py,conduction",
        "--out",
        "out",
        status=1,
    )
    failed, completed = table("out/sweep.csv")
    assert (failed["status"], completed["status"]) == ("failed", "completed")
    assert "no good" in failed["warnings"]


def test_an_interrupted_sweep_resumes_without_repeating_a_run():
    varied = ("--vary", "initial.saturation=0.5,0.6,0.7,0.8")
    command = ("sweep", "iso834", "--set", "time.duration_min=25", *varied, "--no-report")
    process, runs = start(*command, slow_after=200), Path("results/iso834-sweep/runs")
    wait_until(lambda: any(runs.glob("*.json")), process)
    process.send_signal(signal.SIGINT)
    finish(process, 130)
    kept = {path: path.stat().st_mtime_ns for path in runs.glob("*.json")}
    assert len(kept) < 4
    cli(*command)
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert {row["status"] for row in table(runs.parent / "sweep.csv")} == {"completed"}
    assert "something other" in cli(*command, *QUICK, "--out", runs.parent, status=2)


@pytest.mark.slow
def test_calibration_recovers_a_known_permeability():
    short = ("time.duration_min=90", "geometry.cells=60")
    truth = shipped("kalifa", *short, "concrete.permeability_m2=5e-20").history
    columns = ["time_s", "P_10mm_MPa", "P_30mm_MPa", "T_20mm_C"]
    write_csv(Path("m.csv"), columns, zip(*(truth[c][::30] for c in columns), strict=True))
    fit = ("--fit", "concrete.permeability_m2", "--fit", "spalling.characteristic_time_s")
    command = ("calibrate", "kalifa", "--set", short[0], "--set", short[1], "--measured", "m.csv")
    said = cli(*command, *fit, "--out", "out", ranks=2)
    found = json.loads(Path("out/calibration.json").read_text())
    assert load_case("out/calibrated.toml").concrete.permeability_m2 / 5e-20 == approx(1, rel=0.02)
    assert 0 < found["keys"]["concrete.permeability_m2"]["standard_error"] < 1e-21
    assert found["after"]["P_10mm_MPa"]["rms"] < 0.1 * found["before"]["P_10mm_MPa"]["rms"]
    assert "hardly determine spalling.characteristic_time_s" in said
    assert "only a physical quantity" in cli(*command, "--fit", "geometry.cells", status=2)


@pytest.mark.parametrize("saved", [(",", "cp1252"), (";", "utf-8-sig"), ("\t", "utf-16")])
def test_a_row_of_the_database_becomes_a_mix_sheet(saved):
    write_database(*saved)
    ring, wall, *_ = read_database(Path("tests.csv"))
    first, second = ring.case_data("poro-mechanical"), wall.case_data("poro-mechanical")
    assert first["mechanics"] == {"restraint": "no-bending", "load_MPa": 7.0}
    assert (first["faces"]["exposed"]["fire"], ring.study) == ("hcm", "Müller")
    assert first["initial"] == second["initial"] == {"moisture_percent": 4.5}
    assert second["concrete"] == {
        "compressive_strength_MPa": 60,
        "aggregate": "calcareous",
        "water_binder_ratio": 0.35,
        "pp_fibres_kg_m3": 3,
    }
    assert (second["time"]["duration_min"], second["mechanics"]["restraint"]) == (60, "free")


@pytest.mark.parametrize("cell", ["7.0E+01", "70,0 MPa", "~ 70", "60-80", "７０"])
def test_a_number_in_the_database_is_read_in_any_spelling(cell, monkeypatch):
    monkeypatch.setitem(DATABASE, "Physical Prop. A: Cylinder fc [MPa]", [cell] * 6)
    write_database(encoding="utf-8")
    concrete = read_database(Path("tests.csv"))[0].case_data("poro-mechanical")["concrete"]
    assert concrete["compressive_strength_MPa"] == 70


def with_columns(monkeypatch, **columns):
    for heading, cells in columns.items():
        monkeypatch.setitem(DATABASE, heading, [*cells, *[""] * (6 - len(cells))])
    write_database()
    return read_database(Path("tests.csv"))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Target cylinder fc", "35"), ("Physical Prop. A: Cube fc [MPa]", "45"), ("w/(c+b) ratio [-]", "0.65")],
)  # fmt: skip
def test_a_strength_that_belongs_to_another_row_is_skipped(heading, cell, monkeypatch):
    with pytest.raises(Skipped, match="the cylinder strength disagrees"):
        with_columns(monkeypatch, **{heading: [cell]})[0].case_data("flaking")


@pytest.mark.parametrize(
    ("side", "volume"), [("2,800", "12,000,000"), ("2.800", "12.000.000"), ("2800.000", "1.2e7")]
)
def test_thousands_in_a_side_or_a_volume_are_no_decimals(side, volume, monkeypatch):
    columns = {"For Slab or Beam: Width [mm]": [side], "Volume spalled [mm3]": [volume]}
    first = with_columns(monkeypatch, **columns, **{"Total heated surface [m2]": ["1.2"]})[0]
    assert (first.width, first.mean_depth) == (2800, approx(10))


def test_depths_verdicts_and_repeats_follow_from_other_columns(monkeypatch):
    columns = {
        "Total heated surface [m2]": ["1.2"] * 4,
        "Volume spalled [mm3]": ["12 000 000", "", "12000"],
        "Mass spalled [kg]": ["", "", "", "27.6"],
        " Max depth of spalling [mm]": ["15", "", "15"],
        "Spalling occurred [YES/NO]": [],
        "For Slab or Beam: Width [mm]": ["900"],
        "For Slab or Beam: Length [mm]": ["600"],
    }
    first, unknown, copy, by_mass, *_ = with_columns(monkeypatch, **columns)
    assert (first.mean_depth, by_mass.mean_depth) == approx((10, 10))
    assert (first.spalled, unknown.spalled, by_mass.spalled) == (True, None, True)
    assert first.case_data("flaking")["geometry"]["specimen_width_mm"] == 600
    assert (copy.mean_depth, copy.repeats) == (None, first.name)


def test_the_crps_is_its_integral():
    spread, at = NormalDist(3, 0.6), np.linspace(-2, 8, 20_001)
    gaps = np.array([*map(spread.cdf, at)]) - (at >= 3.7)
    assert crps(spread, 3.7) == approx(np.trapezoid(gaps**2, at), rel=1e-3)


def test_validation_runs_what_it_can_and_says_why_not_the_rest():
    write_database()
    cli("validate", "tests.csv", "--out", "out")
    rows = table("out/validation.csv")
    assert [row["skipped"][:22] for row in rows] == [
        *("", "", "no fire curve", "not a slab or a wall: "),
        *("no measured strength", "concrete.water_binder_"),
    ]
    assert rows[0]["id"] == "'=1"
    assert [row["predicted_spalled"] for row in rows[:2]] == ["True", "False"]
    assert json.loads(Path("out/scores.json").read_text())["verdict"]["right"] == 1.0
    assert "is not the RILEM" in cli("validate", "out/validation.csv", status=2)


def test_scores_count_misses_and_failures_against_the_model():
    keys = [
        f"{side}_{what}"
        for what in ("spalled", "onset_min", "depth_mm")
        for side in ("measured", "predicted")
    ]
    rows = [
        (True, True, 5, 7, 40, 79),
        (True, True, 5, 9, 40, 81),
        (True, False, 5, None, 40, 0),
        (False, None, None, None, 0, None),
        (False, False, None, None, 0, 0),
    ]
    found = score([dict(zip(keys, r, strict=True), skipped="", pp_fibres_kg_m3=0) for r in rows])
    assert list(found["verdict"].values()) == approx([3 / 5, 2 / 3, 1 / 2])
    assert list(found["rule_of_thumb"].values()) == approx([3 / 5, 1, 0])
    assert (found["median_onset_error_min"], found["depth_within_factor_2"]) == approx((3, 1 / 3))


def test_a_sweep_takes_no_mean_over_runs_of_which_some_failed():
    def row(growth, fibres, status, depth):
        return {"a": growth, "b": fibres, "status": status, "spalling_depth_mm": depth}

    rows = [row(1, 0, "completed", 20), row(1, 2, "completed", 0), row(2, 2, "completed", 0)]
    rows = [one | {"verdict": "undecided"} for one in (*rows, row(2, 0, "failed", 32))]
    assert sweep_finding(["a", "b"], rows) == "1 of the runs gave no answer."
