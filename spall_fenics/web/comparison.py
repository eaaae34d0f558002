"""Two runs side by side: their answers, and the inputs in which they truly differ."""

from typing import Any

from spall_fenics.case.schema import Case
from spall_fenics.report import headline
from spall_fenics.report.inputs import fire_in_words
from spall_fenics.report.run_page import tiles
from spall_fenics.results.result import Record
from spall_fenics.web.fields import YES_OR_NO, text_of
from spall_fenics.web.tables import Place, values_in
from spall_fenics.web.wording import capital, key_of, name_of, owner_of

type Row = tuple[str, str, str]
_NONE = "none"
_CHANGE_NOTHING = ("title", "project", "output")
_LONGEST = 60  # characters


def _inputs(case: Case) -> dict[Place, Any]:
    """All of them, be they given or not, with each fire as one."""
    data = case.model_dump(exclude_none=True, exclude={*_CHANGE_NOTHING}, mode="json")
    for name, face in case.faces.items():
        data["faces"][name] = face.defaults() | data["faces"][name] | {"fire": face.fire}
        data["faces"][name].pop("surface_temperature", None)
    for group in data.get("reinforcement", ()):
        if "cover_mm" in group:  # it follows from that
            del group["depth_mm"]
    if "grade" in data.get("concrete", {}):
        del data["concrete"]["compressive_strength_MPa"]
    return dict(values_in(data))


def _shown(place: Place, value: Any) -> str:
    if value is None:
        return _NONE
    text = fire_in_words(value) if place[-1] == "fire" else text_of(value)
    return YES_OR_NO.get(text, text.strip("[]") if len(text) < _LONGEST else f"{text[:_LONGEST]}…")


def _difference(place: Place, first: Any, second: Any) -> Row:
    name, unit = name_of(key_of(place))
    label = capital(f"{owner_of(place)}: {name}".removeprefix(": ")) + (unit and f" ({unit})")
    mine, theirs = _shown(place, first), _shown(place, second)
    return label, mine, theirs if theirs != mine else f"{theirs}, but with other values"


def side_by_side(first: Record, second: Record) -> tuple[list[Row], list[Row]]:
    """The answers, and the inputs that differ."""
    mine, theirs = ({"Verdict": headline.verdict(r), **dict(tiles(r))} for r in (first, second))
    answers = [(name, mine.get(name, _NONE), theirs.get(name, _NONE)) for name in mine | theirs]
    a, b = _inputs(first.case), _inputs(second.case)
    return answers, [_difference(p, a.get(p), b.get(p)) for p in a | b if a.get(p) != b.get(p)]
