"""A page as a checker gets it, and a checker who has nothing else."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from pytest import approx

from tests.browser import watched_page

PHONE, A4 = 360, 673  # px; the second lies between the margins
_READ_THE_WORKING = """[...document.querySelectorAll('.working tr')].map(row =>
    [...row.querySelectorAll('.value'), ...row.querySelectorAll('.step')].map(line =>
        [...line.childNodes].map(part =>
            ({SUB: '_', SUP: '^'}[part.nodeName] || '') + part.textContent).join(''))).flat()"""
_AS_PYTHON = str.maketrans({"×": "*", "−": "-", "^": "**", "√": "sqrt", "[": "(", "]": ")"})


@dataclass
class Paper:
    text: str
    pages: int
    lines: list[str]
    """Of the working. The values that stand beside a step come before it."""


def printed(browser, path):
    path = Path(path).resolve()
    with watched_page(browser, path.parent.as_uri()) as page:
        page.goto(path.as_uri())
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        for width, media in ((PHONE, "screen"), (A4, "print")):
            page.set_viewport_size({"width": width, "height": 800})
            page.emulate_media(media=media)
            assert page.evaluate("document.documentElement.scrollWidth") <= width, media
        pdf = page.pdf(prefer_css_page_size=True)
        assert b"/MediaBox [0 0 594.9" in pdf
        pages = len(re.findall(rb"/Type /Page\b", pdf))
        return Paper(page.inner_text("body"), pages, page.evaluate(_READ_THE_WORKING))


def _value(arithmetic):
    names = {"__builtins__": {}, "min": min, "max": max, "sqrt": math.sqrt}
    return eval(arithmetic.translate(_AS_PYTHON), names)


def recompute(lines):
    """Each line from its numbers, and again from its symbols. Returns how many had a formula."""
    values, worked = {}, 0
    for line in lines:
        symbol, *between, result = line.split(" = ")
        value = _value(result.split()[0])
        if between:
            symbols = "|".join(map(re.escape, sorted(values, key=len, reverse=True)))
            pattern = rf"(?<!\w)(?:{symbols})(?![\w′])"
            filled = re.sub(pattern, lambda found: f"({values[found[0]]})", between[0])
            # Four digits of each input, through a few products and differences.
            assert _value(filled) == approx(value, rel=5e-3), line
            assert _value(between[-1] if between[1:] else filled) == approx(value, rel=1.1e-3), line
            worked += 1
        values[symbol] = value
    return worked
