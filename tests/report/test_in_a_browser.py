"""The reports of research and of studies, in a real browser: on a phone, and on A4."""

import gzip
import shutil
from pathlib import Path

import pytest

from spall_fenics import load_case, run, schedule
from spall_fenics.report.stored_page import show_stored
from tests.helpers import ROOT
from tests.report.paper import printed

DRY = {"physics": "conduction", "criteria.rating": "R15", "time.duration_min": 15}
STUDIES = sorted((ROOT / "tests" / "stored" / "3ceae83").glob("study-*"))


def test_a_researchers_report(browser):
    summary = run(
        load_case("iso834", {"time.duration_min": 20, "geometry.cells": 40}), "out"
    ).summary
    text = printed(browser, "out/report.html").text
    assert f"{summary['spalling_depth_mm']:.0f} mm" in text and "Checked by" not in text


@pytest.mark.parametrize("stored", STUDIES, ids=lambda path: path.name)
def test_a_studys_report(browser, stored):
    shutil.copytree(stored, "out", ignore=shutil.ignore_patterns("report.html"))
    for packed in Path("out").glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    found = show_stored(Path("out")).found
    text = printed(browser, "out/report.html").text
    assert len(text) > 100
    if isinstance(found, dict) and found.get("value"):
        assert f"{found['value']:.3g}" in text


def test_a_schedules_report(browser):
    Path("s.csv").write_text(f"name,base,{','.join(DRY)}\nS1,floor,conduction,R15,15\nS2,none\n")
    row, _ = schedule("s.csv", "out")
    summary, own = (
        printed(browser, "out/report.html"),
        printed(browser, "out/members/S1/report.html"),
    )
    assert f"S1\tat risk\t{row['utilisation']:.2f}" in summary.text
    assert 'href="calculations.html"' in Path("out/report.html").read_text()
    whole = printed(browser, "out/calculations.html")
    assert whole.text.index("The members, worst first") < whole.text.index("Checked by")
    assert (whole.pages, whole.lines) == (summary.pages + own.pages, own.lines)
