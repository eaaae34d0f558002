"""Signals, checkpoints and MPI."""

import signal
from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import InputError, load_case, load_result, run
from tests.helpers import QUICK, cli, finish, shipped, start, summary, table, undated, wait_until

FIGURES = ("spalling_depth_mm", "spalling_onset_min", "peak_pressure_MPa")
SHARED = {"SPALL_FENICS_NODES_PER_RANK": "10"}
EARLY = "faces.exposed.fire=hydrocarbon"  # it spalls within a few minutes
FIXED = (EARLY, "time.step_s=0.5", "time.duration_min=12")
COLUMN = ("geometry.surface_cell_mm=6", "time.duration_min=17")


def flags(changes):
    return [part for change in changes for part in ("--set", change)]


def spalling_has_begun():
    return Path("out/summary.json").exists() and summary("out")["spalling_depth_mm"] > 0


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)]
)
def test_a_stopped_run_resumes_to_the_same_answer(number, status):
    command = ("case", "iso834", *flags(FIXED), "--out", "out", "--no-report")
    process = start(*command, slow_after=500)  # of 1440; it spalls from step 450
    wait_until(spalling_has_begun, process)
    process.send_signal(number)
    finish(process, status)
    assert summary("out")["status"] == "interrupted"
    cli(*command, "--resume")
    whole = shipped("iso834", *FIXED)
    assert [summary("out")[key] for key in FIGURES] == [whole.summary[key] for key in FIGURES]
    assert [float(row["exposed_C"]) for row in table("out/history.csv")] == approx(
        whole.history["exposed_C"]
    )


@pytest.mark.parametrize(("name", "changes"), [("iso834", ()), ("column", COLUMN)])
def test_adaptive_steps_resume_exactly(name, changes, monkeypatch):
    case, depths = load_case(name, changes), [0.0]
    with monkeypatch.context() as patch:
        patch.setattr("spall_fenics.job.stop_requested", lambda: depths[-1] > 3.0)
        first = run(
            case, "out", report=False, progress=lambda stage, t, depth: depths.append(depth)
        )
    assert first.summary["status"] == "interrupted"
    resumed = run(case, "out", resume=True, report=False)
    assert undated(resumed.summary) == undated(shipped(name, *changes).summary)


def test_a_finished_run_can_be_extended_but_not_changed():
    run(load_case("iso834", (*FIXED, "time.duration_min=6")), "out", report=False)
    with pytest.raises(InputError, match=r"another initial\.saturation"):
        run(load_case("out", {"initial.saturation": 0.5}), "out", resume=True)
    longer = run(load_case("out", {"time.duration_min": 12}), "out", resume=True, report=False)
    assert undated(longer.summary) == undated(shipped("iso834", *FIXED).summary)


def test_a_damaged_checkpoint_is_reported():
    run(load_case("iso834", {"time.duration_min": 1}), "out", report=False)
    saved = Path("out/checkpoint.npz")
    saved.write_bytes(saved.read_bytes()[:5000])
    with pytest.raises(InputError, match="is damaged"):
        run("out", "out", resume=True)


def test_a_kill_during_compilation_does_not_block_the_next_run():
    command = ("case", "iso834", "--set", "time.duration_min=1", "--out", "out", "--no-report")
    cache = Path("cache").absolute()
    process = start(*command, env={"SPALL_FENICS_CACHE": str(cache)})
    wait_until(lambda: any(cache.rglob("*.c")), process)
    process.kill()
    finish(process, -9)
    cli(*command, env={"SPALL_FENICS_CACHE": str(cache)})
    compiled = sorted(cache.rglob("*"))
    others = (
        "concrete.base=ordinary",
        "concrete.pp_fibres_kg_m3=1",
        "spalling.model=poro-mechanical",
    )
    cli(*command, "--overwrite", *flags(others), env={"SPALL_FENICS_CACHE": str(cache)})
    assert sorted(cache.rglob("*")) == compiled


@pytest.mark.parametrize("ranks", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_a_distributed_wall_gives_the_serial_answer_and_resumes_serially(ranks):
    changes = (EARLY, "geometry.cells=60", "time.step_s=10", "spalling.characteristic_time_s=100")
    command = ("case", "iso834", *flags(changes), "--out", "out", "--no-report")
    viewed = SHARED | {"PETSC_OPTIONS": "-snes_view :solver.txt"}
    cli(*command, "--set", "time.duration_min=4.5", ranks=ranks, env=viewed)
    assert f"{ranks} MPI processes" in Path("solver.txt").read_text()
    assert summary("out")["spalling_depth_mm"] > 0
    cli(*command, "--set", "time.duration_min=5.5", "--resume")
    serial = shipped("iso834", *changes, "time.duration_min=5.5").summary
    assert [summary("out")[key] for key in FIGURES] == approx(
        [serial[key] for key in FIGURES], rel=1e-6
    )


def test_a_small_wall_leaves_spare_ranks_idle():
    said = cli("case", "iso834", *QUICK, ranks=4, env={"PETSC_OPTIONS": "-snes_view :solver.txt"})
    assert said.count("Spalls from") == 1
    assert "1 MPI process\n" in Path("solver.txt").read_text()


@pytest.mark.parametrize("model", ["benes-stefan", "flaking"])
def test_a_sections_answer_depends_neither_on_its_ranks_nor_on_rounding(model):
    changes = (*COLUMN, f"spalling.model={model}")
    cli("case", "column", *flags(changes), "--out", "out", "--no-report", ranks=2, env=SHARED)
    nudged = (f"initial.saturation={0.78 + 1e-12}", f"geometry.width_mm={300 + 3e-10}")
    serial, other = (shipped("column", *changes, *more).summary for more in ((), nudged))
    for found in (summary("out"), other):
        assert found["spalled_area_mm2"] == approx(serial["spalled_area_mm2"], rel=1e-3)
    assert summary("out")["water_balance_error"] < 1e-3


@pytest.mark.slow
def test_capacities_that_ranks_share_out_are_those_of_one_rank():
    changes = ("physics=conduction", "time.duration_min=35")
    more = ("--out", "out", "--no-report", "--no-allowance")
    cli("case", "floor", *flags(changes), *more, ranks=3, env=SHARED)
    shared, serial = load_result("out"), shipped("floor", *changes)
    assert shared.history["capacity_kNm"] == approx(serial.history["capacity_kNm"], rel=1e-4)
    diagrams = zip(shared.summary["interaction"], serial.summary["interaction"], strict=True)
    assert all(a["M_kNm"] == approx(b["M_kNm"], abs=0.5) for a, b in diagrams)


def test_bad_input_under_mpi_is_one_message():
    assert cli("case", "nowhere.toml", ranks=3, status=2).count("Error") == 1


def test_an_error_on_one_rank_ends_them_all():
    Path("odd.py").write_text(
        "from mpi4py import MPI\nfrom spall_fenics.models import Hygrothermal\n"
        "class Physics(Hygrothermal):\n    def prepare(self, *given):\n"
        "        assert MPI.COMM_WORLD.rank == 0, 'only here'\n"
        "        return super().prepare(*given)\n"
    )
    said = cli("case", "iso834", "--set", "physics=odd.py", ranks=2, env=SHARED, status=1)
    assert said.count("odd.py, line 5: AssertionError: only here") == 1
