"""Each kind of member, from its form to its calculation, in a second browser."""

import pytest

from tests.browser import firefox, server
from tests.helpers import cli, summary

CHANGES = {
    "slab": ("Spans (m)", "5,2", "member.spans_m=5.2"),
    "beam": ("Depth (mm)", "600", "geometry.height_mm=600"),
    "column": ("Height (m)", "3", "member.height_m=3"),
    "wall": ("Thickness (mm)", "220", "geometry.thickness_mm=220"),
    "lining": ("Radius (m)", "3", "member.radius_m=3"),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CHANGES)
def test_a_mistake_is_marked_and_then_it_has_the_commands_answer(kind):
    label, text, change = CHANGES[kind]
    with server(".") as (link, _), firefox() as browser:

        def find(path):
            return browser.find_element("xpath", path)

        browser.get(link)
        find(f"//button[.='Add a {kind}']").click()
        find("//body[@data-ready]//*[@data-member]")
        field = find(f"//label[.='{label}']/following-sibling::input")
        field.send_keys("x")
        assert find("//input[@aria-invalid='true']") == field
        field.clear()
        field.send_keys(text)
        find("//button[.='Run']").click()
        calculation = find("//a[.='Calculation, to print']").get_attribute("href")
        verdict = find("//*[@id='answer']/p").text
        browser.get(calculation)
        assert "Checked by" in find("//body").text
    cli("case", f"new-{kind}", "--set", change, "--out", "out", "--no-report")
    assert verdict[:60] == summary("out")["statement"][:60]
