"""The program's keys and messages, in an engineer's words."""

import re
from functools import cache
from typing import Any

from spall_fenics.case.explain import general_key, walk_keys
from spall_fenics.report.labels import name_and_unit
from spall_fenics.web.tables import Place

_NAMES = {
    "dead": "permanent load", "imposed": "imposed load", "category": "use", "psi": "ψ in the fire",
    "curve": "fire", "yield": "yield strength", "model": "spalling model", "physics": "heat model",
    "at": "position", "from": "start", "to": "end", "vertices": "corners", "ends": "supports",
    "gamma g": "γ of permanent loads", "gamma q": "γ of imposed loads", "gamma c": "γ of concrete",
    "gamma s": "γ of steel", "alpha cc": "α of concrete", "base": "named concrete",
    "compressive strength": "mean strength", "heated deg": "heated arc in degrees",
    "lacks": "left out of the sheet",
}  # fmt: skip
_OF_KEYS = {"reinforcement.depth_mm": "axis distance", "project.member": "mark"}
_OF_KEYS |= {"loads.dead_kNm": "permanent moment", "loads.imposed_kNm": "imposed moment"}
_TABLES = {
    "reinforcement": "bars", "initial": "before the fire", "mechanics": "restraint and forces",
    "national": "national values", "thermal": "thermal properties", "criteria": "requirements",
    "faces": "face", "layers": "protection", "points": "point load", "time": "the run",
    "tests": "furnace test", "regions": "region", "geometry": "size",
}  # fmt: skip
_PATH = re.compile(r"(?:[\w.~-]*/)+([^\s/:,]+\.\w{2,4})\b")
_OF_A_TERMINAL = re.compile(r"--[a-z]|`")
_VERBS = ("is", "are", "must", "needs", "need", "has", "cannot", "lies", "asks", "leaves", "gives")


@cache
def schema() -> dict[str, Any]:
    """The field of every key."""
    return dict(walk_keys())


def capital(text: str) -> str:
    """A symbol, such as w_Ed or ψ, stays as it is."""
    return text[:1].upper() + text[1:] if re.match(r"[a-z](?!_)", text) else text


def name_of(key: str) -> tuple[str, str]:
    """And its unit."""
    name, unit = name_and_unit(key.rpartition(".")[2])
    return _OF_KEYS.get(general_key(key)) or _NAMES.get(name, name), unit


def owner_of(place: Place) -> str:
    """The table that has this key, as in "Bars 2"."""
    words = [
        str(part + 1) if isinstance(part, int) else _TABLES.get(part, part) for part in place[:-1]
    ]
    return capital(" ".join(words).replace("_", " "))


def key_of(place: Place) -> str:
    """As the schema has it, even where a face's name holds a dot."""
    return general_key(".".join(str(part).replace(".", " ") for part in place))


@cache
def _keys_in_a_text() -> re.Pattern[str]:
    tables = "|".join(sorted({key.partition(".")[0] for key in schema() if "." in key}))
    names = {key.rpartition(".")[2] for key in schema()}
    joined = "|".join(sorted((name for name in names if "_" in name), key=len, reverse=True))
    return re.compile(rf"\[\[?({tables})(?:\.\w+)*\]\]?|\b((?:{tables})(?:\.\w+)+|(?:{joined})\b)")


def _named(found: re.Match[str]) -> str:
    if table := found[1]:
        return _TABLES.get(table, table)
    *owners, last = found[2].split(".")
    if last.isdecimal():
        return f"{_TABLES.get(owners[-1], owners[-1])} {int(last) + 1}"
    if owners == ["faces"]:
        return f"the face {last}"
    is_a_key = not owners or general_key(found[2]) in schema()
    return f"“{name_of(found[2])[0]}”" if is_a_key else found[0]


def in_words(message: str) -> str:
    """Without keys, folders, or advice that is for a terminal."""
    sentences = re.split(r"(?<=[.?])\s+(?=[A-Z`])", _PATH.sub(r"\1", message))
    text = " ".join(sentence for sentence in sentences if not _OF_A_TERMINAL.search(sentence))
    text = _keys_in_a_text().sub(_named, text or re.sub(r"[;,:][^;,:]*(--[a-z]|`).*", ".", message))
    text = re.sub(r'\s=\s(?:"([^"]*)"|(true|false))', lambda m: f" set to {m[1] or m[2]}", text)
    return capital(text.replace("set to true", "set to yes").replace("set to false", "set to no"))


def about(label: str, problem: str) -> str:
    """A problem of one field, as a sentence that starts with its label."""
    has_a_verb = problem.partition(" ")[0] in _VERBS
    return in_words(f"{label}{' ' if has_a_verb else ': '}{problem}")
