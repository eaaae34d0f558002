"""Where Newton starts in a spalling wall changes its work, and not its answer."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver import stepper
from spall_fenics.solver.levels import extrapolate, following_the_face
from spall_fenics.solver.loop import Simulation
from spall_fenics.solver.state import Level


def test_a_profile_that_travels_with_the_face_is_foreseen_exactly():
    depths = np.linspace(0.0, 5.0, 11)

    def levels(face):
        """exp(t − x) at nodes under this face, which recedes by 1 in each step."""
        return tuple(Level(t, np.exp(t - face - depths), np.zeros(0)) for t in (2.0, 1.0, 0.0))

    before, after, exact = levels(2.0), levels(3.0), np.exp(-depths)
    assert following_the_face(before, after, 3.0) == approx(exact, rel=1e-12)
    assert extrapolate(after, 3.0) != approx(exact, rel=0.2)


@pytest.mark.parametrize(("name", "minutes"), [("tunnel", 7), ("iso834", 60)])
def test_following_the_face_saves_iterations_and_keeps_the_depth(name, minutes, monkeypatch):
    def iterations_and_depth():
        with Simulation(load_case(name, {"time.duration_min": minutes}), alone()) as simulation:
            *_, last = simulation.states(simulation.start)
            return simulation.stepper.newton.iterations, last.domain.spalling_depth

    fewer, depth = iterations_and_depth()
    monkeypatch.setattr(stepper, "following_the_face", lambda _, new, t: extrapolate(new, t))
    more, plain_depth = iterations_and_depth()
    assert fewer < 0.9 * more
    assert depth == approx(plain_depth, rel=1e-3)
