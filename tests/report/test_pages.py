"""What the pages say of the numbers."""

from pathlib import Path

import numpy as np
from pytest import approx

from spall_fenics import load_case, sweep
from spall_fenics.report.study_findings import shared_warnings
from spall_fenics.results.answer import Answer
from tests.helpers import shipped


def test_a_sweep_leads_with_its_finding_in_words():
    changes = {"criteria.standard": None, "criteria.spalling_depth_mm": 0, "time.duration_min": 8}
    sweep(load_case("tunnel", changes), {"concrete.pp_fibres_kg_m3": [0, 3]}, "out")
    page = Path("out/report.html").read_text()
    assert "1 of 2 runs pass" in page
    assert "to 0 mm with 3 kg/m³" in page


def test_a_warning_stands_once_and_names_its_runs():
    warnings = (["At 510 °C."], ["At 620 °C."], [], ["At 510 °C."])
    answers = [Answer("completed").warned(*said) for said in warnings]
    assert shared_warnings(answers, routine=False) == ["Runs 1–2, 4, for instance: At 620 °C."]


def test_the_peak_pressure_is_that_of_its_plot():
    result = shipped("tunnel", "time.duration_min=8", "output.interval_s=120")
    drawn = [
        np.nanmax(line.get_ydata())
        for figure in result.figures().values()
        for axes in figure.axes
        if (axes.get_title("left"), axes.get_xlabel()) == ("Pore pressure", "Time (min)")
        for line in axes.lines
    ]
    assert max(drawn) == approx(result.summary["peak_pressure_MPa"])
