"""A step is computed and printed from one text."""

import math

import pytest
from pytest import approx

from spall_fenics.codes.steps import Step, compute, number


def recomputed(step):
    """As a checker would, from the printed numbers alone."""
    text = step.numbers
    for printed, typed in zip("×−^[]√", ["*", "-", "**", "(", ")", "sqrt"], strict=True):
        text = text.replace(printed, typed)
    return eval(text, {"sqrt": math.sqrt})


def test_a_line_has_its_symbol_formula_numbers_and_result():
    step = compute("z = d − λx/2", "mm", Step("d", 164.0), Step("λx", 12.3456), clause="6.1")
    assert step.line == "z = d − λx/2 = 164 − 12.35/2 = 157.8 mm"
    assert (step.value, step.clause) == (164 - 12.3456 / 2, "6.1")
    assert Step("η", 1.0).line == "η = 1"


def test_symbols_that_begin_alike_and_negative_values_keep_apart():
    inputs = [Step("a", -3), Step("a_1", 2), Step("b", 5), Step("b′", 7), Step("M_Ed,fi", 16)]
    step = compute("x = max(a^2, a_1) × [b′ − b] + √(M_Ed,fi)", "", *inputs)
    assert step.numbers == "max((−3)^2, 2) × [7 − 5] + √(16)"
    assert step.value == 22


def test_a_small_difference_gets_the_digits_that_it_needs():
    step = compute("x = 1/(a − b)", "", Step("a", 1000.01234567), Step("b", 1000.0))
    assert recomputed(step) == approx(step.value, rel=5e-4)


def test_numbers_have_no_exponent_and_no_negative_zero():
    assert [number(v) for v in (-0.0, 1234567.0, 1.2e-5)] == ["0", "1235000", "0.000012"]


@pytest.mark.parametrize(
    ("formula", "a"),
    [("1/a", 0), ("√(a)", -1), ("a^1.8", -1), ("a × a", 1e200), ("max(0, a)", math.nan)],
)
def test_a_maths_error_raises(formula, a):
    with pytest.raises(ArithmeticError):
        compute(f"x = {formula}", "", Step("a", a))


@pytest.mark.parametrize(("formula", "symbols"), [("a + b", "a"), ("a", "ab"), ("a", "aa")])
def test_a_missing_an_unused_or_a_repeated_input_raises(formula, symbols):
    with pytest.raises(NameError):
        compute(f"x = {formula}", "", *(Step(symbol, 1.0) for symbol in symbols))
