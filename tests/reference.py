"""The table of keys in docs/case.md. `python -m tests.reference` rewrites it from the schema."""

from pathlib import Path

from spall_fenics.case.explain import walk_keys
from spall_fenics.keys import choices, ranges

PAGE = Path(__file__).parents[1] / "docs" / "case.md"
MARK = "<!-- Written by `python -m tests.reference`. -->\n"


def _default(field):
    if field.is_required():
        return "required"
    if isinstance(field.default, bool):
        return str(field.default).lower()
    shown = f"{field.default:g}" if isinstance(field.default, float) else field.default
    return field.json_schema_extra["absent"] or shown or ""


def keys():
    tables = {}
    for key, field in walk_keys():
        if field.description:
            table, _, name = key.rpartition(".")
            allowed = ranges([field.annotation, *field.metadata])[:1] or choices(field.annotation)
            cells = (f"`{name}`", field.description, _default(field), ", ".join(map(str, allowed)))
            tables.setdefault(table, []).append(f"| {' | '.join(map(str, cells))} |\n")
    return "".join(
        f"\n### {f'`[{table}]`' if table else 'At the top'}\n\n"
        "| Key | Meaning | Default | Range |\n|---|---|---|---|\n" + "".join(rows)
        for table, rows in tables.items()
    )


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(MARK)[0] + MARK + keys())
