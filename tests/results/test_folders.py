"""Only what the program wrote is removed, and no result outlives its input."""

import os
import shutil
import zipfile
from io import BytesIO
from pathlib import Path

import pytest

from spall_fenics import InputError, load_case, run, schedule
from spall_fenics.cli.app import app
from spall_fenics.results import folder
from spall_fenics.web.runs import packed
from tests.helpers import ROOT, cli, summary

STORED = ROOT / "tests" / "stored"
SLAB = "inputs/slab.toml"
BRIEF = "--set=time.duration_min=3"
HEAD = "name,base,physics,time.duration_min,criteria.rating,mechanics.moment_kNm\n"
COMMANDS = {
    "case": f"case {SLAB} {BRIEF}",
    "own physics": f"case {SLAB} {BRIEF} --set=physics=inputs/heated.py",
    "sweep": f"sweep {SLAB} {BRIEF} --vary concrete.pp_fibres_kg_m3=0,2 --jobs=1",
    "risk": f"risk {SLAB} {BRIEF} --runs=4 --jobs=1",
    "design": f"design {SLAB} --find concrete.pp_fibres_kg_m3 --between 0,3 --jobs=1",
    "calibrate": f"calibrate {SLAB} --spalled-mm=4 --jobs=1",
    "validate": "validate inputs/tests.csv --jobs=1",
    "transport": f"transport {SLAB}",
    "schedule": "schedule floors.csv --jobs=1",
}
SEARCHES = ("design", "calibrate", "risk")


@pytest.fixture(autouse=True)
def inputs(in_scratch_folder, monkeypatch):
    monkeypatch.setattr("spall_fenics.runtime.signals.listen", lambda: None)
    monkeypatch.setattr("gc.freeze", lambda: None)
    shutil.copytree(STORED / "inputs", "inputs")
    members(S1=20)


def command(line):
    """In this process, which is quicker."""
    assert not app(line.split(), standalone_mode=False)


def members(**moments):
    rows = (f"{name},floor,conduction,15,R15,{moment}\n" for name, moment in moments.items())
    Path("floors.csv").write_text(HEAD + "".join(rows))


def files(path):
    return {p.relative_to(path): p.read_bytes() for p in Path(path).rglob("[!.]*") if p.is_file()}


def exports(out, flags=""):
    for program in ("safir", "opensees"):
        command(f"export job --to {program} --out {out} {flags}")


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] if name in SEARCHES else []) for name in COMMANDS],
)
def test_a_users_file_under_every_name_that_a_command_writes_stays_whole(name):
    def write(flags=""):
        command(f"{COMMANDS[name]} --out job {flags}")
        if name == "case":
            exports("job", flags)

    def plant(owner):
        for path in names:
            Path("job", path).parent.mkdir(parents=True, exist_ok=True)
            Path("job", path).write_text(f"{owner}: {path}")
        return {f"{owner}: {path}".encode() for path in names}

    write()
    names = set(files("job"))
    assert len(names) > 2
    mine = plant("edited in a results folder")
    write("--overwrite")
    assert mine <= set(files("job").values())
    shutil.rmtree("job")
    mine = plant("in a folder of my own")
    write("--overwrite")
    assert mine <= set(files("job").values()) and len(files("job")) == 2 * len(names)
    command(f"{COMMANDS['transport' if name == 'case' else 'case']} --out job --overwrite")
    assert mine <= set(files("job").values())


def test_an_export_elsewhere_replaces_an_export_but_no_other_file():
    command(f"{COMMANDS['case']} --out job")
    Path("frame").mkdir()
    for name in ("section.TEM", "temperatures.dat", "temperatures.dat.tcl"):
        Path("frame", name).write_text("mine")
    for _ in range(2):
        exports("frame", "--overwrite")
        assert list(files("frame").values()).count(b"mine") == 3 and len(files("frame")) == 6


