"""Prints, as JSON, how long cells take that open and fit the days named as arguments.

It runs in the notebooks' Python environment, for measure/cells.py.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import count

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import start_new_kernel

ROUNDS = 11
IMPORT = 'import "github.com/go-lob/lobnb/lobnb"\n%%\n'
BARE = "fmt.Println(lobnb.Bid)"
FITTED = """day := lobnb.Must(lobnb.Open({}))
gbm, dejd := lobnb.Must(day.FitGBM()), lobnb.Must(day.FitDEJD())
fmt.Println(gbm.Summary(lobnb.Ask), dejd.Summary(lobnb.Ask))"""

serial = count(time.time_ns())


def run(kernel: BlockingKernelClient, code: str) -> float | None:
    """Return the time of a cell, made unlike any that Go has built, or None if it fails."""
    start = time.perf_counter()
    cell = f'{IMPORT}{code}\nfmt.Println("{next(serial)}")'
    reply = kernel.execute_interactive(cell, timeout=600, output_hook=lambda _: None)
    return time.perf_counter() - start if reply["content"]["status"] == "ok" else None


def measure(kernel: BlockingKernelClient, names: list[str]) -> dict[str, object]:
    """Take the cells in turn, so that a change in the machine's load meets them all."""
    run(kernel, BARE)
    cells = {name: FITTED.format(json.dumps(name)) for name in names}
    first = {name: seconds for name, code in cells.items() if (seconds := run(kernel, code))}
    warm: dict[str, list[float]] = {name: [] for name in ["bare", *first]}
    for _ in range(ROUNDS):
        for name, times in warm.items():
            times.append(run(kernel, cells.get(name, BARE)) or sys.exit(f"a cell failed: {name}"))
    medians = {name: statistics.median(times) for name, times in warm.items()}
    days = {name: {"first": first[name], "warm": medians[name]} for name in first}
    return {"bare": medians["bare"], **days}


def main() -> None:
    """Measure in a kernel with an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"LOBNB_HEADLESS": "1", "LOBNB_CACHE": cache}
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        manager, kernel = start_new_kernel(kernel_name="lobnb", env=environment, **quiet)
        try:
            print(json.dumps(measure(kernel, sys.argv[1:])))
        finally:
            kernel.stop_channels()
            manager.shutdown_kernel()


if __name__ == "__main__":
    main()
