"""The clauses, against sums that are worked here by hand."""

from itertools import pairwise

import pytest
from pytest import approx

from spall_fenics.codes.en1992_1_2_2004 import (
    continuity,
    high_strength,
    isotherm,
    load_level,
    method_a,
    tables,
    tabulated,
)
from spall_fenics.codes.en1992_1_2_2004.steel import proof_share
from spall_fenics.codes.en1992_1_2_2004.tabulated import Additions, Provided
from spall_fenics.codes.scope import OutOfScope
from spall_fenics.codes.steps import Step

EVERY_TABLE = [table for table in vars(tables).values() if isinstance(table, tables.Table)]
EVERY_TABLE += [tables.walls(level, sides) for level in (0.35, 0.7) for sides in (1, 2)]


def has(b, a, nearest=None, corner=None):
    return Provided(
        Step("b", b),
        Step("a_m", a),
        nearest and Step("a_min", nearest),
        corner and Step("a_sd", corner),
    )


def asked(table, minutes, b, **more):
    found = tabulated.required(table, minutes, has(b, 0), Additions(**more))
    return found.size.value, found.axis_distance.value


@pytest.mark.parametrize("table", EVERY_TABLE, ids=lambda table: table.member)
def test_a_higher_class_never_asks_less_and_a_wider_member_never_needs_more(table):
    for b in range(60, 800, 20):
        for lower, higher in pairwise(asked(table, minutes, b) for minutes in tables.CLASSES):
            assert lower[0] <= higher[0] and lower[1] <= higher[1]
    for row in table.rows.values():
        assert all(b_1 < b_2 and a_1 >= a_2 for (b_1, a_1), (b_2, a_2) in pairwise(row))


def test_beams_are_interpolated_between_their_pairs():
    classes = [tabulated.highest_class(tables.SIMPLE_BEAMS, has(200, a)) for a in (14, 30, 45, 65)]
    assert classes == [0, 60, 90, 120]
    assert asked(tables.SIMPLE_BEAMS, 90, 250) == (150, 42.5)
    assert asked(tables.SIMPLE_BEAMS, 90, 900) == (150, 35)
    assert asked(tables.CONTINUOUS_BEAMS, 120, 250) == (200, 40)
    assert tabulated.highest_class(tables.SIMPLE_BEAMS, has(149, 70)) == 60


def test_corner_bars_need_10_mm_more_up_to_a_width():
    def reached(table, b, a, corner):
        return tabulated.highest_class(table, has(b, a, corner=corner))

    assert [reached(tables.SIMPLE_BEAMS, 300, 40, corner) for corner in (49, 50)] == [60, 90]
    assert reached(tables.SIMPLE_BEAMS, 310, 40, 40) == 90
    assert [reached(tables.CONTINUOUS_BEAMS, b, 25, 25) for b in (250, 260)] == [60, 90]


def test_layers_count_by_their_mean_and_each_bar_has_its_least():
    assert tabulated.mean_axis_distance([(600, 40), (300, 90), (300, 40)]).value == 52.5
    assert tabulated.highest_class(tables.ONE_WAY_SLABS, has(200, 60, nearest=27.5)) == 180
    assert tabulated.highest_class(tables.ONE_WAY_SLABS, has(200, 60, nearest=27)) == 120
    assert tabulated.highest_class(tables.SIMPLE_BEAMS, has(120, 40, nearest=19)) == 0


def test_slabs_by_their_supports():
    distances = [asked(tables.two_way_slabs(ratio), 120, 200)[1] for ratio in (1, 1.5, 2, 2.1)]
    assert distances == [20, 20, 25, 40]
    assert asked(tables.CONTINUOUS_SLABS, 90, 200) == (100, 15)


def test_walls_by_their_load_level_and_their_fire():
    assert asked(tables.walls(0.7, 1), 90, 200) == (140, 25)
    assert asked(tables.walls(0.7, 2), 90, 200) == (170, 25)
    assert asked(tables.walls(0.525, 1), 90, 200) == approx((130, 22.5))
    assert asked(tables.walls(0.1, 1), 90, 200) == (120, 20)
    with pytest.raises(OutOfScope, match=r"0\.75"):
        tables.walls(0.75, 1)


