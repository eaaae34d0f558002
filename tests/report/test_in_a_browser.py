"""Every kind of report, in a real browser: on a phone, and on A4."""

import gzip
import hashlib
import shutil
from pathlib import Path

import pytest

from spall_fenics import load_case, run, schedule
from spall_fenics.report.stored_page import show_stored
from tests.browser import chromium, watched_page
from tests.helpers import ROOT

HOSTILE = '</style><script>throw 1</script>"; }'
DRY = {"physics": "conduction", "criteria.rating": "R15", "time.duration_min": 15}
RUNS = {
    "research": ("iso834", {"time.duration_min": 20, "geometry.cells": 40}),
    "slab": ("floor", {"criteria.rating": "REI15", "time.duration_min": 15}),
    "column": ("new-column", DRY | {"geometry.surface_cell_mm": 8}),
    "span": ("two-span", DRY),
    "ring": ("ring", DRY),
}
STUDIES = sorted((ROOT / "tests" / "stored" / "3ceae83").glob("study-*"))
PHONE, A4 = 360, 673  # px; the second lies between the margins
PARTS = ["Checked by", "Verdict", "The member", "Inputs", "Method", "Checks", "Spalling allowance"]
PARTS += ["What was not checked", "Versions and fingerprint"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def text_of(browser, folder):
    with watched_page(browser, Path(folder).resolve().as_uri()) as page:
        page.goto(Path(folder, "report.html").resolve().as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        for width, media in ((PHONE, "screen"), (A4, "print")):
            page.set_viewport_size({"width": width, "height": 800})
            page.emulate_media(media=media)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, media
        assert b"/MediaBox [0 0 594.9" in page.pdf(prefer_css_page_size=True)
        return page.inner_text("body")


@pytest.mark.parametrize("kind", RUNS)
def test_a_runs_report(browser, kind):
    name, changes = RUNS[kind]
    case = load_case(name, changes | {"project.name": HOSTILE})
    summary = run(case, "out", allowance=kind == "slab").summary
    text = text_of(browser, "out")
    if kind == "research":
        assert f"{summary['spalling_depth_mm']:.0f} mm" in text and "Checked by" not in text
        return
    places = [text.index(part if n == 0 else f"{n}. {part}") for n, part in enumerate(PARTS)]
    assert places == sorted(places) and text.count("are recalled") == 1
    assert f"\t{summary['utilisation']:.2f}" in text and HOSTILE in text
    assert hashlib.sha256(Path("out/case.toml").read_bytes()).hexdigest()[:16] in text
    if kind == "slab":
        assert f"at most {summary['spalling_allowance_mm']:g} mm" in text


@pytest.mark.parametrize("stored", STUDIES, ids=lambda path: path.name)
def test_a_studys_report(browser, stored):
    shutil.copytree(stored, "out", ignore=shutil.ignore_patterns("report.html"))
    for packed in Path("out").glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    found = show_stored(Path("out")).found
    text = text_of(browser, "out")
    assert len(text) > 100
    if isinstance(found, dict) and found.get("value"):
        assert f"{found['value']:.3g}" in text


def test_a_schedules_report(browser):
    Path("s.csv").write_text(f"name,base,{','.join(DRY)}\nS1,floor,conduction,R15,15\nS2,none\n")
    row, _ = schedule("s.csv", "out")
    assert f"S1\tat risk\t{row['utilisation']:.2f}" in text_of(browser, "out")
