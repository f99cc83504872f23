"""What a newcomer gets wrong in a cell, and what JupyterLab must not get wrong in turn."""

import re
import time
from pathlib import Path

from conftest import IMPORT, PATIENCE, ROOT
from playwright.sync_api import expect

# The count of lines that the text of each of some table cells takes.
LINES = """cells => cells.map(cell => {
    const text = document.createRange();
    text.selectNodeContents(cell);
    return new Set([...text.getClientRects()].map(box => box.top)).size;
})"""


def check_each(lab, name, *cells):
    """Run cells in order. Each is its source, and then what its output must say."""
    lab.create(f"{name}.ipynb", *(source for source, *_ in cells))
    for index, (_, *sentences) in enumerate(cells):
        output = lab.start(index)
        lab.finish(index, index + 1)
        for sentence in sentences:
            expect(output).to_contain_text(sentence)
        assert output.inner_text().count("exit status") <= 1
    lab.photograph(name, lab.cells.first)


def test_the_first_cell_of_the_readme_runs_and_keeps_its_values(lab):
    source = re.search(r"```go\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    later = "%%\nlobnb.Show(frame.Describe(fit.Frame()))"
    check_each(lab, "readme", (source, "GBM fit of synthetic", "has a chance of"), (later, "1649"))


def test_errors_are_sentences(lab):
    (lab.folder.parent / "above.csv").touch()
    check_each(
        lab,
        "errors",
        ('day := lobnb.Open("above.csv")', "go below a line with only %%"),
        (IMPORT + '%%\nday := lobnb.Open("above.csv")', "write lobnb.Must(lobnb.Open(…))"),
        ("%%\nday := 1", "keep it for later cells with var day = … above %%"),
        ('%%\nlobnb.Show(lobnb.Open("typo.csv"))', f"does not exist in {lab.folder}; give the"),
        ('%%\nlobnb.Must(lobnb.Open("above.csv"))', 'so write "../above.csv"', "exit status 1"),
        ('%%\nlobnb.Must(lobnb.Open("~/lobnb-typo.csv"))', f"does not exist in {Path.home()}"),
        ("%%\nlobnb.Show(os.Args[7])", re.compile("last index is one less.*Line 2", re.DOTALL)),
        ("%%\nday, _ := lobnb.Open(``)\nlobnb.Show(day.Overview())", "wrap the call in lobnb.Must"),
        ("%%\nlobnb.Show(day)", re.compile("Line 2.*undefined: day"), "day was made below %%"),
    )
    expect(lab.cells.get_by_text("goroutine")).to_have_count(0)


def test_a_failed_var_is_named_with_the_ways_out(lab):
    typo = 'var day = lobnb.Must(lobnb.Open("typo.csv"))\nvar fit = lobnb.Must(day.FitGBM())'
    check_each(
        lab,
        "variables",
        (IMPORT + typo, "typo.csv", "The variable day failed", "%rm day fit"),
        ("%%\nfmt.Print(6 * 7)", "The variable day failed", "%rm day fit"),
        ("%rm day fit", "removed"),
        ("var answer = os.Args[7]", "out of range", "The variable answer failed", "%rm answer"),
        ("var answer = 6 * 7\n%%\nfmt.Print(answer)", re.compile("^42$")),
    )


def test_slips_get_advice_and_the_mended_cell_works(lab):
    first = """var day = lobnb.Must(lobnb.Open("synthetic"))
var df = day.Frame()
var counts = map[string]int{}"""
    slips = """var fit = day.FitGBM()
var samples = lobnb.Must(day.Frame())
var df = df.Subset([]int{0, 1})
%%
lobnb.Show(frame.Describe(day), day.Nrow(), chart.Lien)"""
    mended = """var fit = lobnb.Must(day.FitGBM())
var samples = day.Frame()
var df2 = df.Subset([]int{0, 1})
%%
df := df2
df = df.Subset([]int{0})
fmt.Print(df.Nrow(), frame.Describe(day.Frame()).Ncol(), chart.Line != nil)"""
    silent = """%%
df = df2
counts["a"]++
for range 2 { lobnb.Save("bare.txt", df) }
day.Overview().Save("figure.bmp")
_ = os.Remove("ignored")
lobnb.Show(lobnb.Save("shown.txt", df))"""
    check_each(
        lab,
        "slips",
        (IMPORT + first,),
        (
            slips,
            "write lobnb.Must(day.FitGBM())",
            "Take that lobnb.Must away",
            "as in var df2 = …",
            "as in day.Frame()",
            "write .Frame().Nrow(…)",
            'import "github.com/go-lob/lobnb/lobnb/chart"',
        ),
        (mended, re.compile("^1 10 true$")),
        (silent, "change to df, counts ends with this cell", "bare.txt", "bmp", "shown.txt"),
        ('%%\nfit.Frame().Col("r_aks").Mean()', 'no column "r_aks"', 'mean the column "r_ask"?'),
        ('%%\nfmt.Print(df.Select("mdi").Nrow())', 'column name "mdi" not found'),
        ('%%\nif s := df.Col("mdi"); s.Err != nil { s.Mean() }', "A column is unknown"),
    )
    saves, *columns = lab.cells.locator(".jp-OutputArea").all_inner_texts()[3:]
    assert [saves.count(name) for name in ("bare.txt", "shown.txt", "ignored")] == [1, 1, 0]
    assert "Must" not in "".join(columns)


def test_a_chain_names_its_mistakes_and_a_var_gives_its_note_once(lab):
    first = """var day = lobnb.Must(lobnb.Open("synthetic"))
var samples = frame.Of(day).With("mood = ifelse(imbalance > 0, 'up', 'down')")
var none = samples.Where("mood == 'Up'")"""
    check_each(
        lab,
        "chains",
        (IMPORT + first, 'mood is never "Up"'),
        ('%%\nfmt.Print(samples.Where("sprad > 1").Frame().Nrow())', 'did you mean "spread"?'),
        ('%%\nlobnb.Save("samples.csv", samples)', "as in samples.Frame()"),
        ('%%\nsamples.Save("samples.txt")\nsamples.Head(3)', "Save failed", "Head is dropped"),
        (
            "%%\nframe.Of(day.Trades())\nsamples.GroupBy()\nlobnb.Must(day.InHours().Trades())",
            "wrap it in lobnb.Must",
            "A chain has the steps",
            "write lobnb.Must(day.InHours())",
        ),
        ("%%\nsamples.Where('spread > 1')", "text goes in double quotes"),
    )
    expect(lab.cells.get_by_text("Take that lobnb.Must away")).to_have_count(0)
    expect(lab.cells.get_by_text("is never")).to_have_count(1)


def test_an_interrupt_stops_a_build(lab):
    # Go runs this in the place of its compiler, so the build lasts until it is interrupted.
    stall = lab.folder / "stall"
    stall.write_text(f"#!/bin/sh\ntouch '{stall}ed'\nexec sleep 600\n")
    stall.chmod(0o755)
    lab.create(
        "build.ipynb",
        f"%goflags -toolexec={stall}\n%%\nfmt.Print(6 * 9)",
        '%goflags ""\n%%\nfmt.Print(6 * 7)',
    )
    output = lab.start(0)
    deadline = time.monotonic() + PATIENCE
    while not stall.with_name("stalled").exists():
        assert time.monotonic() < deadline, output.inner_text()
        lab.page.wait_for_timeout(100)
    lab.command("notebook:interrupt-kernel")
    expect(output).to_contain_text("interrupted while it was being built")
    expect(lab.start(1)).to_contain_text("42")


def test_a_long_table_shows_values_and_breaks_none(lab):
    source = """%%
fit := lobnb.Must(lobnb.Must(lobnb.Open("synthetic", lobnb.Date("2024-03-11"))).FitGBM())
lobnb.Show(fit.Frame())"""
    lab.create("table.ipynb", IMPORT + source)
    output = lab.start(0)
    expect(output).to_contain_text("The view skips 31 rows with missing values at the start.")
    expect(output).to_contain_text("Fitted()")
    assert "" not in output.locator("td").all_inner_texts()
    assert set(output.locator("th, td").evaluate_all(LINES)) == {1}
    lab.photograph("table", output)


def test_sliders_give_up_where_they_cannot_work(lab, page):
    # GoNB's channel needs this function, which a browser withholds from a remote http:// page.
    page.add_init_script("delete Crypto.prototype.randomUUID")
    source = """import "github.com/go-lob/lobnb/lobnb/chart"
import "github.com/go-lob/lobnb/lobnb/interact"
%%
draw := func() *chart.Figure { return chart.New(chart.Axes{}, chart.Curve("", math.Exp, 0, 1)) }
interact.Run(draw, interact.Linear("x", 0, 1, 0.5))"""
    lab.create("remote.ipynb", source)
    output = lab.start(0)
    lab.finish(0, 1)
    expect(output).to_contain_text("The sliders could not reach the browser.")
    expect(output.locator("img")).to_be_visible()
