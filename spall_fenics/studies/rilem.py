"""The RILEM TC 306-CFR spalling database (doi:10.5281/zenodo.19368480), row by row as cases."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.errors import InputError
from spall_fenics.readers.sheet import split_rows
from spall_fenics.readers.text import read_text

DURATION = 60.0  # min, where none is given
SATURATION = 0.75  # where no moisture is given
CYLINDER_PER_CUBE = 0.8
POLYPROPYLENE_DENSITY = 910.0  # kg/m³
_CURVES = (
    (r"modified hydrocarbon|\bhcm\b|\bmhc\b", "hcm"),
    (r"hydrocarbon", "hydrocarbon"),
    (r"rabt.*\bcar\b|rabt.*road", "rabt-car"),
    (r"rabt.*(train|rail)", "rabt-train"),
    (r"\brws\b", "rws"),
    (r"astm|e ?119", "astm-e119"),
    (r"external", "external"),
    (r"^standard|iso ?-?834", "iso834"),
)
_NEEDED = ("library id", "test sample type", "heating condition", "spalling occurred")


class Skipped(Exception):
    """Why a row gives no case."""


def _fold(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


@dataclass(frozen=True)
class Test:
    """One row. Columns are found by how their headings start, so their order is free."""

    cells: dict[str, str]

    def text(self, heading: str) -> str:
        start = heading.replace("-", " ")
        return next((cell for name, cell in self.cells.items() if name.startswith(start)), "")

    def number(self, *headings: str) -> float | None:
        """From the first of these columns that has one: the middle of a range, half of "<2"."""
        for heading in headings:
            cell = _fold(self.text(heading)).replace(",", ".")
            digits = r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?)"
            if found := re.match(rf"[~≈>≥\s]*([<≤])?\s*{digits}(?:\s*[-–]\s*{digits})?", cell):
                value = (float(found[2]) + float(found[3] or found[2])) / 2.0
                return value / 2.0 if found[1] else value
        return None

    @property
    def name(self) -> str:
        return self.text("library id")

    @property
    def study(self) -> str:
        return self.text("author")

    @property
    def spalled(self) -> bool | None:
        return {"yes": True, "no": False}.get(_fold(self.text("spalling occurred")))

    @property
    def onset(self) -> float | None:
        return self.number("time-to-first-spalling event [min]") or None

    @property
    def depth(self) -> float | None:
        return self.number("max depth of spalling")

    @property
    def fibres(self) -> float:
        """kg/m³ of polypropylene."""
        total = 0.0
        for slot in ("fibre a: ", "fibre b: "):
            if re.search(r"polyprop|\bpp\b", _fold(self.text(slot + "type"))):
                dose, volume = self.number(slot + "dosage"), self.number(slot + "volumetric")
                if dose is None and volume is None:
                    raise Skipped("polypropylene fibres of unknown dosage")
                total += (volume or 0.0) / 100.0 * POLYPROPYLENE_DENSITY if dose is None else dose
        return total

    def _strength(self) -> float:
        sets = [f"physical prop. {letter}: " for letter in "abc"]
        sets = [s for s in sets if not re.search("after|residual", _fold(self.text(s + "age")))]
        cylinder = self.number(*(s + "cylinder fc" for s in sets))
        cube = self.number(*(s + "cube fc" for s in sets))
        if strength := cylinder or (cube and CYLINDER_PER_CUBE * cube):
            return strength
        raise Skipped("no measured strength")

    def _fire(self) -> str:
        heating = _fold(self.text("heating condition"))
        for pattern, curve in _CURVES:
            if re.search(pattern, heating):
                return curve
        raise Skipped(f"not a known fire curve: {heating[:60]}" if heating else "no fire curve")

    def _mechanics(self, strength: float) -> dict[str, Any]:
        setup = _fold(
            self.text("unloaded/") + " " + self.text("additional description of the load")
        )
        load, share = self.number("estimated sustained stress"), self.number("sustained stress /fc")
        if load is None and share:
            in_per_cent = "%" in self.text("sustained stress /fc") or share >= 1.0
            load = strength * share / (100.0 if in_per_cent else 1.0)
        held = re.search(r"\bring\b|confine|(?<!un)restrain", setup)
        return {"restraint": "no-bending" if held else "free", "load_MPa": load or 0.0}

    def case_data(self, model: str) -> dict[str, Any]:
        """A mix sheet, a wall and a fire: the rest is estimated as for any user. Raises Skipped."""
        kind = _fold(self.text("test sample type"))
        if not re.search("slab|wall", kind):
            raise Skipped(f"not a slab or a wall: {kind[:40] or 'no type'}")
        fire = self._fire()
        thickness = self.number(
            "for slab or beam: depth", "for wall: depth", "for circular slabs or large disk: depth"
        )
        if not thickness:
            raise Skipped("no thickness")
        strength = self._strength()
        stone = _fold(self.text("coarse agg. a: petrographic"))
        concrete = {
            "compressive_strength_MPa": strength,
            "aggregate": "calcareous" if re.match("calc|lime|dolom|carbon", stone) else "siliceous",
            "binder_kg_m3": self.number("total binder content"),
            "water_binder_ratio": self.number("w/(c+b) ratio", "w/c ratio"),
            "pp_fibres_kg_m3": self.fibres,
        }
        moisture = self.number("average moisture content")
        return {
            "concrete": {key: value for key, value in concrete.items() if value},
            "geometry": {"thickness_mm": thickness},
            "initial": {"moisture_percent": moisture} if moisture else {"saturation": SATURATION},
            "faces": {"exposed": {"fire": fire}, "unexposed": {}},
            "spalling": {"model": model},
            "mechanics": self._mechanics(strength) if model == "poro-mechanical" else {},
            "time": {
                "duration_min": self.number("total duration of the fire test [min]") or DURATION
            },
        }


def _tests(rows: list[list[str]], start: int) -> Iterator[Test]:
    headings = [_fold(cell.replace("-", " ")) for cell in rows[start]]
    for cells in rows[start + 1 :]:
        yield Test(dict(zip(headings, cells, strict=False)))


def read_database(path: Path) -> list[Test]:
    text = read_text(path)
    separator = max(",;\t", key=text[:20_000].count)
    rows = [cells for _, cells in split_rows(path, text, separator)]
    for start, cells in enumerate(rows[:20]):
        if all(any(_fold(cell).startswith(name) for cell in cells) for name in _NEEDED):
            if tests := list(_tests(rows, start)):
                return tests
            raise InputError(f"{path}: has headings but no tests.")
    raise InputError(
        f"{path}: is not the RILEM spalling database, which has the columns 'Library ID', 'Test "
        "sample type', 'Heating condition' and 'Spalling occurred'. Save its sheet as CSV."
    )
