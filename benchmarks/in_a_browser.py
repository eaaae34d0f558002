"""How soon the page answers. With a path, it saves pictures of the form and the answer there."""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from playwright.sync_api import expect

from benchmarks.timing import measure
from tests.browser import button, chromium, go, opened, server, watched_page

_CHANGED = "old => document.querySelector('img').src !== old"


def main() -> None:
    command = measure("case", "new-slab", report=True, allowance=True, repeats=2).seconds
    with (
        TemporaryDirectory() as folder,
        server(folder) as (link, _),
        chromium() as browser,
        watched_page(browser, link.partition("?")[0]) as page,
    ):
        opened(page, link)
        go(page, button(page, "A slab").click, "/form")
        waits = []
        for thickness in (170, 180, 190, 210, 200):
            old, start = (
                page.get_by_alt_text("The member").get_attribute("src"),
                time.perf_counter(),
            )
            page.get_by_label("Thickness (mm)").first.fill(str(thickness))
            page.wait_for_function(_CHANGED, arg=old)
            waits.append(time.perf_counter() - start)
        for path in sys.argv[1:]:
            page.screenshot(path=Path(path, "form.png"))
        start = time.perf_counter()
        button(page, "Run").click()
        page.wait_for_function("() => document.body?.innerText.includes('Passes REI')")
        answer = time.perf_counter() - start
        expect(page.get_by_alt_text("The fields at one time")).to_be_visible()
        for path in sys.argv[1:]:
            page.screenshot(path=Path(path, "browser.png"))
    print(f"The drawing follows a change in {np.median(waits):.2f} s")
    print(f"A slab's answer, page over command: {answer / command:.2f}×; {answer:.1f} s")


if __name__ == "__main__":
    main()
