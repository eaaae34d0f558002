"""The rule of the verdict, and that every output shows the same one."""

import html
import json
import re
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spall_fenics import design, load_case, load_result, run, schedule, sweep
from spall_fenics.case.write import case_toml
from spall_fenics.report import headline
from spall_fenics.report.result import Result
from spall_fenics.report.schedule_page import worst_first
from spall_fenics.results.summary import answer_of, summary_of
from spall_fenics.runtime import signals
from spall_fenics.verdict.check import ANALYSIS, Check, State
from spall_fenics.verdict.decision import Assessment, decide
from tests.helpers import cli, summary, table

RANK = {"fail": 0, "undecided": 1, "at risk": 2, "pass": 3}
MET = Check("R", "Load", ANALYSIS, State.MET)


def verdict(*checks, **known):
    return decide(Assessment(checks or (MET,), **known)).verdict


@pytest.mark.parametrize(
    ("chance", "if_assessed", "if_exempt"),
    [
        (0.9, "pass", "pass"),
        (0.89, "at risk", "pass"),
        (0.5, "at risk", "pass"),
        (0.49, "fail", "at risk"),
        (None, "at risk", "pass"),
    ],
)
def test_the_table(chance, if_assessed, if_exempt):
    assert verdict(chance=chance) == if_assessed
    assert verdict(chance=chance, is_exempt=True) == if_exempt


def test_a_confidence_replaces_the_table():
    chances = (0.6, 0.59, None)
    found = [verdict(chance=chance, confidence=0.6, is_exempt=True) for chance in chances]
    assert found == ["pass", "fail", "undecided"]


def test_an_own_run_that_fails():
    spalled = Check("R", "Load", ANALYSIS, State.NOT_MET, with_spalling=True)
    assert verdict(MET, spalled, chance=0.99, is_exempt=True) == "at risk"
    assert verdict(MET, spalled, is_by_own_run=True) == "fail"
    assert verdict(spalled, chance=0.99) == "undecided"


checks = st.builds(
    Check,
    st.just("R"),
    st.just("Load"),
    st.sampled_from([ANALYSIS, "tables"]),
    st.sampled_from(State),
    with_spalling=st.booleans(),
)
knowledge = st.fixed_dictionaries(
    {
        "chance": st.none() | st.floats(0, 1),
        "confidence": st.none() | st.floats(0.01, 0.99),
        "is_exempt": st.booleans(),
        "is_by_own_run": st.booleans(),
    }
)


@given(st.lists(checks, max_size=4), checks, knowledge)
def test_what_must_go_one_way(some, another, known):
    before = verdict(MET, *some, **known)
    after = verdict(MET, *some, another, **known)
    assert RANK[after] <= RANK[before]
    assert after == before or another.method == ANALYSIS
    assert verdict(MET, *some, cut_short="Stopped.", **known) in ("undecided", "fail")
    assert RANK[verdict(MET, *some, **known | {"is_exempt": True})] >= RANK[before]
    if known["chance"] is not None:
        assert RANK[verdict(MET, *some, **known | {"chance": 1.0})] >= RANK[before]


def random_slab(seed):
    """Its seed sets the kind of verdict that it is likely to get."""
    rng = Random(seed)
    changes = {
        "geometry.cells": 30,
        "geometry.thickness_mm": 140,
        "time.tolerance": 0.01,
        "time.duration_min": 30,
        "criteria.rating": "REI30",
        "reinforcement.0.depth_mm": rng.uniform(18, 24),
        "mechanics.moment_kNm": rng.uniform(18, 28),
        "concrete.grade": rng.choice(["C30/37", "C40/50"]),
    }
    kinds = [
        {"initial.moisture_percent": 2, "concrete.pp_fibres_kg_m3": 1},
        {"physics": "conduction"},
        {"concrete.tests": [{"spalled_mm": [40]}], "concrete.grade": "C60/75"},
        {"faces.exposed.fire": "external", "concrete.pp_fibres_kg_m3": 2},
        {"reinforcement.0.depth_mm": 8, "mechanics.moment_kNm": 40},
        {"criteria.confidence": round(rng.uniform(0.5, 0.95), 2)},
        {"spalling.model": "benes-stefan"},
        {},
    ]
    return load_case("floor", changes | kinds[seed % len(kinds)])


def first_word(text):
    return text.partition(".")[0].lower()


