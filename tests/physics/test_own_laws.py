"""Laws as data: shipped, tabulated, or a user's function."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from spall_fenics import InputError, calibrate, load_case, load_result, risk, run, sweep
from spall_fenics.case.cautions import input_warnings
from spall_fenics.case.own_law import UPLOADS
from spall_fenics.physics import water
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.shipped_laws import SHIPPED
from spall_fenics.solver.provenance import live_code
from tests.helpers import ROOT, all_heated, cli, refusal, section, shipped, square, summary
from tests.physics import own_laws

BRIEF = {"time.duration_min": 20, "geometry.cells": 40}
SCHEMES = [None, pytest.param(2, marks=pytest.mark.slow)]
ALTERNATIVES = [
    {"isotherm": "van-genuchten", "permeability": "gawin", "criterion": "biot"},
    *(
        pytest.param({kind: name}, marks=pytest.mark.slow)
        for kind, names in SHIPPED.items()
        for name in list(names)[1:]
    ),
]


def own(function, **constants):
    return {"file": own_laws.__file__, "function": function} | constants


def every_default_again():
    for kind in SHIPPED:
        Path(f"{kind}.py").write_text(own_laws.again(kind))
    return {kind: {"file": f"{kind}.py"} for kind in SHIPPED}


@pytest.mark.parametrize("step", SCHEMES)
def test_the_default_laws_as_a_users_functions_give_the_same_run(step):
    plain = load_case("iso834", BRIEF | {"time.step_s": step})
    ours, theirs = run(plain), run(load_case(plain, {"laws": every_default_again()}))
    assert ours.summary["spalling_depth_mm"] > 1
    for name in ("spalling_depth_mm", "peak_pressure_MPa", "spalling_onset_min"):
        assert theirs.summary[name] == approx(ours.summary[name], rel=1e-3)


@pytest.mark.parametrize("step", SCHEMES)
@pytest.mark.parametrize("laws", ALTERNATIVES)
def test_water_closes_with_every_shipped_alternative(laws, step):
    found = run(load_case("iso834", BRIEF | {"laws": laws, "time.step_s": step})).summary
    assert found["status"] == "completed" and abs(found["water_balance_error"]) < 1e-3


def test_van_genuchtens_isotherm_by_hand():
    kelvin_MPa = 1e-6 * water.liquid_density(293.15) * 8.314 * 293.15 * np.log(2) / 0.018015
    laws = {"laws.isotherm": {"name": "Van Genuchten", "a_MPa": 46.9, "b": 2.06}}
    case = load_case("kalifa", laws | {"initial.relative_humidity": 0.5})
    assert case.initial_state.saturation == approx(
        (1 + (kelvin_MPa / 46.9) ** 1.943) ** -0.4854, 3e-3
    )
    assert HotConcrete(case.material, 20e6, 650.0).saturation == 0.0


CRITERION_IN_COMPLETE = """
from spall_fenics.models import Hygrothermal

class Physics(Hygrothermal):
    def complete(self, *arguments):
        fields = super().complete(*arguments)
        return fields | {"F": fields["P"] / 2e6}
"""


@pytest.mark.slow
def test_an_own_criterion_sets_the_depth_and_has_no_odds():
    """The reference is a run with the model's `failure` itself replaced."""
    case = load_case("iso834", {"time.duration_min": 20, "geometry.cells": 80})
    by_law = run(load_case(case, {"laws.criterion": own("by_pressure")})).summary
    assert by_law["spalling_depth_mm"] == approx(65.5, rel=0.005)
    assert "the criterion is by_pressure in own_laws.py" in " ".join(by_law["warnings"])
    Path("mine.py").write_text(CRITERION_IN_COMPLETE)
    in_complete = run(load_case(case, {"physics": "mine.py"})).summary
    assert in_complete["spalling_depth_mm"] == approx(65.5, rel=0.02)
    for changes in ({"physics": "mine.py"}, {"laws.criterion": "biot"}):
        assert load_case("floor").has_odds and not load_case("floor", changes).has_odds


def test_a_laws_constants_are_keys_and_its_folder_keeps_a_copy():
    Path("mine.py").write_text(Path(own_laws.__file__).read_text())
    case = load_case("kalifa", BRIEF | {"laws.permeability": own("leaky") | {"file": "mine.py"}})
    run(load_case(case, {"laws.permeability.A_T": 0.014}), "out")
    assert "The laws of this run" in Path("out/report.html").read_text()
    Path("mine.py").unlink()
    longer = run(load_case("out", {"time.duration_min": 21}), "out", resume=True, report=False)
    assert longer.case.laws["permeability"].constants == {"A_T": 0.014}
    assert load_result("out").summary["end_time_min"] == 21

    tight, loose = sweep(case, {"laws.permeability.A_T": [0.01, 0.02]}, jobs=1)
    found = risk(case, {"laws.permeability.A_T": (0.01, 0.02)}, runs=4, jobs=1)
    median = found["peak_pressure_percentiles_MPa"]["50"]
    assert loose["peak_pressure_MPa"] < median < tight["peak_pressure_MPa"]


