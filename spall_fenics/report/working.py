"""Steps as the lines of a calculation, in which no symbol is used before it has a value."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from spall_fenics.codes.steps import Step

_SYMBOL = re.compile(r"(?<![\w.])(?!(?:min|max)\()((?:cot |tan )?[^\W\d][\w′]*(?:,\w+)*)")
_NUMBER = r"(\(−[\d.]+\)|[\d.]+)"
_AS_PRINTED = 6e-4  # half of the last of four digits, and a little more
_GLOSSARY = {
    r"f_ck": ("MPa", "the concrete's strength"),
    r"f_yk": ("MPa", "the bars' strength"),
    r"f_pk": ("MPa", "the tendons' strength"),
    r"α_cc": ("", "for long-term effects"),
    r"γ_[csGQ]": ("", "a partial factor"),
    r"η": ("", "the stress block's strength"),
    r"λ": ("", "the stress block's depth"),
    r"ξ_lim": ("", "the greatest x/d"),
    r"b": ("mm", "the width"),
    r"h": ("mm", "the depth"),
    r"w": ("", "the load in the fire"),
    r"l": ("m", "the span"),
    r"M_[lr]": ("", "hogging at a support"),
    r"A_s\d+": ("mm²", "like bars"),
    r"f_s\d+": ("MPa", "their hot strength"),
    r"[ab]_(tab|\d)": ("mm", ""),
}
"""The units and meanings of inputs that are no steps of their own."""
_MEANINGS = {
    "A_s": "the bars' area",
    "A_c": "the concrete's area",
    "d": "the effective depth",
    "f_ck": "the concrete's strength",
    "l_0,fi": "the buckling length",
    "η": "the stress block's strength",
    "N_Ed,fi": "the load in the fire",
    "w_Ed,fi": "the load in the fire",
    "M_Ed,fi": "the moment in the fire",
}
"""Of values that come without one."""


@dataclass(frozen=True)
class Line:
    """Values that are given or looked up, which share a line; or one step with its formula."""

    values: tuple[Step, ...]
    """Beside a step, those of its inputs that no earlier line has given."""
    step: Step | None = None

    @property
    def clause(self) -> str:
        return self.step.clause if self.step else self.values[0].clause


def inputs_of(step: Step) -> dict[str, float]:
    """A step keeps no inputs, but its numbers stand where its formula has their symbols."""
    parts = _SYMBOL.split(step.formula)
    arithmetic, symbols = parts[::2], parts[1::2]
    found = re.fullmatch(_NUMBER.join(map(re.escape, arithmetic)), step.numbers)
    if not found:
        return {}
    values = (float(text.strip("()").replace("−", "-")) for text in found.groups())
    return dict(zip(symbols, values, strict=True))


def _is_same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_AS_PRINTED)


def _explained(symbol: str, value: float, known: Sequence[Step]) -> Step:
    for step in known:
        if step.symbol == symbol and _is_same(step.value, value):
            return step
    for pattern, (unit, meaning) in _GLOSSARY.items():
        if re.fullmatch(pattern, symbol):
            return Step(symbol, value, unit, meaning=meaning)
    return Step(symbol, value)


@dataclass
class Working:
    """Of one calculation, from its first line to its last."""

    _values: dict[str, float] = field(default_factory=dict)
    """What each symbol was last said to be."""
    _stated: list[Step] = field(default_factory=list)
    _said: set[str] = field(default_factory=set)

    def _new_inputs(self, step: Step, known: Sequence[Step]) -> Iterator[Step]:
        for symbol, value in inputs_of(step).items():
            if not _is_same(self._values.get(symbol, math.nan), value):
                given = _explained(symbol, value, [*known, *self._stated])
                meaning = "" if given.meaning in self._said else given.meaning
                yield Step(symbol, given.value, given.unit, meaning=meaning)
                self._stated.append(given)
                self._values[symbol] = value
                self._said.add(given.meaning)

    def lines(self, steps: Iterable[Step], known: Sequence[Step] = ()) -> list[Line]:
        """`known` has the units and meanings of inputs that are not among the steps."""
        lines: list[Line] = []
        for step in steps:
            if step.formula:
                lines.append(Line(tuple(self._new_inputs(step, known)), step))
            else:
                given = replace(step, meaning=step.meaning or _MEANINGS.get(step.symbol, ""))
                if lines and not lines[-1].step and lines[-1].clause == step.clause:
                    lines[-1] = Line((*lines[-1].values, given))
                else:
                    lines.append(Line((given,)))
            self._values[step.symbol] = step.value
            self._stated.append(step)
        return lines
