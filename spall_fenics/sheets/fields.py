"""From an engineer's fields, such as Span and Bars, to the keys of one member's case."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from spall_fenics.case.overrides import Data, parse_value
from spall_fenics.case.role import MAIN_LOADS
from spall_fenics.case.schema import Case
from spall_fenics.codes.en1992_1_2_2004.continuity import TOP_BARS_REACH
from spall_fenics.member.kinds import Beam, Column
from spall_fenics.sheets.notation import BAR_SIZES, Bars, bars_in, sides_in, spans_in
from spall_fenics.sheets.quantities import BadCell, Marks, converted

_LEAST_STOREY_M = 1.8
"""A column's Height from this up is that of its storey, and below it that of its section."""
_LONGEST_M = 60.0  # a length without a unit that is above this is in mm
_CUBES = {12: 15, 16: 20, 20: 25, 25: 30, 28: 35, 30: 37, 32: 40, 35: 45, 40: 50, 45: 55, 50: 60}
_CUBES |= {55: 67, 60: 75, 70: 85, 80: 95, 90: 105}
_ENDS = {
    "simple": "pinned",
    "simply supported": "pinned",
    "ss": "pinned",
    "cantilever": ["fixed", "free"],
    "propped": ["fixed", "pinned"],
}


@dataclass(frozen=True)
class Value:
    """One cell under its heading."""

    heading: str
    text: str
    unit: str | None
    marks: Marks

    def quantity(self) -> tuple[float, str | None]:
        value, unit = self.marks.quantity(self.text)
        return value, unit or self.unit

    def number(self, key: str) -> float:
        return converted(*self.quantity(), key)


def over_the_supports(lengths: list[float], ends: tuple[str, str]) -> list[tuple[float, float]]:
    """Where top bars lie: 0.3 of each span from a support that hogs, and along any cantilever,
    with as much again behind it. Without such a support they run the whole length."""
    edges = [sum(lengths[:count]) for count in range(len(lengths) + 1)]
    reaches = [TOP_BARS_REACH * length for length in lengths]
    extents = [(edges[n] - reaches[n - 1], edges[n] + reaches[n]) for n in range(1, len(lengths))]
    for end, length, edge, way in (
        (ends[0], lengths[0], 0.0, 1),
        (ends[1], lengths[-1], edges[-1], -1),
    ):
        reach = {"fixed": TOP_BARS_REACH * length, "free": 2.0 * length}.get(end)
        if reach:
            extents.append((min(edge, edge + way * reach), max(edge, edge + way * reach)))
    merged: list[tuple[float, float]] = []
    for start, stop in sorted(extents):
        if merged and start <= merged[-1][1]:
            start, stop = merged[-1][0], max(stop, merged.pop()[1])
        merged.append((round(max(start, 0.0), 3), round(min(stop, edges[-1]), 3)))
    return merged or [(0.0, edges[-1])]


