"""The calculation, on paper: its length, its words, and its arithmetic."""

import hashlib
import re
import shutil
from datetime import date, timedelta
from pathlib import Path

import pytest
from pytest import approx

from spall_fenics import load_case, load_result, run
from spall_fenics.report.run_page import report_page
from spall_fenics.report.typeset import without_keys
from tests.helpers import ROOT, cli, shipped
from tests.report.paper import printed, recompute

HOSTILE = '</style><script>throw 1</script>"; }'
BRIEF = {"criteria.rating": "R15"}
DRY = BRIEF | {"physics": "conduction"}
COARSE = {"geometry.surface_cell_mm": 12}
MAT = {"diameter_mm": 12, "spacing_mm": 125, "cover_mm": 25}
ROW = {"diameter_mm": 20, "bars": 4, "cover_mm": 35}
BOARD = {"faces.exposed.layers": [{"material": "calcium-silicate", "thickness_mm": 20}]}
POINTS = [{"at_m": at, "dead_kN": 8, "imposed_kN": at} for at in (2, 7.5, 12)]
THREE_SPANS = {"member.spans_m": [5, 5, 4], "loads.points": POINTS}
TESTED = {"concrete.tests": [{"spalled_mm": [4, 12]}, {"spalled_mm": [9]}]}
FOUR_EDGES = {"member.cross_span_m": 7, "reinforcement": [MAT, MAT | {"direction": "cross"}]}
CANTILEVER = {"member.spans_m": 2, "member.ends": ["fixed", "free"]}
CANTILEVER |= {"reinforcement": [MAT | {"face": "top"}]}


def top_and_bottom(bars):
    over = [bars | {"face": "top", "from_m": at - 1.8, "to_m": at + 1.8} for at in (5, 10)]
    return {"reinforcement": [bars, *over]}


QUICK = {
    "slab": ("new-slab", {"criteria.rating": "REI30"}),
    "section": ("floor", {"criteria.rating": "REI15", "time.duration_min": 20}),
    "three spans": ("new-slab", DRY | THREE_SPANS | top_and_bottom(MAT)),
    "beam": ("new-beam", DRY | COARSE),
    "column": ("new-column", DRY | COARSE),
    "wall": ("new-wall", DRY | BOARD),
    "ring": ("ring", DRY | {"time.duration_min": 15}),
    "failing": ("tunnel", {"time.duration_min": 8}),
}
SLOW = {
    "tested slab": ("new-slab", THREE_SPANS | top_and_bottom(MAT) | TESTED),
    "tested beam": (
        "new-beam",
        THREE_SPANS | top_and_bottom(ROW) | TESTED | COARSE | BRIEF | {"concrete.grade": "C60/75"},
    ),
    "four edges": ("new-slab", FOUR_EDGES),
    "cantilever": ("new-slab", CANTILEVER),
    "collapsing": ("c80-column", {}),
}
PARTS = ["Checked by", "1. The member", "2. Loads and utilisations", "4. The checks", "5. Spalling"]
PARTS += ["6. What was not checked", "7. Warnings"]
RAW_KEY = r"\w_\w|\b[a-z]{3,}\.[a-z]{3,}|\[\[?[a-z]+\]"


