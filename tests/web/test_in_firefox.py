from pathlib import Path

import pytest

from tests.browser import firefox, opened, server, watched_page
from tests.web import steps
from tests.web.test_members import mistakes_are_marked_and_kept, to_its_calculation


@pytest.mark.slow
def test_a_slab_and_its_mistakes():
    with (
        server(".") as (link, _),
        firefox() as browser,
        watched_page(browser, link.partition("?")[0]) as page,
    ):
        opened(page, link)
        to_its_calculation(page, Path("results"), "slab")
        steps.to_the_project(page)
        mistakes_are_marked_and_kept(page)
