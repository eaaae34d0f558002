"""What the paper's text states of its examples, beside what our runs give."""

from spall_fenics.results.paper_runs import PaperRun, completed

_NOT_COMPUTED = "not computed"


def _span(values: list[float | None], digits: int, unit: str = "") -> str:
    if not (known := [value for value in values if value is not None]):
        return _NOT_COMPUTED
    ends = dict.fromkeys(f"{end:.{digits}f}" for end in (min(known), max(known)))
    return f"{' to '.join(ends)} {unit}".strip()


def _at_the_gauges(run: PaperRun) -> float:
    columns = (values for name, values in run.history.items() if name.startswith("P_"))
    return max(value for values in columns for value in values if value is not None)


def paper_table(runs: list[PaperRun]) -> list[list[str]]:
    kalifa, mindeguia, iso834 = (completed(runs, n) for n in ("kalifa", "mindeguia", "iso834"))
    return [
        ["Figure", "Quantity", "The paper's model", "Ours", "Measured, as the paper quotes"],
        [
            "23",
            "kalifa: highest F",
            "at most 1",
            _span([run.peak_failure for run in kalifa], 2),
            "no spalling",
        ],
        [
            "31",
            "mindeguia: highest pressure at a gauge",
            "about 2.5 MPa",
            _span([_at_the_gauges(run) for run in mindeguia], 2, "MPa"),
            "",
        ],
        [
            "34",
            "mindeguia: highest F",
            "at most 1",
            _span([run.peak_failure for run in mindeguia], 2),
            "no spalling",
        ],
        [
            "37",
            "iso834: depth spalled",
            "85 to 99 mm",
            _span([run.spalling_depth_mm for run in iso834], 1, "mm"),
            "23 and 34 mm at the deepest",
        ],
        [
            "38",
            "iso834: highest pressure",
            "about 2.5 MPa",
            _span([run.peak_pressure_MPa for run in iso834], 2, "MPa"),
            "0.63 MPa",
        ],
    ]


def paper_finding(runs: list[PaperRun]) -> str:
    done = sum(run.is_complete for run in runs)
    return f"{done} of the {len(runs)} runs of the paper's examples reached their end."


def paper_warnings(runs: list[PaperRun]) -> list[str]:
    return [
        f"A run of {run.example} is left out: {run.status}. {' '.join(run.warnings)}".strip()
        for run in runs
        if not run.is_complete
    ]
