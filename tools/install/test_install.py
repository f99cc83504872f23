"""Each way to use lobnb away from the checkout, as docs/install.md gives it."""

import csv
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]
OURS = ("JUPYTER_PATH", "PYTHONPATH", "MAKEFLAGS", "XDG_DATA_HOME", "LOBNB_DATA", "LOBNB_OPTIONS")
SAMPLES = 14 * 120  # the synthetic day's fourteen hours, every 30 s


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


def test_the_kernel_serves_the_users_own_jupyter(clone, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    # A home of its own, but the same Go caches and tools, which take minutes to fill.
    names = ("GOCACHE", "GOMODCACHE", "GOENV")
    user = json.loads(run(ROOT, "go", "env", "-json", *names))
    user |= {"HOME": str(home), "JUPYTER_DATA_DIR": str(home / "jupyter")}
    (clone / ".tools").symlink_to(ROOT / ".tools")
    run(clone, "make", "install-kernel", **user)

    notebook = nbformat.v4.new_notebook()
    source = 'import "github.com/go-lob/lobnb/lobnb"\n%%\nlobnb.Show(lobnb.OpenDefault())'
    notebook.cells.append(nbformat.v4.new_code_cell(source))
    nbformat.write(notebook, home / "new.ipynb")
    jupyter = (sys.executable, "-m", "nbconvert", "--execute", "--to=markdown", "--stdout")
    jupyter += ("--ExecutePreprocessor.kernel_name=lobnb", "new.ipynb")
    go = Path(shutil.which("go")).parent
    without_go = os.pathsep.join(p for p in os.get_exec_path() if Path(p) != go)
    assert "synthetic day, seed 1" in run(home, *jupyter, **user, PATH=without_go)

    launch = home / "jupyter/kernels/lobnb/launch.sh"
    moved = clone.rename(tmp_path / "moved")
    assert "Run 'make install-kernel' where it is now" in run(home, "sh", launch, status=1)
    run(moved.rename(clone), "make", "uninstall-kernel", **user)
    assert not launch.parent.exists()
