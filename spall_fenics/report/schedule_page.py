"""A schedule's summary: the failures first, and then the thinnest margins."""

from collections import Counter
from math import inf
from pathlib import Path
from typing import Any

from spall_fenics.report.headline import TONES
from spall_fenics.report.stored_verdict import verdict_in
from spall_fenics.results.files import write_text
from spall_fenics.verdict.decision import Verdict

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


def schedule_page(out: Path, title: str, rows: list[Row], notes: list[str]) -> None:
    from spall_fenics.report.plotting import page

    members = worst_first(rows)
    for member in members:
        link = f"{member['folder']}/report.html"
        member["link"] = link if (out / link).is_file() else ""
    content = {"title": title, "verdict": schedule_finding(rows), "warnings": notes}
    tone = TONES[members[0]["verdict"]]
    text = page("schedule.html", kind="Schedule of members", tone=tone, members=members, **content)
    write_text(out / "report.html", text)
