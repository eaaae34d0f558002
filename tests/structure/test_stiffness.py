"""Every way of solving for Newton's move gives the same, whatever the number of unknowns."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics.structure.stiffness import downhill


@pytest.mark.parametrize("unknowns", [1, 2, 3, 6, 9, 40])
def test_a_stable_tangent_is_solved_and_an_unstable_one_still_points_downhill(unknowns):
    random = np.random.default_rng(unknowns)
    roots = random.normal(size=(5, unknowns, unknowns))
    elastic, *tangents = roots @ roots.swapaxes(1, 2) + np.eye(unknowns)
    tangents, forces = np.array(tangents), random.normal(size=(4, unknowns))
    (moves,), is_stable = downhill(tangents, elastic, forces)
    assert is_stable.all()
    assert np.einsum("pij,pj->pi", tangents, moves) == approx(forces, abs=1e-5)

    tangents[2, -1, -1] = -1.0
    (moves,), is_stable = downhill(tangents, elastic, forces)
    assert is_stable.tolist() == [True, True, False, True]
    assert ((moves * forces).sum(axis=1) > 0).all()
    assert tangents[0] @ moves[0] == approx(forces[0], abs=1e-5)
