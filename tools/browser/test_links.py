"""Links to a section, which are written as GitHub names headings, land on it in JupyterLab."""

import shutil

from conftest import ROOT
from playwright.sync_api import expect

FILLER = "\n\nMore text." * 80 + "\n\n"


def test_a_link_to_a_section_lands_on_it(lab, page):
    docs = lab.folder.parent / "docs"
    shutil.copy(next((ROOT / "docs").rglob("*.png")), docs / "picture.png")
    (docs / "first.md").write_text(
        f"# First{FILLER}## Checks\n\n[onwards](second.md#kous-λ-in-real-units){FILLER}"
        f"## The End\n\n[back](#checks){FILLER}"
    )
    # Pictures arrive after the page has scrolled, and must not push the heading away.
    pictures = "".join(f"![a figure](picture.png?{n})\n\n" for n in range(8))
    (docs / "second.md").write_text(
        f"# Second\n\n{pictures}## Kou's λ, in `real` units\n\n"
        f"[the end](first.md#the-end)\n\n{pictures}{FILLER}"
    )
    lab.create("links.ipynb", markdown="[the manual](../docs/first.md#checks)")
    # From a notebook, to a page not yet open, to one that is open, and within a page.
    for link, heading in (
        ("the manual", "Checks"),
        ("onwards", "in real units"),
        ("the end", "The End"),
        ("back", "Checks"),
    ):
        page.get_by_role("link", name=link, exact=True).click()
        target = page.locator(".jp-MarkdownViewer").get_by_role("heading", name=heading)
        expect(target).to_be_visible()
        page.wait_for_function("[...document.images].every(image => image.complete)")
        expect(target).to_be_in_viewport()
    lab.photograph("docs", target)
