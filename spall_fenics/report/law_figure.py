"""Each law that is not the default, beside the default."""

from dataclasses import replace
from typing import Any

import numpy as np

from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete, HotConcrete
from spall_fenics.physics.tabulated_laws import COLUMNS
from spall_fenics.report.plotting import FIRE, GREY, Picture, legend, panels
from spall_fenics.results.result import Record

_HUMIDITIES, _CELSIUS = np.linspace(0.005, 1.0, 200), np.linspace(20.0, 800.0, 200)
_WET_CELSIUS = np.linspace(20.0, 280.0, 200)
_DAMP = 0.5  # the relative humidity, up to the pressure of the atmosphere


def _curve(kind: str, concrete: Concrete, ambient: float) -> tuple[Any, Any]:
    """Of concrete that is free to expand."""
    T = _CELSIUS + water.ZERO_CELSIUS
    P = np.minimum(_DAMP * water.saturation_pressure(T), water.AIR_PRESSURE)
    if kind == "criterion":
        T = _WET_CELSIUS + water.ZERO_CELSIUS
        P = water.saturation_pressure(T)
    elif "°C" not in COLUMNS[kind].across:
        P, T = _HUMIDITIES * water.saturation_pressure(ambient), np.full(len(T), ambient)
    state = HotConcrete(concrete, P, T, -HotConcrete(concrete, P, T).mechanical_strain)
    across = 1e-6 * P if kind == "criterion" else COLUMNS[kind].of_state(state)
    with np.errstate(all="ignore"):
        return across, np.transpose(state.saturation if kind == "isotherm" else state.law(kind))


def law_figure(result: Record) -> Picture:
    case, concrete = result.case, result.case.material
    figure, axes = panels(len(concrete.laws), below=0.3)
    for kind, ax in zip(concrete.laws, axes, strict=False):
        own = ax.plot(*_curve(kind, concrete, case.initial.temperature), color=FIRE)
        own[0].set_label(case.own_laws[kind].described(kind))
        across, value = "pressure of saturated pores in MPa", "F"
        if kind != "criterion":  # whose default is the spalling model's, and needs a whole run
            plain = _curve(kind, replace(concrete, laws={}), case.initial.temperature)
            ax.plot(*plain, color=GREY, linestyle="--")[0].set_label("the default")
            across, value = COLUMNS[kind].across, COLUMNS[kind].value
        ax.set(xlabel=across, ylabel=value, yscale="log" if kind == "permeability" else "linear")
        legend(ax)
    return Picture("The laws of this run", figure, "Each is drawn for unstressed concrete.")
