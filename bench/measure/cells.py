"""Notebook cells and a cold start, beside those of the latest release."""

import json
import subprocess
import tempfile
from pathlib import Path

from measure.common import ROOT, Line
from measure.release import ENVIRONMENT, RELEASE, beside_release, check_out, made


def time_cells(checkouts: list[Path], environment: dict[str, str]) -> list[dict[str, float]]:
    """Return the time of the first cell and of a warm one, in each checkout."""
    command = ["sh", "tools/python.sh", "bench/time_cells.py", *map(str, checkouts)]
    times: list[dict[str, float]] = json.loads(
        subprocess.check_output(command, cwd=ROOT, env=environment)
    )
    return times


def cells() -> list[Line]:
    """Time a cell that opens a day and fits it twice."""
    ours, theirs = time_cells([ROOT, made("kernel")], ENVIRONMENT)
    work = "a warm cell that opens and fits the synthetic day"
    return [beside_release(work, ours["warm"], theirs["warm"])]


def new_checkouts(folder: str) -> list[Path]:
    """Check out the last commit and the release."""
    return [check_out(commit, Path(folder, commit)) for commit in ("HEAD", RELEASE)]


def time_make(target: str, checkouts: list[Path]) -> list[float]:
    """Return the time that a target takes in each checkout, from an empty build cache."""
    command = [".tools/jupyter/bin/python", "bench/time_make.py", target, *map(str, checkouts)]
    times: list[float] = json.loads(subprocess.check_output(command, cwd=ROOT, env=ENVIRONMENT))
    return times


def cold() -> list[Line]:
    """Time the last commit and the release, as a new user meets them. Downloads are left out."""
    with tempfile.TemporaryDirectory() as folder:
        checkouts = new_checkouts(folder)
        lab = time_make("setup", checkouts)
        first = [
            time_cells([checkout], ENVIRONMENT | {"GOCACHE": f"{checkout}.cache"})[0]["first"]
            for checkout in checkouts
        ]
    with tempfile.TemporaryDirectory() as folder:
        test = time_make("test", new_checkouts(folder))
    return [
        beside_release("`make lab`, until JupyterLab starts", *lab),
        beside_release("the first cell after that", *first),
        beside_release("`make test` in a new checkout", *test),
    ]
