"""A solid gives one answer on any number of ranks, and goes on with another."""

import re
import signal
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, load_result, run
from spall_fenics.results.folder import write_case
from tests.helpers import FIRE, cli, finish, start, wait_until
from tests.specimens.solids import block, column, column_mesh

SHARED = {"SPALL_FENICS_NODES_PER_RANK": "50"}
HOT = {"time.duration_min": 16, "mechanics": {"restraint": "no-bending", "load_MPa": 25}}


def a_block():
    cells = {"geometry.surface_cell_mm": 10, "geometry.core_cell_mm": 75}
    return block(HOT | cells | {"faces.bottom": FIRE})


def two_regions():
    changes = {"geometry.surface_cell_mm": 8, "faces.exposed": FIRE, "faces.sides": {}}
    changes |= {"regions.skin.concrete.base": "b60", "initial.saturation": [[0, 0.5], [9, 0.8]]}
    return column(column_mesh("a.msh"), HOT | changes)


def flaking_with_air():
    return load_case(a_block(), {"physics": "multiphase", "spalling": {"model": "flaking"}})


def ranks_of(folder):
    with np.load(Path(folder, "checkpoint.npz")) as file:
        return sum(name.startswith("piece") and name.endswith("_numbers") for name in file)


def assert_alike(one, other, within):
    assert one.answer.status == other.answer.status == "completed"
    for name, values in one.history.items():
        size = np.nanmax(np.abs(values), initial=1e-9, where=np.isfinite(values))
        assert other.history[name] == approx(values, abs=within * size, nan_ok=True), name
    for key in ("spalling_onset_min", "peak_failure", "isotherm_500C_depth_mm", "water_kg"):
        assert other.summary[key] == approx(one.summary[key], rel=within), key
    mine, theirs = one.profiles[-1], other.profiles[-1]
    assert np.array_equal(mine.cells, theirs.cells) and mine.x_mm == approx(theirs.x_mm)
    assert theirs["T_C"] == approx(mine["T_C"], rel=within)


@pytest.mark.parametrize(
    "make",
    [
        a_block,
        *(pytest.param(one, marks=pytest.mark.slow) for one in (two_regions, flaking_with_air)),
    ],
)
def test_one_two_and_three_ranks_agree(make):
    write_case(Path("case.toml"), case := make())
    alone = run(case)
    assert alone.answer.solid.peak_failure_at_mm
    for ranks in (2, 3):
        cli("case", "case.toml", "--out", ranks, "--no-report", ranks=ranks, env=SHARED)
        assert ranks_of(str(ranks)) == ranks
        assert_alike(alone, shared := load_result(str(ranks)), 1e-5)
        assert shared.answer.steps == alone.answer.steps
    longer = load_case(case, {"time.duration_min": 18})
    run(case, "1", report=False)
    assert_alike(*(run(longer, folder, resume=True, report=False) for folder in "13"), 1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("make", [a_block, two_regions])
def test_a_run_that_is_stopped_on_two_ranks_ends_on_three_as_if_it_never_was(make):
    write_case(Path("case.toml"), case := make())
    command = ("case", "case.toml", "--out", "out", "--no-report")
    process = start(*command, ranks=2, env=SHARED, slow_after=0)
    wait_until(Path("out/summary.json").exists, process)
    process.send_signal(signal.SIGTERM)
    process.communicate(timeout=100)
    assert load_result("out").answer.status == "interrupted"
    finish(start("case", "out", "--resume", ranks=3, env=SHARED))
    assert ranks_of("out") == 3
    assert_alike(run(case), load_result("out"), 1e-5)


@pytest.mark.slow
def test_two_ranks_need_hardly_more_linear_iterations_than_one():
    def mean(ranks):
        flags = ("--set", "time.duration_min=10", "--no-report", "--out", ranks)
        env = {"PETSC_OPTIONS": "-ksp_converged_reason"}
        said = cli("case", "kalifa-block", *flags, ranks=ranks, env=env)
        return np.mean([int(n) for n in re.findall(r"Linear solve .* iterations (\d+)", said)])

    assert mean(2) < 1.5 * mean(1)
