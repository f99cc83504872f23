"""The Makefile and its scripts, in a copy of the checkout."""

import os
import shutil
import subprocess

import pytest
from conftest import ROOT


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "my checkout"
    shutil.copytree(ROOT / "tools", root / "tools")
    (root / "notebooks").mkdir()
    for name in ("Makefile", "go.mod", "notebooks/requirements.txt"):
        shutil.copy(ROOT / name, root / name)
    return root


def run(folder, *command, **environment):
    of_make = ("MAKEFLAGS", "DATA", "ONLY", "OPTIONS")
    inherited = {k: v for k, v in os.environ.items() if k not in of_make}
    done = subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    )
    return done.returncode, done.stdout + done.stderr


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return f"{path.parent}:{os.environ['PATH']}"


def data_seen(checkout, *arguments, **environment):
    """Return the LOBNB_DATA that `make notebooks` starts Python with."""
    script(checkout / ".tools/jupyter/bin/python", 'printf %s "${LOBNB_DATA-unset}"')
    return run(checkout, "make", "-s", "notebooks", "SETUP=true", *arguments, **environment)


def test_a_site_keeps_nothing_of_an_earlier_run(checkout):
    earlier = [checkout / "build/notebooks/02-gbm.ipynb", checkout / "build/html/02-gbm.html"]
    for path in earlier:
        path.parent.mkdir(parents=True)
        path.write_text("licensed prices")
    script(checkout / ".tools/jupyter/bin/python", "")
    assert run(checkout, "make", "-s", "html", "ONLY=00", "SETUP=true") == (0, "")
    assert [path for path in earlier if path.exists()] == []


@pytest.mark.parametrize(
    "name", ["day.csv", 'it\'s "a" day #1.csv', "$(shell date) `id` $x;", "-n"]
)
def test_a_file_arrives_absolute_and_as_typed(checkout, name):
    (checkout / name).touch()
    assert data_seen(checkout, f"DATA={name}") == (0, str(checkout / name))
    assert data_seen(checkout, f"DATA={checkout / name}") == (0, str(checkout / name))
    assert data_seen(checkout, f"DATA=~/{name}", HOME=str(checkout)) == (0, str(checkout / name))


def test_a_name_arrives_as_it_is_and_the_default_is_synthetic(checkout):
    assert data_seen(checkout, "DATA=sse-600519_20230201") == (0, "sse-600519_20230201")
    assert data_seen(checkout, LOBNB_DATA="left over") == (0, "unset")
    assert data_seen(checkout, "DATA=synthetic:7") == (0, "synthetic:7")
    assert data_seen(checkout, "DATA=tools") == (0, f"{checkout}/tools")
    assert data_seen(checkout, "DATA=~", HOME=str(checkout)) == (0, str(checkout))
    assert data_seen(checkout, "DATA=tools/*.sh") == (0, f"{checkout}/tools/*.sh")


@pytest.mark.parametrize("options", ["", "symbol=$(X)'`id`; step=10s columns=bid_price=b{k}"])
def test_options_arrive_as_typed(checkout, options):
    script(checkout / ".tools/jupyter/bin/python", 'printf %s "$LOBNB_OPTIONS"')
    command = ("make", "-s", "notebooks", "SETUP=true", f"OPTIONS={options}")
    assert run(checkout, *command, LOBNB_OPTIONS="left over") == (0, options)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["notebooks", "DATA=typo.csv"], "DATA=typo.csv is neither a file nor a catalogue name"),
        (["lab", "DATA=no/such"], "neither a file nor a catalogue name"),
        (["lab", "DATA=synthetic:x"], "needs a whole number as its seed"),
        (["outputs", "OPTIONS=step=10s"], "with no options"),
        (["outputs", "DATA=go.mod"], "show the synthetic day"),
        (["notebooks", "PYTHON=no-such-python"], "no-such-python is not installed"),
    ],
)
def test_a_mistake_is_refused_before_any_set_up(checkout, arguments, message):
    status, printed = run(checkout, "make", *arguments)
    assert status != 0
    assert message in printed
    assert not (checkout / ".tools").exists()


def test_an_old_go_or_python_is_named(checkout):
    path = script(checkout / "old-go/go", "echo go version go1.9.2 linux/amd64")
    assert "This is Go 1.9. lobnb needs Go 1." in run(checkout, "make", "build", PATH=path)[1]
    script(checkout / "old-python", '[ "$1" = -V ] && echo Python 3.8.1')
    printed = run(checkout, "make", "setup", "PYTHON=./old-python")[1]
    assert "This is Python 3.8.1. lobnb needs Python 3.10" in printed


def test_tools_are_built_again_only_after_new_pins_or_an_interruption(checkout, tmp_path):
    go = """[ "$1" = version ] && exit
while [ "$1" != -o ]; do shift; done
cp "$0" "$2" && [ -z "$INTERRUPT" ]"""
    path = script(tmp_path / "bin/go", go)

    def installs(folder, **environment):
        printed = run(folder, "sh", "tools/setup.sh", "completion", PATH=path, **environment)[1]
        return "Installing gopls" in printed

    assert installs(checkout, INTERRUPT="1")
    assert installs(checkout)
    assert not installs(checkout)
    moved = checkout.rename(tmp_path / "moved")
    assert not installs(moved)
    with (moved / "tools/gonb/go.mod").open("a") as pins:
        pins.write("// changed\n")
    assert installs(moved)


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("", 0, "ok "),
        ('t.Fatal("wrong sum")', 1, "wrong sum"),
        ('t.Run("sub", func(t *testing.T) { t.Skip() })', 1, "SKIP: TestIt/sub"),
    ],
)
def test_a_skipped_go_test_fails_in_ci(tmp_path, body, status, message):
    (tmp_path / "go.mod").write_text("module m\n")
    (tmp_path / "m_test.go").write_text(
        f'package m\nimport "testing"\nfunc TestIt(t *testing.T) {{ {body} }}\n'
    )
    got, printed = run(tmp_path, "sh", ROOT / "tools/noskip.sh", "./...")
    assert got == status
    assert message in printed
