"""The tables and Method A, from the case alone."""

import random
import subprocess
import sys
from math import pi

import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.member.statics import Span, hogging_moments
from spall_fenics.member.supports import Spans
from spall_fenics.methods import method_a, spans, tables
from spall_fenics.verdict.check import State
from tests.codes.test_steps import recomputed
from tests.helpers import FIRE, ROOT
from tests.methods.members import bars, beam, column, slab


def values(method_result):
    """By symbol, once each line has been worked again from its numbers."""
    for step in method_result.check.steps:
        if step.formula:
            assert recomputed(step) == approx(step.value, rel=1e-3), step.line
            assert step.clause or step.symbol == "M_Ed,fi"
    return {step.symbol: step.value for step in method_result.check.steps}


def test_corner_bars_need_10_mm_more_unless_there_are_two_layers():
    found = tables.method_result(beam())
    assert (found.answer, found.check.state) == ("R 60", State.NOT_MET)
    assert values(found)["a_sd,req"] == 55
    further_in = [bars(20, at_mm=[[55, 45], [145, 45]])]
    two_layers = [bars(20, at_mm=[[45, 45], [155, 45], [45, 90], [155, 90]])]
    for steel in (further_in, two_layers):
        assert tables.method_result(beam({"reinforcement": steel})).check.state is State.MET


def test_a_high_load_level_lowers_the_class_and_a_low_one_earns_nothing():
    found = tables.method_result(slab({"mechanics.moment_kNm": 38}))
    assert found.rating_class == 30
    assert [values(found)[s] for s in ("η_fi", "θ_cr")] == approx([1.118, 360.5], rel=1e-3)
    classes = [
        tables.method_result(slab({"mechanics.moment_kNm": M})).rating_class for M in (1, 23.8, 25)
    ]
    assert classes == [90, 90, 60]
    beyond = tables.method_result(slab({"mechanics.moment_kNm": 40}))
    assert (beyond.answer, beyond.check.state) == ("", State.OUT_OF_SCOPE)


def test_a_span_has_the_class_of_its_moment():
    span = tables.method_result(slab({"member": {"kind": "span", "spans_m": [4], "load_kN_m": 19}}))
    assert (span.rating_class, values(span)["M_Ed,fi"]) == (30, 38)


def test_strand_and_high_strength_need_more():
    strand = {"kind": "tendon", "yield_MPa": 1860, "prestress_MPa": 1000}
    found = values(
        tables.method_result(beam({f"reinforcement.0.{k}": v for k, v in strand.items()}))
    )
    assert [found[s] for s in ("Δa", "b_min", "a_req")] == approx([15, 190, 53 + 15])
    strong = tables.method_result(slab({"concrete.grade": "C70/85"}))
    assert (strong.rating_class, values(strong)["a_req"]) == (60, approx(39))
    assert "C90" in tables.method_result(slab({"concrete.grade": "C90/105"})).check.reason


def test_a_wall_by_its_fire_and_its_load():
    steel = [bars(10, depth_mm=depth, spacing_mm=200) for depth in (25, 115)]
    wall = {"reinforcement": steel, "mechanics": {"load_kN": 600, "buckling_length_m": 2}}
    assert tables.method_result(slab(wall)).rating_class == 90
    assert tables.method_result(slab(wall | {"faces.unexposed": dict(FIRE)})).rating_class == 60
    assert "μ_fi" in tables.method_result(slab(wall | {"mechanics.load_kN": 1400})).check.reason


def test_the_elastic_moments_of_spans():
    def moments(count, has_fixed_ends):
        end = "fixed" if has_fixed_ends else "pinned"
        return hogging_moments(Spans((2.0,) * count, (end, end), (0.25,) * count))  # w l² = 1

    assert moments(1, False) == [0, 0]
    assert moments(1, True) == approx([1 / 12, 1 / 12])
    assert moments(3, False) == approx([0, 0.1, 0.1, 0])
    assert spans.moment_of(Span(0.0, 2.0, 0.25), "kNm", 0.0, 1 / 8).value == approx(9 / 128)


