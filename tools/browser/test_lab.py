"""What a user does in JupyterLab."""

import re
from contextlib import suppress

from conftest import IMPORT
from playwright.sync_api import expect

TAG = "<script>alert(1)</script><img src=x onerror=alert(2)>$a$"
DRAWN = "image => image.decode().then(() => image.naturalWidth)"


def test_the_start_page_leads_to_a_notebook_that_runs(lab, page, server):
    assert server["hostname"] == "127.0.0.1"
    assert page.request.get(f"{server['url']}api/contents").status == 403
    lab.open()
    expect(page.get_by_role("heading", name="Start here")).to_be_visible()
    # Not yet trusted, the committed outputs still show.
    assert lab.cells.locator("img").evaluate(DRAWN) > 1000
    lab.photograph("start", page.get_by_role("heading", name="Start here"))

    page.get_by_role("link", name="The volatility smile").click()
    expect(page.get_by_role("heading", name=re.compile("The volatility smile"))).to_be_visible()
    lab.wait_for_kernel()
    lab.run_all()
    lab.finish(-1, lab.cells.count())
    figures = lab.cells.locator(".jp-OutputArea img")
    assert [figure.evaluate(DRAWN) > 1000 for figure in figures.all()] == [True] * 3
    expect(lab.cells.get_by_role("columnheader", name="moneyness")).to_be_visible()
    expect(lab.cells.locator("[data-mime-type$=stderr]")).to_have_count(0)
    lab.photograph("smile", figures.first)


def test_the_explorer_zooms_and_redraws(lab, page):
    lab.open(next(lab.folder.glob("*-explorer.ipynb")).name)
    lab.run_all()
    expect(page.get_by_role("button", name="Done")).to_be_visible()
    explorer = lab.cells.filter(has_text="impatience r")
    order = lab.cells.filter(has_text="WillItFill")
    figure = explorer.locator(".jp-OutputArea img")
    for name in ("time", "impatience r", "utility c", "jumps per step λ"):
        before = figure.get_attribute("src")
        page.get_by_role("slider", name=name, exact=True).fill("70")
        expect(figure).not_to_have_attribute("src", before)
    # After a click, each arrow key moves by one sample, and not to another cell.
    time = page.get_by_role("slider", name="time", exact=True)
    assert time.bounding_box()["width"] > 600
    time.click()
    middle = int(time.input_value())
    for key, moved in ("ArrowRight", 1), ("ArrowUp", 2), ("ArrowDown", 1), ("ArrowLeft", 0):
        page.keyboard.press(key)
        expect(time).to_have_value(str(middle + moved))
    time.fill("70")
    lab.photograph("explorer", explorer.locator(".jp-OutputArea"))
    explorer.get_by_role("button", name="Done").click()

    figure = order.locator(".jp-OutputArea img")
    behind = order.get_by_role("slider", name="ticks behind", exact=True)
    expect(behind).to_be_visible()
    before = figure.get_attribute("src")
    behind.fill("3")
    expect(figure).not_to_have_attribute("src", before)
    lab.photograph("order", order.locator(".jp-OutputArea"))
    order.get_by_role("button", name="Done").click()
    lab.finish(-1, lab.cells.count())
    # The synthetic day opens at 08:00, and has its first statistics 31 samples later.
    expect(explorer).to_contain_text(re.compile(r"At time = 08:5\d:.0; impatience r = 3.5;"))

    canvas, note = lab.cells.first.locator("canvas"), lab.cells.first.get_by_role("tooltip")

    def point(across, down=0.78):
        box = canvas.bounding_box()
        canvas.hover(position={"x": box["width"] * across, "y": box["height"] * down})

    def hour_at(across):
        point(across)
        return int(note.inner_text()[:2])

    assert hour_at(0.2) in (9, 10)
    point(0.5), page.mouse.down(), point(0.53), page.mouse.up()
    assert hour_at(0.2) in (14, 15)
    expect(note).to_contain_text(re.compile(r"bid: \d+ at \u2212\d"))
    lab.photograph("zoom", canvas)
    canvas.dblclick()
    assert hour_at(0.2) in (9, 10)


