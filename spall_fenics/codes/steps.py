"""One line of a calculation: "symbol = formula = numbers = result", with its clause."""

from dataclasses import dataclass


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
