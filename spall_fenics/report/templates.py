"""A page from its template. Every text that is put into one is escaped."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from spall_fenics.report.typeset import typeset, with_editions, without_keys


def _in_css(text: Any) -> str:
    """For a string in a style sheet, where HTML's escapes do not hold."""
    return "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in str(text)[:110])


@cache
def _environment() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters |= {
        "in_css": _in_css,
        "typeset": typeset,
        "with_editions": with_editions,
        "without_keys": without_keys,
    }
    return environment


def page(template: str = "page.html", /, **content: Any) -> str:
    return _environment().get_template(template).render(content)
