"""Which of a drawing's small circles are bars, which are ducts, and when to ask."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import shapely

from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.readers.circles import SAME_SIZE, Circle, overlapping

VOID = "void"  # the face of a duct, which no fire reaches
_LARGEST_USUAL_BAR = 41.0  # mm; beside thinner bars, a larger circle is as likely a duct
_MOST_LISTED = 24  # places of one size
_LABELS = re.compile(r"(?i)(?<![a-z])(label|te?xt|anno|dim|tag|note|bubble|balloon|callout|leader)")
_DUCTS = re.compile(r"(?i)(?<![a-z])(duct|void|hole|sleeve|pipe|conduit|opening|sheath)")
_BAR_OR_DUCT = (
    'If a bar, set geometry.small_circles = "bars". If a duct, move it to a layer called "ducts"'
)
_PICK = "Name the bars' layer in from_drawing or their size in diameter_mm, or erase the others"


@dataclass(frozen=True)
class Pick:
    """The bars that one table of reinforcement asks for. None stands for any."""

    layer: str | None = None
    diameter: float | None = None

    def takes(self, circle: Circle) -> bool:
        if self.diameter and abs(circle.diameter - self.diameter) > SAME_SIZE:
            return False
        if self.layer:
            return circle.layer.casefold() == self.layer.casefold()
        return not (is_for_labels(circle.layer) or _DUCTS.search(circle.layer))


def is_for_labels(layer: str) -> bool:
    return bool(_LABELS.search(layer))


def listed(circles: list[Circle]) -> str:
    groups: dict[tuple[float, str], list[str]] = {}
    for circle in circles:
        groups.setdefault((circle.diameter, circle.layer), []).append(
            f"({circle.x:g}, {circle.y:g})"
        )
    return "; ".join(
        f"{len(places)} ∅{diameter:g} on {layer!r} at {', '.join(places[:_MOST_LISTED])}"
        + (f" and {len(places) - _MOST_LISTED} more" if len(places) > _MOST_LISTED else "")
        for (diameter, layer), places in groups.items()
    )


def ducts_among(
    path: Path,
    circles: list[Circle],
    outline: set[str],
    picks: Collection[Pick],
    layers: Collection[str],
    notes: list[str],
) -> list[Circle]:
    """Those on a layer that is called so, unless the user's `layers` leave it out. Also, where the
    bars have their own layer, the large open ones on a layer of the `outline`."""

    def is_named(circle: Circle) -> bool:
        return any((pick.layer or pick.diameter) and pick.takes(circle) for pick in picks)

    around = {outer for outer, _ in overlapping(circles)}
    free = [c for c in circles if not (c.is_filled or c in around or is_named(c))]
    ducts = [circle for circle in free if picks and _DUCTS.search(circle.layer)]
    ducts = [c for c in ducts if not layers or c.layer.casefold() in map(str.casefold, layers)]
    if bars := [c for c in circles if c.layer not in outline and Pick().takes(c)]:
        for circle in (c for c in free if c.layer in outline and c not in ducts):
            if circle.diameter > max(_LARGEST_USUAL_BAR, *(b.diameter + SAME_SIZE for b in bars)):
                ducts.append(circle)
            elif any(pick.takes(circle) for pick in picks):
                raise InputError(
                    f"{path}: the {circle} is on the outline's layer, and other bars are not. "
                    f"Is it a bar or a duct? {_BAR_OR_DUCT}."
                )
    if ducts:
        notes.append(
            f"{path.name}: these circles are read as voids, with the face {VOID!r}: "
            f"{listed(ducts)}. If they are bars, give their layer in from_drawing."
        )
    return ducts


def _ask_about_look_alikes(path: Path, bars: list[Circle], texts: list[Array], ducts: bool) -> None:
    """An open circle that differs from the rest may be a label's ring, or else a duct."""
    anchors = shapely.MultiPoint(texts)
    open_ones = [bar for bar in bars if not bar.is_filled]
    lettered = [b for b in open_ones if anchors.dwithin(shapely.Point(b.x, b.y), 0.5 * b.diameter)]
    sizes = {bar.diameter for bar in bars if bar not in lettered}
    for bar in (bar for bar in lettered if sizes and bar.diameter not in sizes):
        raise InputError(f"{path}: the {bar} holds a text. Is it a bar or a label? {_PICK}.")
    filled = [bar.diameter for bar in bars if bar.is_filled]
    for bar in open_ones if ducts else ():
        is_large = bar.diameter > _LARGEST_USUAL_BAR > min(other.diameter for other in bars)
        if is_large or (filled and bar.diameter > max(filled) + SAME_SIZE):
            raise InputError(f"{path}: is the {bar} a bar or a duct? {_BAR_OR_DUCT}.")


def bars_among(
    path: Path,
    circles: list[Circle],
    picks: Collection[Pick],
    texts: list[Array],
    are_no_ducts: bool,
    notes: list[str],
) -> list[Circle]:
    """The bars that are asked for, from the bottom up. A note lists them."""
    circles = sorted(circles, key=lambda circle: (circle.y, circle.x))
    if circles and not all(any(map(pick.takes, circles)) for pick in picks):
        drawn = ", ".join(sorted({f"∅{c.diameter:g} on {c.layer!r}" for c in circles}))
        raise InputError(f"{path}: has no such bars as from_drawing asks for. It has {drawn}.")
    bars = [circle for circle in circles if any(pick.takes(circle) for pick in picks)]
    covered = {inner for outer, inner in overlapping(bars) if outer.is_filled}
    bars = [bar for bar in bars if bar not in covered]
    for outer, inner in overlapping(bars):
        raise InputError(f"{path}: the {outer} lies round the {inner}. Which is the bar? {_PICK}.")
    unsized = [bar for bar in bars if not any(p.diameter and p.takes(bar) for p in picks)]
    _ask_about_look_alikes(path, unsized, texts, ducts=not are_no_ducts)
    if bars:
        notes.append(f"{path.name}: these bars were read, in mm: {listed(bars)}.")
    if others := [circle for circle in circles if circle not in {*bars, *covered}]:
        notes.append(f"{path.name}: these circles are not taken for bars: {listed(others)}.")
    return bars
