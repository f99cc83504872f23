"""Refreshing the committed outputs."""

import nbformat
from conftest import ROOT

from nbrun import store

PATHS = """%%
_, file, _, _ := runtime.Caller(0)
fmt.Println(file)
time.Sleep(50 * time.Millisecond)
fmt.Println(os.Getenv("PYTHONPATH"))"""


def test_outputs_are_repeatable_and_name_no_machine_path(shelf):
    path = shelf.add("01-paths", PATHS)
    assert shelf.run("--only=01", "--refresh", PYTHONPATH=f"{ROOT}/tools")[0] == 0
    first = path.read_bytes()
    notebook = nbformat.read(path, as_version=4)
    assert [output.text for output in notebook.cells[0].outputs] == ["main.go\ntools\n"]
    assert notebook.cells[0].metadata == {"tags": []}
    assert notebook.metadata.kernelspec.name == "lobnb"

    assert shelf.run("--only=01", "--refresh", PYTHONPATH=f"{ROOT}/tools")[0] == 0
    assert path.read_bytes() == first
    assert list(shelf.folder.iterdir()) == [path]


def test_a_zoomable_figure_is_committed_as_its_picture(shelf):
    source = 'import "github.com/go-lob/lobnb/lobnb"\n%%\n'
    path = shelf.add(
        "01-zoom", source + 'lobnb.Show(lobnb.Must(lobnb.Open("synthetic")).HeatMap())'
    )
    assert shelf.run("--only=01", "--refresh")[0] == 0
    [executed] = shelf.outputs("01-zoom")
    assert "<script>" in executed.data["text/html"]
    [committed] = nbformat.read(path, as_version=4).cells[0].outputs
    assert set(committed.data) == {"image/png", "text/plain"}


def test_shortening_paths_passes_over_an_inline_picture():
    picture = '<img src="data:image/png;base64,i' + "A/+/" * 100_000 + 'gonb_0123abcd/">'
    output = {"data": {"text/html": picture + " at /tmp/x/gonb_0123abcd/main.go"}}
    store.shorten_paths(output)
    assert output["data"]["text/html"] == picture + " at main.go"


def test_the_original_is_kept_after_a_failure_or_without_refresh(shelf):
    good = shelf.add("01-good", "%%\nfmt.Println(1)")
    bad = shelf.add("02-bad", "%%\nfmt.Println(1)\nos.Exit(3)")
    before = good.read_bytes(), bad.read_bytes()
    assert shelf.run("--only=01")[0] == 0
    assert shelf.run("--only=02", "--refresh")[0] == 1
    assert (good.read_bytes(), bad.read_bytes()) == before


def test_an_edit_made_during_the_run_is_kept(shelf):
    path = shelf.add("01-edited", '%%\nos.WriteFile("01-edited.ipynb", []byte("edit"), 0o600)')
    status, printed = shelf.run("--only=01", "--refresh")
    assert status == 1
    assert "edited while it ran" in printed
    assert path.read_text() == "edit"
