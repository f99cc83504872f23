"""The Go blocks of the README and the manual run in order, as cells of one notebook."""

import re

from conftest import ROOT

PAGES = ["README.md", "docs/manual/tour.md", "docs/manual/frames.md"]


def test_every_example_runs(shelf):
    text = "".join((ROOT / page).read_text() for page in PAGES)
    shelf.add("01-manual", *re.findall(r"```go\n(.*?)```", text, re.DOTALL))
    status, printed = shelf.run("--only=01")
    assert status == 0, printed
    assert (shelf.folder / "bars.csv").read_text().startswith("time,open,close,vwap\n08:00:00,")
