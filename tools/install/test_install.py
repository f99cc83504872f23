"""Each way to use lobnb away from the checkout, as docs/manual/install.md gives it."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import zipfile
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]
OURS = ("JUPYTER_PATH", "PYTHONPATH", "MAKEFLAGS", "XDG_DATA_HOME", "LOBNB_DATA", "LOBNB_OPTIONS")
SAMPLES = 14 * 120  # the synthetic day's fourteen hours, every 30 s
MOEX = ROOT.parent / "shared/data/moex"
DOWNLOADS = 'import "github.com/go-lob/lobnb/lobnb"\n%%\nfmt.Println(lobnb.Open("rts-20131210"))'


def run(folder, *command, status=0, **environment):
    inherited = {name: value for name, value in os.environ.items() if name not in OURS}
    done = subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout if status == 0 else done.stderr


def fits_a_day(program, tmp_path):
    """Run the main job in an empty folder, with no Go and no home."""
    empty = tmp_path / "empty"
    empty.mkdir()
    bare = {"PATH": "", "HOME": str(empty)}
    (empty / "day.csv").write_text(run(empty, program, "simulate", "--seed", "7", **bare))
    printed = run(empty, program, "fit", "--model", "dejd", "day.csv", **bare)
    rows = list(csv.DictReader(printed.splitlines()))
    assert len(rows) == pytest.approx(SAMPLES, abs=1)
    assert all(0.01 <= float(row["r_ask"]) <= 1e4 for row in rows[40:])


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The last commit, cloned from its URL."""
    folder = tmp_path_factory.mktemp("clone") / "it's $lobnb"
    run(folder.parent, "git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), folder)
    return folder


@pytest.fixture
def user(tmp_path):
    """The environment of a user with an empty home, and a mirror of the catalogue on loopback."""

    class Mirror(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            return str(MOEX / Path(path).name)

    home = tmp_path / "home"
    home.mkdir()
    # A home of its own, but the same Go caches and tools, which take minutes to fill.
    environment = json.loads(run(ROOT, "go", "env", "-json", "GOCACHE", "GOMODCACHE", "GOENV"))
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        threading.Thread(target=server.serve_forever).start()
        yield environment | {
            "HOME": str(home),
            "XDG_CACHE_HOME": str(home / "cache"),
            "JUPYTER_DATA_DIR": str(home / "jupyter"),
            "LOBNB_MIRROR": f"http://127.0.0.1:{server.server_port}",
            "LOBNB_HEADLESS": "1",
        }
        server.shutdown()


def execute(cells, kernel, environment):
    """Run some cells in the user's home, and then one that downloads a day. Return the outputs."""
    notebook = nbformat.v4.new_notebook()
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in [*cells, DOWNLOADS]]
    home = Path(environment["HOME"])
    nbformat.write(notebook, home / "new.ipynb")
    jupyter = (sys.executable, "-m", "nbconvert", "--execute", "--to=markdown", "--stdout")
    jupyter += (f"--ExecutePreprocessor.kernel_name={kernel}", "--no-input", "new.ipynb")
    jupyter += ("--ExecutePreprocessor.coalesce_streams=True",)
    shown = run(home, *jupyter, **environment)
    # Without the real day, the mirror can only show that it was asked.
    assert re.search(r"rts-20131210.* samples" if MOEX.exists() else "answered 404", shown), shown
    return shown


def test_the_command_installs_from_a_git_url(clone, tmp_path):
    run(clone, "go", "install", "./lobnb/cmd/lobnb", GOBIN=str(tmp_path / "bin"))
    fits_a_day(tmp_path / "bin/lobnb", tmp_path)


def test_the_archives(tmp_path):
    native = "/".join(run(ROOT, "go", "env", "GOOS", "GOARCH").split())
    dist, name = tmp_path / "dist", "lobnb-" + native.replace("/", "-")
    run(ROOT, "make", "dist", f"PLATFORMS={native} windows/amd64", f"DIST={dist}")
    checked = run(dist, "sha256sum", "--check", "SHA256SUMS")
    assert checked == f"{name}.tar.gz: OK\nlobnb-windows-amd64.zip: OK\n"
    with zipfile.ZipFile(dist / "lobnb-windows-amd64.zip") as archive:
        assert archive.read("lobnb-windows-amd64/lobnb.exe").startswith(b"MZ")

    run(tmp_path, "tar", "xzf", dist / f"{name}.tar.gz")
    assert (tmp_path / name / "licenses/gonum.org/v1/gonum/LICENSE").exists()
    assert str(ROOT).encode() not in (tmp_path / name / "lobnb").read_bytes()
    fits_a_day(tmp_path / name / "lobnb", tmp_path)


def test_another_module_imports_lobnb(clone, tmp_path):
    (tmp_path / "main.go").write_text("""package main
import "github.com/go-lob/lobnb/lobnb"
func main() { lobnb.Show(lobnb.Must(lobnb.Must(lobnb.Open("synthetic")).FitGBM()).Frame().Nrow()) }
""")
    run(tmp_path, "go", "mod", "init", "example.com/mine")
    run(tmp_path, "go", "mod", "edit", f"-replace=github.com/go-lob/lobnb={clone}")
    run(tmp_path, "go", "mod", "tidy")
    assert int(run(tmp_path, "go", "run", ".")) == pytest.approx(SAMPLES, abs=1)


def test_the_kernel_serves_the_users_own_jupyter(clone, user, tmp_path):
    home = Path(user["HOME"])
    (clone / ".tools").symlink_to(ROOT / ".tools")
    run(clone, "make", "install-kernel", **user)

    source = 'import "github.com/go-lob/lobnb/lobnb"\n%%\nlobnb.Show(lobnb.OpenDefault())'
    go = Path(shutil.which("go")).parent
    without_go = os.pathsep.join(p for p in os.get_exec_path() if Path(p) != go)
    assert "synthetic day, seed 1" in execute([source], "lobnb", user | {"PATH": without_go})

    launch = home / "jupyter/kernels/lobnb/launch.sh"
    moved = clone.rename(tmp_path / "moved")
    assert "Run 'make install-kernel' where it is now" in run(home, "sh", launch, status=1)
    run(moved.rename(clone), "make", "uninstall-kernel", **user)
    assert not launch.parent.exists()


TABLES = """import "github.com/go-gota/gota/dataframe"
func rows(d *lobnb.Day) dataframe.DataFrame { return lobnb.Must(d.SnapshotFrame(7)) }
%%
lobnb.Check(day.SaveSnapshots("book.parquet") == nil, "it saves Parquet")
parquet, xlsx := lobnb.Must(lobnb.Open("book.parquet")), lobnb.Must(lobnb.Open("book.xlsx"))
fmt.Printf("%d rows of Parquet, %d of xlsx", rows(parquet).Nrow(), rows(xlsx).Nrow())"""


def test_stock_gonb_runs_the_first_cell_and_a_lesson(user, tmp_path):
    tools = os.pathsep.join(str(ROOT / ".tools" / name) for name in ("bin", "completion"))
    user["PATH"] = tools + os.pathsep + os.environ["PATH"]
    gonb = tmp_path / "gonb"
    run(ROOT / "tools/gonb", "go", "build", "-o", gonb, "github.com/janpfeifer/gonb")
    run(tmp_path, gonb, "--install", f"--go_work={ROOT}", **user)

    workbook = ROOT / "lobnb/testdata/cases/tables/d1904_excel2013.xlsx"
    shutil.copy(workbook, Path(user["HOME"], "book.xlsx"))
    first = re.search(r"```go\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    shown = execute([first, "%noautoget", TABLES, "%rm day fit"], "gonb", user)
    assert "to fill within" in shown
    assert "7 rows of Parquet, 6 of xlsx" in shown

    lesson = ("--kernel=gonb", "--only=09", f"--out={tmp_path}", "notebooks")
    assert "1 passed" in run(ROOT, "sh", "tools/python.sh", "-m", "nbrun", *lesson, **user)
