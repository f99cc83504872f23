"""Prints, as JSON, the times of cells in the kernels of the checkouts that are named as arguments.

It runs in the notebooks' Python environment, for measure/cells.py. Each checkout must be set up.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

ROUNDS = 41
CELL = """import "github.com/go-lob/lobnb/lobnb"
%%
day := lobnb.Must(lobnb.Open("synthetic"))
gbm, dejd := lobnb.Must(day.FitGBM()), lobnb.Must(day.FitDEJD())
fmt.Println(gbm.Summary(lobnb.Ask), dejd.Summary(lobnb.Ask), {})"""

serial = count(time.time_ns())


def start(checkout: str, stack: ExitStack) -> BlockingKernelClient:
    """Return a kernel whose cache of days is empty."""
    specs = KernelSpecManager(kernel_dirs=[str(Path(checkout, "notebooks/kernels").resolve())])
    manager = KernelManager(kernel_name="lobnb", kernel_spec_manager=specs)
    cache = stack.enter_context(tempfile.TemporaryDirectory())
    environment = os.environ | {"LOBNB_HEADLESS": "1", "LOBNB_CACHE": cache}
    manager.start_kernel(env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    stack.callback(manager.shutdown_kernel)
    kernel = manager.blocking_client()
    kernel.start_channels()
    stack.callback(kernel.stop_channels)
    kernel.wait_for_ready(timeout=60)
    return kernel


def run(kernel: BlockingKernelClient) -> float:
    """Return the time of the cell, made unlike any that Go has built."""
    begun = time.perf_counter()
    code = CELL.format(next(serial))
    reply = kernel.execute_interactive(code, timeout=600, output_hook=lambda _: None)
    if reply["content"]["status"] != "ok":
        sys.exit(f"this cell failed:\n{code}")
    return time.perf_counter() - begun


def main() -> None:
    """Let the kernels take turns, so that a change in the machine's load meets them alike."""
    with ExitStack() as stack:
        kernels = [start(checkout, stack) for checkout in sys.argv[1:]]
        rounds = [[run(kernel) for kernel in kernels] for _ in range(1 + ROUNDS)]
    times = zip(*rounds, strict=True)
    print(json.dumps([{"first": t[0], "warm": statistics.median(t[1:])} for t in times]))


if __name__ == "__main__":
    main()
