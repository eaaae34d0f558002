"""The searches for what would mend a member."""

import json
import re
import subprocess
import sys
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, RunError, load_case, run
from spall_fenics.judgement import not_run
from spall_fenics.results.summary import without_figures
from spall_fenics.runtime.progress import MARK, PROGRESS_VARIABLE
from spall_fenics.runtime.ranks import alone
from spall_fenics.runtime.workers import own_environment
from spall_fenics.sheets.schedule import read_schedule
from spall_fenics.studies import mend as searches
from spall_fenics.studies.functions import carry_out
from spall_fenics.studies.mend import Mend
from spall_fenics.studies.pool import Outcome, Pool
from spall_fenics.studies.remedies import remedies_for, values_of
from spall_fenics.studies.verdicts import verdicts
from tests.helpers import cli

DRY = {"physics": "conduction", "spalling": None}
THIN_COVER = DRY | {"reinforcement.0.cover_mm": 12, "criteria.rating": "R120"}
BOTTOM = {"diameter_mm": 12, "spacing_mm": 150, "cover_mm": 22}
TOP = BOTTOM | {"face": "top"}


def mend(source, changes, by, out="out"):
    study = Mend.plan(load_case(source, changes), by)
    carry_out(study, alone(), Path(out), overwrite=True, report=False, jobs=1)
    found = json.loads(Path(out, "mend.json").read_text())
    assert not re.search(r"_|--|\[|\.toml", found["statement"] + found["next"])
    assert Path(out, "mended.toml").exists() == (found["outcome"] == "found")
    return found


def first(source, changes, by):
    case = load_case(source, changes)
    return case, next(values_of(case, by))


def levels(case):
    return sorted(round(1e3 * x, 6) for group in case.bars for x in group.x[:, -1].tolist())


def test_the_cover_that_moves_is_on_the_fires_side_whatever_the_order():
    for groups, number in (([TOP, BOTTOM], 1), ([BOTTOM, TOP], 0)):
        _, remedy = first("new-slab", {"reinforcement": groups}, "cover")
        assert (remedy.value, remedy.changes) == (25, {f"reinforcement.{number}.cover_mm": 25})


def test_both_mats_of_a_two_way_slab_move_together():
    groups = [BOTTOM | {"direction": "cross"}, BOTTOM]
    case, remedy = first("new-slab", {"reinforcement": groups, "member.cross_span_m": 6}, "cover")
    assert (levels(case), levels(remedy.case)) == ([28, 40], [31, 43])


def test_of_a_group_at_both_faces_the_cold_mat_stays():
    _, remedy = first("new-slab", {"reinforcement": [BOTTOM | {"face": "both"}]}, "cover")
    assert levels(remedy.case) == [31, 172]


def test_bars_that_are_measured_from_the_far_face_move_away_from_the_fire():
    turned = {"faces.exposed.fire": None, "faces.unexposed": {"fire": "rws", "sealed": False}}
    _, remedy = first("new-lining", turned, "cover")
    assert (remedy.value, levels(remedy.case)) == (55, [68, 287])


@pytest.mark.parametrize("kind", ["beam", "column"])
def test_the_cover_of_a_section_is_to_its_links_and_its_board_is_on_each_heated_face(kind):
    case, remedy = first(f"new-{kind}", {}, "cover")
    assert remedy.value == case.reinforcement[0].cover_mm + 5
    assert remedy.case.least_cover_mm == approx(remedy.value + case.links.diameter_mm)
    boarded = load_case(f"new-{kind}", next(values_of(case, "board")).changes)
    assert {name for name, face in boarded.faces.items() if face.layers} == set(case.heated)
    assert boarded.heated == case.heated


def test_protection_is_made_thicker_and_other_layers_are_kept_under_a_board():
    spray = {"material": "cement-spray", "thickness_mm": 17}
    liner = {"material": "steel", "thickness_mm": 2}
    for layer, wanted in ((spray, [20]), (liner, [2, 10])):
        _, remedy = first("floor", {"faces.exposed.layers": [layer]}, "board")
        layers = remedy.case.faces["exposed"].layers
        assert [one.thickness_mm for one in layers] == wanted
        assert layers[0].material == layer["material"]


def test_a_face_with_a_dot_in_its_name_takes_a_board():
    corners = [[0, 0], [300, 0], [300, 300], [0, 300]]
    written = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "geometry": {"shape": "polygon", "vertices_mm": corners, "edges": ["A.1", "b", "b", "b"]},
        "faces": {"A.1": {"fire": "iso834"}, "b": {"insulated": True}},
        "criteria": {"surface_C": 300},
        "time": {"duration_min": 30},
    }
    faces = load_case(written, first(written, {}, "board")[1].changes).faces
    assert (faces["A.1"].layers[0].thickness_mm, faces["b"].insulated) == (10, True)


def test_a_lining_in_a_sheet_is_asked_only_for_its_rating():
    Path("sheet.csv").write_text("Mark,Type,Rating\nL1,lining,R120\n")
    (entry,), _ = read_schedule(Path("sheet.csv"), None)
    assert (entry.case.required_minutes, entry.case.limits) == ({"R": 120}, {})


def test_only_remedies_that_can_apply_are_named():
    placed = {"reinforcement": [{"diameter_mm": 20, "at_mm": [[50, 50], [250, 50]]}]}
    assert remedies_for(load_case("floor")) == ["cover", "fibres", "board"]
    assert remedies_for(load_case("floor", DRY)) == ["cover", "board"]
    assert remedies_for(load_case("floor", {"criteria": None})) == []
    assert remedies_for(load_case("tunnel")) == ["fibres", "board"]
    assert remedies_for(load_case(load_case("new-beam"), placed)) == ["fibres", "board"]
    with pytest.raises(InputError, match="Choose another --by"):
        Mend.plan(load_case("tunnel"), "cover")
    with pytest.raises(InputError, match="must be cover, fibres or board"):
        Mend.plan(load_case("tunnel"), "paint")


