"""The numbers in a schedule's cells, in whichever units and marks they are written."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from math import isnan

from spall_fenics.readers.numbers import decimal_mark, number


class BadCell(Exception):
    """What is wrong with a cell, and the fix."""


_UNITS = {  # what each measures, and its size
    "mm": ("length", 1e-3), "cm": ("length", 1e-2), "m": ("length", 1.0),
    "in": ("length", 0.0254), "ft": ("length", 0.3048), "um": ("length", 1e-6),
    "mm2": ("area", 1e-6), "cm2": ("area", 1e-4), "m2": ("area", 1.0),
    "pa": ("pressure", 1.0), "n/m2": ("pressure", 1.0), "kpa": ("pressure", 1e3),
    "kn/m2": ("pressure", 1e3), "mpa": ("pressure", 1e6), "n/mm2": ("pressure", 1e6),
    "psf": ("pressure", 47.88), "psi": ("pressure", 6895.0), "ksi": ("pressure", 6.895e6),
    "n": ("force", 1.0), "kn": ("force", 1e3), "mn": ("force", 1e6), "kip": ("force", 4448.0),
    "kn/m": ("line load", 1e3), "n/mm": ("line load", 1e3),
    "knm": ("moment", 1e3), "knm/m": ("moment", 1e3), "mnm": ("moment", 1e6),
    "s": ("time", 1.0), "min": ("time", 60.0), "h": ("time", 3600.0),
    "kg/m3": ("density", 1.0), "°c": ("temperature", 1.0), "%": ("share", 0.01),
}  # fmt: skip
_SPELLINGS = {"mins": "min", "minutes": "min", "hr": "h", "hrs": "h", "hours": "h", "μm": "um"}
_SPELLINGS |= {"kn/sqm": "kn/m2", "metres": "m", "c": "°c", "degc": "°c", "percent": "%"}
_OF_KEYS = {
    "kN_m": "kn/m", "kg_m3": "kg/m3", "percent": "%", "C": "°c",
    "mm2": "mm2", "m2": "m2", "mm": "mm", "um": "um", "m": "m", "kPa": "kpa", "MPa": "mpa",
    "Pa": "pa", "kNm": "knm", "kN": "kn", "min": "min", "s": "s",
}  # fmt: skip
_ALSO_IN = {
    "member.load_kN_m": ("kn/m2",),
    "mechanics.load_kN": ("kn/m",),
    "mechanics.shear_kN": ("kn/m",),
}
"""Keys that are per metre in a slab or a wall, and the unit that they then have."""
_SHARES = ("psi", "confidence", "saturation", "relative_humidity", "porosity", "emissivity")
_GROUPED_BY_SPACES = r"\d{1,3}(?:[ '’\u00a0\u202f]\d{3})+(?!\d)[\d.,]*"
NUMBER = rf"[-+−]?(?:{_GROUPED_BY_SPACES}|\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?"


def unit_in(text: str) -> str | None:
    """As `_UNITS` has it; None if the text is no unit."""
    text = re.sub(r"[\s^·*.()\[\]]", "", unicodedata.normalize("NFKC", text)).casefold()
    text = _SPELLINGS.get(text, text.replace("kn-m", "knm"))
    return text if text in _UNITS else None


def unit_of_key(key: str) -> str | None:
    if re.search(r"_(mm_min|m_s|m2_s|kW_m2|MJ_m2|J_\w+)$", key):
        return None
    return next((unit for ending, unit in _OF_KEYS.items() if key.endswith(f"_{ending}")), None)


def converted(value: float, unit: str | None, key: str) -> float:
    """To the unit of that key."""
    if unit is None:
        return value
    if unit == "%" and key.endswith(_SHARES):
        return round(0.01 * value, 12)
    own = unit_of_key(key)
    for wanted in filter(None, [own, *_ALSO_IN.get(key, ())]):
        if _UNITS[wanted][0] == _UNITS[unit][0]:
            return float(f"{value * _UNITS[unit][1] / _UNITS[wanted][1]:.12g}")
    wanted = f"a {_UNITS[own][0]}" if own else "no unit"
    raise BadCell(f"is a {_UNITS[unit][0]}, but this takes {wanted}. Correct the value or its unit")


@dataclass(frozen=True)
class Marks:
    """How one table writes its numbers."""

    decimal: str | None
    """None where its cells prove neither mark, or both."""

    @classmethod
    def proved_by(cls, texts: Iterable[str], separator: str) -> "Marks":
        numbers = (found[0] for text in texts if (found := re.match(NUMBER, text.strip())))
        proved = {decimal_mark([text]) for text in numbers} - {None, "?"}
        if not proved and separator == ",":
            return cls(".")
        return cls(proved.pop() if len(proved) == 1 else None)

    def number(self, text: str) -> float:
        mark = decimal_mark([text]) or "."
        if mark == "?" and not self.decimal:
            fix = "Write it without a mark for thousands, or with another number of decimals"
            raise BadCell(f"{text} can be read in two ways. {fix}")
        value = number(text, self.decimal or "." if mark == "?" else mark)
        if isnan(value):
            raise BadCell(f"must be a number, not {text!r:.40}")
        return value

    def quantity(self, text: str) -> tuple[float, str | None]:
        """A number, and the unit that follows it."""
        found = re.fullmatch(rf"({NUMBER})\s*(\D.*)?", text.strip().removeprefix("'"))
        if not found or (found[2] and not unit_in(found[2])):
            raise BadCell(f"must be a number, with or without its unit, not {text!r:.40}")
        return self.number(found[1]), unit_in(found[2] or "")
