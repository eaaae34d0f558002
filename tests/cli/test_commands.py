"""The program as a user meets it."""

import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from spall_fenics.cli.cases import check
from spall_fenics.results.files import write_csv
from tests.helpers import QUICK, ROOT, cli, summary, table

COLUMNS = "time_s,spalling_depth_mm,max_failure,max_pressure_MPa,exposed_C,unexposed_C,mass_loss_kg_m2,T_10mm_C,P_10mm_MPa,"  # noqa: E501


def test_a_run_answers_and_fills_a_new_folder():
    said = cli("case", "iso834", *QUICK, "--set", "output.cover_mm=3")
    out = Path("results/iso834")
    figures = summary(out)
    assert f"to a depth of {figures['spalling_depth_mm']:.0f} mm" in said
    assert str(out / "report.html") in said
    assert "will barely change" in said
    assert (figures["format"], figures["status"]) == (1, "completed")
    assert (out / "history.csv").read_text().startswith(COLUMNS)

    last = ElementTree.parse(out / "fields.pvd").findall(".//DataSet")[-1]
    arrays = ElementTree.parse(out / last.get("file")).iter("DataArray")
    arrays = {a.get("Name"): np.array(a.text.split(), dtype=float) for a in arrays}
    assert float(last.get("timestep")) == 1200
    assert arrays["x_mm"][0] == approx(figures["spalling_depth_mm"])
    assert {"T_C", "P_MPa", "m_kg_m3", "m_d_kg_m3", "S_w", "F", "D"} < arrays.keys()

    page = (out / "report.html").read_text()
    assert page.count('src="data:image/png') == page.count("src=") == 6
    (out / "report.html").unlink()
    cli("report", out)
    assert (out / "report.html").read_text() == page

    cli("case", out / "case.toml", "--no-report")
    assert summary("results/case") == figures


def test_from_a_new_case_to_its_check():
    cli("new", "slab")
    assert "exists already" in cli("new", "slab", status=2)
    said = cli("check", "slab.toml")
    assert "flaking" in said
    assert "(estimated)" in said
    assert "kalifa" in cli("list")
    assert "dolfinx 0.11" in cli("--version")


def test_check_begins_with_the_codes_answer_and_leaves_it_on_the_screen(capsys, monkeypatch):
    def labels(is_a_terminal, height):
        monkeypatch.setattr("sys.stdout.isatty", lambda: is_a_terminal)
        monkeypatch.setenv("LINES", str(height))
        monkeypatch.setenv("COLUMNS", "200")
        check("new-slab")
        return [line.strip().partition("  ")[0] for line in capsys.readouterr().out.splitlines()]

    answer = ["Load in the fire", "Cold utilisation", "The tables", "Spalling"]
    piped, short = labels(False, 24), labels(True, 24)
    assert piped[:4] == short[:4] == answer
    assert piped.count("The tables") == 1 and "concrete.grade" in piped
    assert short[-5:] == [*answer, "The case is valid."]
    assert labels(True, 200) == piped


def test_quick_commands_do_not_load_the_solver():
    for command in (["--help"], ["list"], ["check", "column"]):
        loaded = cli(*command, env={"PYTHONPROFILEIMPORTTIME": "1"})
        assert not {"dolfinx", "mpi4py", "matplotlib", "scipy"} & set(loaded.split())


def test_bad_input_is_one_line_and_makes_no_folder():
    said = cli("case", "iso834", "--set", "concrete.porosty=0.1", status=2)
    assert said.count("\n") == 1
    assert not Path("results").exists()


def test_results_are_never_overwritten_unasked():
    Path("out").mkdir()
    Path("out/notes.txt").write_text("mine")
    brief = ("case", "iso834", "--set", "time.duration_min=1", "--out", "out", "--no-report")
    assert "--overwrite" in cli(*brief, status=2)
    cli(*brief, "--overwrite")
    assert Path("out/notes.txt").read_text() == "mine"