@pytest.mark.slow
def test_the_manuals_law_is_fitted_to_its_gauges():
    folder, key = ROOT / "cases" / "own", "laws.permeability.growth_per_K"
    fitted = calibrate(folder / "permeability.toml", folder / "gauges.csv", key, jobs=1)
    assert fitted["keys"][key]["fitted"] == approx(0.028, rel=0.01)


def test_the_manuals_criterion_spalls_more_as_the_pressure_counts_for_more():
    case = load_case(ROOT / "cases" / "own" / "criterion.toml")
    rows = sweep(case, {"laws.criterion.biot": [0.1, 0.8, 1.0]}, jobs=1)
    none, some, more = (row["spalling_depth_mm"] for row in rows)
    assert 0 == none < some < more


def test_a_table_and_a_measured_file_release_their_water():
    celsius = np.arange(20, 801)
    released = np.interp(celsius, [105, 400, 800], [0, 0.12, 0.2])
    rows = "".join(f"{T},{share:.6f}\n" for T, share in zip(celsius, released, strict=True))
    Path("tga.csv").write_text(f"T (°C),released\n{rows}")
    for law in ({"file": "tga.csv"}, {"table": [[105, 0], [400, 0.12], [800, 0.2]]}):
        case = load_case("kalifa", {"laws.dehydration": law | {"delay_s": 10}})
        rate = HotConcrete(case.material, 1e5, 873.15).dehydration_rate(0.0)
        assert 10 * rate == approx(0.16 * case.material.cement, rel=3e-3)
        assert len(case.laws["dehydration"].table) < 6


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ("gauwin", "laws.permeability.name: must be bary or gawin"),
        ({"name": "gawin", "A_t": 1}, "A_t: is no constant of this law. It has A_T, A_p, A_D"),
        ({"table": [[20, 1e-19], [600, 5]]}, "5 is outside 1e-26 to 1e-09"),
        ({"table": [[600, 1e-19], [20, 1e-18]]}, "must rise"),
        ({"source": "import math\ndef k(s):\n    return 1e-19 * math.exp(s.T / 300)"}, "line 3"),
        ({"source": "def k(s):\n    return 1e-19 if s.T < 400 else 1e-17"}, "where_below"),
        ({"source": "def k(s):\n    return 0.5"}, "It must give the permeability in m²"),
        ({"source": "def k(s):\n    return s.permeability"}, "depends on this very law"),
        ({"source": "def k(s):\n    1e-19"}, "returns nothing"),
        ({"source": "def k(s) return"}, "SyntaxError"),
        (own("leeky"), "must name a function"),
        ({"file": "gone.py"}, "gone.py"),
    ],
)
def test_a_bad_law_is_refused_before_it_runs(law, words):
    assert words in refusal("kalifa", {"laws.permeability": law})


@pytest.mark.parametrize(
    ("kind", "law", "words"),
    [
        ("isotherm", {"table": [[0.1, 0.1], [0.9, 0.6]]}, "the isotherm reaches only 0.6"),
        ("isotherm", {"source": "def S(s): return 100 * s.humidity"}, "gives 50 before the fire"),
        ("isotherm", {"source": "def S(s): return 1 - 0.2 * s.humidity"}, "It must rise"),
        ("criterion", {"source": "def F(s): return s.P > 2e6"}, "not true or false"),
        ("criterion", {"source": "def F(s): return s.P / 2"}, "with P in Pa"),
        ("dehydration", {"file": "loss.csv"}, "is in per cent"),
    ],
)
def test_a_law_that_cannot_be_meant_is_refused(kind, law, words):
    Path("loss.csv").write_text("T (°C),Mass loss (%)\n100,0\n400,0.5\n800,0.9\n")
    assert words in refusal("kalifa", {f"laws.{kind}": law})


def test_a_law_that_turns_impossible_when_hot_is_named_and_no_shipped_one_does():
    law = {"source": "def k(s): return 2 - 0.004 * (s.T - 283.15)"}
    assert "at 520 °C" in input_warnings(load_case("kalifa", {"laws.conductivity": law}))[0]
    for kind, names in SHIPPED.items():
        for name in names:
            assert len(input_warnings(load_case("kalifa", {f"laws.{kind}": name}))) == 1


def test_the_browser_runs_no_law_in_python(monkeypatch):
    source = "open('ran', 'w').close()\ndef S(state):\n    return state.humidity\n"
    Path("mine.py").write_text(source)
    monkeypatch.setenv(UPLOADS, str(Path.cwd()))
    for law in ({"file": "mine.py"}, {"source": source}, {"source": source, "function": "S"}):
        with pytest.raises(InputError, match="does not run in the browser"):
            load_case("kalifa", {"laws.isotherm": law})
    assert not Path("ran").exists()


