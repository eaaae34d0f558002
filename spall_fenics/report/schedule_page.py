"""A schedule's summary: the failures first, and then the thinnest margins."""

from collections import Counter
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spall_fenics.errors import InputError
from spall_fenics.report.headline import TONES
from spall_fenics.report.stored_verdict import verdict_in
from spall_fenics.report.templates import page
from spall_fenics.results.files import write_text
from spall_fenics.verdict.decision import Verdict

if TYPE_CHECKING:
    from spall_fenics.results.result import Record

type Row = dict[str, Any]
_WORST_FIRST = {
    Verdict.FAIL: "failing",
    Verdict.UNDECIDED: "undecided",
    Verdict.AT_RISK: "at risk",
    Verdict.PASS: "passing",
}


def worst_first(rows: list[Row]) -> list[Row]:
    def rank(row: Row) -> tuple[int, float]:
        return list(_WORST_FIRST).index(verdict_in(row)), -(row["utilisation"] or inf)

    return [
        {
            "name": str(row["name"]),
            "verdict": verdict_in(row),
            "used": "–" if row["utilisation"] is None else f"{row['utilisation']:.2f}",
            "allowance": "–" if (mm := row["spalling_allowance_mm"]) is None else f"{mm:g} mm",
            "statement": row.get("statement") or row["verdict"],
            "folder": row["folder"],
        }
        for row in sorted(rows, key=rank)
    ]


def schedule_finding(rows: list[Row]) -> str:
    counts = Counter(map(verdict_in, rows))
    parts = [
        f"{counts[verdict]} {word}" for verdict, word in _WORST_FIRST.items() if counts[verdict]
    ]
    return f"{len(rows)} {'member' if len(rows) == 1 else 'members'}: {', '.join(parts)}."


def _result_in(folder: Path) -> "Record | None":
    """None if its results are gone."""
    from spall_fenics.results import checkpoint

    try:
        return checkpoint.load(folder).result
    except InputError:
        return None


def _summary(title: str, rows: list[Row], notes: list[str]) -> dict[str, Any]:
    members = worst_first(rows)
    return {
        "kind": "Schedule of members",
        "title": title,
        "verdict": schedule_finding(rows),
        "tone": TONES[members[0]["verdict"]],
        "warnings": notes,
        "members": members,
    }


def with_every_calculation(
    title: str, rows: list[Row], notes: list[str], result_of: Callable[[str], "Record | None"]
) -> str:
    """The summary, and then the calculation of each row whose folder has a run with criteria."""
    from spall_fenics.report.calculation import calculation

    content = _summary(title, rows, notes)
    for member in content["members"]:
        result = result_of(member["folder"]) if member["folder"] else None
        member["sheets"] = calculation(result) if result and result.answer.criteria else None
    return page("schedule.html", is_whole=True, **content)


def schedule_page(out: Path, title: str, rows: list[Row], notes: list[str]) -> None:
    """Writes report.html, and calculations.html, which goes on with every calculation."""
    whole = with_every_calculation(title, rows, notes, lambda name: _result_in(out / name))
    write_text(out / "calculations.html", whole)
    content = _summary(title, rows, notes)
    for member in content["members"]:
        link = f"{member['folder']}/report.html"
        member["link"] = link if (out / link).is_file() else ""
    write_text(out / "report.html", page("schedule.html", **content))
