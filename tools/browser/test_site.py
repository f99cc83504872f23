"""The static site, read from disk."""

import shutil
import subprocess

from conftest import ROOT, SCREENSHOTS
from playwright.sync_api import expect


def test_the_site_needs_no_network_and_no_server(page, tmp_path):
    executed, site = tmp_path / "executed", tmp_path / "site"
    shutil.copytree(ROOT / "notebooks", executed, ignore=shutil.ignore_patterns("kernels", ".*"))
    python = ("sh", ROOT / "tools/python.sh", "-m")
    subprocess.run(
        [*python, "nbrun", "--only=00", "--out", executed, ROOT / "notebooks"], check=True
    )
    subprocess.run([*python, "nbrun.site", "--out", site, executed], check=True)

    for path in site.iterdir():
        page.goto(path.as_uri())
        links = page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
        files = {link.split("#")[0] for link in links if not link.startswith("http")}
        assert [name for name in files if not (site / name).exists()] == [], path.name
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        prose = page.locator("main > p, main li, math").all_text_contents()
        assert [text for text in prose if "$$" in text or "\\frac" in text] == [], path.name

    page.goto((site / "index.html").as_uri())
    page.locator("canvas").hover(position={"x": 300, "y": 150})
    expect(page.get_by_role("tooltip")).to_contain_text("mid: ")
    page.get_by_role("link", name="The volatility smile").click()
    expect(page.locator("math mfrac").first).to_be_visible()
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        page.screenshot(path=SCREENSHOTS / f"site-{theme}.png")
