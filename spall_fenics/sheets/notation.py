"""An engineer's shorthand: "3 x 6.0", "300x550", "4H20" and "H12@150"."""

import re
from dataclasses import dataclass

from spall_fenics.sheets.quantities import BadCell, Marks

_BY = r"\s*[x×*]\s*"
_BAR = r"(?:HA|[BHTYNRD]|[Ø⌀∅ΦφøϕФ]|dia\.?)"
_DIAMETER = r"(?P<diameter>\d{1,2}(?:[.,]\d)?)\s*(?:mm)?"
_COUNT = rf"(?P<count>\d{{1,3}})\s*(?:no\.?|nr\.?|legs?|L)?\s*(?:[-x×]\s*{_BAR}?|{_BAR})"
_SPACING = r"(?:@|at|/|-|–|s\s*=?)\s*(?P<spacing>\d{2,4})\s*(?P<unit>mm|cm)?"
_CENTRES = r"(?:c/c|crs|ctrs|cc)?\.?"
_BARS = re.compile(rf"(?i)(?:{_COUNT}|{_BAR})?\s*{_DIAMETER}\s*(?:{_SPACING}\s*{_CENTRES})?")
_MOST_SPANS = 8
BAR_SIZES = (6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 50)  # mm


@dataclass(frozen=True)
class Bars:
    diameter_mm: float
    count: int | None = None
    spacing_mm: float | None = None


def bars_in(text: str) -> Bars:
    """A number of them, a spacing, or for links both: "2H8@200" has two legs."""
    if plain := re.fullmatch(r"(\d{1,2})\s*[-–]\s*(\d{3})", text.strip()):
        return Bars(float(plain[1]), spacing_mm=float(plain[2]))
    found = _BARS.fullmatch(text.strip())
    if not found or not (found["count"] or found["spacing"]):
        fix = 'Write one size, as in "4H20" or "H12@150". Describe other bars in a case'
        raise BadCell(f"{text!r:.40} is no set of bars that can be read. {fix}")
    diameter, apart = float(found["diameter"].replace(",", ".")), None
    if found["spacing"]:
        apart = float(found["spacing"]) * (10.0 if (found["unit"] or "").lower() == "cm" else 1.0)
        if apart < 3.0 * diameter:
            raise BadCell(f"has bars {apart:g} mm apart. If that is in cm, write {10 * apart:g}")
    return Bars(diameter, int(found["count"]) if found["count"] else None, apart)


def listed(text: str, marks: Marks) -> list[str]:
    """The parts of a list. A comma between digits parts it only if it cannot be a decimal mark."""
    text = text.strip()
    if text.startswith("[") and text.endswith("]"):
        return [part.strip() for part in re.split("[;,]", text[1:-1])]
    parts = re.split(r"\s*[;+/&]\s*|,\s+|(?<=[\dm])\s+(?=\d)(?!\d{3}(?!\d))", text)
    if len(parts) == 1 and text.count(",") > 1:
        return text.split(",")
    if len(parts) == 1 and re.search(r",(?!\d{3}(?!\d))", text) and marks.decimal != ",":
        if "." in text:
            return text.split(",")
        if marks.decimal == ".":
            raise BadCell(f"{text} can be one number or two. Part them with + or ;")
    return parts


def spans_in(text: str, marks: Marks) -> list[tuple[float, str | None]]:
    """Each with its unit. "3 x 6.0" is three spans of 6."""
    text = re.sub(r"(?i)\s*(?:spans? of|no\.?|@)\s*", " x ", text)
    spans = []
    for part in listed(re.sub(_BY, "x", text), marks):
        *count, length = part.split("x")
        if count and not (
            len(count) == 1 and count[0].isdecimal() and 0 < int(count[0]) <= _MOST_SPANS
        ):
            fix = 'Write "3 x 6.0" for three spans. A slab on four edges takes a column Cross span'
            raise BadCell(f"{text!r:.40} is no list of spans. {fix}")
        if count and int(count[0]) > 4 and marks.quantity(length)[0] <= 2 * int(count[0]):
            fix = f'For {count[0]} spans, list them with "+". For a panel, use a column Cross span'
            raise BadCell(f"{text!r:.40} can be a number of spans or the sides of a panel. {fix}")
        spans += [marks.quantity(length)] * (int(count[0]) if count else 1)
    return _with_the_last_unit(spans)


def sides_in(text: str, marks: Marks) -> list[tuple[float, str | None]]:
    """Of a section, as in "300 x 550 mm"."""
    return _with_the_last_unit([marks.quantity(part) for part in re.split(f"(?i){_BY}|/", text)])


def _with_the_last_unit(sizes: list[tuple[float, str | None]]) -> list[tuple[float, str | None]]:
    return [(value, unit or sizes[-1][1]) for value, unit in sizes]
