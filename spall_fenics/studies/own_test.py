"""One property of a mix, fitted to the mean depth that its furnace specimens lost."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import exp, log
from pathlib import Path
from statistics import mean
from typing import Any

from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.results.files import write_json
from spall_fenics.results.folder import write_case
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.parameters import Parameter
from spall_fenics.studies.pool import Pool
from spall_fenics.studies.search import narrowed
from spall_fenics.verdict.odds import OFFSET

FORMAT = 1
PROPERTY = "concrete.susceptibility"
_STRIDES = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0)  # of the key's logarithm
_WITHIN = 0.004
_LIKE_THE_TEST = (
    "Trust this fit only for a thickness, load and restraint like the test's: at other loads and "
    "sizes it made the depth worse. For a design, give your tests in concrete.tests instead. That "
    "shifts and narrows the distribution of the depth, and is safe in other set-ups."
)


@dataclass
class OwnTest:
    case: Case
    measured: tuple[float, ...]
    parameter: Parameter
    _depths: dict[float, float] = field(default_factory=dict)

    @classmethod
    def plan(cls, case: Case, depths: Sequence[float], keys: Sequence[str]) -> "OwnTest":
        if not case.predicts_spalling:
            raise InputError(
                '--spalled-mm: needs a model that predicts spalling, such as "flaking".'
            )
        if not all(0.0 <= depth < (case.geometry.thickness_mm or 20_000) for depth in depths):
            raise InputError(
                "--spalled-mm: must be a mean depth, from 0 to less than the thickness."
            )
        if len(keys) > 1:
            raise InputError("--fit: one depth can fix only one key. Give one, or none.")
        return cls(case, tuple(depths), Parameter.of(case, keys[0] if keys else PROPERTY))

    @property
    def depth(self) -> float:
        """Of several specimens, the mean in the logarithm in which they scatter."""
        if len(set(self.measured)) == 1:
            return self.measured[0]
        return round(exp(mean(log(depth + OFFSET) for depth in self.measured)) - OFFSET, 2)

    @property
    def name(self) -> str:
        return f"{self.case._name}-calibration"

    def identity(self, digest: Digest) -> str:
        return digest(self.case, self.depth, self.parameter.key)

    def _too_deep(self, pool: Pool, values: Sequence[float]) -> list[bool]:
        new = [value for value in dict.fromkeys(values) if value not in self._depths]
        cases = [load_case(self.case, {self.parameter.key: value}) for value in new]
        for value, outcome in zip(new, pool.finished(cases), strict=True):
            if not (answer := outcome.answer).is_finished:
                raise InputError(f"With {self.parameter.key} = {value:g}: {answer.warnings[0]}")
            self._depths[value] = answer.lost_mm
        return [self._depths[value] > self.depth for value in values]

    def _search(self, pool: Pool) -> float | None:
        """Outwards from the start until the depth is passed, and then in."""
        p = self.parameter
        (at_start,), ways = self._too_deep(pool, [p.start]), [-1.0, 1.0]
        if p.key == PROPERTY:
            ways = [-1.0 if at_start else 1.0]
        for stride in _STRIDES:
            values = [float(f"{p.value(1.0 + way * stride):.5g}") for way in ways]
            for value, deep in zip(values, self._too_deep(pool, values), strict=True):
                if deep != at_start:
                    ends = (p.start, value) if at_start else (value, p.start)

                    def fits(tried: Sequence[float]) -> list[bool]:
                        return [not deep for deep in self._too_deep(pool, tried)]

                    pair = narrowed(fits, *ends, pool.width, _WITHIN)
                    return min(pair, key=lambda end: abs(self._depths[end] - self.depth))
        return None

    def run(self, pool: Pool) -> dict[str, Any]:
        """The content of calibration.json."""
        p, found, warnings = self.parameter, self._search(pool), []
        nearest = min(self._depths, key=lambda value: abs(self._depths[value] - self.depth))
        fitted = nearest if found is None else found
        if not self.depth and not self._depths[p.start]:
            fitted = p.start
        reached = abs(self._depths[fitted] - self.depth) <= max(1.0, 0.05 * self.depth)
        if not reached:
            warnings.append(f"No {p.key} gives {self.depth:g} mm. The nearest is kept.")
        if not self.depth:
            bound = "" if found is None else f" The model leaves it intact as far as {found:.3g}."
            warnings.append(f"An intact specimen gives only a bound on {p.key}.{bound}")
        if len(self.measured) > 1:
            listed = ", ".join(f"{depth:g}" for depth in self.measured)
            warnings.append(f"The fit is to {self.depth:g} mm, the typical depth of {listed} mm.")
        warnings.append(_LIKE_THE_TEST)
        errors = [{"rms": abs(self._depths[value] - self.depth)} for value in (p.start, fitted)]
        return {
            "format": FORMAT,
            "converged": reached,
            "runs": len(self._depths),
            "keys": {p.key: {"start": p.start, "fitted": fitted, "standard_error": None}},
            "bound": None if self.depth else found,
            "spalled_mm": self.depth,
            "specimens_mm": [*self.measured],
            "depths_mm": sorted(map(list, self._depths.items())),
            "before": {"spalling_depth_mm": errors[0]},
            "after": {"spalling_depth_mm": errors[1]},
            "warnings": warnings,
        }

    def write(self, out: Path, found: dict[str, Any], report: bool) -> None:
        key, concrete = self.parameter.key, self.case.concrete
        source = (
            f"{(concrete and concrete.source) or ''} {key} fitted to a loss of {self.depth:g} mm."
        )
        changes = {key: found["keys"][key]["fitted"], "concrete.source": source.strip()}
        write_case(out / "calibrated.toml", load_case(self.case, changes))
        write_json(out / "calibration.json", found)
        if report:
            from spall_fenics.report.study_pages import own_test_page

            own_test_page(out, self.case.title, found)
