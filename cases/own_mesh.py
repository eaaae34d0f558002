"""The paper's weak forms on a DOLFINx mesh of your own, with DOLFINx's own Newton solver.

This is the corner of a specimen under the heater of `kalifa`, in the paper's time scheme. None of
the driver is used, so nothing spalls and the step is fixed. It runs on one rank.
"""

from mpi4py import MPI  # before DOLFINx, which needs its library

# isort: split
from dataclasses import replace

import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import NonlinearProblem

from spall_fenics import load_case
from spall_fenics.forms import energy, moisture
from spall_fenics.forms.coefficients import Coefficients
from spall_fenics.physics.concrete import HotConcrete
from spall_fenics.physics.water import evaporation_enthalpy

CASE = load_case("kalifa")  # for its concrete, its initial state and its heater
NEWTON = {"snes_rtol": 1e-8, "snes_error_if_not_converged": True, "pc_type": "lu"}
AT_NODES = {"quadrature_rule": "vertex", "quadrature_degree": 1}  # which keeps a front smooth


def heat(domain, is_heated, minutes, dt=2.0):
    """P in Pa and T in K at the end, as functions. Faces that are not heated are closed."""
    concrete, first = CASE.material, CASE.initial_state
    convection, emissivity, mass_transfer = CASE.faces["exposed"].exchange()
    facet_dim = domain.topology.dim - 1
    facets = mesh.locate_entities_boundary(domain, facet_dim, is_heated)
    tags = mesh.meshtags(domain, facet_dim, np.sort(facets), 1)
    dx = ufl.dx(domain=domain, metadata=AT_NODES)
    ds = ufl.ds(1, domain=domain, subdomain_data=tags, metadata=AT_NODES)

    unknowns = fem.Function(fem.functionspace(domain, ("Lagrange", 1, (2,))))
    (P, T), (w, v) = ufl.split(unknowns), ufl.TestFunctions(unknowns.function_space)
    scalars = fem.functionspace(domain, ("Lagrange", 1))
    P_old, T_old, m_old, m_d, h_e = (fem.Function(scalars) for _ in range(5))
    T_gas = fem.Constant(domain, first.T)

    c = Coefficients(concrete, P_old, T_old)
    vapour_rate = c.vapour_rate((P - P_old) / dt, (T - T_old) / dt)
    release = c.hot.dehydration_rate(m_d)
    residual = (
        moisture.storage((replace(c.hot, P=P, T=T).moisture - m_old) / dt, w, dx)
        + moisture.dehydration(release, w, dx)
        + moisture.darcy_flow(c, P, T, w, dx)
        + moisture.vapour_exchange(mass_transfer, P, T, float(first.P), T_gas, w, ds)
        + energy.storage(c.hot.heat_capacity * (T - T_old) / dt, v, dx)
        + energy.vapour_storage(h_e, vapour_rate, v, dx)
        + energy.dehydration(release, v, dx)
        + energy.conduction(c.hot.conductivity, T, v, dx)
        + energy.latent_heat_flow(c, h_e, P, v, dx)
        + energy.latent_heat_change(c, h_e, P_old, v, dx)
        + energy.advection(c, v, dx)
        + energy.convection(convection, T, T_gas, v, ds)
        + energy.radiation(emissivity, T, T_gas, v, ds)
    )
    problem = NonlinearProblem(
        residual, unknowns, petsc_options=NEWTON, petsc_options_prefix="own_mesh_"
    )

    nodal = unknowns.x.array.reshape(-1, 2)  # a view, with a row of P and T for each node
    nodal[:] = first.P, first.T
    for step in range(1, round(60.0 * minutes / dt) + 1):
        P_old.x.array[:], T_old.x.array[:] = nodal.T
        old = HotConcrete(concrete, P_old.x.array, T_old.x.array)
        m_old.x.array[:], h_e.x.array[:] = old.moisture, evaporation_enthalpy(old.T)
        T_gas.value = CASE.fires()["exposed"](step * dt)
        problem.solve()
        m_d.x.array[:] += dt * old.dehydration_rate(m_d.x.array)
    return unknowns.sub(0).collapse(), unknowns.sub(1).collapse()


if __name__ == "__main__":
    from matplotlib.figure import Figure

    corner = mesh.create_rectangle(MPI.COMM_SELF, [[0.0, 0.0], [0.04, 0.04]], [20, 20])
    P, T = heat(corner, lambda x: np.isclose(x[0], 0.0) | np.isclose(x[1], 0.0), minutes=15)
    print(f"The highest pore pressure is {P.x.array.max() / 1e6:.2f} MPa.")
    x_mm, y_mm, _ = 1e3 * P.function_space.tabulate_dof_coordinates().T
    figure = Figure(figsize=(4.5, 3.5), layout="constrained")
    axes = figure.add_subplot(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
    figure.colorbar(axes.tricontourf(x_mm, y_mm, P.x.array / 1e6), label="Pore pressure (MPa)")
    figure.savefig("own_mesh.png")