def test_completion_and_help(lab, page):
    lab.create("help.ipynb", IMPORT + '%%\nlobnb.Show("ready")', "%%")
    lab.start(0)
    lab.finish(0, 1)
    lab.cells.last.locator(".cm-content").click()
    page.keyboard.type("\nlobnb.Ope")

    def ask(keys, answer):
        """The first answers are empty, while gopls reads the packages."""
        for _ in range(30):
            page.keyboard.press(keys)
            with suppress(AssertionError):
                return expect(answer).to_be_visible(timeout=4000)
        raise AssertionError(f"{keys} got no answer")

    offer = page.locator(".jp-Completer-item").get_by_text("OpenDefault", exact=True)
    ask("Tab", offer)
    offer.click()
    page.keyboard.press("ArrowLeft")
    ask("Shift+Tab", page.locator(".jp-Tooltip", has_text="opens the day that the notebooks"))


def test_long_work_shows_progress_and_can_be_interrupted(lab):
    # A market that takes minutes to read.
    long = """import "github.com/go-lob/lobnb/lobnb/synth"
%%
market := synth.FDAX(1)
market.Events *= 200
lobnb.Show(lobnb.Synthetic(market))"""
    lab.create("long.ipynb", IMPORT + long, "%%\nlobnb.Show(6 * 7)")
    output = lab.start(0)
    expect(output).to_contain_text(re.compile(r"Reading synthetic day, seed 1: \d+ events"))
    expect(output.locator("progress")).to_be_visible()
    lab.page.get_by_title("Interrupt the kernel").click()
    expect(output).to_contain_text("interrupt")
    expect(lab.start(1)).to_contain_text("42")


def test_a_symbol_like_a_script_tag_stays_text(lab):
    rows = [f"10:{n // 60:02}:{n % 60:02},{TAG},{n % 7 + 1},{n % 7 + 2},1,1\n" for n in range(300)]
    header = "time,symbol,bid_price_0,ask_price_0,bid_size_0,ask_size_0\n"
    (lab.folder / "tag.csv").write_text(header + "".join(rows))
    source = f"""import "github.com/go-lob/lobnb/lobnb/chart"
import "github.com/go-lob/lobnb/lobnb/interact"
%%
day := lobnb.Must(lobnb.Open("tag.csv", lobnb.Step(time.Second)))
line := day.Line(`{TAG}`, day.Frame().Col("mid").Float())
figure := chart.New(chart.Axes{{X: day.TimeAxis()}}, line)
lobnb.Show(day.Name(), lobnb.NewTable(day.Name()).Add(day.Name()), figure.Of(day.Name()))
interact.Run(day.Overview, interact.Choice(day.Name(), []string{{day.Name()}}, 0))"""
    lab.create("tag.ipynb", IMPORT + source)
    output = lab.start(0)
    expect(output.get_by_role("slider")).to_be_visible()
    for element in ("p", "th", "td", "label"):
        expect(output.locator(element).first).to_contain_text(f"tag.csv, {TAG}")
    output.locator("canvas").hover()
    expect(output.get_by_role("tooltip")).to_contain_text(TAG)
    expect(output.locator("img[src=x], mjx-container")).to_have_count(0)
    # An interruption ends the sliders as Done does.
    lab.page.get_by_title("Interrupt the kernel").click()
    expect(output).to_contain_text("Run the cell again for its sliders.")

    # Somebody else's copy is not trusted: it keeps its pictures, and runs no script.
    saved = lab.page.evaluate("jupyterapp.shell.currentWidget.context.model.toString()")
    (lab.folder / "copy.ipynb").write_text(saved.replace('"trusted":true', '"trusted":false'))
    lab.open("copy.ipynb")
    pictures = lab.cells.locator(".jp-OutputArea img")
    expect(pictures).to_have_count(2)
    assert pictures.first.evaluate(DRAWN) > 1000
    expect(lab.cells.locator("canvas")).to_have_count(0)
