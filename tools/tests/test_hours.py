"""A real day of the catalogue is offered its hours."""

import subprocess

import nbformat
import pytest
from conftest import ROOT

MOEX = ROOT.parent / "shared/data/moex"
HOURS = "10:00-14:00,14:03-18:45,19:00-23:50"
OPEN = """import "github.com/go-lob/lobnb/lobnb"
var day = lobnb.Must(lobnb.OpenDefault())
%%
fmt.Print(day)"""
BY_NAME = """%%
os.Unsetenv("LOBNB_DATA")
lobnb.Open("rts-20131210")"""


@pytest.mark.skipif(not MOEX.exists(), reason="it needs real order books in ../shared/data")
def test_a_notebook_is_told_once_how_to_give_them(shelf, tmp_path):
    cache = tmp_path / "lobnb/data"
    cache.mkdir(parents=True)
    for kind, name in ("Stock", "rts-20131210"), ("Ticks", "rts-20131210-trades"):
        (cache / f"{name}.qsh").symlink_to(next(MOEX.glob(f"{kind}.RTS*.qsh")))
    shelf.add("01-rts", OPEN, BY_NAME)
    status, printed = shelf.run(
        "--only=01",
        LOBNB_DATA="rts-20131210",
        LOBNB_OPTIONS="step=1m",
        XDG_CACHE_HOME=str(tmp_path),
        GOCACHE=subprocess.check_output(["go", "env", "GOCACHE"], text=True).strip(),
    )
    assert status == 0, printed
    cells = nbformat.read(shelf.out / "01-rts.ipynb", as_version=4).cells
    first, second = ("".join(output.text for output in cell.outputs) for cell in cells)
    in_make = f'OPTIONS="step=1m hours={HOURS}"'
    assert in_make in first and in_make in printed and in_make not in second
    assert f'lobnb.Hours("{HOURS}")' in second
