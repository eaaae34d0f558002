"""A schedule's summary: the failures first, and then the thinnest margins."""

from collections import Counter
from pathlib import Path
from typing import Any

from spall_fenics.report.headline import SURE
from spall_fenics.results.files import write_text
from spall_fenics.results.result import FINISHED

type Row = dict[str, Any]
_RESULTS = ("FAILS", "NOT RUN", "undecided", "passes")


def _result(row: Row) -> str:
    if row["passed"] is False or (row["passed"] is None and row["status"] in FINISHED[1:]):
        return "FAILS"
    if row["status"] not in FINISHED:
        return "NOT RUN"
    return "passes" if row["passed"] else "undecided"


def _is_doubtful(row: Row) -> bool:
    return row["pass_probability"] is not None and row["pass_probability"] < SURE


def worst_first(rows: list[Row]) -> list[Row]:
    def rank(row: Row) -> tuple[Any, ...]:
        used = row["utilisation"] or (99.0 if _result(row) == "FAILS" else 0.0)
        return _RESULTS.index(_result(row)), not _is_doubtful(row), -used

    return [
        {
            "name": str(row["name"]),
            "result": _result(row),
            "is_bad": _result(row).isupper(),
            "used": "–" if row["utilisation"] is None else f"{row['utilisation']:.2f}",
            "allowance": "–" if (mm := row["spalling_allowance_mm"]) is None else f"{mm:g} mm",
            "verdict": row["verdict"],
            "folder": row["folder"],
        }
        for row in sorted(rows, key=rank)
    ]


def schedule_finding(rows: list[Row]) -> str:
    counts = Counter(map(_result, rows))
    words = ("failing", "not run", "undecided", "passing within their allowance")
    parts = [f"{counts[k]} {word}" for k, word in zip(_RESULTS, words, strict=True) if counts[k]]
    doubtful = sum(_is_doubtful(row) for row in rows if row["passed"])
    doubt = f" For {doubtful} of those, the chance of staying within it is under 90 %."
    return f"{len(rows)} member{'s' * (len(rows) > 1)}: {', '.join(parts)}." + doubt * bool(
        doubtful
    )


def schedule_page(out: Path, title: str, rows: list[Row], notes: list[str]) -> None:
    from spall_fenics.report.plotting import page

    members = worst_first(rows)
    for member in members:
        link = f"{member['folder']}/report.html"
        member["link"] = link if (out / link).is_file() else ""
    is_sure = all(row["passed"] and not _is_doubtful(row) for row in rows)
    content = {"title": title, "verdict": schedule_finding(rows), "warnings": notes}
    tone = "bad" if members[0]["is_bad"] else "good" if is_sure else "doubt"
    text = page("schedule.html", kind="Schedule of members", tone=tone, members=members, **content)
    write_text(out / "report.html", text)
