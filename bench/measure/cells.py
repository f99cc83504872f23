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


def cold_times(commit: str, target: str) -> list[float]:
    """Time a target in a new checkout with an empty build cache, and then the first cell."""
    with tempfile.TemporaryDirectory() as folder:
        checkout = check_out(commit, Path(folder, "lobnb"))
        environment = ENVIRONMENT | {"GOCACHE": f"{folder}/go"}
        seconds = make(target, checkout, environment)
        return [seconds, time_cells([checkout], environment)[0]["first"]]


def cold() -> list[Line]:
    """Time the last commit and the release in turn, as a new user meets them, without downloads."""
    (lab, first), (their_lab, their_first), (test, _), (their_test, _) = (
        cold_times(commit, target) for target in ("setup", "test") for commit in ("HEAD", RELEASE)
    )
    return [
        beside_release("`make lab`, until JupyterLab starts", lab, their_lab),
        beside_release("the first cell after that", first, their_first),
        beside_release("`make test` in a new checkout", test, their_test),
    ]
