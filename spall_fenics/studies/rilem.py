"""The RILEM TC 306-CFR spalling database (doi:10.5281/zenodo.19368480), row by row as cases."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from spall_fenics.errors import InputError
from spall_fenics.physics import mix
from spall_fenics.readers.rows import read_rows

DURATION = 60.0  # min, where none is given
SATURATION = 0.75  # where no moisture is given
CYLINDER_PER_CUBE = 0.8
POLYPROPYLENE_DENSITY = 910.0  # kg/m³
TENSILE_PER_SPLITTING = 0.9  # EN 1992-1-1, 3.1.2
POST_TENSION = 0.1
"""Of the strength, where a specimen was loaded but no stress is given."""
TRACE = 2.0  # mm; a depth below this does not show that a specimen spalled
DENSITY = 2300.0  # kg/m³, to turn a spalled mass into a volume
_OF_CUBE, _OF_TARGET, _OF_MIX = (0.6, 1.15), (0.6, 1.65), (0.45, 2.1)
"""What a cylinder strength may be: over the cube's, over the target, and over what the
water–binder ratio implies. Part of the database has that column one row out."""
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
    repeats: str = ""
    """The row that this is a copy of."""

    def text(self, heading: str) -> str:
        start = heading.replace("-", " ")
        return next((cell for name, cell in self.cells.items() if name.startswith(start)), "")

    def number(self, *headings: str) -> float | None:
        """From the first of these columns that has one: the middle of a range, half of "<2"."""
        for heading in headings:
            cell = _fold(self.text(heading)).replace(",", ".")
            cell = re.sub(r"(?<=\d) (?=\d{3}\b)", "", cell)
            digits = r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d\d?)?)"
            if found := re.match(rf"[~≈>≥\s]*([<≤])?\s*{digits}(?:\s*[-–]\s*{digits})?", cell):
                value = (float(found[2]) + float(found[3] or found[2])) / 2.0
                return value / 2.0 if found[1] else value
        return None

    def large_number(self, heading: str) -> float | None:
        """A side in mm or a volume in mm³, in which "2,800" and "2.800" can only be thousands."""
        if found := re.match(
            r"[~≈\s]*([1-9](?:[.,]\d{3})+|[1-9]\d\d?(?:[.,]\d{3}){2,})(?!\d)", self.text(heading)
        ):
            return float(re.sub(r"[.,]", "", found[1]))
        return self.number(heading)

    @property
    def name(self) -> str:
        return self.text("library id")

    @property
    def study(self) -> str:
        return self.text("author")

    @property
    def spalled(self) -> bool | None:
        """Where the verdict is blank, a depth gives it, or else an event or an amount lost."""
        depths = [depth for depth in (self.depth, self.mean_depth) if depth is not None]
        losses = (self.number(f"{what} spalled") for what in ("volume", "mass", "area"))
        signs = [sign for sign in (self.onset, *losses) if sign is not None]
        implied = max(depths) >= TRACE if depths else any(signs) if signs else None
        return {"yes": True, "no": False}.get(_fold(self.text("spalling occurred")), implied)

    @property
    def onset(self) -> float | None:
        return self.number("time-to-first-spalling event [min]") or None

    @property
    def depth(self) -> float | None:
        return self.number("max depth of spalling")

    @property
    def mean_depth(self) -> float | None:
        """As stated, or else from the volume or the mass that the heated area lost."""
        if (stated := self.number("mean depth of spalling")) is not None:
            return stated
        volume, mass = self.large_number("volume spalled [mm3]"), self.number("mass spalled [kg]")
        area = self.number("total heated surface")
        if not (area and (volume := volume or (mass and 1e9 * mass / DENSITY))):
            return None
        depth, pit = 1e-6 * volume / area, self.depth
        # Some volumes are in another unit than their heading's.
        return depth if pit is None or 0.01 * pit < depth <= pit else None

    @property
    def width(self) -> float | None:
        """mm: the specimen's shorter side."""
        headings = ["for slab or beam: length", "for slab or beam: width", "for wall: height"]
        headings += ["for wall: width", "for circular slabs or large disk: diameter"]
        return min(filter(None, map(self.large_number, headings)), default=None)

    @property
    def fingerprint(self) -> tuple[float, str] | None:
        """The deepest pit, and the digits of the volume lost. No two tests share both."""
        volume = self.large_number("volume spalled [mm3]")
        return (self.depth, f"{volume:.0f}".rstrip("0")) if self.depth and volume else None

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

    def _check_strength(self, strength: float, cube: float | None) -> None:
        grade = re.search(r"c ?(\d+) ?/", _fold(self.text("target strength class")))
        target = self.number("target cylinder fc") or (grade and float(grade[1]))
        ratio = self.number("w/(c+b) ratio", "w/c ratio")
        others = {
            "cube strength": (cube, _OF_CUBE),
            "target": (target, _OF_TARGET),
            "water–binder ratio": (
                ratio and ratio <= 1.0 and 1e-6 * mix.implied_strength(ratio),
                _OF_MIX,
            ),
        }
        for name, (other, (low, high)) in others.items():
            if other and not low <= strength / other <= high:
                raise Skipped(f"the cylinder strength disagrees with the {name}")

    def _strengths(self, checked: bool) -> tuple[float, float | None]:
        """In compression and in tension: on the day of the test, if they were measured then."""
        ages = {s: _fold(self.text(s + "age")) for s in (f"physical prop. {c}: " for c in "abc")}
        sets = [name for name, age in ages.items() if not re.search("after|residual", age)]
        for name in sorted(sets, key=lambda name: "test" not in ages[name]):
            cube, splitting = self.number(name + "cube fc"), self.number(name + "indirect ft")
            if strength := self.number(name + "cylinder fc") or (cube and CYLINDER_PER_CUBE * cube):
                if checked:
                    self._check_strength(strength, cube)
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

    def case_data(self, model: str, checked: bool = True) -> dict[str, Any]:
        """A mix sheet, a wall and a fire: the rest is estimated as for any user. Raises Skipped."""
        if self.repeats and checked:
            raise Skipped("repeats another row")
        kind = _fold(self.text("test sample type"))
        if not re.search("slab|wall", kind):
            raise Skipped(f"not a slab or a wall: {kind[:40] or 'no type'}")
        fire = self._fire()
        thickness = self.number(
            "for slab or beam: depth", "for wall: depth", "for circular slabs or large disk: depth"
        )
        if not thickness:
            raise Skipped("no thickness")
        strength, tensile = self._strengths(checked)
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
            "geometry": {"thickness_mm": thickness}
            | ({"specimen_width_mm": self.width} if self.width else {}),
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
    first: dict[Any, str] = {}
    for cells in rows[start + 1 :]:
        test = Test(dict(zip(headings, cells, strict=False)))
        yield replace(test, repeats=first.get(test.fingerprint, ""))
        if test.fingerprint:
            first.setdefault(test.fingerprint, test.name)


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