@pytest.mark.parametrize("kind", [*QUICK, *(pytest.param(k, marks=pytest.mark.slow) for k in SLOW)])
def test_a_checker_can_follow_it_on_three_pages(browser, kind):
    name, changes = (QUICK | SLOW)[kind]
    case = load_case(name, changes | {"project.name": HOSTILE})
    answer = run(case, "out", allowance=case.is_wet and kind != "tested beam").answer
    paper = printed(browser, "out/report.html")
    text = paper.text
    assert paper.pages <= 3
    assert recompute(paper.lines) >= (8 if case.role.loads else 1)

    places = [text.index(part) for part in PARTS]
    assert places == sorted(places) and text.count("are recalled") == 1
    assert without_keys(answer.statement) in text and HOSTILE in text and answer.date in text
    assert date.today() - date.fromisoformat(answer.date) <= timedelta(days=1)
    assert hashlib.sha256(Path("out/case.toml").read_bytes()).hexdigest()[:16] in text
    assert re.findall(RAW_KEY, text.replace("spall_fenics", "")) == []
    assert not re.search(r"[-−]0(\.0+)?(?![.\d])", text)
    assert not re.search(r"EN 199[-\d]+,", text)  # each clause has its edition
    analysed = [check for check in answer.checks if check.method == "analysis"]
    analysed = [check for check in analysed if not check.with_spalling]
    if used := [check.utilisation for check in analysed if check.utilisation]:
        assert f"\t{max(used):.2f}" in text
    if kind in ("slab", "section"):
        assert f"allowance {answer.allowance.depth_mm:g} mm" in text
        assert not re.search(rf"\b(at|in|by) {answer.end_time_min:g} min", text, re.IGNORECASE)
        assert f"{answer.steel_peak_C:.0f} °C" not in text
    if kind == "slab":
        assert "mean strength 38 MPa (derived)" in text and "cover 30 mm," in text


@pytest.mark.parametrize(
    "wrong", ["z = 2 × d = 2 × 3 = 7", "z = 2 × d = 2 × 4 = 8", "z = e = 3 = 3"]
)
def test_the_checker_finds_a_wrong_line(wrong):
    assert recompute(["d = 3 mm", "z = 2 × d = 2 × 3 = 6 mm"]) == 1
    with pytest.raises((AssertionError, NameError)):
        recompute(["d = 3 mm", wrong])


def test_the_appendix_is_made_only_if_asked_for():
    run(load_case("floor", DRY | {"time.duration_min": 15}), "out", allowance=False)
    assert "<img" not in (page := Path("out/report.html").read_text())
    assert "concrete.compressive_strength_MPa" not in page
    cli("report", "out", "--appendix")
    assert "<img" in (page := Path("out/report.html").read_text())
    assert page.index("7. Warnings") < page.index("concrete.compressive_strength_MPa")


def test_a_run_that_an_earlier_release_stored_has_no_date():
    shutil.copytree(ROOT / "tests" / "stored" / "bc4e8dd" / "run-span", "old")
    page = report_page(load_result("old"))
    assert "Date of the run</small></td>" in page and "R: carries its load" in page


@pytest.mark.parametrize(
    ("said", "meant"),
    [
        ("as the run ends at 9 min. Raise time.duration_min.", "Run it for longer."),
        ("concrete.permeability_m2 is too high.", "The permeability is too high."),
        (
            "“a_b.c” is small: give its geometry.specimen_width_mm.",
            "“a_b.c” is small: give its specimen width.",
        ),
        (
            "Add its [[reinforcement]], or member.axial_stiffness_kN_m.",
            "its bars, or the axial stiffness.",
        ),
    ],
)
def test_keys_are_put_in_words(said, meant):
    assert without_keys(said).endswith(meant)


def hand_check(*changes):
    answer = shipped("new-slab", "physics=conduction", "criteria.rating=R30", *changes).answer
    (check,) = (check for check in answer.checks if check.method == "isotherm")
    return answer, check, {step.symbol: step.value for step in check.steps}


def test_a_simple_spans_hand_check_agrees_with_the_simulation():
    answer, check, values = hand_check()
    force = 754.0 * 500  # N, as the bars are still under 400 °C
    moment = force * (164 - force / (30 * 1000) / 2) / 1e6
    assert values["M_Rd,fi"] == approx(moment, rel=2e-3)
    assert check.resistance == approx(8 * moment / 5.5**2, rel=2e-3)
    assert check.resistance == approx(answer.capacity.rated, rel=0.05)


def test_a_restrained_spans_hand_check_gives_its_section_and_no_verdict():
    _, check, values = hand_check("member.axial_stiffness_kN_m=1000")
    assert (check.state, check.effect) == ("not shown", None)
    assert values["M_Rd,fi"] == approx(hand_check()[2]["M_Rd,fi"], rel=1e-3)
