"""The live figure, on a file that the test writes as the cell watches it."""

from playwright.sync_api import expect

CELL = """import "github.com/go-lob/lobnb/lobnb/watch"
%%
watch.Show("live.csv", watch.Settings{})
"""


def minutes(first, last):
    return "".join(
        f"{10 + s // 3600}:{s // 60 % 60:02}:{s % 60:02},"
        f"{100 + s * s % 7},{1 + s % 9},{101 + s * s % 7},{1 + s % 4}\n"
        for s in range(60 * first + 1, 60 * last + 2, 10)
    )


def test_the_figure_follows_a_file_and_an_interrupt_leaves_it(lab):
    path = lab.folder / "live.csv"
    path.write_text("time,bid,bid_size,ask,ask_size\n" + minutes(0, 2))
    lab.create("live.ipynb", CELL, '%%\nfmt.Println("the kernel is free")')
    output = lab.start(0)
    picture = output.locator("img")
    expect(output).to_contain_text("The latest sample is at 10:02:00.")
    first = picture.get_attribute("src")

    with path.open("a") as file:
        file.write(minutes(2, 50))
    expect(output).to_contain_text("The latest sample is at 10:50:00.")
    expect(picture).not_to_have_attribute("src", first)

    lab.command("notebook:interrupt-kernel")
    lab.finish(0, 1)
    expect(picture).to_have_count(1)
    expect(output).to_contain_text("10:50:00")
    expect(output).not_to_contain_text("canceled")
    lab.photograph("live", output)
    expect(lab.start(1)).to_contain_text("the kernel is free")


SLIDERS = """%%
draw := func() *chart.Figure { return chart.New(chart.Axes{}, chart.Curve("", math.Exp, 0, 1)) }
interact.Run(draw, interact.Linear("x", 0, 1, 0.5))"""


def test_a_reloaded_page_gets_the_kernel_back(lab, page):
    (lab.folder / "live.csv").write_text("time,bid,bid_size,ask,ask_size\n" + minutes(0, 2))
    lab.create("reload.ipynb", SLIDERS, CELL)
    expect(lab.start(0).get_by_role("slider")).to_be_visible()
    # Each cell in turn takes the kernel from the other.
    for index, running in (1, "The latest sample"), (0, "Done"):
        page.reload()
        page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.isReady")
        output = lab.start(index)
        expect(output).to_contain_text("from before the page was reloaded")
        expect(output).to_contain_text(running)
    lab.photograph("reload", output)
    output.get_by_role("button", name="Done").click()
    lab.finish(0, 3)
