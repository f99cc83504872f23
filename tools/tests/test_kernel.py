"""What a cell can import, and what the kernel does to its text."""

import shutil
import zipfile

import nbformat
import pytest
from conftest import ROOT

LOBNB = 'import "github.com/go-lob/lobnb/lobnb"\n%%\nfmt.Print(lobnb.Must(42, nil))'
OTHER = 'import "example.com/answer"\n%%\nfmt.Print(answer.Value)'


@pytest.fixture
def proxy(tmp_path):
    """Settings for a module proxy, in a folder, that has one module."""
    folder = tmp_path / "proxy/example.com/answer/@v"
    folder.mkdir(parents=True)
    (folder / "list").write_text("v1.0.0\n")
    (folder / "v1.0.0.info").write_text('{"Version": "v1.0.0"}')
    (folder / "v1.0.0.mod").write_text("module example.com/answer\n")
    with zipfile.ZipFile(folder / "v1.0.0.zip", "w") as archive:
        archive.writestr("example.com/answer@v1.0.0/go.mod", "module example.com/answer\n")
        archive.writestr("example.com/answer@v1.0.0/a.go", "package answer\nconst Value = 42\n")
    return (tmp_path / "proxy").as_uri()


def test_lobnb_needs_no_network(shelf):
    shelf.add("01-lobnb", LOBNB)
    status, printed = shelf.run("--only=01", GOPROXY="off")
    assert status == 0, printed
    assert shelf.outputs("01-lobnb")[0].text == "42"


def test_another_module_is_fetched_unless_that_is_turned_off(shelf, proxy, tmp_path):
    # A bare checkout and a module cache of its own keep the made-up module out of the user's.
    checkout = tmp_path / "it's a checkout"
    shutil.copytree(ROOT / "notebooks/kernels", checkout / "notebooks/kernels")
    (checkout / "go.mod").write_text("module example.com/checkout\n\ngo 1.26\n")
    for name in ".tools", "tools":
        (checkout / name).symlink_to(ROOT / name)
    shelf.add("01-fetches", OTHER)
    shelf.add("02-does-not", "%noautoget", OTHER)
    _, printed = shelf.run(
        "--only=0",
        JUPYTER_PATH=str(checkout / "notebooks"),
        GOPROXY=proxy,
        GOSUMDB="off",
        GOMODCACHE=str(tmp_path / "modules"),
        GOFLAGS="-modcacherw",
    )
    assert "ok    01-fetches" in printed
    assert shelf.outputs("01-fetches")[0].text == "42"
    assert "FAIL  02-does-not" in printed
    assert "no required module provides package example.com/answer" in printed


SAVES = """import "github.com/go-lob/lobnb/lobnb"
%%
day := lobnb.Must(lobnb.Open("synthetic"))
path := filepath.Join(os.Getenv("GONB_TMP_DIR"), "book.parquet")
lobnb.Show(day.SaveSnapshots(path))
fmt.Print(lobnb.Must(lobnb.Open(path)).Frame().Nrow() == day.Frame().Nrow())
build, _ := debug.ReadBuildInfo()
fmt.Print(" ", strings.Contains(build.String(), "parquet-go"), " ")
fmt.Print(regexp.MustCompile("-tags=.*").FindString(build.String()))"""


@pytest.mark.parametrize(("flags", "tags"), [('""', ""), ("-tags=a,b", "a,b,"), ("-tags a", "a,")])
def test_a_cell_saves_and_opens_parquet_without_linking_the_library(shelf, flags, tags):
    shelf.add("01-saves", f"%goflags {flags}", SAVES)
    status, printed = shelf.run("--only=01", GOPROXY="off")
    assert status == 0, printed
    text = "".join(output.get("text", "") for output in shelf.outputs("01-saves"))
    assert f"true false -tags={tags}" in text
    assert text.endswith(",lobnb_cell")


def test_a_main_inside_a_string_is_left_alone(shelf):
    program = "\nfunc main() {\n}\n"
    decoys = 'var a, b = "`\\"/*", \'`\' /* ` */ // `'
    cell = f"var before = `{program}`\n%%\n{decoys}\nfmt.Print(before, `{program}`, a, b)"
    shelf.add("01-prints", cell)
    shelf.add("02-panics", cell + '\npanic("crossed" + " book")')
    _, printed = shelf.run("--only=01,02")
    assert shelf.outputs("01-prints")[0].text == 2 * program + '`"/*96'
    assert "The cell stopped: crossed book." in printed


def test_a_quick_build_never_runs_stale_code(shelf):
    def write(value):
        source = f"package own\\nconst Value = {value}\\n"
        return f"!*mkdir -p own && printf '{source}' >own/own.go"

    def prints(word):
        return f'%%\nfmt.Print("{word} ", own.Value)'

    name = "!*go mod edit -module=cell"
    # Only a program that relink.sh has made is a second link to its file.
    links = '%%\nfmt.Print("links ", own.Value, " ", links())'
    count = """func links() uint64 {
        info, _ := os.Stat(os.Args[0])
        return uint64(info.Sys().(*syscall.Stat_t).Nlink)
    }"""
    cells = [name, write(1), f'import "cell/own"\n{count}', prints("a"), prints("b"), links, links]
    cells += [write(2), links, prints("c"), prints("d"), write(3), prints("e"), prints("f")]
    cells += ["%test\nfunc TestNothing(*testing.T) {}", "%rm TestNothing", prints("f")]
    shelf.add("01-edits", *cells)
    status, printed = shelf.run("--only=01", GOPROXY="off")
    assert status == 0, printed
    notebook = nbformat.read(shelf.out / "01-edits.ipynb", as_version=4)
    texts = [c.outputs[0].text for c in notebook.cells if c.source.startswith("%%")]
    links = ["links 1 2", "links 1 2", "links 2 1"]
    assert texts == ["a 1", "b 1", *links, "c 2", "d 2", "e 3", "f 3", "f 3"]
