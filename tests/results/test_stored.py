"""What earlier releases stored opens, and nothing of the user's is lost.

The folders in tests/stored were written by those releases, and must never be regenerated.
"""

import gzip
import json
import os
import shutil
from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import InputError, load_case, load_result, run, sweep
from spall_fenics.report.headline import verdict
from spall_fenics.report.run_page import report_page
from tests.helpers import ROOT, cli, summary

STORED = ROOT / "tests" / "stored"
RUNS = sorted(path.name for path in (STORED / "3ceae83").glob("run-*"))
ALLOWANCE = {"spalling_allowance_mm", "allowance_trials"}
SLAB = "inputs/slab.toml"
GAUGES = "--measured inputs/gauges.csv --fit concrete.conductivity_W_mK"
STUDIES = {
    "3ceae83/study-sweep": f"sweep {SLAB} --vary concrete.pp_fibres_kg_m3=0,2",
    "3ceae83/study-risk": f"risk {SLAB} --runs 4",
    "3ceae83/study-design": f"design {SLAB} --find concrete.pp_fibres_kg_m3 --between 0,1",
    "3ceae83/study-own-test": f"calibrate {SLAB} --spalled-mm 4",
    "3ceae83/study-gauges": f"calibrate {SLAB} --set spalling.model=none --set criteria= {GAUGES}",
    "3ceae83/study-validate": "validate inputs/tests.csv --set geometry.cells=24",
    "3ceae83/study-transport": f"transport {SLAB}",
    "6d5bc02/study-sweep": "sweep iso834 --set geometry.cells=24 --set time.duration_min=18 "
    "--vary initial.saturation=0.5,0.78",
    "6d5bc02/study-gauges": "calibrate kalifa --set geometry.cells=24 --set time.duration_min=5 "
    + GAUGES,
    "6d5bc02/study-validate": "validate inputs/tests.csv --set geometry.cells=24",
}


def unpack(name, to="old"):
    shutil.copytree(STORED / name, to)
    shutil.copytree(STORED / "inputs", "inputs")
    for packed in Path(to).glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    return contents(to)


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.suffix not in ("", ".html", ".png"))
    return {path: path.read_bytes() for path in files}


@pytest.mark.parametrize("name", RUNS)
def test_a_stored_run_of_every_kind_opens_and_goes_on(name):
    unpack(f"3ceae83/{name}")
    before = load_result("old")
    assert before.summary == summary("old")
    assert len(before.figures()) > 2
    longer = load_case("old", {"time.duration_min": before.case.time.duration_min + 2})
    after = run(longer, "old", resume=True, report=False, allowance=False)
    assert after.summary["status"] == before.summary["status"]
    rows = len(before.history["time_s"]) - 1
    for column, values in before.history.items():
        assert after.history[column][:rows] == approx(values[:rows], nan_ok=True), column
    assert load_result("old").summary == json.loads(json.dumps(after.summary))
    assert ("comes back as it cools" in " ".join(after.summary["warnings"])) == ("cool" in name)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("run-floor", "Passes REI 90 if it loses at most 16 mm. 89 in 100 such slabs do."),
        ("run-span", "Passes REI 15 if it loses at most 30 mm. 98 in 100 such slabs do."),
        ("run-column", "Passes R 15 if it loses at most 66 mm."),
    ],
)
def test_a_stored_verdict_is_shown_as_it_was_and_judged_anew_if_it_goes_on(name, said):
    unpack(f"bc4e8dd/{name}")
    before = load_result("old")
    assert before.summary == summary("old")
    assert verdict(before).startswith(said) and "since been corrected" in verdict(before)
    assert before.verdict == "pass" and said in report_page(before)
    longer = load_case("old", {"time.duration_min": before.case.time.duration_min + 2})
    after = run(longer, "old", resume=True, report=False, allowance=False)
    assert after.summary.keys() >= before.summary.keys() - ALLOWANCE
    assert after.summary["verdict"] == ("pass" if name == "run-column" else "at risk")
    assert "rules that have since been corrected: those of shear" in " ".join(
        after.summary["warnings"]
    )


