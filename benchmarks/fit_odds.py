"""Fit and score the odds, with each study left out. `benchmarks.fit_flaking` ends with this."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np
from scipy.optimize import lsq_linear, minimize

from spall_fenics import Case
from spall_fenics.report.study_tables import score_table
from spall_fenics.results.scores import Row, score
from spall_fenics.spalling.base import Scatter
from spall_fenics.studies.validate import odds_columns
from spall_fenics.verdict import own_tests
from spall_fenics.verdict.odds import OFFSET, ModelRun, Odds, odds_of, predictors

_BOUNDS = (0.0, [np.inf, 1.0, 1.0, np.inf])
"""More width, load or predicted depth cannot mean less depth, nor more than in proportion. Within
one study they go together, so a fit on few studies needs to be told."""


@dataclass(frozen=True)
class Result:
    """A furnace test, run with the constants of the other studies."""

    row: Row
    case: Case
    study: str

    @property
    def depth(self) -> float:
        return (self.row["measured_spalled"] and self.row["measured_mean_depth_mm"]) or 0.0

    @property
    def terms(self) -> tuple[float, ...]:
        return predictors(self.case, self.row["predicted_depth_mm"])

    def odds(self, scatter: Scatter) -> Odds:
        run = ModelRun(self.row["peak_failure"], self.row["predicted_depth_mm"])
        return odds_of(self.case, run, scatter)


def _centre(results: list[Result]) -> np.ndarray:
    logs = np.log([result.depth + OFFSET for result in results])
    return lsq_linear([result.terms for result in results], logs, _BOUNDS).x


def scatter_of(results: list[Result]) -> Scatter:
    """The likeliest logistic curve in ln F, and least squares of the depths that spalled. The
    deviation is that on a study which the centre has not seen, since a user's concrete is one."""
    known = [r.row for r in results if r.row["measured_spalled"] is not None]
    signs = np.array([2.0 * row["measured_spalled"] - 1.0 for row in known])
    logs = np.log([row["peak_failure"] for row in known])
    even, slope = minimize(
        lambda p: np.logaddexp(0.0, -signs * (logs - p[0]) * p[1]).sum(), [0, 10]
    ).x
    spalled = [result for result in results if result.depth]
    errors = [
        np.log(one.depth + OFFSET)
        - _centre([r for r in spalled if r.study != one.study]) @ one.terms
        for one in spalled
    ]
    numbers = np.round([np.exp(even), 1.0 / slope, np.sqrt(np.mean(np.square(errors)))], 3)
    return Scatter(*numbers.tolist(), tuple(_centre(spalled).round(2).tolist()))


def _mix(result: Result) -> tuple:
    concrete = result.case.concrete
    return result.study, concrete.water_binder_ratio, concrete.pp_fibres_kg_m3


def narrowing(results: list[Result], odds: list[Odds]) -> None:
    """For pairs of tests of one mix: the error on the second, before and after the first."""
    errors: dict[bool, list[list[float]]] = {True: [], False: []}
    spalled = [pair for pair in zip(results, odds, strict=True) if pair[0].depth]
    for (first, its_odds), (second, before) in permutations(spalled, 2):
        if _mix(first) == _mix(second) and own_tests.is_same_mix(first.case, second.case):
            specimen = own_tests.Specimen(first.case, its_odds.spread.mean, first.depth)
            after = own_tests.updated(before, second.case, [specimen])
            medians = np.array([found.depth_if_spalled(0.5) for found in (before, after)])
            gaps = np.log((medians + OFFSET) / (second.depth + OFFSET)).tolist()
            errors[own_tests.is_same_set_up(first.case, second.case)].append(gaps)
    for is_same, pairs in errors.items():
        rms = np.sqrt(np.mean(np.square(pairs), axis=0)).round(2)
        print(f"{'The same' if is_same else 'Another'} set-up, {len(pairs)} pairs, RMS:", *rms)


def report(results: list[Result]) -> None:
    studies = dict.fromkeys(result.study for result in results)
    unseen = {s: scatter_of([result for result in results if result.study != s]) for s in studies}
    print(
        f"From all: {scatter_of(results)}",
        *(f"Without {s}: {unseen[s]}" for s in studies),
        sep="\n",
    )
    odds = [result.odds(unseen[result.study]) for result in results]
    rows = [r.row | odds_columns(o.figures()) for r, o in zip(results, odds, strict=True)]
    for study in studies:
        own = score_table(
            score([row for row, r in zip(rows, results, strict=True) if r.study == study])
        )
        print(study, own[1][1], *(line[2] for line in own[1:]), sep=" | ")
    print(*(" | ".join(line) for line in score_table(score(rows))), sep="\n")
    narrowing(results, odds)