def shown_by(result, folder):
    """The verdict in every output of one run."""
    from spall_fenics.report.run_page import notebook_view

    stored = load_result(folder)
    assert summary_of(answer_of(summary(folder))) == summary(folder) == result.summary
    assert summary(folder)["passed"] is not True or result.verdict in ("pass", "at risk")
    page = re.search(r'class="verdict (\w*)">([^<]*)', notebook_view(stored))
    assert page[1] == headline.TONES[result.verdict]
    said = (html.unescape(page[2]), headline.verdict(result), result.summary["statement"])
    return {result.verdict, stored.verdict, summary(folder)["verdict"], *map(first_word, said)}


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 32))]
)
def test_every_output_gives_the_same_verdict(seed):
    case = random_slab(seed)
    result = run(case, "results/one", report=False)
    assert isinstance(result, Result)
    found = shown_by(result, "results/one")

    Path("case.toml").write_text(case_toml(case))
    Path("members.csv").write_text("name,base\nS1,case.toml\n")
    rows = schedule("members.csv", jobs=1)
    found |= {rows[0]["verdict"], first_word(rows[0]["statement"]), worst_first(rows)[0]["verdict"]}
    found |= {row["verdict"] for row in sweep(case, {"title": ["again"]}, jobs=1)}
    # A key that changes nothing, so that each run of the search is this very member.
    searched = design(case, "output.critical_temperature_C", (499, 501), jobs=1)
    found |= {run["verdict"] for run in searched["runs"]}
    assert found == {result.verdict}


def test_the_terminal_and_the_pages_start_with_the_verdict():
    Path("case.toml").write_text(case_toml(random_slab(1)))
    Path("members.csv").write_text("name,base\nS1,case.toml\n")
    said = cli("schedule", "members.csv", "--out", "all", "--jobs", 1)
    assert "1 member: 1 at risk." in said
    assert table("all/schedule.csv")[0]["verdict"] == "at risk"
    assert '"verdict doubt">At risk.' in Path("all/members/S1/report.html").read_text()
    assert cli("report", "all/members/S1").startswith("At risk.")


STAGES = {
    "Running": "The run was interrupted at",
    "A furnace test": "the run of a furnace test was interrupted",
    "Without spalling": "the run without spalling was interrupted",
    "Under its own weight alone": "the run under its own weight alone was interrupted",
    "Allowance": "the search for its allowance was interrupted",
    "Finer run": "the finer run was interrupted",
}


def spalling_span():
    """It has every stage of the work."""
    quick = {"geometry.cells": 30, "time.tolerance": 0.01, "time.duration_min": 15}
    specimen = load_case("floor", quick | {"geometry.specimen_width_mm": 1200})
    Path("specimen.toml").write_text(case_toml(specimen))
    tests = [{"case": "specimen.toml", "spalled_mm": [3]}]
    changes = {"concrete.tests": tests, "concrete.grade": "C45/55", "member.elements": 4}
    limits = {"criteria.rating": "REI15", "criteria.spalling_depth_mm": 20}
    return load_case("two-span", quick | changes | limits | {"initial.moisture_percent": 3.5})


@pytest.mark.parametrize("stage", STAGES)
def test_a_run_that_is_stopped_says_where_and_no_more_than_it_has_shown(stage, monkeypatch):
    monkeypatch.setattr(signals, "_asked", [])
    monkeypatch.setattr("spall_fenics.further_runs._specimens", {})
    on_disk = []

    def progress(now, time, depth):
        if now.startswith(stage) and time > 60:
            on_disk.append(json.loads(Path("out/summary.json").read_text()))
            signals._asked.append(0.0)

    how = {"report": False, "check_convergence": stage == "Finer run"}
    result = run(spalling_span(), "out", progress=progress, **how)
    assert shown_by(result, "out") == {"undecided"}
    assert STAGES[stage] in result.summary["statement"]
    assert result.summary["passed"] is None
    if result.summary["spalling_probability"] is not None:
        assert "own_tests" in result.summary
    killed = on_disk[0]
    assert (killed["status"], killed["verdict"]) == ("interrupted", "undecided")
    assert killed["passed"] is killed["spalling_probability"] is None

    if stage == "Allowance":
        signals._asked.clear()
        resumed = run("out/case.toml", "out", resume=True, report=False)
        assert resumed.summary["statement"] == run("out/case.toml").summary["statement"]
        assert resumed.verdict != "undecided"
