"""One line of a calculation: "symbol = formula = numbers = result", with its clause.

    d, x = Step("d", 164.0, "mm"), Step("λx", 12.5, "mm")
    compute("z = d − λx/2", "mm", d, x).line        # z = d − λx/2 = 164 − 12.5/2 = 157.8 mm

The formula is written once, as it is printed, and that text is what is evaluated.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

_USUAL_DIGITS, _ALL_DIGITS = 4, 17
_RECOMPUTED_WITHIN = 5e-4
"""The printed numbers get as many digits as give the result back within this share of it."""
_AS_PYTHON = str.maketrans({"×": "*", "−": "-", "^": "**", "√": "sqrt", "[": "(", "]": ")"})
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"min": min, "max": max, "sqrt": math.sqrt}


def number(value: float, digits: int = _USUAL_DIGITS) -> str:
    """To so many significant digits, with no exponent and no "-0"."""
    size = format(Decimal(f"{abs(value):.{digits}g}"), "f")
    return f"−{size}" if value < 0.0 else size


@dataclass(frozen=True)
class Step:
    """A value that is looked up or given has no `formula` and no `numbers`."""

    symbol: str
    value: float
    unit: str = ""
    formula: str = ""
    numbers: str = ""
    """The formula with its inputs' values in place of their symbols."""
    meaning: str = ""
    clause: str = ""

    @property
    def result(self) -> str:
        return f"{number(self.value)} {self.unit}".rstrip()

    @property
    def line(self) -> str:
        parts = (self.symbol, self.formula, self.numbers, self.result)
        return " = ".join(part for part in parts if part)


def _value_of(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as constant):
            return float(constant)
        case ast.UnaryOp(op=ast.USub()):
            return -_value_of(node.operand)
        case ast.BinOp() if type(node.op) in _OPERATORS:
            return _OPERATORS[type(node.op)](_value_of(node.left), _value_of(node.right))
        case ast.Call(func=ast.Name(id=name)) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*map(_value_of, node.args))
    raise NameError(f"{ast.unparse(node)!r} is neither an input nor arithmetic")


def _evaluate(numbers: str) -> float:
    try:
        value = _value_of(ast.parse(numbers.translate(_AS_PYTHON), mode="eval").body)
    except (ValueError, ArithmeticError) as error:  # math's domain errors are ValueErrors
        raise ArithmeticError(f"{numbers}: {error}") from None
    if not math.isfinite(value):
        raise ArithmeticError(f"{numbers} is not a finite number")
    return value


def _with_numbers(formula: str, inputs: Sequence[Step], digits: int) -> str:
    values = {step.symbol: step.value for step in inputs}

    def printed(symbol: re.Match[str]) -> str:
        value = values[symbol[0]]
        return f"({number(value, digits)})" if value < 0.0 else number(value, digits)

    symbols = "|".join(map(re.escape, sorted(values, key=len, reverse=True)))
    pattern = rf"(?<!\w)(?:{symbols})(?![\w′])"
    if sorted(set(re.findall(pattern, formula))) != sorted(step.symbol for step in inputs):
        raise NameError(f"{formula!r} must use each of its inputs, and no two may share a symbol")
    return re.sub(pattern, printed, formula)


def _gives(numbers: str, value: float) -> bool:
    try:
        return math.isclose(_evaluate(numbers), value, rel_tol=_RECOMPUTED_WITHIN)
    except ArithmeticError:  # rounding made a small difference 0, or negative
        return False


def compute(definition: str, unit: str, *inputs: Step, meaning: str = "", clause: str = "") -> Step:
    """The step "symbol = formula", from the steps whose symbols the formula names.

    A formula has numbers, + − × / ^, brackets, √(…), min(…) and max(…). It converts its own units.
    The value is that of the unrounded inputs. Raises ArithmeticError if it has none.
    """
    symbol, formula = definition.split(" = ")
    for step in inputs:
        if not math.isfinite(step.value):
            raise ArithmeticError(f"{definition}: {step.symbol} is not a finite number")
    value = _evaluate(_with_numbers(formula, inputs, _ALL_DIGITS))
    printed = (_with_numbers(formula, inputs, n) for n in range(_USUAL_DIGITS, _ALL_DIGITS + 1))
    numbers = next(text for text in printed if _gives(text, value))
    return Step(symbol, value, unit, formula, numbers, meaning, clause)
