"""Fire spalling of concrete with a receding face, on FEniCSx.

result = run(load_case("iso834", {"time.duration_min": 30}))
result.summary["spalling_depth_mm"]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spall_fenics.errors import InputError, RunError
from spall_fenics.version import VERSION as __version__

if TYPE_CHECKING:
    from spall_fenics.case.load import load_case
    from spall_fenics.case.schema import Case
    from spall_fenics.report.result import Result, load_result
    from spall_fenics.results.result import Profile
    from spall_fenics.runner import run
    from spall_fenics.studies.functions import calibrate, design, risk, schedule, sweep

__all__ = [
    "Case",
    "InputError",
    "Profile",
    "Result",
    "RunError",
    "__version__",
    "calibrate",
    "design",
    "load_case",
    "load_result",
    "risk",
    "run",
    "schedule",
    "sweep",
]

# Imported on first use, so that --help need not wait for DOLFINx.
_HOMES = {
    "Case": "case.schema",
    "load_case": "case.load",
    "Profile": "results.result",
    "Result": "report.result",
    "load_result": "report.result",
    **dict.fromkeys(("calibrate", "design", "risk", "schedule", "sweep"), "studies.functions"),
    "run": "runner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
