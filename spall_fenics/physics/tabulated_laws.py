"""Laws that are given as a table: what its columns mean, and the function that they make."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spall_fenics.physics.law import Function
from spall_fenics.physics.ops import Value, exp, table
from spall_fenics.physics.water import ZERO_CELSIUS


@dataclass(frozen=True)
class Columns:
    across: str
    of_state: Callable[[Any], Value]
    """The value of the first column."""
    span: tuple[float, float]
    value: str
    valid: tuple[float, float]
    """What any concrete may have, so that a slip of units is caught."""
    width: int = 2
    must_rise: bool = False


def _against_celsius(value: str, valid: tuple[float, float], must_rise: bool = False) -> Columns:
    def celsius(state: Any) -> Value:
        return state.T_max - ZERO_CELSIUS

    return Columns("temperature in °C", celsius, (-50.0, 1500.0), value, valid, must_rise=must_rise)


_SHARE = (0.0, 1.0)
COLUMNS = {
    "isotherm": Columns(
        "relative humidity", lambda s: s.humidity, _SHARE, "saturation", _SHARE, must_rise=True
    ),
    "permeability": _against_celsius("permeability in m²", (1e-26, 1e-9)),
    "relative_permeability": Columns(
        "saturation", lambda s: s.saturation, _SHARE, "liquid's and gas's share", _SHARE, width=3
    ),
    "dehydration": _against_celsius("released water in kg per kg of cement", _SHARE, True),
    "porosity": _against_celsius("porosity", (0.005, 0.9)),
    "conductivity": _against_celsius("conductivity in W/(m K)", (0.01, 20.0)),
    "heat_capacity": _against_celsius("heat capacity in J/(m³ K)", (5e4, 1e8)),
    "criterion": _against_celsius("pore pressure at which it spalls, in MPa", (0.01, 50.0)),
}


def tabulated(kind: str, rows: Sequence[Sequence[float]]) -> Function:
    """Linear between the rows, and held beyond them. A permeability is linear in its logarithm."""
    knots, *columns = np.transpose(rows).tolist()

    def law(state: Any, factor: Value = 1.0) -> Value:
        at = COLUMNS[kind].of_state(state)
        if kind == "permeability":
            return factor * exp(table(at, knots, np.log(columns[0]).tolist()))
        values = [factor * table(at, knots, column) for column in columns]
        if kind == "criterion":
            return state.P / (1e6 * values[0])
        return tuple(values) if len(values) > 1 else values[0]

    return law
