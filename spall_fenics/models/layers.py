"""Boards, sprays and inert regions: heat conduction in the concrete's own forms and unknowns."""

from typing import Any

import numpy as np
from ufl import Form

from spall_fenics.case.layers import MaterialTable
from spall_fenics.case.schema import Case
from spall_fenics.forms import energy
from spall_fenics.models.base import Step
from spall_fenics.physics import thermal
from spall_fenics.physics.ops import Array

INERT = -1
"""In place of a layer's number, after the name of an inert region."""


def layer_tables(case: Case) -> dict[tuple[str, int], Array]:
    """The `pieces` of the enthalpy and of the conductivity, by face and layer; all one shape."""
    materials: dict[tuple[str, int], MaterialTable] = {
        (name, number): layer
        for name, face in case.faces.items()
        for number, layer in enumerate(face.layers or ())
    }
    materials |= {(name, INERT): r.inert for name, r in (case.regions or {}).items() if r.inert}
    found = {
        key: (thermal.pieces(m.heat_capacity(), integrate=True), thermal.pieces(m.conductivity()))
        for key, m in materials.items()
    }
    rows = max((len(table) for pair in found.values() for table in pair), default=0)
    return {
        key: np.array([np.pad(table, ((0, rows - len(table)), (0, 0))) for table in pair])
        for key, pair in found.items()
    }


def layer_terms(step: Step, layer: Any, before: Any) -> dict[str, Form]:
    """∂H/∂t = ∇·(λ ∇θ). Water passes an open layer freely, so the other unknowns stand still.

    A node between two materials has an enthalpy in each. So the past one comes from the last two
    temperatures, `before.newest` and `before.older`, and not from a stored field.
    """
    T, v, (enthalpy, conductivity) = step.now.T, step.test.T, layer.tables
    newest, older = (thermal.piecewise(level, enthalpy) for level in (before.newest, before.older))
    rate = (thermal.piecewise(T, enthalpy) - newest - layer.lean * (newest - older)) / step.dt
    terms = {
        "heat storage": energy.storage(rate, v, step.dx),
        "conduction": energy.conduction(
            thermal.piecewise(step.lagged.T, conductivity), T, v, step.dx
        ),
    }
    for name in sorted(vars(step.now).keys() - {"T"}):
        change = (getattr(step.now, name) - getattr(step.past, name)) / step.dt
        terms[f"{name} held"] = before.outside * change * getattr(step.test, name) * step.dx
    return terms
