"""The program's own texts as an engineer reads them: with subscripts, editions, and no keys."""

import re

from markupsafe import Markup, escape

from spall_fenics.case.schema import Case
from spall_fenics.codes import en1990_2002, en1992_1_1_2004, en1992_1_2_2004
from spall_fenics.report.labels import name_and_unit

_STANDARDS = (
    en1990_2002.STANDARD,
    en1992_1_1_2004.STANDARD,
    en1992_1_2_2004.STANDARD,
    "EN 1991-1-2:2002",
    "EN 1363-1:2020",
)
_TABLES = "|".join(Case.model_fields)
_REWORDED = {
    r"time\.until_cold finds": "A run that goes on until it is cold finds",
    r"Raise time\.duration_min": "Run it for longer",
    r"Set member\.height_m, or mechanics\.buckling_length_m, be it 0": "Give its height",
    r'physics = "hygrothermal" and the spalling model "flaking"': "moisture and the flaking model",
    r'concrete\.tests is not used: it serves model = "flaking", and not by conduction': (
        "The furnace tests are not used: they serve only the flaking model, with moisture"
    ),
    r'\[thermal\] is not used: it serves physics = "conduction"': (
        "The given thermal properties are not used: they serve conduction alone"
    ),
    r"\[links\] is not used": "The links are not used",
    r"\[thermal\]": "the thermal properties",
    r"\[\[reinforcement\]\]": "bars",
    r"\bgive its geometry\.": "give its ",
    r"\bfor opening_factor_m05": "for an opening factor",
    r"\bload_MPa\b": "a stress",
    r"\bload_kN\b(?!_)": "a force",
    r"\btime\.step_s": "the fixed time step",
    r"^(\S+) was fitted on": r"The \1 model was fitted on",
    r"^F came close to 1\.(.*) with such an F": r"It comes close to spalling.\1 that came as close",
}
"""Warnings and statements name the keys of a case file, which a checker has never seen."""
_KEY = re.compile(rf"\b(?:{_TABLES})\.[a-z0-9]\w*(?:\.\w+)*|\b[a-z]{{2,}}_\w+")
_SETTING = re.compile(r'\b\w+ = "([^"]*)"')
_TABLE = re.compile(rf"\[+({_TABLES})\]+")
_USERS_TEXT = re.compile(r"(“[^”]*”)")


def typeset(text: str) -> Markup:
    """Of a formula or of a step's meaning, and never of a user's text."""
    marked = re.sub(r"(?<=[\w′])_(\w+(?:,\w+)*)", r"<sub>\1</sub>", str(escape(text)))
    return Markup(re.sub(r"\^(\d+(?:\.\d+)?|\([^()]*\))", r"<sup>\1</sup>", marked))


def with_editions(clause: str) -> str:
    for standard in _STANDARDS:
        name, _, _ = standard.partition(":")
        clause = re.sub(rf"{name}(?![:\d-])", standard, clause)
    return clause


def _key_in_words(key: re.Match[str]) -> str:
    name, _ = name_and_unit(key[0])
    has_article = re.search(r"\b(its|the|an?|another) $", key.string[: key.start()])
    starts_a_sentence = re.search(r"(^|\. )$", key.string[: key.start()])
    return name if has_article else f"{'The' if starts_a_sentence else 'the'} {name}"


def _without_keys(text: str) -> str:
    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)
    return _KEY.sub(_key_in_words, _TABLE.sub(r"the \1", _SETTING.sub(r"\1", text)))


def without_keys(text: str) -> str:
    """What stands in curly quotes is the user's own, and is kept."""
    parts = _USERS_TEXT.split(text)
    return "".join(part if part.startswith("“") else _without_keys(part) for part in parts)
