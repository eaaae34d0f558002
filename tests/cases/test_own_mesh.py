"""`forms` needs nothing of the driver."""

import runpy

import numpy as np
import pytest
from pytest import approx

from spall_fenics import load_case, run
from tests.helpers import CLOSED, ROOT

EXAMPLE = str(ROOT / "cases" / "own_mesh.py")


def test_a_strip_with_the_stock_solver_is_the_drivers_wall():
    changes = {"geometry.thickness_mm": 30, "faces.unexposed": CLOSED}
    changes |= {"time.duration_min": 15, "time.step_s": 2}
    wall = run(load_case("kalifa", changes)).profiles[-1]
    found, cells = runpy.run_path(EXAMPLE), len(wall.x_mm) - 1
    corners = [[0, 0], [cells, 1e-5]]
    strip = found["mesh"].create_rectangle(found["MPI"].COMM_SELF, corners, [cells, 1])
    x = strip.geometry.x[:, 0]
    x[:] = 1e-3 * wall.x_mm[x.round().astype(int)]  # the wall's own nodes
    P, T = found["heat"](strip, lambda x: np.isclose(x[0], 0.0), minutes=15)
    depths = 1e3 * P.function_space.tabulate_dof_coordinates()[:, 0]
    P_MPa, T_C = (np.interp(depths, wall.x_mm, wall[name]) for name in ("P_MPa", "T_C"))
    assert P_MPa.max() > 0.5
    assert T.x.array - 273.15 == approx(T_C, abs=0.05)
    assert P.x.array / 1e6 == approx(P_MPa, abs=0.002 * P_MPa.max())


@pytest.mark.slow
def test_it_runs_as_a_program_and_its_corner_is_symmetric():
    found = runpy.run_path(EXAMPLE, run_name="__main__")
    x, y, P = found["x_mm"].round(6), found["y_mm"].round(6), found["P"].x.array
    assert P[np.lexsort([x, y])] == approx(P[np.lexsort([y, x])], rel=1e-3)
