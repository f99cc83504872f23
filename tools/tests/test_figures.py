"""The whole set passes only if each of the 16 figures is really drawn."""

import nbformat

GONBUI = 'import "github.com/janpfeifer/gonb/gonbui"'


def showing(call):
    return f"%%\ngonbui.{call}\ngonbui.Sync()"


IMAGE = showing("DisplayImage(image.NewGray(image.Rect(0, 0, 4, 4)))")
TABLE = showing('DisplayHTML("<table><tr><td>1</td></tr></table>")')


def tags(first, last):
    return [f"figure-{n}" for n in range(first, last + 1)]


def test_images_and_tables_across_notebooks_pass(shelf):
    shelf.add("01-images", GONBUI, (IMAGE, tags(1, 12)))
    shelf.add("02-tables", GONBUI, (TABLE, tags(13, 16)))
    status, printed = shelf.run()
    assert status == 0, printed
    assert printed.endswith("\n3 passed, 0 failed\n")


def test_anything_less_fails(shelf):
    path = shelf.add(
        "01-thin",
        GONBUI,
        ("%%\n_ = 1", ["figure-1"]),
        ('%%\nfmt.Println("<table><td>")', ["figure-2"]),
        (showing('DisplayHTML("<p>soon</p><table></table>")'), ["figure-3"]),
        (showing('DisplayPNG([]byte("not an image"))'), ["figure-4"]),
        (IMAGE, tags(6, 15)),
        ("", ["figure-5"]),
    )
    # An output left from an earlier run, in a cell that no longer executes.
    notebook = nbformat.read(path, as_version=4)
    stale = nbformat.v4.new_output("display_data", {"text/html": "<table><td>1</td></table>"})
    notebook.cells[-1].outputs = [stale]
    nbformat.write(notebook, path)

    status, printed = shelf.run()
    assert status == 1
    assert [line.strip() for line in printed.splitlines() if "figure-" in line] == [
        *(f"{tag}: its cell shows no image or table" for tag in tags(1, 5)),
        "figure-16: no cell has it",
    ]
    assert printed.endswith("\n1 passed, 1 failed\n")
