"""The command that draws the paper's figures."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.report.paper_findings import paper_table, paper_warnings
from spall_fenics.report.stored_page import show_stored
from spall_fenics.results.paper_runs import PaperRun
from spall_fenics.runtime.ranks import alone
from spall_fenics.studies.functions import carry_out
from spall_fenics.studies.paper import Paper
from tests.helpers import cli

FIGURES = [*range(17, 27), *range(31, 36), 37, 38]


def figures(folder):
    return [
        int(n) for n in re.findall(r"<h2>Figure (\d+)", Path(folder, "report.html").read_text())
    ]


def test_short_runs_are_stored_whole_and_give_every_figure():
    short = {"time.duration_min": 3, "geometry.cells": 30}
    study = Paper([load_case(case, short) for case in Paper.plan().cases[:3]])
    found = carry_out(study, alone(), Path("out"), False, False, 1).found
    assert show_stored(Path("out")).found == found
    assert figures("out") == FIGURES


def test_a_failed_run_gives_no_number():
    failed = [PaperRun("iso834", None, 1.0, "failed", ["It stalled."], 12.0, 1.0, 1.0)]
    assert {row[3] for row in paper_table(failed)[1:]} == {"not computed"}
    assert "It stalled." in paper_warnings(failed)[0]


@pytest.mark.slow
def test_the_whole_command_meets_what_the_paper_states():
    said = cli("paper", "--out", "out", "--jobs", "2")
    assert figures("out") == FIGURES
    kalifa, mindeguia, *iso834 = json.loads(Path("out/paper.json").read_text())["runs"]
    assert kalifa["peak_failure"] < 1.0 and mindeguia["peak_failure"] < 1.0
    depths = [run["spalling_depth_mm"] for run in iso834]
    assert min(depths) >= 85 and max(depths) == approx(99, abs=1.0)
    last = np.array(iso834[0]["fields"]["T_C"][-1], dtype=float)
    assert 150 * np.isnan(last).mean() == approx(depths[0], abs=2.0)
    assert cli("report", "out").partition("\n\n")[0] in said
