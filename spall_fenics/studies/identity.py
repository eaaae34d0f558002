"""Digests, by which a study and its runs are known again: ours, and those of earlier releases."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spall_fenics.case.load import case_data
from spall_fenics.case.schema import Case
from spall_fenics.readers.text import read_text
from spall_fenics.results.unlisted import KEPT_RUN_LENGTH
from spall_fenics.version import VERSION

_SINCE_0_2 = {
    "thermal": ("reversible",),
    "mechanics": ("side_moment_kNm", "side_eccentricity_mm"),
    "time": ("until_cold",),
}
_SINCE_0_1 = {
    "concrete": ("pp_fibre_diameter_um", "susceptibility"),
    "faces": ("open",),
    "spalling": (
        "pressure_factor", "compression_power", "brittleness_power", "saturation_power",
        "flake_heat_MJ_m3", "fibre_venting_m3_kg", "drainage_time_min", "crater_depth_mm",
    ),
    "mechanics": (
        "transverse_load_MPa", "moment_kNm", "eccentricity_mm", "buckling_length_m",
        "moment_shape", "strength",
    ),
}  # fmt: skip
_NEW_KEYS = {"0.2.0": [_SINCE_0_2], "0.1.0": [_SINCE_0_2, _SINCE_0_1]}
"""Those with a default that each release did not yet have. It wrote all of its own."""


def _hashed(*parts: Any) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:KEPT_RUN_LENGTH]


def _plugin(case: Case) -> str:
    return read_text(Path(case.physics)) if case.is_plugin else ""


def _as_written_by(release: str, case: Case) -> dict[str, Any]:
    data = case_data(case)
    data["mechanics"].setdefault("strength", "mean")
    data["mechanics"].setdefault("buckling_length_m", 0.0)
    data["output"].setdefault("critical_temperature_C", 500.0)
    for new in _NEW_KEYS[release]:
        for name, keys in new.items():
            tables = [(getattr(case, name), data.get(name, {}))]
            if name == "faces":
                tables = [(face, data["faces"][key]) for key, face in case.faces.items()]
            for table, values in tables:
                for key in keys if table else ():
                    if values[key] == type(table).model_fields[key].default:
                        del values[key]
    return data


@dataclass(frozen=True)
class Digest:
    """Of a case and whatever else makes a study, as this or an earlier release takes it.

    Ours leaves out the release and all defaults, so that later ones will know it too.
    """

    release: str = ""

    def __call__(self, case: Case, *others: Any) -> str:
        if self.release:
            return _hashed(self.release, _as_written_by(self.release, case), _plugin(case), others)
        data = case.model_dump(exclude_defaults=True, mode="json")
        return _hashed(data, _plugin(case), others)


OURS = Digest()
EARLIER = tuple(map(Digest, _NEW_KEYS))


def run_digest(case: Case, *others: Any) -> str:
    """A run serves only the release that made it."""
    return OURS(case, VERSION, case.derived_keys, *others)
