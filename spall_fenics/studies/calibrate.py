"""Least squares of chosen keys against measured gauges."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from spall_fenics.case.history_columns import Measured
from spall_fenics.case.load import load_case
from spall_fenics.case.schema import Case
from spall_fenics.errors import InputError
from spall_fenics.physics.ops import Array
from spall_fenics.results.comparison import as_gauged, gauge_errors
from spall_fenics.results.files import write_json
from spall_fenics.results.folder import write_case
from spall_fenics.results.result import Record
from spall_fenics.results.summary import plain
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.parameters import Parameter
from spall_fenics.studies.pool import Outcome, Pool, not_run

FORMAT = 1
_NUDGE = 0.02  # of a key, for its derivative: well above the noise of adaptive steps
_TOLERANCE = 1e-4  # of the time steps while fitting
_MOST_TRIALS = 40


def _columns(gauges: list[str], result: Record) -> dict[str, Any]:
    columns = {c: as_gauged(result.history, c).tolist() for c in ("time_s", *gauges)}
    return {"history": {c: [v if v == v else None for v in own] for c, own in columns.items()}}


@dataclass
class Calibration:
    case: Case
    measured: Measured
    parameters: list[Parameter]
    runs: int = 0
    _known: dict[tuple[float, ...], Outcome] = field(default_factory=dict)
    _ends: list[Any] = field(default_factory=list)
    """The histories before and after."""

    @classmethod
    def plan(cls, case: Case, measured: Measured, keys: Sequence[str]) -> "Calibration":
        parameters = [Parameter.of(case, key) for key in dict.fromkeys(keys)]
        end = case.time.duration
        gauges = {
            n: (t[t <= end], v[t <= end]) for n, (t, v) in measured.gauges.items() if t[0] <= end
        }
        if sum(len(times) for times, _ in gauges.values()) <= len(parameters):
            raise InputError("--measured: has too few readings within time.duration_min to fit to.")
        return cls(case, Measured(gauges, measured.notes), parameters)

    @property
    def name(self) -> str:
        return f"{self.case._name}-calibration"

    def identity(self, digest: Digest) -> str:
        readings = {name: np.array(gauge).tolist() for name, gauge in self.measured.gauges.items()}
        return digest(self.case, [p.key for p in self.parameters], readings)

    def values(self, x: Sequence[float]) -> dict[str, float]:
        # Rounded, so that a resumed fit finds its runs again.
        return {p.key: float(f"{p.value(v):.6g}") for p, v in zip(self.parameters, x, strict=True)}

    def _histories(self, pool: Pool, points: list[Array]) -> list[dict[str, Array] | None]:
        """None where a point is not a valid case, or its run failed."""
        cases = {}
        for point in {tuple(point) for point in points} - self._known.keys():
            tolerance = {"time.tolerance": min(self.case.time.tolerance, _TOLERANCE)}
            try:
                cases[point] = load_case(self.case, self.values(point) | tolerance)
            except InputError as error:
                self._known[point] = not_run("invalid", str(error))
        order = sorted(cases)
        self._known |= zip(
            order,
            pool.finished(
                [cases[point] for point in order], keep=partial(_columns, [*self.measured.gauges])
            ),
            strict=True,
        )
        self.runs += len(order)
        return [
            {
                name: np.array(values, dtype=float)
                for name, values in outcome.kept["history"].items()
            }
            if (outcome := self._known[tuple(point)]).answer.is_finished
            else None
            for point in points
        ]

    def _residuals(self, history: dict[str, Array] | None) -> list[Array]:
        """By gauge. Each kind of gauge counts relative to the span of its readings."""
        gauges, found = self.measured.gauges, []
        for name, (times, readings) in gauges.items():
            unit = name.rpartition("_")[2]
            span = np.ptp(
                np.concatenate([v for n, (_, v) in gauges.items() if n.endswith(f"_{unit}")])
            )
            computed = np.full(len(times), np.nan)
            if history and (there := np.isfinite(history[name])).any():
                # A probe that has spalled away holds its last value: losing it must not pay.
                computed = np.interp(times, history["time_s"][there], history[name][there])
            found.append((computed - readings) / (span or np.abs(readings).max() or 1.0))
        return found

    def _flat(self, pool: Pool, points: list[Array]) -> list[Array]:
        return [np.concatenate(self._residuals(h)) for h in self._histories(pool, points)]

    def _jacobian(self, pool: Pool, x: Array) -> Array:
        columns, moves = [], _NUDGE * np.eye(len(x))
        centre, *sides = self._flat(pool, [x, *(x + moves), *(x - moves)])
        for p, at, up, down in zip(self.parameters, x, sides, sides[len(x) :], strict=False):
            ends = [
                (p.position(p.value(at + shift)), side) if np.isfinite(side).all() else (at, centre)
                for shift, side in ((_NUDGE, up), (-_NUDGE, down))
            ]
            columns.append((ends[0][1] - ends[1][1]) / (ends[0][0] - ends[1][0] or 1.0))
        return np.array(columns).T

    def _errors(self, jacobian: Array, residuals: list[Array]) -> Array:
        """Standard errors. Readings that err alike from one to the next count as fewer."""
        total = sum(r @ r for r in residuals)
        alike = np.clip(sum(r[1:] @ r[:-1] for r in residuals) / (total or 1.0), 0.0, 1.0)
        count = max(len(jacobian) * (1.0 - alike) / (1.0 + alike), len(residuals))
        _, strengths, directions = np.linalg.svd(jacobian, full_matrices=False)
        spread = np.linalg.norm(directions / np.maximum(strengths, 1e-12)[:, None], axis=0)
        errors = spread * np.sqrt(total / max(count - len(strengths), 1.0))
        return np.where(spread < 1e4, errors, np.inf)

    def run(self, pool: Pool) -> dict[str, Any]:
        """The content of calibration.json."""
        start = np.ones(len(self.parameters))
        if not np.isfinite(self._flat(pool, [start])[0]).all():
            answer = self._known[tuple(start)].answer
            why = " ".join(answer.warnings[:1])
            if answer.is_finished and not self.case.is_concrete.all():
                why = "A gauge of pressure cannot lie in an inert region. Move it, or leave it out."
            raise InputError(f"The case as it stands gives no value for some gauge. {why}".strip())
        bounds = np.array([[p.position(p.low), p.position(p.high)] for p in self.parameters]).T
        best = least_squares(
            lambda x: self._flat(pool, [x])[0],
            start,
            lambda x: self._jacobian(pool, x),
            bounds,
            xtol=5e-4,
            ftol=1e-4,
            max_nfev=_MOST_TRIALS,
        )
        histories = self._ends = self._histories(pool, [start, best.x])
        errors = self._errors(best.jac, self._residuals(histories[1]))
        keys, warnings = {}, list(self.measured.notes)
        for p, x, error in zip(self.parameters, best.x, errors, strict=True):
            known = float(error * p.slope(x)) if np.isfinite(error) else None
            keys[p.key] = {
                "start": p.start,
                "fitted": self.values(best.x)[p.key],
                "standard_error": known,
            }
            if not error < 1.0:
                warnings.append(f"These gauges hardly determine {p.key}. Do not rely on its value.")
            if min(x - p.position(p.low), p.position(p.high) - x) < 1e-3:
                warnings.append(f"{p.key} ended at a limit of its range.")
        if not best.success:
            warnings.append(f"The fit had not settled after {_MOST_TRIALS} trials.")
        before, after = (plain(gauge_errors(h or {}, self.measured.gauges)) for h in histories)
        found = {"format": FORMAT, "converged": bool(best.success), "runs": self.runs, "keys": keys}
        return found | {"before": before, "after": after, "warnings": warnings}

    def write(self, out: Path, found: dict[str, Any], report: bool) -> None:
        fitted = {key: entry["fitted"] for key, entry in found["keys"].items()}
        if self.case.concrete and any(key.startswith("concrete.") for key in fitted):
            source = f"{self.case.concrete.source or ''} Fitted to gauges: {', '.join(fitted)}."
            fitted["concrete.source"] = source.strip()
        write_case(out / "calibrated.toml", load_case(self.case, fitted))
        write_json(out / "calibration.json", found)
        if report:
            from spall_fenics.report.study_pages import calibration_page

            calibration_page(out, self.case.title, found, self.measured.gauges, self._ends)
