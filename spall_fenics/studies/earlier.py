"""What earlier releases put into a study's digest, so that repeating its command finds it again."""

from contextlib import suppress
from math import exp, log
from statistics import NormalDist
from typing import Any

from spall_fenics.case.load import build_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.studies.rilem import Skipped, Test
from spall_fenics.verdict.odds import widening

_EVEN, _WIDTH, _BIAS, _OF_DEPTH, _OF_SPEED = 0.923, 0.126, -0.073, 0.677, 0.3
"""Release 0.2's scatter of `flaking`."""
_MODELS = {"0.1.0": "poro-mechanical", "0.2.0": "flaking"}


def scattered_keys(case: Case | str, of_failure: float, of_speed: float) -> dict[str, float]:
    """The keys that release 0.2's `risk` drew for a specimen."""
    if isinstance(case, str) or not (case.has_odds and case.concrete and case.spalling):
        return {}
    wider, table = widening(case), case.spalling
    prone = exp(wider * _WIDTH * log(of_failure / (1.0 - of_failure))) / _EVEN
    faster = exp(NormalDist(_BIAS, _OF_SPEED * wider**0.5 * _OF_DEPTH).inv_cdf(of_speed))
    return {
        "concrete.susceptibility": min(max(case.concrete.susceptibility * prone, 0.05), 20.0),
        "spalling.flake_heat_MJ_m3": min(max(table.flake_heat_MJ_m3 / faster, 10.0), 1e5),
        "spalling.crater_depth_mm": min(max(table.crater_depth_mm * faster, 1.0), 1e6),
    }


def cases_as_built_by(release: str, tests: list[Test], changes: dict[str, Any]) -> list[Case]:
    """Of `validate`, which then took every row as it stood, and knew no widths."""
    cases = []
    for test in tests:
        with suppress(Skipped, InputError):
            data = test.case_data(changes.get("spalling.model", _MODELS[release]), checked=False)
            data["geometry"].pop("specimen_width_mm", None)
            if release == "0.1.0":
                data["mechanics"].pop("transverse_load_MPa", None)
                for name in ("pp_fibre_diameter_um", "tensile_strength_MPa"):
                    data["concrete"].pop(name, None)
            cases.append(build_case(data, changes, "test"))
    return cases
