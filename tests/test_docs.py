"""The manual's examples run, and its reference is the schema's."""

import re
import runpy
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

from spall_fenics import InputError, load_case, run
from spall_fenics.member.limits import CANNOT_BE_COMPUTED
from spall_fenics.results.answer import Answer
from spall_fenics.verdict.odds import OddsFigures
from tests import reference
from tests.helpers import CLOSED, ROOT, all_heated, section, square, summary, undated

EXAMPLES = ROOT / "docs" / "examples"
SCRIPTS = [*EXAMPLES.glob("*.py"), *(ROOT / "cases").rglob("*.py")]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_of_keys_is_current():
    assert reference.PAGE.read_text().partition(reference.MARK)[2] == reference.keys()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_python_blocks_are_the_examples(page):
    text = page.read_text()
    for link, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        assert any(block in example.read_text() for example in SCRIPTS)


def test_every_key_of_the_summary_is_defined():
    defined = set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "summary.md").read_text(), re.M))
    grouped = {"odds", "isotherms", "capacity", "local_checks", "allowance", "balances"}
    keys = {field.name for kind in (Answer, OddsFigures) for field in fields(kind)} - grouped
    of_a_run = {key.replace("_kNm", "_kN") for key in run("floor").summary}
    assert (keys | of_a_run) - defined == set()


def test_the_python_example(capsys):
    runpy.run_path(str(EXAMPLES / "fibres.py"))
    without, with_fibres = map(int, re.findall(r"(\d+) mm spalled", capsys.readouterr().out))
    assert without > with_fibres == 0


def test_the_worked_example():
    onset = run(EXAMPLES / "slab.toml").summary["spalling_onset_min"]
    guide = (ROOT / "docs" / "researchers.md").read_text()
    assert f"from {onset:.1f} min" in guide
    assert (EXAMPLES / "slab.toml").read_text() in guide


def test_an_added_term_heats_a_closed_wall_at_its_rate():
    changes = {
        "physics": EXAMPLES / "heated.py",
        "thermal": {"density_kg_m3": 2400, "specific_heat_J_kgK": 1000},
        "faces": {"exposed": CLOSED | {"fire": None}, "unexposed": CLOSED},
    }
    result = run(load_case("iso834", changes), "out", report=False)
    assert result.profiles[-1]["T_C"] == approx(20 + 24_000 * 3600 / 2.4e6, abs=1e-3)
    assert Path(load_case("out").physics).read_text() == (EXAMPLES / "heated.py").read_text()


@pytest.mark.parametrize("shape", ["wall", "section"])
def test_a_whole_form_matches_the_built_in_conduction(shape):
    case = load_case("iso834") if shape == "wall" else section(square(60, 4), all_heated(), 20)
    thermal = {"conductivity_W_mK": 1.5, "density_kg_m3": 2400, "specific_heat_J_kgK": 1000}
    own = run(load_case(case, {"physics": EXAMPLES / "diffusion.py"}), "out").history
    built_in = run(load_case(case, {"physics": "conduction", "thermal": thermal})).history
    # In a section the two get different meshes, as a user's physics may hold a drying front.
    assert own["exposed_C"] == approx(built_in["exposed_C"], abs=0.1 if shape == "wall" else 2.0)
    assert np.isnan(own["max_pressure_MPa"]).all()


@pytest.mark.parametrize(
    ("code", "words"),
    [("x = 1", "must define a class Physics"), ("\n1 / 0", "line 2: ZeroDivision")],
)
def test_a_users_file_is_run_only_by_a_run_and_its_errors_are_placed(code, words):
    Path("mine.py").write_text(code)
    case = load_case("iso834", {"physics": "mine.py"})
    with pytest.raises(InputError, match=words):
        run(case)


def test_a_stored_run_opens_as_a_table_as_figures_and_as_a_page():
    found = runpy.run_path(str(EXAMPLES / "notebook.py"))
    result, history = found["result"], found["history"]
    assert history["capacity_kNm"].iloc[-1] == approx(result.summary["capacity_kNm"])
    assert undated(result.summary) == undated(summary("floor-run"))
    assert len(found["figures"]) >= 3
    assert all(isinstance(figure, Figure) and figure.axes for figure in found["figures"].values())
    assert "REI" in result._repr_html_()


@pytest.mark.slow
def test_the_four_studies_as_functions_agree_with_single_runs():
    found = runpy.run_path(str(EXAMPLES / "studies.py"))
    assert not list(Path().iterdir())

    def depth(changes):
        return run(load_case(found["case"], changes)).summary["spalling_depth_mm"]

    assert [row["passed"] for row in found["rows"]] == [False, True]
    low, high = found["ensemble"]["depth_range_mm"]
    assert low < found["rows"][0]["spalling_depth_mm"] < high
    least = found["least"]["value"]
    at_and_under = (load_case(found["case"], {found["FIBRES"]: s * least}) for s in (1, 0.97))
    assert [run(case).verdict for case in at_and_under] == ["pass", "at risk"]
    ((key, fitted),) = found["fit"]["keys"].items()
    assert depth({key: fitted["fitted"]}) == approx(10, abs=0.5)


def test_what_cannot_be_computed_is_one_list():
    listed = "".join(f"- {limit.words}\n" for limit in CANNOT_BE_COMPUTED)
    assert f"\n\n{listed}" in (ROOT / "README.md").read_text()


def test_the_manuals_slab_is_the_starter():
    text = (ROOT / "docs" / "members.md").read_text().split("```toml\n")[1].split("```")[0]
    Path("slab.toml").write_text(text)
    assert load_case("slab.toml").role == load_case("new-slab").role
