import numpy as np
from pytest import approx

from spall_fenics.codes.en1363_1_2020.deflection import failure_minutes


def test_the_limits_on_deflection():
    minutes = np.arange(200.0)
    assert failure_minutes(minutes, minutes / 5000) == approx(12.5)  # fast, so at L²/400d
    assert failure_minutes(minutes, minutes / 20_000) == approx(75)  # slow, so at 1.5 times that
    assert failure_minutes(minutes, minutes / 60_000) is None
