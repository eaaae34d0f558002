"""Slabs on four edges."""

from math import sqrt

import pytest
from pytest import approx
from scipy.optimize import minimize

from spall_fenics import InputError, load_case, run
from spall_fenics.codes import yield_lines
from spall_fenics.codes.steps import Step
from spall_fenics.structure.member import Member, refuse_overload
from tests.structure.helpers import checks_by_name, mat, steps_of

CROSS = {"direction": "cross"}
MATS = [mat(10, 200, cover=15), mat(10, 200, cover=15, **CROSS)]


def collapse(l_x, l_y, m_x, m_y, hogging_x=(), hogging_y=()):
    """Without the tenth that is taken off."""
    spans, saggings = [], [Step("m_x", m_x), Step("m_y", m_y)]
    ways = ("x", l_x, saggings[0], hogging_x), ("y", l_y, saggings[1], hogging_y)
    for way, length, m, hogging in ways:
        edges = tuple(Step(f"h{n}", moment) for n, moment in enumerate(hogging))
        spans.append(yield_lines.reduced_span(way, Step(f"l_{way}", length), m, edges))
    return yield_lines.collapse_load(*spans, *saggings)[-1].value / 0.9


def test_the_closed_forms():
    assert collapse(1, 1, 1, 1) == approx(24)
    assert collapse(1, 1, 1, 1, (1, 1), (1, 1)) == approx(48)
    assert collapse(1, 2, 1, 1) == approx(14.14, rel=1e-3)
    assert collapse(1, 1e5, 1, 1) == approx(8, rel=1e-4)
    assert collapse(1e5, 1, 1, 1, (), (1,)) == approx(6 + 4 * sqrt(2), rel=1e-4)


def test_the_formulas_give_the_least_load_by_virtual_work():
    l_x, l_y, m_x, m_y, left, right, near = 4, 7, 20, 9, 30, 12, 15

    def load(pattern):
        """The ridge lies at x, and ends at a from the near edge and at b from the far one."""
        x, a, b = pattern
        work = l_y * ((m_x + left) / x + (m_x + right) / (l_x - x))
        work += l_x * ((m_y + near) / a + m_y / b)
        return work / (l_x * (l_y / 2 - (a + b) / 6))

    least = minimize(load, [2, 2, 2], method="Nelder-Mead")
    assert collapse(l_x, l_y, m_x, m_y, (left, right), (near,)) == approx(least.fun, rel=1e-5)
    reaches = [sqrt(1 + left / m_x), sqrt(1 + right / m_x), sqrt(1 + near / m_y), 1]
    spans = 2 * l_x / sum(reaches[:2]), 2 * l_y / sum(reaches[2:])
    along_x, along_y = yield_lines.ridge_distances(*spans, m_x, m_y)
    assert [along_x * reaches[0], along_y * reaches[2], along_y] == approx(least.x, rel=1e-3)


def panel(bars=MATS, changes=None):
    data = {
        "physics": "conduction",
        "concrete": {"grade": "C30/37"},
        "member": {"kind": "slab", "spans_m": 5, "cross_span_m": 5},
        "geometry": {"thickness_mm": 160},
        "loads": {"dead_kPa": 1.5, "imposed_kPa": 3, "category": "office"},
        "reinforcement": bars,
        "criteria": {"rating": "REI120"},
    }
    return load_case(data, changes)


def cold_capacity(case):
    member = Member(case)
    return member.load * member.load_factor_afresh(member.as_cast)


def test_a_cold_square_by_hand():
    force = 392.7 * 500
    m_x, m_y = (1e-6 * force * (d - force / 60e3) for d in (140, 130))
    assert cold_capacity(panel()) == approx(0.9 * 12 * (m_x + m_y) / 25, rel=0.01)
    member = Member(panel())
    shear = member.shear_check(member.equilibrium(member.as_cast))
    assert shear["V_Ed_kN"] == approx(6.4 * (2.5 - 0.14), rel=0.03)
    with pytest.raises(InputError, match=r"loads: the member cannot carry 34.9 kN/m²"):
        refuse_overload(panel(changes={"loads.dead_kPa": 30}))


def test_it_does_not_matter_which_span_is_the_main_one():
    def capacity(short, long, member):
        bars = [
            mat(12, 150, direction=short),
            mat(8, 200, cover=37, direction=long),
            mat(12, 150, "top", direction=short),
        ]
        return cold_capacity(panel(bars, {f"member.{key}": v for key, v in member.items()}))

    held = ["fixed", "pinned"]
    one = capacity("main", "cross", {"spans_m": 4, "cross_span_m": 6, "ends": held})
    other = capacity("cross", "main", {"spans_m": 6, "cross_span_m": 4, "cross_ends": held[::-1]})
    assert one == approx(other, rel=1e-3)


def test_short_top_bars_leave_a_smaller_slab_without_any():
    top = [mat(16, 150, "top", to_m=0.4), mat(16, 150, "top", from_m=4.6)]
    fixed = {"member.ends": ["fixed", "fixed"]}
    shift = 0.127  # d of the top bars
    inner = panel(changes=fixed | {"member.spans_m": 5 - 2 * (0.4 - shift)})
    assert cold_capacity(panel(MATS + top, fixed)) == approx(cold_capacity(inner), rel=0.005)


def test_it_fails_when_its_yield_lines_carry_no_more_than_its_load(tmp_path):
    result = run(
        panel(changes={"criteria.rating": "R90", "time.duration_min": 240}),
        tmp_path / "run",
        allowance=False,
    )
    summary, load = result.summary, checks_by_name(result)["Load"]
    assert summary["passed"] and load.unit == "kN/m²"
    assert steps_of(load)["w_Rd,fi"] == approx(load.resistance)
    assert summary["failure"]["manner"] == "yield lines"
    assert summary["failure"]["check"]["resistance"] == approx(6.4, rel=0.01)


def test_it_has_an_allowance_and_odds():
    wet = {"physics": "hygrothermal", "spalling.model": "flaking", "initial.moisture_percent": 3.5}
    summary = run(panel(changes=wet | {"criteria.rating": "R30"})).summary
    assert 15 < summary["spalling_allowance_mm"] < 35  # between the two mats' outer faces
    assert 0 < summary["pass_probability"] < 1
