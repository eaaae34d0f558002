"""A column of readings against time, in °C or kW/m²."""

from dataclasses import dataclass

import numpy as np

from spall_fenics.physics.fires import GAS_RANGE
from spall_fenics.physics.ops import Array
from spall_fenics.readers import units
from spall_fenics.readers.columns import HOTTEST, Column, Sheet, choices

_ROOM = (0.0, 40.0)
"""°C. A first reading in this range is far too cold for a room if it is in K or °F."""
_CODES = (999.0, 999.9, 999.99, 1370.0, 1372.0, 1400.0, 1500.0)
"""What loggers write for an open circuit, although a fire could be as hot."""
_LEAP = 150.0  # K
_FLUXES = (-5.0, 400.0)  # kW/m²; a gauge in cold air reads a little below 0


@dataclass(frozen=True)
class Series:
    column: Column
    values: Array
    """For each row of the sheet; NaN where it has no number."""
    valid: tuple[float, float]
    unit: str

    @property
    def sound(self) -> Array:
        """With NaN for what no gauge could read."""
        low, high = self.valid
        return np.where((low <= self.values) & (self.values <= high), self.values, np.nan)


def _without_codes(celsius: Array) -> Array:
    """NaN in place of an open circuit's code, which a reading leaps to and does not rise to."""
    suspect = np.isin(celsius, _CODES)
    sound = np.isfinite(celsius) & ~suspect
    if not (suspect.any() and sound.any()):
        return celsius
    before = np.maximum.accumulate(np.where(sound, np.arange(len(sound)), sound.argmax()))
    after = np.minimum.accumulate(np.where(sound, np.arange(len(sound)), len(sound))[::-1])[::-1]
    later = np.append(celsius, -np.inf)[after]
    stuck = (after - before > 2) | (celsius - later > _LEAP) & np.isfinite(later)
    return np.where(suspect & stuck & (celsius - celsius[before] > _LEAP), np.nan, celsius)


def _some_numbers(sheet: Sheet, column: Column, largest: float) -> Array:
    values = sheet.numbers(column, largest)
    if not np.isfinite(values).any():
        raise sheet.error(f"{column.label} holds no numbers. Choose another column")
    return values


def in_celsius(column: Column, values: Array, unit: str) -> Series:
    factor, offset = units.CELSIUS[unit]
    return Series(column, _without_codes(values) * factor + offset, GAS_RANGE, "°C")


def temperatures(sheet: Sheet, column: Column, unit: str | None, notes: list[str]) -> Series:
    """`unit` serves where the sheet has none."""
    if column.unit in units.KILOWATTS or (column.unit not in (None, *units.CELSIUS) and not unit):
        gauges = [c for c in sheet.columns if c.unit in units.CELSIUS] or sheet.columns
        raise sheet.error(f"{column.label} is not a temperature. Choose from {choices(gauges)}")
    if column.unit in units.CELSIUS and unit not in (None, column.unit):
        fix = "Remove temperature_unit, or correct the heading"
        raise sheet.error(f"{column.label} is in {column.unit}, not {unit}. {fix}")
    values = _some_numbers(sheet, column, HOTTEST)
    unit, first = unit or column.unit, values[np.isfinite(values)][0]
    if unit is None:
        is_cold_fahrenheit = first >= 32.0 and sheet.mentions_fahrenheit
        if not _ROOM[0] <= first <= _ROOM[1] or is_cold_fahrenheit:
            raise sheet.error(
                f"{column.label} starts at {first:g} and has no unit: °C, K or °F? "
                'Set temperature_unit to "C", "K" or "F"'
            )
        notes.append(
            f"{sheet.path.name} gives no unit for {column.label}. It is read in °C: in K or °F it "
            "would start far below room temperature. temperature_unit says otherwise."
        )
    return in_celsius(column, values, unit or "C")


def fluxes(sheet: Sheet, column: Column, notes: list[str]) -> Series:
    if column.unit not in (None, *units.KILOWATTS):
        raise sheet.error(f"{column.label} is not a heat flux. Remove quantity, or change column")
    if column.unit is None:
        notes.append(f"{sheet.path.name} gives no unit for {column.label}. It is read in kW/m².")
    factor = units.KILOWATTS[column.unit or "kW/m2"]
    values = factor * _some_numbers(sheet, column, _FLUXES[1] / factor)
    return Series(column, values, _FLUXES, "kW/m²")
