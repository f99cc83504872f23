"""Prints, as JSON, how long a target takes in each of some checkouts: time_make.py TARGET FOLDER…

A shared machine's speed drifts from one minute to the next. So the runs take turns,
a second at a time, and the others are suspended meanwhile. Go's build cache is FOLDER.cache.
It runs in the notebooks' Python environment, for measure/cells.py.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

TURN = 1.0  # in seconds, which is too short to trip the time limit of a test


class Run:
    """One make, which goes on only during its turns."""

    def __init__(self, target: str, checkout: Path) -> None:
        """Start the run, and suspend it."""
        self.log, self.seconds = checkout / "make.log", 0.0
        self.suspended: list[psutil.Process] = []
        environment = os.environ | {"GOCACHE": f"{checkout}.cache"}
        with self.log.open("w") as log:
            self.make = subprocess.Popen(
                ["make", target], cwd=checkout, env=environment, stdout=log, stderr=log
            )
        self.suspend()

    def suspend(self) -> None:
        """Stop make and all its descendants, with any that they start meanwhile."""
        root = psutil.Process(self.make.pid)
        while running := [
            p for p in [root, *root.children(recursive=True)] if p not in self.suspended
        ]:
            self.suspended += running
            for process in running:
                with suppress(psutil.NoSuchProcess):
                    process.suspend()

    def resume(self) -> None:
        """Let them all go on. Children go first, so that no shell sees its job stopped."""
        while self.suspended:
            with suppress(psutil.NoSuchProcess):
                self.suspended.pop().resume()

    def take_turn(self) -> bool:
        """Report whether the run needs another turn."""
        begun = time.perf_counter()
        self.resume()
        try:
            if self.make.wait(TURN) != 0:
                sys.exit(self.log.read_text(errors="replace"))
        except subprocess.TimeoutExpired:
            self.suspend()
        self.seconds += time.perf_counter() - begun
        return self.make.returncode is None


def main() -> None:
    """Give turns until every run has ended."""
    with ExitStack() as stack:
        runs = [Run(sys.argv[1], Path(checkout)) for checkout in sys.argv[2:]]
        for run in runs:
            stack.callback(run.make.terminate)
            stack.callback(run.resume)
        unfinished = runs
        while unfinished:
            unfinished = [run for run in unfinished if run.take_turn()]
    print(json.dumps([run.seconds for run in runs]))


if __name__ == "__main__":
    main()
