"""How soon the page answers. With a path, it saves a picture of a slab's screen there."""

import sys
import time
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.timing import measure
from tests.browser import chromium, opened, server, watched_page
from tests.web import steps


def main() -> None:
    command = measure("case", "new-slab", report=True, allowance=True, repeats=2).seconds
    with (
        TemporaryDirectory() as folder,
        server(folder) as (link, _),
        chromium() as browser,
        watched_page(browser, link.partition("?")[0]) as page,
    ):
        opened(page, link)
        steps.add(page, "slab")
        waits, shows = [], "size => document.querySelector('aside svg').textContent.includes(size)"
        for thickness in ("210", "220", "230", "240", "200"):
            start = time.perf_counter()
            steps.fill(page, Thickness=thickness)
            page.wait_for_function(shows, arg=thickness)
            waits.append(time.perf_counter() - start)
        start = time.perf_counter()
        page.locator("#run").click()
        page.wait_for_function("() => document.getElementById('calculation')")
        answer = time.perf_counter() - start
        for path in sys.argv[1:]:
            steps.fill(page, Moisture="4.5")
            page.locator("#run").click()
            page.locator("#find-cover").click()
            page.locator("#apply-cover").wait_for()
            page.screenshot(path=path)
    print(f"The drawing follows a change in {np.median(waits):.2f} s")
    print(f"A slab's answer, page over command: {answer / command:.2f}×; {answer:.1f} s")


if __name__ == "__main__":
    main()
