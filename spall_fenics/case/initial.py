"""The specimen before the fire: the [initial] and [conditioning] tables."""

from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import PrivateAttr, model_serializer, model_validator

from spall_fenics.keys import KELVIN, PER_CENT, KeyProblem, Table, key, ranges, within
from spall_fenics.physics import water
from spall_fenics.physics.concrete import Concrete, HotConcrete, pressure_at_saturation
from spall_fenics.physics.ops import Array, Value

MOISTURE_KEYS = ("saturation", "relative_humidity", "moisture_percent", "vapour_pressure_Pa")
_MOST_ROWS, _THINNEST_MM = 200, 0.5
_ROUNDING = 1e-3  # of a saturation
_DEPTH = within(0, 20_000).func
type Rows = tuple[tuple[float, float], ...]


def _rows(name: str, written: Any) -> Rows:
    """Of a profile."""
    valid = ranges([InitialTable.model_fields[name].annotation])[0]
    are_pairs = all(isinstance(row, list | tuple) and len(row) == 2 for row in written)
    if not (are_pairs and 2 <= len(written) <= _MOST_ROWS):
        example = "[[0, 0.4], [20, 0.77]]"
        raise KeyProblem(name, f"a profile is 2 to {_MOST_ROWS} pairs of mm and a value: {example}")
    try:
        rows = tuple((float(_DEPTH(depth)), float(valid(value))) for depth, value in written)
    except ValueError as error:
        raise KeyProblem(name, str(error)) from None
    for (before, _), (after, _) in pairwise(rows):
        if after <= before:
            raise KeyProblem(name, f"its depths must rise, but {after:g} follows {before:g}")
    if rows[-1][0] < _THINNEST_MM:
        raise KeyProblem(name, f"ends at {rows[-1][0]:g} mm. If that is in metres, write mm")
    return rows


class InitialTable(Table):
    temperature_C: Annotated[float, within(-50, 1200)] = key(
        "Of the concrete and the air; 1 to 90 with moisture", 20.0
    )
    saturation: Annotated[float, within(0.01, 1, PER_CENT)] | None = key(
        "The share of the pores that holds liquid. Give one of these four, as a number or a profile"
    )
    relative_humidity: Annotated[float, within(0.01, 1, PER_CENT)] | None = key(
        "In the pores, as a fraction"
    )
    moisture_percent: Annotated[float, within(0.05, 15, {"a fraction": 100.0})] | None = key(
        "Free water, by dry mass"
    )
    vapour_pressure_Pa: Annotated[float, within(5, 7.1e4, {"in MPa": 1e6})] | None = key(
        "In the pores; at most the saturation pressure"
    )

    _profile: Rows = PrivateAttr(())
    """Depths in mm and values. Its key then holds the wettest of them."""

    @model_validator(mode="wrap")
    @classmethod
    def _with_a_profile(cls, written: Any, validate: Any) -> Any:
        keys = MOISTURE_KEYS if isinstance(written, dict) else ()
        if not (name := next((k for k in keys if isinstance(written.get(k), list | tuple)), None)):
            return validate(written)
        rows = _rows(name, written[name])
        table = validate(written | {name: max(value for _, value in rows)})
        table._profile = rows
        return table

    @model_serializer(mode="wrap")
    def _as_written(self, serialize: Any) -> Any:
        data = serialize(self)
        names = data.keys() & self.given().keys() & set(MOISTURE_KEYS) if self._profile else ()
        return data | {name: [list(row) for row in self._profile] for name in names}

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in MOISTURE_KEYS if getattr(self, name) is not None]
        if len(given) > 1:
            raise KeyProblem(given[1], f"{given[0]} gives the moisture too. Keep one of them")
        return self

    @property
    def temperature(self) -> float:
        return self.temperature_C + water.ZERO_CELSIUS

    @property
    def has_moisture(self) -> bool:
        return any(getattr(self, name) is not None for name in MOISTURE_KEYS)

    @property
    def profile(self) -> Rows:
        return self._profile

    def pressures(self, concrete: Concrete, depths: Array) -> Array:
        """Pa at these depths in m. The given quantity is linear between a profile's rows."""
        if not self._profile:
            return np.full(len(depths), self.pressure(concrete))
        (name,) = self.given().keys() & set(MOISTURE_KEYS)
        values = np.interp(1e3 * depths, *np.transpose(self._profile))
        return np.asarray(self._pressure_of(concrete, name, values))

    def _pressure_of(self, concrete: Concrete, name: str, value: Value) -> Value:
        saturated = float(water.saturation_pressure(self.temperature))
        if name == "relative_humidity":
            return value * saturated
        if name == "vapour_pressure_Pa":
            if np.max(value) > saturated:
                message = f"is above saturation, {saturated:.0f} Pa at this temperature. Lower it"
                raise KeyProblem("initial.vapour_pressure_Pa", message)
            return value
        hot = HotConcrete(concrete, saturated, self.temperature)
        wettest = float(hot.saturation)
        if name == "saturation" and np.max(value) > wettest + _ROUNDING:
            message = f"the isotherm reaches only {wettest:.3g}. Lower it, or extend the isotherm"
            raise KeyProblem("initial.saturation", message)
        if name == "moisture_percent":
            full = float(100.0 * hot.moisture / hot.dry_density)
            if np.max(value) > full:
                message = f"the pores hold only {full:.2f} %. Lower it, or raise concrete.porosity"
                raise KeyProblem("initial.moisture_percent", message)
            value = wettest * value / full
        return pressure_at_saturation(concrete, value, self.temperature)

    def pressure(self, concrete: Concrete) -> float:
        """P₀ in Pa, where the concrete is wettest."""
        try:
            within(1, 90, KELVIN).func(self.temperature_C)
        except ValueError as error:
            raise KeyProblem("initial.temperature_C", f"with moisture, {error}") from None
        for name in self.given().keys() & set(MOISTURE_KEYS):
            return float(self._pressure_of(concrete, name, getattr(self, name)))
        raise KeyProblem("initial", f"needs the moisture: one of {', '.join(MOISTURE_KEYS)}")


class ConditioningTable(Table):
    days: Annotated[float, within(1e-3, 36_500)] = key("In this air, before time 0", ...)
    relative_humidity: Annotated[float, within(0.01, 1, PER_CENT)] = key(
        "Of the air, as a fraction", ...
    )
    temperature_C: Annotated[float, within(1, 90, KELVIN)] | None = key(
        "Of the air and the concrete", absent="initial.temperature_C"
    )
