"""A grid of runs over any keys of a case."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from spall_fenics.case.load import Source, load_case
from spall_fenics.case.overrides import Overrides, parse_overrides, parse_value, plain
from spall_fenics.case.schema import Case
from spall_fenics.case.specimen_checks import refuse_a_solid
from spall_fenics.errors import InputError
from spall_fenics.judgement import needs_its_allowance
from spall_fenics.results.answer import Answer
from spall_fenics.results.files import write_csv
from spall_fenics.studies.identity import Digest
from spall_fenics.studies.pool import MOST_RUNS, Pool, not_run

_NOT_FIGURES = ("format", "title", "depth_range_mm", "failure", "date")


def split_values(text: str) -> list[str]:
    """Split at the commas that stand outside brackets and quotes."""
    parts, depth, quote = [""], 0, ""
    for letter in text:
        if letter in "\"'" and quote in ("", letter) and (quote or depth or not parts[-1].strip()):
            quote = "" if quote else letter
        if letter in "[{" and not quote:
            depth += 1
        elif letter in "]}" and not quote:
            depth -= 1
        if letter == "," and not (depth or quote):
            parts.append("")
        else:
            parts[-1] += letter
    return parts


def _expanded(key: str, text: str) -> list[Any]:
    """One value, or those of START:STOP:STEP with both ends."""
    ends = [parse_value(part) for part in text.split(":")]
    if len(ends) < 2 or not all(type(end) in (int, float) for end in ends):
        return [parse_value(text)]
    steps = (ends[1] - ends[0]) / ends[2] if len(ends) == 3 and ends[2] else -1.0
    if not 0.0 <= steps < MOST_RUNS:
        fix = f"write START:STOP:STEP, such as 0:3:0.5, for at most {MOST_RUNS:,} values"
        raise InputError(f"--vary {key}={text}: {fix}.")
    values = [ends[0] + n * ends[2] for n in range(int(steps + 1e-9) + 1)]
    return [value if isinstance(value, int) else float(f"{value:.12g}") for value in values]


def _limited(grid: dict[str, list[Any]]) -> dict[str, list[Any]]:
    if not 0 < (runs := prod(map(len, grid.values()))) * len(grid) <= MOST_RUNS * len(grid):
        problem = (
            f"{runs:,} runs are above the limit of {MOST_RUNS:,}" if runs > 1 else "has no values"
        )
        raise InputError(f"--vary: {problem}.")
    return grid


def parse_grid(varied: Sequence[str]) -> dict[str, list[Any]]:
    grid: dict[str, list[Any]] = {}
    for item in varied:
        key, _, text = (part.strip() for part in item.partition("="))
        if not key or not text or key in grid:
            raise InputError(f"--vary {item}: give each key once, as KEY=V1,V2,…")
        grid[key] = [
            v for part in split_values(text.removesuffix(",")) for v in _expanded(key, part)
        ]
    return _limited(grid)


def figures_of(summary: dict[str, Any]) -> dict[str, Any]:
    """Those that fit in a cell."""
    row = {
        key: value
        for key, value in summary.items()
        if key not in _NOT_FIGURES and not isinstance(value, dict | list)
    }
    if summary.get("depth_range_mm"):
        row["depth_low_mm"], row["depth_high_mm"] = summary["depth_range_mm"]
    row |= {f"{k}_min": entry["minutes"] for k, entry in summary.get("rating", {}).items()}
    return row | {"warnings": " ".join(summary["warnings"])}


def header_of(rows: list[dict[str, Any]]) -> list[str]:
    widest = sorted(rows, key=len, reverse=True)
    return [*dict.fromkeys(k for row in widest for k in row if k != "warnings"), "warnings"]


@dataclass(frozen=True)
class Sweep:
    grid: dict[str, list[Any]]
    points: list[tuple[Any, ...]]
    cases: list[Case | str]
    """The case at each point, or why there is none."""
    answers: list[Answer] = field(default_factory=list)
    """Of each point, once it has run."""

    @classmethod
    def plan(
        cls, source: Source, overrides: Overrides, varied: Mapping[str, Iterable[Any]]
    ) -> "Sweep":
        grid, fixed = (
            _limited({key: [*plain(values)] for key, values in varied.items()}),
            parse_overrides(overrides),
        )
        points = list(product(*grid.values()))
        cases: list[Case | str] = []
        for point in points:
            try:
                cases.append(load_case(source, fixed | dict(zip(grid, point, strict=True))))
            except InputError as error:
                cases.append(str(error).replace("by --set", "by --set or --vary"))
        if all(isinstance(case, str) for case in cases):
            raise InputError(str(cases[0]))
        for case in (case for case in cases if isinstance(case, Case)):
            refuse_a_solid(case, "a sweep")
        return cls(grid, points, cases)

    @property
    def valid(self) -> list[Case]:
        return [case for case in self.cases if isinstance(case, Case)]

    @property
    def name(self) -> str:
        return f"{self.valid[0]._name}-sweep"

    def identity(self, digest: Digest) -> str:
        return digest(self.valid[0], self.grid, [digest(case) for case in self.valid])

    def run(self, pool: Pool) -> list[dict[str, Any]]:
        """A row for each point: the varied keys, then the figures of its summary."""
        outcomes, rows = (
            iter(pool.run(self.valid, allowance=any(map(needs_its_allowance, self.valid)))),
            [],
        )
        for point, case in zip(self.points, self.cases, strict=True):
            outcome = not_run("invalid", case) if isinstance(case, str) else next(outcomes)
            row = {
                key: json.dumps(value) if isinstance(value, list | dict | bool) else value
                for key, value in zip(self.grid, point, strict=True)
            }
            self.answers.append(outcome.answer)
            rows.append(row | figures_of(outcome.summary))
        return rows

    def write(self, out: Path, rows: list[dict[str, Any]], report: bool) -> None:
        header = header_of(rows)
        write_csv(out / "sweep.csv", header, ([row.get(key) for key in header] for row in rows))
        if report:
            from spall_fenics.report.sweep_page import sweep_page

            sweep_page(out, self.valid[0], list(self.grid), rows, self.answers)
