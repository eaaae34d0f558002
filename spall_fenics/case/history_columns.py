"""The names of the columns of history.csv, which gauge readings share."""

from dataclasses import dataclass

from spall_fenics.physics.ops import Array

GENERAL_COLUMNS = (
    "spalling_depth_mm",
    "max_failure",
    "max_pressure_MPa",
    "exposed_C",
    "unexposed_C",
    "mass_loss_kg_m2",
)


def probe_columns(name: str) -> tuple[str, str]:
    return f"T_{name}_C", f"P_{name}_MPa"


def moisture_column(name: str) -> str:
    return f"m_{name}_kg_m3"


@dataclass(frozen=True)
class Measured:
    gauges: dict[str, tuple[Array, Array]]
    """Times in s and readings, by column."""
    notes: tuple[str, ...] = ()