def test_a_stored_schedule_is_shown_as_it_was():
    unpack("bc4e8dd/study-schedule")
    said = cli("report", "old")
    assert "1 failing, 1 passing" in said and "Passes REI 15 if it loses" in said


def test_a_stored_run_resumes_by_its_first_command():
    unpack("3ceae83/run-conduction")
    changes = ["physics=conduction", "spalling=", "geometry.cells=24", "time.duration_min=45"]
    changes += ["output.interval_s=120", "output.field_interval_s=100000"]
    after = run(load_case("floor", changes), "old", resume=True, report=False)
    assert "mean strength in a design" in " ".join(after.summary["warnings"])


@pytest.mark.parametrize("name", STUDIES)
def test_a_stored_study_is_shown_again_without_new_runs(name):
    before = unpack(name)
    repeated = cli(*STUDIES[name].split(), "--out", "old")
    assert "shown as stored" in repeated
    assert Path("old/report.html").exists()
    assert repeated.splitlines()[-4] in cli("report", "old")
    assert contents("old") == before


def test_a_stored_study_is_found_in_results_and_from_python():
    before = unpack("3ceae83/study-sweep", "results/slab-sweep")
    assert "1 of 2 runs pass" in cli(*STUDIES["3ceae83/study-sweep"].split(), "--no-report")
    with pytest.warns(UserWarning, match="shown as stored"):
        rows = sweep(SLAB, {"concrete.pp_fibres_kg_m3": [0, 2]}, "results/slab-sweep")
    assert [row["passed"] for row in rows] == [False, True]
    assert contents("results") == before
    with pytest.raises(InputError, match="something other than this study"):
        sweep(SLAB, {"concrete.pp_fibres_kg_m3": [0, 3]}, "results/slab-sweep")


def test_a_half_done_study_keeps_its_runs_and_says_what_can_be_done():
    unpack("3ceae83/study-sweep")
    marker = Path("old/study.json")
    marker.write_text(marker.read_text().replace("true", "false"))
    before = contents("old")
    said = cli(*STUDIES["3ceae83/study-sweep"].split(), "--out", "old", status=2)
    assert "2 finished runs are kept" in said
    assert "another --out" in said
    assert "half done" in cli("report", "old", status=2)
    assert contents("old") == before


def test_overwriting_sets_the_users_own_files_aside():
    Path("job/runs").mkdir(parents=True)
    mine = {
        "case.toml": "# my notes\n" + (STORED / "inputs" / "slab.toml").read_text(),
        "summary.json": "mine",
        "sweep.csv": "mine too",
        "runs/2024.json": "and this",
    }
    for name, text in mine.items():
        Path("job", name).write_text(text)
    brief = load_case("job/case.toml", {"time.duration_min": 1})
    for _ in range(2):
        run(brief, "job", overwrite=True, report=False)
        sweep(brief, {"concrete.pp_fibres_kg_m3": [0]}, "job", overwrite=True)
    kept = [text.decode(errors="ignore") for text in contents("job").values()]
    assert all(text in kept for text in mine.values())
    assert len(list(Path("job").glob("*-yours*"))) == 3


@pytest.mark.slow
def test_the_cache_touches_only_its_own_files_and_mends_itself():
    cache = Path("cache").absolute()
    cache.mkdir()
    (cache / "program.c").write_text("int main;")
    Path("plain.py").write_text((ROOT / "docs" / "examples" / "diffusion.py").read_text())

    def runs(physics):
        command = ("case", SLAB, f"--set=physics={physics}", "--set=time.duration_min=0.1")
        cli(*command, "--no-report", env={"SPALL_FENICS_CACHE": str(cache)})

    shutil.copytree(STORED / "inputs", "inputs")
    for physics in ("conduction", "plain.py"):
        runs(physics)
    for number, library in enumerate(sorted(cache.rglob("*.so"))):
        size = library.stat().st_size
        if number % 3 == 0:
            library.unlink()
        elif number % 3 == 1:
            os.truncate(library, size // 2)
        else:
            library.write_bytes(bytes(size))
    for physics in ("conduction", "plain.py"):
        runs(physics)
    assert (cache / "program.c").read_text() == "int main;"
