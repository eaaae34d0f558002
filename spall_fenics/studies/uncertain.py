"""What a user says of an uncertain key, as a function from a share of chance to a value."""

import re
from collections.abc import Callable
from math import isfinite
from statistics import NormalDist
from typing import Any

from spall_fenics.case.overrides import parse_value
from spall_fenics.errors import InputError
from spall_fenics.studies.sweep import split_values

type Draw = Callable[[float], Any]
_FORMS = "LOW:HIGH, MEAN+-SD, lognormal(MEDIAN,FACTOR), or a list A,B,C"


def _between(low: float, high: float) -> Draw:
    if low > 0.0 and high >= 10.0 * low:  # a range in decades is meant by ratio
        return lambda share: low * (high / low) ** share
    return lambda share: low + share * (high - low)


def _normal(mean: float, deviation: float) -> Draw:
    return lambda share: mean + deviation * NormalDist().inv_cdf(share)


def _lognormal(median: float, factor: float) -> Draw:
    return lambda share: median * factor ** NormalDist().inv_cdf(share)


_PATTERNS: tuple[tuple[str, Callable[[Any, Any], Draw], Callable[[Any, Any], bool]], ...] = (
    (r"(?:uniform\()?([^:,()]+)[:,]([^:,()]+)\)?", _between, lambda a, b: a < b),
    (r"(?:normal\()?(.+?)(?:\+/?-|±|,)([^()]+)\)?", _normal, lambda a, b: b > 0.0),
    (r"lognormal\((.+),(.+)\)", _lognormal, lambda a, b: a > 0.0 and b > 1.0),
)


def distribution(key: str, said: Any) -> Draw:
    """Two numbers are a range; any other list is of equally likely values."""
    text = ",".join(map(str, said)) if isinstance(said, list | tuple) else str(said)
    wrong = InputError(f"--uncertain {key}={text}: write {_FORMS}.")
    for pattern, form, is_sound in _PATTERNS:
        if found := re.fullmatch(pattern, text.replace(" ", "")):
            a, b = map(parse_value, found.groups())
            if all(type(value) in (int, float) and isfinite(value) for value in (a, b)):
                if not is_sound(a, b):
                    raise wrong
                return form(a, b)
    values = [*said] if isinstance(said, list | tuple) else [*map(parse_value, split_values(text))]
    if len(values) < 2:
        raise wrong
    return lambda share: values[int(share * len(values))]
