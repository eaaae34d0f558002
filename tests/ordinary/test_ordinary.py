"""Members that engineers design every day must stand, and must answer one way to being spoilt."""

import numpy as np
import pytest
from pytest import approx

from tests.ordinary import cold_design
from tests.ordinary.by_kind import DESIGNS, drawn
from tests.ordinary.generator import ordinary
from tests.ordinary.members import Column
from tests.ordinary.trials import (
    COUNT,
    WET,
    lasts,
    lasts_under_every_load,
    of_a_kind,
    spoilt,
    wired,
)

NOISE = 0.01
FEW = (10, 11, 12, 23, 49)
"""One of each kind that fails within its run, so that a change can show in its time."""
MANY = [ordinary(seed) for seed in range(COUNT)]
SPANNING = [member for member in MANY if not isinstance(member, Column)]


def test_the_cold_design_has_the_textbook_moments():
    sagging, hogging, shear = cold_design.envelope([1, 1], 0, 1 / 1.5, 0)
    assert (sagging, hogging, shear) == approx((49 / 512, 1 / 8, 5 / 8), rel=1e-3)


@pytest.mark.parametrize("seed", FEW)
def test_an_ordinary_member_stands_and_answers_one_way(seed):
    member = ordinary(seed)
    assert lasts(member) >= 0.8
    assert lasts(spoilt(member)) <= lasts(member)
    assert lasts(wired(member)) == approx(lasts(member), rel=0.03)


def test_a_wire_at_a_bare_top_lends_the_shear_no_depth():
    member = ordinary(177)
    assert lasts(wired(member)) == approx(lasts(member), rel=NOISE)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_member_that_is_given_by_its_kind_stands(name):
    assert lasts_under_every_load(drawn(name, 0)) >= 0.8


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_nine_in_ten_of_each_kind_last_their_class(name):
    """The tables do not cover a slender wall with a pinned head, so those are not counted."""
    assert (of_a_kind(name)[name] >= 0.8).mean() >= 0.9


@pytest.mark.slow
def test_ordinary_slabs_and_beams_last_their_class():
    times = np.array([lasts(member) for member in SPANNING])
    assert (times >= 0.8).mean() >= 0.95
    assert times.min() >= 0.5


@pytest.mark.slow
def test_they_do_so_with_their_moisture_too():
    assert min(lasts(member, WET) for member in SPANNING[:12]) >= 0.8


@pytest.mark.slow
def test_ordinary_columns_last_half_their_class():
    assert min(lasts(member) for member in MANY if isinstance(member, Column)) >= 0.5


@pytest.mark.slow
def test_no_spoilt_member_lasts_longer():
    assert [m.seed for m in MANY if lasts(spoilt(m)) > (1 + NOISE) * lasts(m)] == []


@pytest.mark.slow
def test_a_wire_changes_no_time():
    assert [m.seed for m in MANY if lasts(wired(m)) != approx(lasts(m), rel=0.03)] == []