def test_the_critical_temperature_and_what_it_adds():
    def theta(ratio, is_strand=False):
        return load_level.critical_temperature(Step("k_σ", ratio), is_strand)

    assert [theta(k).value for k in (1, 0.8, 0.6, 0.35, 0.05)] == approx([350, 425, 500, 600, 700])
    # The tables' own level gives back their own temperatures.
    for is_strand, celsius in ((False, 500), (True, 350)):
        ratio = load_level.stress_ratio(Step("η_fi", 0.7), is_strand)
        assert theta(ratio.value, is_strand).value == approx(celsius, abs=4)
    assert [load_level.more_axis_distance(theta(k)).value for k in (1, 0.35)] == approx([15, -10])
    assert [load_level.more_width(theta(k)).value for k in (1, 0.8)] == [40, 0]
    with pytest.raises(OutOfScope, match="yield"):
        theta(1.01)
    with pytest.raises(OutOfScope, match="350 to 700"):
        load_level.more_axis_distance(theta(0.7, is_strand=True))


def test_top_bars_over_a_support():
    inputs = Step("A_s,req", 800), Step("x", 1.5), Step("l_eff", 5)
    assert continuity.top_steel_at(*inputs).value == approx(200)
    assert continuity.least_top_steel(Step("A_c", 200_000)).value == 1000


def test_high_strength_adds_to_the_tables_and_takes_from_the_moment():
    factors = [high_strength.depth_factor(f_ck) for f_ck in (50, 55, 60, 70, 80)]
    assert [k.value for k in factors] == [1, 1.1, 1.1, 1.3, 1.3]
    assert asked(tables.ONE_WAY_SLABS, 90, 200, k=factors[-1]) == approx((109, 39))
    assert asked(tables.SIMPLE_BEAMS, 90, 227, k=factors[-1]) == approx((183, 58.5))
    moments = [high_strength.moment_factor(70, h).value for h in (None, 120, 85, 50)]
    assert moments == approx([0.95, 0.95, 0.9, 0.85])
    assert [high_strength.moment_factor(f, 50).value for f in (50, 60)] == approx([1, 0.95])
    with pytest.raises(OutOfScope, match="C90"):
        high_strength.depth_factor(90)


def test_the_proof_curve():
    shares = [proof_share(celsius).value for celsius in (20, 250, 400, 600, 950, 1300)]
    assert shares == approx([1, 0.85, 0.7, 0.335, 0.05, 0])


def minutes(a, length, width, bars):
    sizes = Step("a", a), Step("l_0,fi", length), Step("b′", width)
    return method_a.fire_resistance(Step("μ_fi", 0.5), Step("ω", 0.4), *sizes, bars)[-1].value


def test_method_a():
    # R_η = 83 (1 − 0.5 × 1.4/1.25) = 36.52; R_a = 16; R_l = 19.2; R_b = 27; R_n = 12; Σ = 110.72
    assert minutes(40, 3, 300, 8) == approx(103.8, abs=0.05)
    assert minutes(40, 3, 300, 4) == approx(84.4, abs=0.05)
    assert minutes(95, 1, 600, 8) == minutes(80, 2, 450, 8)
    for outside in ((24, 3, 300, 8), (40, 7, 300, 8), (40, 3, 190, 4), (40, 3, 300, 3)):
        with pytest.raises(OutOfScope):
            minutes(*outside)


def test_annex_b_1_has_its_limits():
    assert [isotherm.least_width(t).value for t in (30, 90, 100, 240)] == [90, 120, 160, 280]
    assert isotherm.least_width_in_a_parametric_fire(500).value == 200
    with pytest.raises(OutOfScope, match="ends at 240"):
        isotherm.least_width(360)
    with pytest.raises(OutOfScope, match="would not yield"):
        isotherm.bending_resistance(
            Step("f_ck", 30), Step("F_s", 1000), Step("b_fi", 200), Step("d_fi", 300)
        )