def two_spans(spacing=120, reach=1.5, more=()):
    """Its bars' 20 mm give R 120 as a continuous slab, and R 60 as simple ones."""
    top = bars(12, depth_mm=150, spacing_mm=spacing, from_m=5 - reach, to_m=5 + reach)
    steel = [bars(12, depth_mm=20, spacing_mm=200), top, *more]
    member = {"kind": "span", "spans_m": [5, 5], "load_kN_m": 8}
    changes = {"geometry.thickness_mm": 180, "reinforcement": steel, "member": member}
    return tables.method_result(slab(changes))


def test_continuity_counts_only_with_the_top_bars_that_the_code_asks():
    assert two_spans().rating_class == 120
    for broken, words in [
        (two_spans(reach=1.3), "stop within 0.3"),
        (two_spans(spacing=130), "under 0.5 %"),
        (two_spans(spacing=300), "over 15 %"),
    ]:
        assert broken.rating_class == 60
        assert words in broken.notes[0]
    # 600 mm² are needed over the support, and so half of that 1 m from it.
    for spacing, reached in ((250, 120), (280, 60)):
        longer = bars(10, depth_mm=135, spacing_mm=spacing, from_m=3.5, to_m=6.5)
        assert two_spans(reach=1.0, more=[longer]).rating_class == reached


def continuous_beam(chance):
    """Designed cold for its elastic moments, with Table 5.6's sizes for R 90."""
    length, height, designed = (
        chance.uniform(5, 8),
        chance.uniform(550, 700),
        chance.uniform(20, 45),
    )
    width, a = chance.choice([(250, 25), (300, 25), (200, 30)])

    def row(moment, level, **extent):
        area = 1e6 * moment / (435 * 0.85 * (height - 40))
        at = [[a + 10, level], [width / 2, level], [width - a - 10, level]]
        return bars((4 * area / (3 * pi)) ** 0.5, at_mm=at, **extent)

    steel = [
        row(9 / 128 * designed * length**2, a),
        row(designed * length**2 / 8, height - 40, from_m=0.7 * length, to_m=1.3 * length),
    ]
    load = chance.uniform(0.4, 0.7) * designed
    return {
        "geometry": {"shape": "rectangle", "width_mm": width, "height_mm": height},
        "reinforcement": steel,
        "member": {"kind": "span", "spans_m": [length, length], "load_kN_m": load},
    }


@pytest.mark.parametrize("seed", range(20))
def test_a_beam_that_was_detailed_by_the_table_gets_its_class_and_more_load_never_helps(seed):
    changes = continuous_beam(random.Random(seed))
    found = tables.method_result(beam(changes))
    assert (found.rating_class, values(found)["R"]) == (90, 90)
    load = changes["member"]["load_kN_m"]
    heavier = [beam(changes | {"member.load_kN_m": times * load}) for times in (1.3, 1.8, 2.5)]
    classes = [90, *(tables.method_result(case).rating_class or 0 for case in heavier)]
    assert classes == sorted(classes, reverse=True)
    assert classes[-1] < 90


def test_method_a_of_a_stocky_column():
    centric = ("mechanics.buckling_length_m=0", "mechanics.min_eccentricity_mm=0")
    found = method_a.method_result(load_case("new-column", centric))
    steel = 8 * 314.16
    N_Rd, omega = 20 * (350**2 - steel) + steel * 500 / 1.15, steel * 500 / 1.15 / (20 * 350**2)
    total = 83 * (1 - 1.2e6 / N_Rd * (1 + omega) / (0.85 + omega)) + 32 + 28.8 + 31.5 + 12
    assert found.minutes == values(found)["R"] == approx(120 * (total / 120) ** 1.8, rel=0.01)
    assert found.check.state is State.MET


def test_method_a_with_high_strength_and_without_a_length():
    found = method_a.method_result(column({"concrete.grade": "C70/85"}))
    assert [values(found)[s] for s in ("a", "b′")] == approx([50 / 1.3, 300 - 0.6 * 50 / 1.3])
    assert found.minutes > 90
    assert found.check.state is State.NOT_SHOWN


def test_each_leaves_the_others_members_alone():
    assert tables.method_result(column()).check.state is State.OUT_OF_SCOPE
    assert method_a.method_result(slab()).check.state is State.OUT_OF_SCOPE


def test_they_load_no_solver():
    program = """
import sys
from spall_fenics import load_case
from spall_fenics.methods.simplified import without_a_run
assert all(without_a_run(load_case(name)).answer for name in ("two-span", "new-column"))
assert not {"dolfinx", "petsc4py", "mpi4py"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT)