def test_naming_the_remedies_needs_no_solver():
    code = (
        "import sys; from spall_fenics.studies.remedies import load_case, remedies_for;"
        "assert remedies_for(load_case('new-beam'));"
        "assert not {'dolfinx', 'mpi4py', 'petsc4py'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True, timeout=60)


def test_the_least_cover_passes_and_a_step_less_does_not():
    found = mend("new-slab", THIN_COVER, "cover")
    value, key = found["value"], "reinforcement.0.cover_mm"
    assert found == {
        "format": 1,
        "by": "cover",
        "outcome": "found",
        "value": value,
        "unit": "mm",
        "changes": {key: value},
        "verdict": "pass",
        "statement": f"A cover of {value:g} mm makes it pass.",
        "next": "",
    }
    assert run("out/mended.toml").verdict == "pass"
    assert run(load_case("new-slab", THIN_COVER | {key: value - 5})).verdict == "fail"


def test_a_member_that_passes_needs_nothing_and_one_that_falls_cold_is_told_so():
    assert mend("new-slab", DRY, "board")["outcome"] == "not needed"
    for by in ("cover", "board"):
        found = mend("new-slab", DRY | {"loads.dead_kPa": 30}, by)
        assert (found["outcome"], found["value"], found["changes"]) == ("none helps", None, {})
        assert found["statement"] == "It cannot carry its load even before the fire."


def test_cover_does_not_help_a_slab_that_does_not_insulate():
    thin = {"geometry.thickness_mm": 90, "member.spans_m": 2, "reinforcement.0.cover_mm": 20}
    found = mend("new-slab", DRY | thin | {"criteria.rating": "REI120"}, "cover")
    assert "far face still gets too hot" in found["statement"]
    assert found["next"] == "Try a board."


def test_a_run_that_fails_is_not_taken_for_a_value_that_does_not_help(monkeypatch):
    lost = Outcome(without_figures(not_run("failed", "No convergence.")))
    monkeypatch.setattr(searches, "verdicts", lambda _, cases, **how: [lost] * len(cases))
    with pytest.raises(RunError, match=r"gave no answer\. No convergence"):
        mend("floor", {}, "board")


def test_fibres_that_stop_the_spalling_are_found_and_what_else_fails_is_said():
    found = mend("tunnel", {"time.duration_min": 20}, "fibres")
    assert (found["outcome"], found["verdict"], found["next"]) == ("found", "fail", "Try a board.")
    assert "stop the spalling, but the surface still passes 380 °C" in found["statement"]
    assert "EN 1992-1-2 asks for 2 kg/m³" in found["statement"]
    assert run("out/mended.toml").summary["spalling_probability"] <= 0.1


@pytest.mark.slow
def test_two_ranks_find_the_same():
    cli("mend", "tunnel", "--by", "board", "--out", "two", ranks=2)
    assert json.loads(Path("two/mend.json").read_text()) == mend("tunnel", {}, "board")


@pytest.mark.slow
def test_cover_that_costs_the_cold_design_says_so():
    found = mend("new-slab", THIN_COVER | {"loads.imposed_kPa": 4.2}, "cover")
    assert "its cold design then fails" in found["statement"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "changes", "by"),
    [
        ("floor", {}, "cover"),
        ("floor", {}, "fibres"),
        ("new-lining", {}, "board"),
        ("new-beam", {"criteria.rating": "R180"}, "board"),
    ],
)
def test_the_command_finds_the_least_value_that_passes(source, changes, by):
    sets = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
    command = [sys.executable, "-m", "spall_fenics", "mend", source, "--by", by, "--out", "out"]
    env = own_environment() | {PROGRESS_VARIABLE: "1"}
    said = subprocess.check_output([*command, *sets], env=env, text=True, timeout=600)
    found = json.loads(Path("out/mend.json").read_text())
    assert found["statement"] in said
    lines = (line.removeprefix(MARK) for line in said.split("\n") if line.startswith(MARK))
    shares = [json.loads(line)[0] for line in lines]
    assert shares
    assert all(0 <= a <= b <= 1 for a, b in pairwise(shares))
    assert run(load_case(source, changes | found["changes"])).verdict == found["verdict"] == "pass"
    case = load_case(source, changes)
    less = [case, *(one.case for one in values_of(case, by) if one.value < found["value"])]
    assert run(less[-1]).verdict != "pass"


@pytest.mark.slow
def test_one_trial_gives_the_verdict_of_the_whole_allowance():
    rng = np.random.default_rng(7)
    cases = [
        load_case(
            "floor",
            {
                "initial.moisture_percent": float(rng.choice([2.5, 3.5, 4.5])),
                "concrete.grade": str(rng.choice(["C30/37", "C50/60"])),
                "reinforcement.0.depth_mm": int(rng.integers(24, 50)),
                "criteria.confidence": [None, None, 0.75][rng.integers(3)],
            },
        )
        for _ in range(14)
    ]
    Path("out/runs").mkdir(parents=True)
    with closing(Pool(alone(), Path("out"))) as pool:
        quick = [outcome.answer.verdict for outcome in verdicts(pool, cases)]
        whole = [outcome.answer.verdict for outcome in pool.finished(cases, allowance=True)]
    assert quick == whole
    assert set(whole) == {"pass", "at risk", "fail"}
