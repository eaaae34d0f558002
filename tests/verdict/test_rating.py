"""E and I end with R, unless they are asked for without it."""

import pytest

from spall_fenics.studies.mend_signs import failure_beyond_cover
from tests.helpers import shipped

SPAN = ("physics=conduction", "initial.moisture_percent=2", "mechanics.moment_kNm=0")
SPAN += ("member.kind=span", "member.spans_m=[6]", "time.duration_min=180")
SAGS, SAGS_AND_FALLS = "member.load_kN_m=6.1", "member.load_kN_m=9"


def span(load, rating):
    return shipped("floor", *SPAN, load, f"criteria.rating={rating}").answer


@pytest.mark.parametrize(("load", "status"), [(SAGS, "completed"), (SAGS_AND_FALLS, "collapsed")])
def test_the_limits_on_deflection_end_e_and_i_with_r(load, status):
    answer = span(load, "REI180")
    assert (answer.status, answer.failure.manner) == (status, "the limits on deflection")
    assert answer.failure.minutes < answer.end_time_min
    assert answer.rating["E"] == answer.rating["I"] == answer.rating["R"]
    assert "it fails by the limits on deflection" in answer.statement
    separating = [check for check in answer.checks if check.criterion in ("E", "I")]
    assert [check.clause for check in separating] == ["EN 1363-1:2020, 11.4"] * 2
    assert all("it loses R" in check.reason for check in separating)
    assert failure_beyond_cover(answer) is None  # more cover may still mend it


def test_a_member_that_is_asked_only_to_separate_may_sag_but_must_stand():
    sagged, fallen = span(SAGS, "EI180"), span(SAGS_AND_FALLS, "EI180")
    assert sagged.rating["R"].minutes < 180
    assert sagged.verdict == "pass"
    assert sagged.rating["E"].class_ == sagged.rating["I"].class_ == 180
    assert any("R is not asked for" in warning for warning in sagged.warnings)
    assert (fallen.verdict, fallen.rating["E"].minutes) == ("fail", fallen.collapse_time_min)
