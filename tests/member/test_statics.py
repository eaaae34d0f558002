"""The elastic moments that the tables use, against closed forms."""

from pytest import approx

from spall_fenics.member.statics import each_span, hogging_moments
from spall_fenics.member.supports import PointLoad, Spans


def test_a_point_load_between_fixed_ends():
    spans = Spans((5.0,), ("fixed", "fixed"), (0.0,), (PointLoad(2.0, 10.0),))
    left, right = hogging_moments(spans)
    assert (left, right) == approx((10 * 2 * 9 / 25, 10 * 4 * 3 / 25))
    assert each_span(spans)[0].greatest_sagging(left, right) == approx(2 * 10 * 4 * 9 / 125)


def test_a_propped_span():
    assert hogging_moments(Spans((4.0,), ("pinned", "fixed"), (3.0,))) == approx([0, 3 * 16 / 8])


def test_an_overhang_carries_half_its_moment_to_a_fixed_end():
    tip = (PointLoad(0.0, 5.0),)
    assert hogging_moments(Spans((2.0, 6.0), ("free", "fixed"), (0, 0), tip)) == approx([0, 10, -5])
    assert hogging_moments(Spans((2.0,), ("fixed", "free"), (3.0,))) == approx([6, 0])
