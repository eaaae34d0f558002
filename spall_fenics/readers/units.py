"""Units as the headings of a log spell them."""

import re
import unicodedata

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
CELSIUS = {"C": (1.0, 0.0), "K": (1.0, -273.15), "F": (5 / 9, -160 / 9)}  # factor, offset

KILOWATTS = {"kW/m2": 1.0, "W/m2": 1e-3, "W/cm2": 10.0}

_DEGREES = r"(?:[°˚∘o�¡ø]|â°|deg(?:rees?)?|grad|град)?"
_SPELLINGS = {
    "ms": r"ms|msec|milliseconds?",
    "s": r"s|secs?|se[ck]ond[eis]*n?|sek|sekunden?|segundos|с|сек|секунд[ыа]?|秒|초",
    "min": r"mn|mins?|minut[eoi]?[sn]?|minuty|perc|мин|минут[ыа]?|хв|分[钟鐘]?|분",
    "h": r"h|hrs?|hours?|std|stunden|heures?|horas|godz|hod|ч|часы|小[时時]",
    "hh:mm:ss": r"h+:m+:s+",
    "hh:mm": r"h+:m+(?:in)?",
    "mm:ss": r"m+(?:in)?:s+(?:ec)?",
    "C": _DEGREES + r"(?:c|celsius|centigrade)|(?:°|град)с|[摄攝]氏度?",
    "K": _DEGREES + r"(?:k|kelvin)",
    "F": _DEGREES + r"(?:f|fahrenheit)",
    "kW/m2": r"kw(?:/m\^?2|m\^?[-−]2|/sqm)",
    "W/m2": r"w(?:/m\^?2|m\^?[-−]2|/sqm)",
    "W/cm2": r"w(?:/cm\^?2|cm\^?[-−]2)",
}
_INSIDE = re.compile(
    r"(?i)[\[({]([^\[\](){}]{1,14})[\])}]"
    r"|((?:[°˚º]|(?<![a-z])deg(?:rees?)?[ ._]?)\s?(?:c|f|k|celsius|fahrenheit))(?![a-z]| ?/)"
    r"|(?<![a-z])(k?w ?[/_] ?c?m\^?[2²])"
)
"""Where a unit may stand within a heading: in brackets, or spelt so that it is nothing else."""
_OTHER = re.compile(
    r"[kmµc]?(?:m|pa|w|j|g|v|n|bar|mol)(?:\^?\d)?|%|-|1|ppm|\w+ ?%|[\w^%°]+(?:/[\w^()*. ]+)+"
)
_BRACKETED = re.compile(r"(.*?)\s*[\[({]([^\[\](){}]*)[\])}]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[_/,]\s*|\s+|(?=°))((?:deg\w*[ _.]?|° ?)?[^\s_/,]+)")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d)\s*([^\d]{1,8})")
_TIME = re.compile(
    r"(?<![a-z])(?:time(?:stamp)?|zeit|uhrzeit|temps|tiempo|tempo|tijd|tid|[cč]z?as|elapsed|"
    r"duration|dauer|clock)(?![a-z])|^t$|zeit$|"
    r"\b(?:idő|timp|vrijeme|vreme|врем[яе]|час)\b|[时時][间間刻]|시간|시각"
)


_BRACKETS = str.maketrans("（）［］【】〔〕／，", "()[][][]/,")


def _fold(text: str) -> str:
    text = text.translate(_BRACKETS).replace("˚", "°").replace("º", "°")
    text = re.sub(r"\bС\b", "C", text)  # a Cyrillic capital is Celsius, and the small one seconds
    return unicodedata.normalize("NFKC", text).strip().lower()


def named(text: str) -> str | None:
    """The unit of time or temperature that this is a name of."""
    text = re.sub(r"[\s.\[\](){}_]|^in ", "", _fold(text).lstrip("#"))
    return next((unit for unit, form in _SPELLINGS.items() if re.fullmatch(form, text)), None)


def _is_other(text: str) -> bool:
    return bool(_OTHER.fullmatch(_fold(text).strip("[]()")))


def is_unit_row(cells: list[str]) -> bool:
    known = sum(named(cell) is not None for cell in cells)
    units = known + sum(_is_other(cell) for cell in cells if named(cell) is None)
    # A cell that is nothing but "Deg C" or "°F" is no name.
    if sum(named(cell) in CELSIUS and len(cell) > 1 for cell in cells) >= max(1, 0.2 * len(cells)):
        return len(cells) > 2 or not is_time_name(cells[0])
    # Gauges called A, B, C are names, although one of them spells a unit.
    return known > 0 and (units > 0.7 * len(cells) or (cells[0] in SECONDS and known > 1))


def _split(heading: str) -> tuple[str, str | None]:
    heading = heading.translate(_BRACKETS).replace("℃", "°C").replace("℉", "°F")
    if heading == "X_Value":  # a waveform's axis, in LabVIEW
        return "time", "s"
    if found := _BRACKETED.fullmatch(heading):
        if (unit := named(found[2])) or _is_other(found[2]):
            return found[1], unit or ""
    elif (found := _SUFFIXED.fullmatch(heading)) and (unit := named(found[2])):
        # "TC F" may be the sixth thermocouple, and "TC K" one of type K; "Tmax s" is no time.
        letter = re.fullmatch(r"[^_/,]* [A-Za-z]", heading) and " in " not in heading
        if not (letter and unit in CELSIUS and not re.match("(?i)temp", heading)):
            return found[1], unit
    elif len(heading) > 1 and (unit := named(heading)):
        return heading, unit
    return _split_inside(heading)


def _split_inside(heading: str) -> tuple[str, str | None]:
    """As in "Temp, °F (S/N: 123)" or "Time (min) from ignition"."""
    for inner in _INSIDE.finditer(heading):
        text = inner[1] or inner[2] or inner[3].replace("_", "/")
        is_a_type = len(text) == 1 and text in "Kk" and not re.search("(?i)temp", heading)
        if (unit := named(text)) and not is_a_type:
            return heading[: inner.start()].rstrip(" ,;_/") or heading, unit
    if (found := _BRACKETED.fullmatch(heading)) and found[1]:  # a remark after the unit
        name, unit = _split(found[1])
        return (heading, None) if unit is None else (name, unit)
    name, _, rest = heading.partition(",")
    return (name, "") if rest.strip() == "%" else (heading, None)


def in_heading(heading: str) -> str | None:
    """The unit in "Time [s]", "T (°C)", "time_s" or "t / min"; "" for a unit of another kind."""
    return _split(heading)[1]


def bare(heading: str) -> str:
    """A heading without its unit, case or spacing."""
    found, (name, unit) = _BRACKETED.fullmatch(heading := heading.strip()), _split(heading)
    return "".join(_fold(found[1] if found and found[1] and unit is None else name).split())


def split_reading(cell: str) -> tuple[str, str | None]:
    """A cell that a spreadsheet's format has given a unit, as in "20.5 °C"."""
    found = _WITH_UNIT.fullmatch(cell)
    unit = named(found[2]) if found else None
    return (found[1], unit) if found and unit else (cell, None)


def is_time_name(heading: str) -> bool:
    return bool(_TIME.search(_fold(_split(heading)[0])))
