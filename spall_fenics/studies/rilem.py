"""The RILEM TC 306-CFR spalling database (doi:10.5281/zenodo.19368480), row by row as cases."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.errors import InputError
from spall_fenics.readers.rows import read_rows

DURATION = 60.0  # min, where none is given
SATURATION = 0.75  # where no moisture is given
CYLINDER_PER_CUBE = 0.8
POLYPROPYLENE_DENSITY = 910.0  # kg/m³
TENSILE_PER_SPLITTING = 0.9  # EN 1992-1-1, 3.1.2
POST_TENSION = 0.1
"""Of the strength, where a specimen was loaded but no stress is given."""
TRACE = 2.0  # mm; a depth below this does not show that a specimen spalled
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
        """Where the verdict is blank, a depth gives it."""
        depths = [depth for depth in (self.depth, self.mean_depth) if depth is not None]
        implied = max(depths) >= TRACE if depths else None
        return {"yes": True, "no": False}.get(_fold(self.text("spalling occurred")), implied)

    @property
    def onset(self) -> float | None:
        return self.number("time-to-first-spalling event [min]") or None

    @property
    def depth(self) -> float | None:
        return self.number("max depth of spalling")

    @property
    def mean_depth(self) -> float | None:
        return self.number("mean depth of spalling")

    @property
    def last_event(self) -> float | None:
        return self.number("time-to-last-spalling event [min]") or None

    def _fibres(self) -> list[tuple[float, float | None]]:
        """kg/m³ and µm of each polypropylene fibre."""
        found = []
        for slot in ("fibre a: ", "fibre b: "):
            if re.search(r"polyprop|\bpp\b", _fold(self.text(slot + "type"))):
                dose, volume = self.number(slot + "dosage"), self.number(slot + "volumetric")
                if dose is None and volume is None:
                    raise Skipped("polypropylene fibres of unknown dosage")
                dose = (volume or 0.0) / 100.0 * POLYPROPYLENE_DENSITY if dose is None else dose
                found.append((dose, self.number(slot + "diameter")))
        return found

    @property
    def fibres(self) -> float:
        """kg/m³ of polypropylene."""
        return sum((dose for dose, _ in self._fibres()), 0.0)

    def _fibre_diameter(self) -> float | None:
        """Of one fibre with the same surface as all together."""
        known = [(dose, size) for dose, size in self._fibres() if dose and size]
        return sum(d for d, _ in known) / sum(d / size for d, size in known) if known else None

    def _strengths(self) -> tuple[float, float | None]:
        """In compression and in tension: on the day of the test, if they were measured then."""
        ages = {s: _fold(self.text(s + "age")) for s in (f"physical prop. {c}: " for c in "abc")}
        sets = [name for name, age in ages.items() if not re.search("after|residual", age)]
        for name in sorted(sets, key=lambda name: "test" not in ages[name]):
            cube, splitting = self.number(name + "cube fc"), self.number(name + "indirect ft")
            if strength := self.number(name + "cylinder fc") or (cube and CYLINDER_PER_CUBE * cube):
                return strength, splitting and TENSILE_PER_SPLITTING * splitting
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
        if load is None and re.search("post.?(stress|tension)|prestress", setup):
            load = POST_TENSION * strength
        held = re.search(r"\bring\b|confine|(?<!un)restrain", setup)
        found = {"restraint": "no-bending" if held else "free", "load_MPa": load or 0.0}
        return found | ({"transverse_load_MPa": load} if load and "biaxial" in setup else {})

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
        strength, tensile = self._strengths()
        stone = _fold(self.text("coarse agg. a: petrographic"))
        concrete = {
            "compressive_strength_MPa": strength,
            "aggregate": "calcareous" if re.match("calc|lime|dolom|carbon", stone) else "siliceous",
            "binder_kg_m3": self.number("total binder content"),
            "water_binder_ratio": self.number("w/(c+b) ratio", "w/c ratio"),
            "pp_fibres_kg_m3": self.fibres,
            "pp_fibre_diameter_um": self._fibre_diameter(),
            "tensile_strength_MPa": tensile,
        }
        if re.search("light|expanded|pumice", stone):
            raise Skipped("lightweight aggregate")
        moisture = self.number("average moisture content")
        return {
            "concrete": {key: value for key, value in concrete.items() if value},
            "geometry": {"thickness_mm": thickness},
            "initial": {"moisture_percent": moisture} if moisture else {"saturation": SATURATION},
            "faces": {"exposed": {"fire": fire}, "unexposed": {}},
            "spalling": {"model": model},
            "mechanics": {} if model == "benes-stefan" else self._mechanics(strength),
            "time": {
                "duration_min": self.number("total duration of the fire test [min]") or DURATION
            },
        }


def _tests(rows: list[list[str]], start: int) -> Iterator[Test]:
    headings = [_fold(cell.replace("-", " ")) for cell in rows[start]]
    for cells in rows[start + 1 :]:
        yield Test(dict(zip(headings, cells, strict=False)))


def read_database(path: Path, sheet: str | int | None = None) -> list[Test]:
    for part in read_rows(path, sheet, separators=",;\t"):
        rows = [cells for _, cells in part.rows]
        for start, cells in enumerate(rows[:20]):
            if all(any(_fold(cell).startswith(name) for cell in cells) for name in _NEEDED):
                if tests := list(_tests(rows, start)):
                    return tests
                raise InputError(f"{part.place}: has headings but no tests.")
    raise InputError(
        f"{path}: is not the RILEM spalling database, which has the columns 'Library ID', 'Test "
        "sample type', 'Heating condition' and 'Spalling occurred'."
    )