def test_nothing_is_removed_before_every_check_has_passed():
    schedule("floors.csv", "job")
    shutil.copy("floors.csv", "job/schedule.csv")
    Path("typo.py").write_text("from spall_fenics.models import Conduction as Physics\nmistake\n")
    before = files("job")
    with pytest.raises(InputError, match="would replace it"):
        schedule("job/schedule.csv", "job", overwrite=True)
    with pytest.raises(InputError, match="line 2: NameError"):
        run(load_case(SLAB, {"physics": "typo.py"}), "job", overwrite=True)
    assert files("job") == before


@pytest.mark.parametrize("is_listed", [True, False])
def test_overwriting_leaves_no_result_of_another_kind(is_listed):
    def overwrite(name):
        for ledger in () if is_listed else list(Path("job").rglob(".spall-fenics")):
            ledger.unlink()  # as an earlier release leaves a folder
        command(f"{COMMANDS[name]} --out job --overwrite")
        return set(os.listdir("job")) - {".spall-fenics"}

    of_a_run = overwrite("case")
    exports("job")
    assert overwrite("case") == of_a_run
    assert overwrite("schedule") & of_a_run == {"case.toml", "report.html"}
    assert overwrite("case") == of_a_run


@pytest.mark.slow
def test_no_page_or_calculation_outlives_its_row():
    members(S1=20, S2=20, S3=20, S4=20, S5=20)
    schedule("floors.csv", "job")
    Path("job/members/S5/notes.txt").write_text("mine")
    made = Path("job/members/S1/report.html").stat().st_mtime_ns
    command("schedule floors.csv --out job --no-report --resume")
    assert Path("job/report.html").exists()  # it is still true
    members(S1=20, S2=50, S3="ten", S4=500)
    cli("schedule", "floors.csv", "--out=job", "--no-report", status=2)
    assert [path.parent.name for path in Path("job").rglob("*.html")] == ["S1"]
    assert Path("job/members/S1/report.html").stat().st_mtime_ns == made
    assert sorted(os.listdir("job/members")) == ["S1", "S2", "S5"]
    assert list(files("job/members/S5").values()) == [b"mine"]
    assert (
        "4 members: 1 failing" in cli("report", "job")
        and "4 members: 1 failing" in Path("job/report.html").read_text()
    )
    assert not [
        name for name in zipfile.ZipFile(BytesIO(packed(Path("job")))).namelist() if "S3" in name
    ]


def test_an_earlier_releases_schedule_is_shown_only_while_its_rows_are_the_same():
    shutil.copytree(STORED / "bc4e8dd" / "study-schedule", "old")
    with pytest.warns(UserWarning, match="shown as stored"):
        assert [row["passed"] for row in schedule("inputs/members.csv", "old")] == [True, False]
    sheet = Path("inputs/members.csv")
    sheet.write_text(sheet.read_text().replace(",26,", ",72,"))
    assert [row["passed"] for row in schedule(sheet, "old")] == [False, False]
    assert not list(Path("old").rglob("*-yours*"))


@pytest.mark.parametrize("source", ["job", "job/case.toml"])
def test_a_run_that_was_killed_before_its_first_checkpoint_resumes_in_its_folder(source):
    Path("job").mkdir()
    folder.prepare(Path("job"), load_case(SLAB, [BRIEF.removeprefix("--set=")]), False, False)
    command(f"case {source} --resume --no-report")
    assert summary("job")["status"] == "completed" and not Path("results").exists()


def test_the_first_study_compiles_its_forms_beside_its_workers():
    board = ['--set=faces.exposed.layers=[{material="calcium-silicate",thickness_mm=10}]']
    board += ["--set=time.duration_min=10", "--set=physics=conduction", "--set=spalling="]
    vary = "--vary=faces.exposed.layers.0.thickness_mm=5:40:5"
    flags = ("--jobs=2", "--no-report", "--out=job")
    cli("sweep", "iso834", *board, vary, *flags, env={"SPALL_FENICS_CACHE": "empty"})
    assert len(list(Path("job/runs").glob("*.json"))) == 8
