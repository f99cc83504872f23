"""Deliberately broken notebooks must fail, and say why."""

import signal
import time

import psutil
import pytest

HELLO = '%%\nfmt.Println("hello")'
PATIENCE = 900  # seconds, which only a test that fails will wait


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("%%\nfmt.Println(nowhere)", "undefined: nowhere"),
        ("%%\nfmt.Println(", "expected"),
        ('%%\npanic("crossed" + " book")', "The cell stopped: crossed book."),
        ("%%\nfmt.Println(os.Args[7])", "the last index is one less"),
        ('%%\nfmt.Fprintln(os.Stderr, "no", "levels")\nos.Exit(1)', "no levels\n"),
    ],
)
def test_a_broken_cell_is_shown_with_its_error(shelf, source, message):
    shelf.add("01-broken", HELLO, (source, ["figure-3"]), HELLO)
    status, printed = shelf.run("--only=01")
    assert status == 1
    assert "FAIL  01-broken.ipynb" in printed
    assert "cell [2] (figure-3) failed" in printed
    assert f"2 | {source.splitlines()[1]}" in printed
    assert message in printed
    assert ".main:" not in printed
    assert "goroutine" not in printed
    assert "\x1b" not in printed
    assert printed.endswith("\n0 passed, 1 failed\n")
    assert shelf.outputs("01-broken") == []


def test_one_failure_does_not_stop_the_other_notebooks(shelf):
    (shelf.folder / "01-torn.ipynb").write_text('{"cells": [')
    shelf.add("02-good", HELLO)
    shelf.add("13-not-chosen", "nonsense")
    status, printed = shelf.run("--only=01,02")
    assert status == 1
    assert "not a readable notebook" in printed
    assert printed.endswith("\n1 passed, 1 failed\n")
    assert shelf.outputs("02-good")[0].text == "hello\n"


def test_a_cell_that_hangs_runs_out_of_time(shelf):
    # A shell command, so that the limit cannot fall now in the compiler and now in the program.
    shelf.add("01-hangs", "!exec sleep 3600")
    status, printed = shelf.run("--only=01", "--timeout=2")
    assert status == 1
    assert "cell [1] ran over 2 s" in printed


def test_a_kernel_that_dies_fails_its_notebook(shelf):
    shelf.add("01-dies", "%%\nsyscall.Kill(os.Getppid(), syscall.SIGKILL)")
    status, printed = shelf.run("--only=01")
    assert status == 1
    assert "cell [1] stopped the kernel" in printed


def test_a_kernel_that_cannot_start_says_why(shelf):
    shelf.add("01-good", HELLO)
    status, printed = shelf.run("--only=01", GOFLAGS="-no-such-flag")
    assert status == 1
    assert "the kernel did not start" in printed
    assert "no-such-flag" in printed


def test_running_nothing_is_not_a_pass(shelf):
    status, printed = shelf.run()
    assert status == 2
    assert "no notebooks" in printed
    shelf.add("01-good", HELLO)
    status, printed = shelf.run("--only=01 99")
    assert status == 2
    assert "starts with 99. There are: 01-good" in printed


def test_an_interrupted_run_leaves_no_process(shelf):
    shelf.add("01-long", '%%\nos.WriteFile("started", nil, 0o600)\ntime.Sleep(time.Hour)')
    runner = shelf.start("--only=01")
    wait_until(lambda: runner.poll() is not None or (shelf.folder / "started").exists())
    children = psutil.Process(runner.pid).children(recursive=True)
    runner.send_signal(signal.SIGINT)
    runner.communicate(timeout=PATIENCE)
    assert runner.returncode == 130
    assert len(children) >= 2  # the kernel and the cell's program
    wait_until(lambda: all(map(has_ended, children)))
