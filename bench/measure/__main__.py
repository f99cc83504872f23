"""Prints the tables of docs/results/speed.md, and can put them there."""

import argparse
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from measure import (
    backtests,
    cells,
    commands,
    eurex,
    fills,
    fits,
    itch,
    onepass,
    page,
    reading,
    replays,
    studies,
)
from measure.common import DAY, LOBNB

MEASUREMENTS = {
    "future": fits.future,
    "day": fits.day,
    "algorithm2": fits.algorithm2,
    "read": reading.tables,
    "memory": reading.memory,
    "mbo": replays.databento_mbo,
    "itch": itch.one_of_many,
    "replay": replays.order_events,
    "eurex": eurex.minute,
    "fills": fills.peer,
    "trials": fills.whole_day,
    "backtest": backtests.peer,
    "variants": backtests.variants,
    "discount": fits.discount,
    "study": studies.study,
    "symbols": commands.symbols,
    "rows": commands.memory,
    "onepass": onepass.beside_samples,
    "week": onepass.week,
    "release": commands.against_release,
    "cells": cells.cells,
    "cold": cells.cold,
}
# That one takes longer than all the others, so it runs only when it is named.
USUAL = [name for name in MEASUREMENTS if name != "cold"]


def machine(load: float) -> str:
    """Describe what the figures were measured on."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    go = subprocess.check_output(["go", "env", "GOVERSION"], text=True).strip()
    names = "pandas", "numpy", "scipy", "polars", "databento", "ob-analytics", "hftbacktest"
    return (
        f"Last measured on {os.cpu_count()} cores of {named[1] if named else platform.machine()} "
        f"under {platform.system()}, with a load average of {load:.1f} beforehand: {go}, Python "
        f"{platform.python_version()}, {', '.join(f'{name} {version(name)}' for name in names)}."
    )


def main() -> None:
    """Run the measurements that were asked for."""
    parser = argparse.ArgumentParser(prog="make bench BENCHFLAGS=", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(MEASUREMENTS)}")
    parser.add_argument("--update", action="store_true", help="renew their rows in the docs")
    options = parser.parse_args()
    if set(options.names) - set(MEASUREMENTS):
        parser.error(f"the measurements are {', '.join(MEASUREMENTS)}")

    about, measured = machine(os.getloadavg()[0]), {}
    subprocess.run([LOBNB, "simulate", "--out", DAY], check=True)
    for name in options.names or USUAL:
        print(f"Measuring {name}…", file=sys.stderr)
        measured[name] = MEASUREMENTS[name]()
        if options.update:  # after each, so that an interrupted run keeps what it has measured
            rows = page.read() | measured
            page.write({known: rows[known] for known in MEASUREMENTS if known in rows}, about)
    print(page.markdown(measured, about), end="")


main()
