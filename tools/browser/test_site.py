"""The static site, read from disk."""

import csv
import shutil
import subprocess

from conftest import ROOT, SCREENSHOTS
from playwright.sync_api import expect

# The pixels between each ln and a letter that follows it.
GAPS_AFTER_LN = """all => all.flatMap(math => {
  const signs = [...math.querySelectorAll("mi, mo, mn")], box = e => e.getBoundingClientRect();
  return signs.flatMap((e, i) => e.textContent === "ln" && signs[i + 1].tagName === "mi"
    ? [box(signs[i + 1]).left - box(e).right] : []);
})"""


def check_the_hover_against_the_samples(page):
    command = ["go", "run", "./lobnb/cmd/lobnb", "samples", "synthetic", "--quiet"]
    rows = csv.DictReader(subprocess.check_output(command, cwd=ROOT, text=True).splitlines())
    mids = {row["time"]: float(row["mid"]) for row in rows}
    for across in range(100, 600, 25):
        for down in 80, 150, 220:
            page.locator("canvas").hover(position={"x": across, "y": down})
            time, *lines = page.get_by_role("tooltip").inner_text().splitlines()
            # On the mark of a trade, the mid is that of the sample before, and says so.
            mid, _, earlier = dict(line.split(": ") for line in lines)["mid"].partition(" (at ")
            assert float(mid) == mids[earlier.rstrip(")") or time]


def test_a_part_of_the_site_has_no_dead_links(page, tmp_path):
    for name in "00-start.ipynb", "02-gbm.ipynb":
        shutil.copy(ROOT / "notebooks" / name, tmp_path)
    python = ("sh", ROOT / "tools/python.sh", "-m")
    subprocess.run([*python, "nbrun.site", "--out", tmp_path, tmp_path], check=True)
    page.goto((tmp_path / "index.html").as_uri())
    links = page.locator("main a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    assert [link for link in links if not link.startswith("http")] == ["02-gbm.html"]
    assert "Shift+Enter" not in page.locator("main").inner_text()
    page.goto((tmp_path / "02-gbm.html").as_uri() + "#solution-1")
    expect(page.get_by_role("heading", name="Solution 1")).to_be_in_viewport()


def test_the_site_needs_no_network_and_no_server(page, tmp_path):
    executed, site = tmp_path / "executed", tmp_path / "site"
    shutil.copytree(ROOT / "notebooks", executed, ignore=shutil.ignore_patterns("kernels", ".*"))
    python = ("sh", ROOT / "tools/python.sh", "-m")
    subprocess.run(
        [*python, "nbrun", "--only=00", "--out", executed, ROOT / "notebooks"], check=True
    )
    subprocess.run([*python, "nbrun.site", "--out", site, executed], check=True)

    gaps = []
    for path in site.iterdir():
        page.goto(path.as_uri())
        links = page.locator("a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
        files = {link.split("#")[0] for link in links if not link.startswith("http")}
        assert [name for name in files if not (site / name).exists()] == [], path.name
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        prose = page.locator("main > p, main li, math").all_text_contents()
        assert [text for text in prose if "$$" in text or "\\frac" in text] == [], path.name
        gaps += page.locator("math").evaluate_all(GAPS_AFTER_LN)
    assert min(gaps) > 1

    page.goto((site / "index.html").as_uri())
    check_the_hover_against_the_samples(page)
    page.get_by_role("link", name="The volatility smile").click()
    expect(page.locator("math mfrac").first).to_be_visible()
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        page.screenshot(path=SCREENSHOTS / f"site-{theme}.png")
