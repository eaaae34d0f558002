"""Laws that are evaluated once a node give the very equations that the plain forms give."""

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case
from spall_fenics.models.select import model_for
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation
from tests.helpers import all_heated, section, square

CASES = {
    "section": lambda: section(square(40, 5), all_heated(), 1),
    "multiphase": lambda: section(
        square(40, 5), all_heated(), 1, {"physics": "multiphase", "time.step_s": 2}
    ),
    "wall": lambda: load_case("tunnel", {"time.duration_min": 4}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_residual_and_the_jacobian_are_those_of_the_plain_forms(name, monkeypatch):
    case = CASES[name]()
    plain = type("Plain", (type(model_for(case)),), {"is_built_in": False})(case)
    monkeypatch.setattr("spall_fenics.solver.compiler.has_a_nodal_form", lambda *_: False)
    with (
        Simulation(case, alone(), fold=False) as quick,
        Simulation(case, alone(), model=plain) as slow,
    ):
        *_, state = quick.states(quick.start)
        found = []
        for stepper in (quick.stepper, slow.stepper):
            exposure = stepper.surroundings.exposure(state.domain, state.time)
            problem = stepper.problem(state, exposure, state.time + 2)
            assembler = stepper.newton.load(problem, np.zeros(len(exposure.grid.x)))
            x = np.array([problem.start[name] for name in plain.unknowns]).T[assembler.owned]
            residual = assembler.residual(x.ravel()).copy()
            assembler.jacobian(x.ravel())
            way, product = assembler.matrix.createVecs()
            way.array[:] = (x * np.random.default_rng(0).normal(size=x.shape)).ravel()
            assembler.matrix.mult(way, product)
            found.append(np.array([residual, product.array]).reshape(2, *x.shape))
            assert bool(assembler.regions[0].laws) == (stepper is quick.stepper)
    scale = np.abs(found[1]).max(axis=1, keepdims=True)
    assert found[0] / scale == approx(found[1] / scale, abs=1e-7)
