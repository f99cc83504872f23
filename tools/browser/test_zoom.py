"""What a line figure says when it is pointed at, and which axes it draws when it is zoomed."""

import csv
import json
import subprocess

import pytest
from conftest import ROOT, SCREENSHOTS

# Keeps what a zoom writes on its canvas, and where.
LABELS = """() => {
  const pen = CanvasRenderingContext2D.prototype, fillText = pen.fillText;
  window.labels = [];
  pen.fillText = function (text, ...rest) {
    labels.push({ text, align: this.textAlign, height: this.getTransform().f });
    fillText.call(this, text, ...rest);
  };
}"""
# Points at each place in turn. A real mouse would take a minute over so many.
READINGS = """(canvas, places) => places.map(([clientX, clientY]) => {
  canvas.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
  return document.querySelector("[role=tooltip]").textContent;
})"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    subprocess.run(["go", "run", "./tools/browser/testdata/figures", folder], cwd=ROOT, check=True)
    return folder


def seconds(clock):
    return sum(float(part) * 60 ** (2 - i) for i, part in enumerate(clock.split(":")))


class Figure:
    """A page of one figure, whose first panel is pointed at by the seconds since midnight."""

    def __init__(self, page, path):
        page.goto(path.as_uri())
        page.evaluate(LABELS)
        data = path.read_text().partition("document.currentScript, ")[2]
        figure = json.JSONDecoder().raw_decode(data)[0]
        panel, box = figure["Panels"][0], page.locator("canvas").bounding_box()
        area, pixels = panel["Data"], box["width"] / figure["Width"]
        self.page = page
        self.left, self.right = (box["x"] + pixels * area[end]["X"] for end in ("Min", "Max"))
        self.y = box["y"] + box["height"] - pixels * (area["Min"]["Y"] + 10)
        self.first, self.last = (panel["X"][end] % 86400 for end in ("Min", "Max"))

    def place(self, time):
        share = (time - self.first) / (self.last - self.first)
        return self.left + share * (self.right - self.left), self.y

    def read(self, times):
        notes = self.page.locator("canvas").evaluate(READINGS, [self.place(t) for t in times])
        lines = [note.splitlines() for note in notes]
        return [(clock, dict(line.split(": ") for line in rest)) for clock, *rest in lines]

    def zoom(self, first, last):
        """Drag from one time to another, and return each label of a left axis with its height."""
        self.page.mouse.move(*self.place(seconds(first)))
        self.page.mouse.down()
        self.page.mouse.move(*self.place(seconds(last)))
        self.page.mouse.up()
        self.first, self.last = seconds(first), seconds(last)
        labels = self.page.evaluate("labels.splice(0)")
        return [(label["text"], label["height"]) for label in labels if label["align"] == "right"]


def test_the_hover_reads_the_sample_under_the_pointer(page, folder):
    rows = list(csv.DictReader((folder / "fit.csv").read_text().splitlines()))
    assert not rows[0]["r_ask"] and rows[-1]["r_ask"]
    figure = Figure(page, folder / "own.html")
    for stretch in None, ("08:05:10", "10:50:10"):
        if stretch:
            figure.zoom(*stretch)
        shown = [row for row in rows if figure.first < seconds(row["time"]) < figure.last]
        readings = figure.read([seconds(row["time"]) + 5 for row in shown])
        for row, (clock, values) in zip(shown, readings, strict=True):
            columns = {"r (left)": row["r_ask"], "mid (right)": row["mid"]}
            expected = {name: float(value) for name, value in columns.items() if value}
            assert clock == row["time"]
            assert {name: float(v) for name, v in values.items()} == pytest.approx(expected)
        [(clock, values)] = figure.read([seconds("10:15:00")])
        assert (seconds(clock), values) == (pytest.approx(seconds("10:15:00"), abs=5), {})


def test_a_zoom_keeps_shared_axes_and_fits_the_others(page, folder):
    def zoomed(name):
        labels = Figure(page, folder / f"{name}.html").zoom("11:00:00", "11:40:00")
        page.locator("canvas").screenshot(path=SCREENSHOTS / f"zoom-{name}.png")
        return labels

    four, panels = zoomed("four"), [text for text, _ in zoomed("shared")]
    assert len(four) > 2
    assert zoomed("seven") == four
    assert panels == 2 * [text for text, _ in four]
    assert zoomed("own") != four
