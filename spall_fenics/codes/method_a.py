"""EN 1992-1-2, 5.3.2, (5.7): Method A for braced columns. Recalled."""

from dataclasses import dataclass

ALPHA_CC = 1.0  # the recommended value
GAMMA_C, GAMMA_S = 1.5, 1.15


@dataclass(frozen=True)
class MethodA:
    """Raises ValueError outside its scope. What is safer than a limit is taken at that limit."""

    mu_fi: float
    """N_Ed,fi/N_Rd."""
    omega: float
    """A_s f_yd/(A_c f_cd)."""
    axis_distance_mm: float
    length_m: float
    width_mm: float
    """b′: 2 A_c/(b + h), or the diameter."""
    bars: int

    def __post_init__(self) -> None:
        scope = {
            "its axis distance is under 25 mm": self.axis_distance_mm >= 25.0,
            "it is longer than 6 m": self.length_m <= 6.0,
            "it is narrower than 200 mm": self.width_mm >= 200.0,
            "it has fewer than four bars": self.bars >= 4,
            "its load is above its cold design resistance": self.mu_fi <= 1.0,
        }
        for reason in (reason for reason, holds in scope.items() if not holds):
            raise ValueError(reason)

    @property
    def terms(self) -> dict[str, float]:
        share = self.mu_fi * (1.0 + self.omega) / (0.85 / ALPHA_CC + self.omega)
        return {
            "R_η = 83 [1 − μ_fi (1 + ω)/(0.85/α_cc + ω)]": 83.0 * (1.0 - share),
            "R_a = 1.6 (a − 30), a up to 80 mm": 1.6 * (min(self.axis_distance_mm, 80.0) - 30.0),
            "R_l = 9.6 (5 − l_0,fi), l_0,fi from 2 m": 9.6 * (5.0 - max(self.length_m, 2.0)),
            "R_b = 0.09 b′, b′ up to 450 mm": 0.09 * min(self.width_mm, 450.0),
            "R_n = 0 for four bars, and 12 for more": 12.0 * (self.bars > 4),
        }

    @property
    def minutes(self) -> float:
        return float(120.0 * (max(sum(self.terms.values()), 0.0) / 120.0) ** 1.8)