def test_the_shipped_code_is_known_again_in_another_process():
    """Or else every run would build its forms anew."""
    code = "from spall_fenics.solver.provenance import live_code; print(ascii(live_code()))"
    env = {
        name: value for name, value in os.environ.items() if not name.startswith(("PMI", "OMPI"))
    }
    env["PYTHONPATH"] = str(ROOT)
    said = subprocess.check_output([sys.executable, "-c", code], env=env, text=True)
    assert said.strip() == ascii(live_code())


PATCHES = {
    "a function": "shipped_laws.SHIPPED['permeability']['bary'] = lambda s: 1e-18 + 0 * s.T",
    "a property": "concrete.HotConcrete.permeability = property(lambda s: 1e-18 + 0 * s.T)",
    "a number": "concrete.FIBRE_MELTING = (1.0, 2.0)",
}


@pytest.mark.parametrize(
    "patch", [pytest.param(p, marks=[] if p == "a property" else pytest.mark.slow) for p in PATCHES]
)
@pytest.mark.slow
def test_a_patched_law_is_not_cached_as_the_shipped_one(patch):
    changes = ("time.duration_min=20", "concrete.pp_fibres_kg_m3=3")

    def pressure(line):
        code = (
            "from spall_fenics import *\nfrom spall_fenics.physics import concrete, shipped_laws\n"
        )
        code += f"{line}\nprint(run(load_case('kalifa', {changes})).summary['peak_pressure_MPa'])"
        env = os.environ | {"PYTHONPATH": str(ROOT), "SPALL_FENICS_CACHE": "cache"}
        env = {name: value for name, value in env.items() if not name.startswith(("PMI", "OMPI"))}
        return float(subprocess.check_output([sys.executable, "-c", code], env=env))

    plain = shipped("kalifa", *changes).summary["peak_pressure_MPa"]
    assert pressure(PATCHES[patch]) != approx(plain, rel=2e-3)
    assert pressure("") == approx(plain, rel=1e-6)


@pytest.mark.slow
def test_an_own_law_serves_a_section_on_two_ranks():
    faces = {"bottom": {"fire": "iso834"}, "left": {"fire": "iso834"}, "top": {}, "right": {}}
    shape = {"shape": "rectangle", "width_mm": 60, "height_mm": 60}
    case = section(shape, faces, 4, {"laws.permeability": own("leaky")})
    alone = run(case, "alone", report=False).summary
    cli("case", "alone", "--out=two", ranks=2, env={"SPALL_FENICS_NODES_PER_RANK": "10"})
    assert summary("two")["peak_pressure_MPa"] == approx(alone["peak_pressure_MPa"], rel=1e-3)
    plain = run(load_case(case, {"laws": None})).summary
    assert plain["peak_pressure_MPa"] != approx(alone["peak_pressure_MPa"], rel=0.02)


DISPLACEMENTS = """
import numpy as np
from ufl import as_vector, div, dot, grad, inner, sym
from spall_fenics.models import Conduction

class Physics(Conduction):
    unknowns = ("T", "u", "v")

    def initial(self, grid):
        return super().initial(grid) | {name: np.zeros(len(grid.x)) for name in "uv"}

    def cell_terms(self, step):
        u, w = as_vector([step.now.u, step.now.v]), as_vector([step.test.u, step.test.v])
        stress = 3e10 * (inner(sym(grad(u)), sym(grad(w))) - 1e-5 * (step.now.T - 293.15) * div(w))
        return super().cell_terms(step) | {"elasticity": (stress + 1e6 * dot(u, w)) * step.dx}
"""


def test_further_unknowns_in_other_units_do_not_stall_a_section():
    """A free, elastic body grows in area by twice its mean thermal strain."""
    Path("elastic.py").write_text(DISPLACEMENTS)
    result = run(section(square(60, 4), all_heated(), 5, {"physics": "elastic.py"}))
    last = result.profiles[-1]

    def areas(x):
        a, b = (x[last.cells[:, n]] - x[last.cells[:, 0]] for n in (1, 2))
        return 0.5 * np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])

    before, after = areas(last.x_mm), areas(last.x_mm + 1e3 * np.c_[last["u"], last["v"]])
    strain = 1e-5 * (np.average(last["T_C"][last.cells].mean(axis=1), weights=before) - 20)
    assert result.summary["status"] == "completed"
    assert after.sum() / before.sum() - 1 == approx(2 * strain, rel=0.01)


def test_an_empty_subclass_is_the_built_in_model():
    Path("empty.py").write_text(
        "from spall_fenics.models import Hygrothermal\nclass Physics(Hygrothermal):\n    pass\n"
    )
    case = section(square(60, 4), all_heated(), 1)
    ours, theirs = (run(load_case(case, {"physics": p})) for p in ("hygrothermal", "empty.py"))
    assert theirs.history["max_pressure_MPa"] == approx(ours.history["max_pressure_MPa"], rel=1e-9)