def test_petsc_options_win_and_a_failure_keeps_its_results():
    said = cli("case", "iso834", "--out", "out", status=1, env={"PETSC_OPTIONS": "-snes_max_it 0"})
    assert "The solver failed after" in said
    assert "worst at depth" in said
    assert summary("out")["status"] == "failed"
    assert table("out/history.csv")[0]["exposed_C"] == "20"
    assert Path("out/report.html").exists()
    wrong = {"PETSC_OPTIONS": "-pc_type nonsense"}
    assert "Check PETSC_OPTIONS" in cli("case", "iso834", status=2, env=wrong)


@pytest.mark.parametrize("key", ["time.until_cold", "criteria.burnout"])
def test_a_run_that_has_cooled_is_stored_and_drawn(key):
    cli("case", "floor", "--set=physics=conduction", f"--set={key}=true", "--out", "out")
    assert summary("out")["has_cooled"] is True
    assert "At risk. It holds REI 90" in cli("report", "out")


def test_a_step_that_neither_scheme_can_take_is_a_failure():
    command = ("case", "iso834", "--set=time.step_s=5", "--no-report", "--out", "out")
    cli(*command, status=1, env={"PETSC_OPTIONS": "-snes_max_it 0"})
    assert "The solver failed" in summary("out")["warnings"][0]


def test_a_full_disk_is_one_message():
    Path("out").mkdir()
    Path("out/.checkpoint.npz.part").symlink_to("/dev/full")
    said = cli("case", "iso834", "--out", "out", status=1)
    assert "cannot be written: No space left on device" in said
    assert not [name for name in os.listdir("out") if name.endswith(".part")]
    cli("case", "iso834", "--out", "out", "--resume", "--no-report")


def test_users_text_stays_text():
    changes = {"title": "<script>$x^$</script>", "output.points_mm": {"=A1": [5], "_<b>$": [6]}}
    run(load_case("iso834", changes | {"time.duration_min": 2}), "out")
    page = Path("out/report.html").read_text()
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert "T_=A1_C" in table("out/history.csv")[0]
    write_csv(Path("t.csv"), ["=A1", "n"], [["@x", -1.5]])
    assert table("t.csv") == [{"'=A1": "'@x", "n": "-1.5"}]


def test_measurements_give_an_error_per_gauge():
    history = run(load_case("kalifa", {"time.duration_min": 30})).history
    rows = zip(history["time_s"] / 60, history["T_20mm_C"] - 3, strict=True)
    write_csv(Path("m.csv"), ["time_min", "T_20mm_C"], rows)
    said = cli(
        "case", "kalifa", "--set", "time.duration_min=30", "--measured", "m.csv", "--out", "out"
    )
    assert summary("out")["measured"]["T_20mm_C"]["rms"] == approx(3.0, abs=1e-5)
    assert "T_20mm_C" in said


def test_a_section_has_a_report():
    cli(
        "case",
        "beam",
        "--set",
        "geometry.surface_cell_mm=8",
        "--set",
        "time.duration_min=12",
        "--out",
        "out",
    )
    assert summary("out")["spalled_area_mm2"] > 0
    assert "The outline over time" in Path("out/report.html").read_text()
    assert table("out/history.csv")[-1]["T_centre_C"]


def test_python_writes_nothing_unasked():
    assert run(load_case("kalifa", {"time.duration_min": 1})).summary["status"] == "completed"
    assert os.listdir() == []


@pytest.mark.parametrize("folder", ["format1", "format2"])
def test_a_folder_of_each_format_still_opens_and_resumes(folder):
    shutil.copytree(ROOT / "tests" / "stored" / folder, "old")
    stored, rows = summary("old"), table("old/history.csv")
    cli("report", "old")
    assert (summary("old"), table("old/history.csv")) == (stored, rows)
    cli("case", "old", "--resume", "--no-report", "--set", "time.duration_min=19")
    assert summary("old")["spalling_depth_mm"] > stored["spalling_depth_mm"] > 0
    longer = table("old/history.csv")
    assert [{name: row[name] for name in rows[0]} for row in longer[: len(rows)]] == rows
    assert not longer[0]["m_50mm_kg_m3"] and float(longer[-1]["m_50mm_kg_m3"]) > 0
