"""The combinations of a permanent and an imposed load, when cold and in a fire."""

from dataclasses import dataclass

from spall_fenics.codes.en1990_2002 import STANDARD
from spall_fenics.codes.steps import Step, compute

CATEGORIES = {
    "A": ("home", 0.3),
    "B": ("office", 0.3),
    "C": ("assembly", 0.6),
    "D": ("shop", 0.6),
    "E": ("storage", 0.8),
    "F": ("car park", 0.6),
    "G": ("vehicles", 0.3),
    "H": ("roof", 0.0),
}
"""Table A1.1: each category of use, with its name and its recommended ψ₂."""
UNIT_WEIGHT = Step(
    "γ_rc", 25.0, "kN/m³", meaning="Reinforced concrete", clause="EN 1991-1-1:2002, A.1"
)


@dataclass(frozen=True)
class LoadFactors:
    gamma_g: Step
    gamma_q: Step


RECOMMENDED = LoadFactors(
    gamma_g=Step("γ_G", 1.35, clause=f"{STANDARD}, Table A1.2(B)"),
    gamma_q=Step("γ_Q", 1.5, clause=f"{STANDARD}, Table A1.2(B)"),
)


def quasi_permanent_factor(category: str) -> Step:
    """ψ₂, which EN 1991-1-2, 4.3.1(2) recommends for a fire."""
    name, psi = CATEGORIES[category]
    return Step(
        "ψ_fi", psi, meaning=f"ψ₂ of category {category}, {name}", clause=f"{STANDARD}, Table A1.1"
    )


def in_fire(symbol: str, dead: Step, imposed: Step, psi: Step) -> Step:
    definition = f"{symbol} = {dead.symbol} + {psi.symbol} × {imposed.symbol}"
    return compute(definition, dead.unit, dead, psi, imposed, clause=f"{STANDARD}, (6.11b)")


def when_cold(symbol: str, dead: Step, imposed: Step, factors: LoadFactors = RECOMMENDED) -> Step:
    definition = f"{symbol} = γ_G × {dead.symbol} + γ_Q × {imposed.symbol}"
    inputs = (factors.gamma_g, dead, factors.gamma_q, imposed)
    return compute(definition, dead.unit, *inputs, clause=f"{STANDARD}, (6.10)")