@dataclass
class Translation:
    """Of one row, whose member starts from `base`."""

    base: Case
    changes: Data = field(default_factory=dict)
    _added: int = 0
    """Groups of bars, beyond those of the base."""

    def set(self, key: str, value: Any) -> None:
        if key in self.changes and self.changes[key] != value:
            raise BadCell("is given in another column too. Keep one of them")
        self.changes[key] = value

    def _set_number(self, key: str, value: Value) -> None:
        self.set(key, value.number(key))

    def _need(self, holds: Any) -> None:
        if not holds:
            raise BadCell(f"is not for a {self.base.role.noun}. Leave it empty")

    def depth(self, value: Value) -> None:
        name = "thickness_mm" if self.base.role.is_strip else "height_mm"
        self._set_number(f"geometry.{name}", value)

    def width(self, value: Value) -> None:
        """A slab or a wall is computed by the metre, whatever its width."""
        if not self.base.role.is_strip:
            self._set_number("geometry.width_mm", value)

    def _round(self, diameter_mm: float) -> None:
        self._need(isinstance(self.base.role, Column))
        self.set("geometry.diameter_mm", diameter_mm)
        if not self.base.geometry.diameter_mm:
            self.changes |= {"geometry.width_mm": None, "geometry.height_mm": None}

    def diameter(self, value: Value) -> None:
        if (size := value.number("geometry.diameter_mm")) <= max(BAR_SIZES):
            self.bar_diameter(value)
        else:
            self._round(size)

    def size(self, value: Value) -> None:
        bare = re.sub(r"(?i)[Ø⌀∅Φφ]|dia(meter)?\.?", "", value.text).strip()
        sides = sides_in(re.sub(r"(?i)thk|thick|deep", "", bare), value.marks)
        sizes = [converted(size, unit or value.unit, "geometry.width_mm") for size, unit in sides]
        if len(sizes) == 1 and bare != value.text:
            self._round(sizes[0])
        elif len(sizes) == 1 and self.base.role.is_strip:
            self.set("geometry.thickness_mm", sizes[0])
        elif len(sizes) == 2 and not self.base.role.is_strip:
            self.set("geometry.width_mm", sizes[0])
            self.set("geometry.height_mm", sizes[1])
        else:
            raise BadCell('must be a thickness, a width by a depth as in "300 x 550", or "Ø400"')

    def height(self, value: Value) -> None:
        size, unit = value.quantity()
        metres = converted(size, unit or ("mm" if size > _LONGEST_M else "m"), "member.height_m")
        role = self.base.role
        if role.is_compressed and (role.is_strip or metres >= _LEAST_STOREY_M):
            self.set("member.height_m", metres)
        else:
            self.depth(value)

    def storey_height(self, value: Value) -> None:
        """A slab's or a beam's storey is no concern of its own."""
        if self.base.role.is_compressed:
            self._set_number("member.height_m", value)

    def span(self, value: Value) -> None:
        if self.base.role.is_compressed:
            self.storey_height(value)
            return
        spans = spans_in(value.text, value.marks)
        key = "member.spans_m"
        self.set(key, [converted(length, unit or value.unit, key) for length, unit in spans])

    def cross_span(self, value: Value) -> None:
        self._set_number("member.cross_span_m", value)

    def ends(self, value: Value) -> None:
        text = " ".join(value.text.casefold().split())
        self.set("member.ends", _ENDS.get(text) or re.findall(r"[^\W\d]+", text))

    def _load(self, part: str, value: Value) -> None:
        self._need(self.base.role.noun in MAIN_LOADS)
        self._set_number(f"loads.{part}_{MAIN_LOADS[self.base.role.noun][0]}", value)

    def gk(self, value: Value) -> None:
        self._load("dead", value)

    def qk(self, value: Value) -> None:
        self._load("imposed", value)

    def use(self, value: Value) -> None:
        """Such as "office", "B", "C3" or "Cat. B"."""
        letter = re.fullmatch(r"(?i)(?:cat(?:egory)?\.?\s*)?([A-H])\d?(?:\s*[-–:(].*)?", value.text)
        self.set("loads.category", letter[1].upper() if letter else value.text)

    def grade(self, value: Value) -> None:
        """Such as "C30/37", "30/37" or "C30"."""
        found = re.fullmatch(r"(?i)(?:R?C)?\s*(\d+)\s*(?:/\s*(\d+)|MPa|N/mm.)?", value.text)
        cube = found and (found[2] or _CUBES.get(int(found[1])))
        self.set("concrete.grade", f"C{found[1]}/{cube}" if found and cube else value.text)

    def rating(self, value: Value) -> None:
        """A time alone asks for R, and of a slab or a wall for E and I too."""
        text = value.text
        if not text[:1].isalpha():
            letters = "REI" if self.base.role.is_strip else "R"
            text = f"{letters}{value.number('time.duration_min'):g}"
        self.set("criteria.rating", text)

    @property
    def _main_groups(self) -> list[int]:
        """The bottom bars of a slab or a beam, and all those of any other member."""
        base, groups = self.base, range(len(self.base.reinforcement or ()))
        if base.role.noun in ("slab", "beam"):
            levels = {n: base.bars[n].x[:, -1].min() for n in groups if not base.bars[n].is_cross}
            return [min(levels, key=levels.__getitem__)] if levels else [0]
        return list(groups) or [0]

    def _set_on_main_bars(self, name: str, value: Any) -> None:
        for number in self._main_groups:
            self.set(f"reinforcement.{number}.{name}", value)

    def cover(self, value: Value) -> None:
        self._set_on_main_bars("cover_mm", value.number("cover_mm"))
        for number, group in enumerate(self.base.bars if self.base.role.is_strip else ()):
            if number in self._main_groups and group.x.min() > 0.5 * self.base.area:
                self.set(f"reinforcement.{number}.face", "unexposed")

    def bar_diameter(self, value: Value) -> None:
        self._set_on_main_bars("diameter_mm", value.number("diameter_mm"))

    def spacing(self, value: Value) -> None:
        self._set_on_main_bars("spacing_mm", value.number("spacing_mm"))

    def _keys_of(self, bars: Bars) -> Data:
        if self.base.role.is_strip and not (bars.spacing_mm and not bars.count):
            raise BadCell('must give a size and a spacing, as in "H12@150"')
        if not self.base.role.is_strip and not (bars.count and not bars.spacing_mm):
            raise BadCell('must give a number and a size, as in "4H20"')
        place = {"spacing_mm": bars.spacing_mm} if bars.spacing_mm else {"bars": bars.count}
        return {"diameter_mm": bars.diameter_mm} | place

    def bars(self, value: Value) -> None:
        """A number alone counts them, and a list in brackets is the case's own [across, up]."""
        text = re.sub(r"(?i)\s*\b(EF|each face|btm|bottom|B1)\b\.?$", "", value.text)
        grid = re.fullmatch(r"\[?([1-9])\s*[x×;,+]\s*([1-5])\]?", text)
        if grid:
            self._set_on_main_bars("bars", [int(grid[1]), int(grid[2])])
        elif text.isdecimal() or text.startswith("["):
            self._set_on_main_bars("bars", parse_value(text))
        else:
            for name, number in self._keys_of(bars_in(text)).items():
                self._set_on_main_bars(name, number)

    def _add_group(self, keys: Data) -> None:
        """With the cover of the main bars, and their steel."""
        first = self._main_groups[0]
        main = (self.base.reinforcement or ())[first].given() if self.base.bars else {}
        for name in ("cover_mm", "yield_MPa", "kind"):
            if found := self.changes.get(f"reinforcement.{first}.{name}", main.get(name)):
                keys = keys | {name: found}
        if axis := self.changes.get(f"reinforcement.{first}.depth_mm"):
            keys = {name: v for name, v in keys.items() if name != "cover_mm"} | {"depth_mm": axis}
        self.set(f"reinforcement.{len(self.base.bars) + self._added}", keys)
        self._added += 1

    def top_bars(self, value: Value) -> None:
        self._need(self.base.role.noun in ("slab", "beam"))
        if any(table.is_on_top for table in self.base.reinforcement or ()):
            raise BadCell("would add to the top bars of its base. Change those by their own keys")
        keys, spans = self._keys_of(bars_in(value.text)) | {"face": "top"}, self.base.role.spans
        lengths = self.changes.get("member.spans_m") or (spans and list(spans.lengths_m))
        ends = self.changes.get("member.ends") or (spans.ends if spans else "pinned")
        ends = [ends] if isinstance(ends, str) else ends
        if "member.cross_span_m" in self.changes:
            self._add_group(keys)
            self._add_group(keys | {"direction": "cross"})
        elif lengths:
            for start, stop in over_the_supports(lengths, (ends[0], ends[-1])):
                self._add_group(keys | {"from_m": start, "to_m": stop})
        else:
            self._add_group(keys)

    def cross_bars(self, value: Value) -> None:
        self._add_group(self._keys_of(bars_in(value.text)) | {"direction": "cross"})

    def links(self, value: Value) -> None:
        self._need(isinstance(self.base.role, Beam | Column))
        if value.text.casefold() in ("none", "no", "0"):
            self.set("links", None)
            return
        links = bars_in(value.text)
        if not links.spacing_mm:
            raise BadCell('must give a size and a spacing, as in "H8@200", or "4H8@200" for 4 legs')
        self.set("links.diameter_mm", links.diameter_mm)
        self.set("links.spacing_mm", links.spacing_mm)
        if links.count:
            self.set("links.legs", links.count)


FIELDS: dict[str, Callable[[Translation, Value], None]] = {
    "Size": Translation.size,
    "Thickness": Translation.depth,
    "Depth": Translation.depth,
    "Width": Translation.width,
    "Height": Translation.height,
    "Storey height": Translation.storey_height,
    "Diameter": Translation.diameter,
    "Span": Translation.span,
    "Cross span": Translation.cross_span,
    "Ends": Translation.ends,
    "Gk": Translation.gk,
    "Qk": Translation.qk,
    "Use": Translation.use,
    "Grade": Translation.grade,
    "Rating": Translation.rating,
    "Cover": Translation.cover,
    "Bars": Translation.bars,
    "Bar diameter": Translation.bar_diameter,
    "Spacing": Translation.spacing,
    "Cross bars": Translation.cross_bars,
    "Top bars": Translation.top_bars,
    "Links": Translation.links,
}
"""In the order in which they are read: top bars need the spans, the ends and the cover."""
