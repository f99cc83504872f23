"""Prints the table of docs/speed.md, and can put it there."""

import argparse
import os
import platform
import re
import subprocess
import sys
import textwrap
from importlib.metadata import version
from pathlib import Path

from measure import cells, fills, fits, reading, replays, studies
from measure.common import DAY, LOBNB, ROOT, Line

MEASUREMENTS = {
    "future": fits.future,
    "day": fits.day,
    "algorithm2": fits.algorithm2,
    "read": reading.tables,
    "memory": reading.memory,
    "mbo": replays.databento_mbo,
    "replay": replays.order_events,
    "fills": fills.peer,
    "trials": fills.whole_day,
    "discount": fits.discount,
    "study": studies.study,
    "release": studies.against_release,
    "cells": cells.cells,
    "cold": cells.cold,
}
# That one takes longer than all the others, so it runs only when it is named.
USUAL = [name for name in MEASUREMENTS if name != "cold"]
PAGE = ROOT / "docs" / "speed.md"
PLACE = re.compile(r"(?<=<!-- make bench: start -->\n).*(?=<!-- make bench: end -->)", re.DOTALL)


def machine(load: float) -> str:
    """Describe what the figures were measured on."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    go = subprocess.check_output(["go", "env", "GOVERSION"], text=True).strip()
    names = "pandas", "numpy", "scipy", "polars", "databento", "ob-analytics", "hftbacktest"
    return (
        f"Measured on {os.cpu_count()} cores of {named[1] if named else platform.machine()} under "
        f"{platform.system()}, with a load average of {load:.1f} beforehand: {go}, Python "
        f"{platform.python_version()}, {', '.join(f'{name} {version(name)}' for name in names)}."
    )


def markdown(lines: list[Line], about: str) -> str:
    """Give the table, then its notes by number."""
    rows, notes = ["| work | lobnb | beside | result |", "| --- " * 4 + "|"], []
    for line in lines:
        mark = ""
        if line.note:
            notes.append(line.note)
            mark = f" ({len(notes)})"
        row = line.work + mark, line.ours, line.peer, line.result
        rows.append(f"| {' | '.join(row)} |")
    listed = [
        textwrap.fill(f"{n}. {note}", 110, subsequent_indent="   ", break_on_hyphens=False)
        for n, note in enumerate(notes, 1)
    ]
    return "\n".join([*rows, "", *listed, "", textwrap.fill(about, 110), ""])


def main() -> None:
    """Run the measurements that were asked for."""
    parser = argparse.ArgumentParser(prog="make bench BENCHFLAGS=", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(MEASUREMENTS)}")
    parser.add_argument("--update", action="store_true", help="write the table to docs/speed.md")
    options = parser.parse_args()
    if set(options.names) - set(MEASUREMENTS):
        parser.error(f"the measurements are {', '.join(MEASUREMENTS)}")
    if options.names and options.update:
        parser.error("--update runs all the usual measurements, so it takes no names")

    about, lines = machine(os.getloadavg()[0]), []
    subprocess.run([LOBNB, "simulate", "--out", DAY], check=True)
    for name in options.names or USUAL:
        print(f"Measuring {name}…", file=sys.stderr)
        lines += MEASUREMENTS[name]()
    table = markdown(lines, about)
    print(table, end="")
    if options.update:
        draft = PAGE.with_suffix(".new")
        draft.write_text(PLACE.sub(lambda _: table, PAGE.read_text("utf-8")), "utf-8")
        draft.replace(PAGE)


main()
