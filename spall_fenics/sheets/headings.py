"""What a schedule's headings mean: an engineer's words, or the dotted keys of a case."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from spall_fenics.case.explain import general_key, unknown_key, walk_keys
from spall_fenics.errors import InputError
from spall_fenics.readers.text import read_text
from spall_fenics.sheets.quantities import unit_in

MAPPING = "headings.toml"
WORDS = {
    "Mark": "name, mark, member, member mark, ref, reference, member ref, id, member id, tag",
    "Type": "type, kind, member type, element, element type",
    "Base": "base, base case",
    "Size": "size, section, section size, bxh, bxd",
    "Thickness": "thickness, slab thickness, wall thickness, thk, t",
    "Width": "width, breadth, b",
    "Depth": "depth, overall depth, section depth, h",
    "Height": "height",
    "Storey height": "storey height, story height, clear height, column height, wall height",
    "Diameter": "diameter, column diameter",
    "Span": "span, spans, span or height, span length, length, l, lx",
    "Cross span": "cross span, other span, ly",
    "Ends": "ends, supports, support, end conditions",
    "Gk": "gk, g, dead, dead load, permanent, permanent load, sdl, superimposed dead load, dl",
    "Qk": "qk, q, imposed, imposed load, live, live load, variable load, ll",
    "Use": "use, category, load category, category of use, occupancy",
    "Bars": "bars, bottom bars, main bars, bottom steel, bottom reinforcement, reinforcement, "
    "rebar, vertical bars, btm bars, btm rebar, bottom rebar, btm steel, bottom, btm",
    "Bar diameter": "bar diameter, bar size, bar dia",
    "Spacing": "spacing, bar spacing",
    "Top bars": "top bars, top steel, top reinforcement, top rebar, top",
    "Cross bars": "cross bars",
    "Links": "links, stirrups, ties, shear links",
    "Cover": "cover, nominal cover, cnom, concrete cover, bottom cover",
    "Grade": "grade, concrete, concrete grade, concrete class, strength class, conc class, "
    "conc grade",
    "Rating": "rating, fire rating, fire resistance, fire period, required rating, frr, frp, "
    "fire req, fire requirement",
}
"""Each field whose key depends on the member or needs parsing, and the headings that mean it."""
_KEYS = {
    "moisture": "initial.moisture_percent",
    "moisturecontent": "initial.moisture_percent",
    "fibres": "concrete.pp_fibres_kg_m3",
    "fibers": "concrete.pp_fibres_kg_m3",
    "polypropylenefibres": "concrete.pp_fibres_kg_m3",
    "axisdistance": "reinforcement.0.depth_mm",
    "yieldstrength": "reinforcement.0.yield_MPa",
    "fyk": "reinforcement.0.yield_MPa",
    "ψ": "loads.psi",
    "ψ2": "loads.psi",
    "psi2": "loads.psi",
    "load": "mechanics.load_kN",
    "nedfi": "mechanics.load_kN",
    "medfi": "mechanics.moment_kNm",
    "vedfi": "mechanics.shear_kN",
    "heatmodel": "physics",
    "spallingmodel": "spalling.model",
}
_BY_THEIR_LAST_WORD = ("concrete", "initial", "mechanics", "member", "loads", "criteria", "time")
_TOO_COMMON = {"source", "tests", "points", "standard", "step", "strength", "elements"}
_REMARK = re.compile("#|notes?$|remarks?$|comments?$")
_LIKE = 0.85


@dataclass(frozen=True)
class Heading:
    text: str
    field: str | None = None
    """One of WORDS, or a dotted key. None for a column of the user's own."""
    unit: str | None = None
    problem: str = ""
    """Why a cell under it cannot be used."""
    is_remark: bool = False


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold().replace("×", "x"))


@cache
def _known() -> dict[str, str]:
    """By a heading's bare letters. The labels of the browser's form are among them."""
    found: dict[str, str] = {}
    for key, _ in walk_keys():
        table, _, last = key.rpartition(".")
        word = _bare(re.sub(r"_(kN_m|kg_m3|percent|mm|m|kPa|MPa|kNm|kN|min|C|deg|m2)$", "", last))
        if table in _BY_THEIR_LAST_WORD and word not in _TOO_COMMON:
            found.setdefault(word, key)
    words = {_bare(word): field for field, names in WORDS.items() for word in names.split(", ")}
    return found | _KEYS | words


