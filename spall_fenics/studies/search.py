"""Narrowing down the value at which an answer changes, with every rank at work."""

from collections.abc import Callable, Sequence

import numpy as np


def spread(low: float, high: float, count: int) -> list[float]:
    """Both ends and what lies between: evenly, or by ratio over a wide range.

    Rounded, so that a study that is taken up again finds its runs.
    """
    by_ratio = min(low, high) > 0.0 and max(low, high) >= 50.0 * min(low, high)
    values = (np.geomspace if by_ratio else np.linspace)(low, high, count)
    return [low, *(float(f"{value:.5g}") for value in values[1:-1]), high]


def narrowed(
    holds: Callable[[Sequence[float]], list[bool]],
    bad: float,
    good: float,
    ranks: int,
    share: float,
) -> tuple[float, float]:
    """A value where it does not hold and one where it does, within `share` of each other."""
    least = 1e-3 * abs(good - bad) if good * bad <= 0.0 else 0.0
    while abs(good - bad) > max(share * min(abs(good), abs(bad)), least):
        values = spread(good, bad, ranks + 2)
        first = [True, *holds(values[1:-1]), False].index(False)
        good, bad = values[first - 1], values[first]
    return bad, good
