"""Notebook cells and a cold start, beside those of the latest release."""

import json
import subprocess
import tempfile
from pathlib import Path

from measure.common import ROOT, Line
from measure.release import ENVIRONMENT, RELEASE, beside_release, check_out, make


def time_cells(checkouts: list[Path], environment: dict[str, str]) -> list[dict[str, float]]:
    """Return the time of the first cell and of a warm one, in each checkout."""
    command = ["sh", "tools/python.sh", "bench/time_cells.py", *map(str, checkouts)]
    times: list[dict[str, float]] = json.loads(
        subprocess.check_output(command, cwd=ROOT, env=environment)
    )
    return times


def cells() -> list[Line]:
    """Time a cell that opens a day and fits it twice."""
    with tempfile.TemporaryDirectory() as folder:
        release = check_out(RELEASE, Path(folder))
        make("kernel", release, ENVIRONMENT)
        ours, theirs = time_cells([ROOT, release], ENVIRONMENT)
    work = "a warm cell that opens and fits the synthetic day"
    return [beside_release(work, ours["warm"], theirs["warm"])]


def cold_times(commit: str) -> dict[str, float]:
    """Time a new checkout with an empty build cache, once for the lab and once for the tests."""
    times = {}
    for target in "setup", "test":
        with tempfile.TemporaryDirectory() as folder:
            checkout = check_out(commit, Path(folder, "lobnb"))
            empty = {"GOCACHE": f"{folder}/go"}
            times[target] = make(target, checkout, ENVIRONMENT | empty)
            if target == "setup":
                times["first"] = time_cells([checkout], ENVIRONMENT | empty)[0]["first"]
    return times


def cold() -> list[Line]:
    """Time the last commit and the release, as a new user meets them. Downloads are left out."""
    ours, theirs = cold_times("HEAD"), cold_times(RELEASE)
    works = {
        "setup": "`make lab`, until JupyterLab starts",
        "first": "the first cell after that",
        "test": "`make test` in a new checkout",
    }
    return [beside_release(work, ours[key], theirs[key]) for key, work in works.items()]