def _apart(text: str) -> tuple[str, str]:
    """A heading's name, and what stands in brackets or as a unit after it."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", text):
        return bracketed[1], bracketed[2]
    for parted in re.finditer(r"\s+in\s+|\s*[,/]\s*|\s+|_", text):
        if parted.start() and unit_in(text[parted.end() :]):
            return text[: parted.start()], text[parted.end() :]
    return text, ""


def _dotted_key(typed: str) -> str | None:
    """As the case spells it."""
    typed, known = re.sub(r"\s*\.\s*", ".", typed), {k.casefold(): k for k, _ in walk_keys()}
    parent, dot, last = typed.rpartition(".")
    typed = parent + dot + (last.replace(" ", "_") if dot else last)
    meant = known.get(general_key(typed.casefold()).casefold())
    if not meant or not (dot or meant in ("title", "physics")):
        return None
    spelling = {part.casefold(): part for part in meant.split(".") if part != "NAME"}
    parts = [spelling.get(part.casefold(), part) for part in typed.split(".")]
    for index in range(len(parts) - 2, -1, -1):  # without a number, the first of a list
        if parts[index] in ("reinforcement", "layers") and not parts[index + 1].isdecimal():
            parts.insert(index + 1, "0")
    return ".".join(parts)


def _field(name: str) -> str | None:
    if field := _dotted_key(name) or _known().get(_bare(name)):
        return field
    # Such as "Dead load Gk" or "Thickness h": each half means the same.
    first, _, last = name.rpartition(" ")
    halves = {_known().get(_bare(half)) for half in (first, last)}
    return (
        halves.pop()
        if len(halves) == 1
        else "Thickness"
        if halves == {"Thickness", "Depth"}
        else None
    )


def _unknown(text: str, name: str) -> Heading:
    tables = {key.partition(".")[0] for key, _ in walk_keys() if "." in key}
    if re.fullmatch(r"\w+(\.[\w ]+)+", name) and name.casefold().partition(".")[0] in tables:
        return Heading(text, problem=unknown_key(name.casefold()))
    if len(name) > 4 and (close := get_close_matches(_bare(name), _known(), 1, _LIKE)):
        fix = f"Did you mean {_known()[close[0]]}? To have it ignored, start it with #"
        return Heading(text, problem=f"is not a heading that is known. {fix}")
    return Heading(text)


def heading_of(text: str, mapped: Mapping[str, str]) -> Heading:
    """`mapped` has the user's own meanings, by bare headings."""
    name, rest = _apart(text)
    meant = mapped.get(_bare(text), mapped.get(_bare(name)))
    if meant is not None:
        heading = heading_of(meant, {})
        return Heading(text, heading.field, heading.unit or unit_in(rest), is_remark=not meant)
    if not text or _REMARK.match(name.casefold()):
        return Heading(text, is_remark=True)
    if field := _dotted_key(" ".join(text.split())):
        return Heading(text, field)
    if not (field := _field(name)):
        return _unknown(text, name)
    if (unit := unit_in(rest)) or not rest:
        return Heading(text, field, unit)
    is_a_choice = all(map(unit_in, re.split(r"(?i),|;| or ", rest)))
    if is_a_choice or rest.strip() in ("-", "–") or _field(rest) == field:
        return Heading(text, field)
    problem = f"has {rest!r:.30}, which is no unit that is known. Map it in {MAPPING}"
    return Heading(text, field, problem=problem)


def read_mapping(path: Path) -> dict[str, str]:
    """The user's headings, each with one of ours. An empty one has its column ignored."""
    try:
        written = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        fix = 'Write a line for each heading, as in "Dicke" = "Thickness (cm)"'
        raise InputError(f"{path}: is not valid TOML: {error}. {fix}.") from None
    for theirs, ours in written.items():
        if not isinstance(ours, str) or (ours and not heading_of(ours, {}).field):
            fix = f"Give a dotted key, or one of {', '.join(WORDS)}, in quotes"
            raise InputError(f"{path}: {theirs}: {ours!r:.40} is no heading that is known. {fix}.")
    return {_bare(theirs): ours for theirs, ours in written.items()}
