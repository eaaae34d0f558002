"""What tunnel standards ask of a lining. NFPA 502 and Germany's ZTV-ING are both recalled."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TunnelStandard:
    name: str
    limits: dict[str, float]
    """By the keys of [criteria]."""
    fires: dict[str, float]
    """The curves that it asks for, and their minutes."""


TUNNEL_STANDARDS = {
    "nfpa502": TunnelStandard(
        "NFPA 502", {"surface_C": 380.0, "steel_C": 250.0, "spalling_depth_mm": 0.0}, {"rws": 120.0}
    ),
    "ztv-ing": TunnelStandard(
        "ZTV-ING", {"steel_C": 300.0}, {"rabt-car": 140.0, "rabt-train": 170.0}
    ),
}
