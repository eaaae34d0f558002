"""A manufactured solution of the coupled equations, with the real laws and face terms.

Its sources are the paper's strong form, written here on their own and differentiated by UFL.
"""

import numpy as np
import ufl

from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.models import Hygrothermal
from spall_fenics.physics import concrete, water
from spall_fenics.runtime.ranks import alone
from spall_fenics.solver.loop import Simulation

SIZE, DURATION = 0.02, 240.0


def exact(x, t, maths):
    """Between 205 and 245 °C, where no table has a row, so that the solution is smooth."""
    phase = sum(k * coordinate for k, coordinate in zip((2.5, 1.5), x, strict=False)) / SIZE
    P = 1e6 * (1.0 + 0.3 * maths.cos(phase + 2.0 * t / DURATION))
    return P, 498.0 + 18.0 * maths.sin(0.7 * phase - 3.0 * t / DURATION + 1.0)


def released(exact, x, t):
    """m_d from its linear equation, by Gauss's rule."""
    points, weights = np.polynomial.legendre.leggauss(20)
    times = 0.5 * t * (1.0 + points[:, None])
    rate = concrete.dehydration_equilibrium(exact(x, times, np)[1]) / concrete.DEHYDRATION_TIME
    return 0.5 * t * weights @ (rate * np.exp((times - t) / concrete.DEHYDRATION_TIME))


def K_wP(c):
    return c.liquid_conductance * (1 - ufl.diff(water.capillary_pressure(c.P, c.T), c.P))


def K_mT(c):
    return -c.liquid_conductance * ufl.diff(water.capillary_pressure(c.P, c.T), c.T)


def C_TP(c):
    gas = c.hot.gas_heat_capacity * c.hot.gas_mobility
    latent = c.K_vP * ufl.diff(water.evaporation_enthalpy(c.T), c.T)
    return water.liquid_heat_capacity(c.T) * K_wP(c) + gas - latent


class Manufactured(Hygrothermal):
    given = (*Hygrothermal.given, "release")

    exact = staticmethod(exact)

    def initial(self, grid):
        fields = super().initial(grid)
        return self._stored(fields | dict(zip("PT", self.exact(grid.x.T, 0.0, np), strict=True)))

    def prepare(self, guess, grid, time):
        T = self.exact(grid.x.T, time, np)[1]
        release = concrete.dehydration_rate(T, released(self.exact, grid.x.T, time))
        return super().prepare(guess, grid, time) | {"release": release}

    def _flows(self, step):
        t = ufl.variable(step.time)
        P, T = self.exact(step.x, t, ufl)
        c = Coefficients(self.concrete, P, T)
        h_e = water.evaporation_enthalpy(c.T)
        moisture = -((K_wP(c) + c.K_vP) * ufl.grad(P) + K_mT(c) * ufl.grad(T))
        heat = -(h_e * c.K_vP * ufl.grad(P) + c.hot.conductivity * ufl.grad(T))
        return t, P, T, c, h_e, moisture, heat

    def cell_terms(self, step):
        t, P, T, c, h_e, moisture, heat = self._flows(step)
        release, hot = step.given.release, concrete.HotConcrete(self.concrete, P, T)
        carried = C_TP(c) * ufl.grad(P) + water.liquid_heat_capacity(T) * K_mT(c) * ufl.grad(T)
        of_water = ufl.diff(hot.moisture, t) - release + ufl.div(moisture)
        of_heat = (
            hot.heat_capacity * ufl.diff(T, t)
            + h_e * ufl.diff(hot.vapour, t)
            + concrete.DEHYDRATION_ENTHALPY * release
            + ufl.div(heat)
            - ufl.dot(carried, ufl.grad(T))
        )
        source = -(of_water * step.test.P + of_heat * step.test.T) * step.dx
        return super().cell_terms(step) | {"source": source}

    def face_terms(self, step, face):
        _, P, T, _, _, moisture, heat = self._flows(step)
        normal = ufl.FacetNormal(step.ds.ufl_domain())
        outside = water.vapour_density(step.parameters.P_air, face.T_gas)
        of_water = ufl.dot(moisture, normal) - face.mass_transfer * (
            water.vapour_density(P, T) - outside
        )
        of_heat = ufl.dot(heat, normal) - face.convection * (T - face.T_gas)
        of_heat -= face.emissivity * 5.67e-8 * (T**4 - face.T_gas**4)
        source = (of_water * step.test.P + of_heat * step.test.T) * step.ds
        return super().face_terms(step, face) | {"source": source}


def solve(case, steps, refinement=1, model=Manufactured):
    """P and T at the end, the exact ones, and the nodes' weights."""
    with Simulation(case, alone(), refinement, model(case)) as simulation:
        state = simulation.start
        for time in np.linspace(0.0, DURATION, steps + 1)[1:]:
            state = simulation.stepper.attempt(state, time).state
    grid = state.domain.grid
    expected = np.array(simulation.model.exact(grid.x.T, DURATION, np))
    return state.levels[0].values[:2], expected, grid.weights


def errors(case, steps, refinement=1, model=Manufactured):
    computed, expected, weights = solve(case, steps, refinement, model)
    return np.sqrt((computed - expected) ** 2 @ weights / weights.sum())
