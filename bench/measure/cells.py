"""Warm notebook cells, through Jupyter's client and the project's kernel."""

import json
import subprocess

from measure.common import ROOT, Line, duration

BITSTAMP = ROOT.parent / "shared/data/bitstamp/2015-05-01.log.bz2"
BITSTAMP_NAME = "bitstamp-20150501"


def cells() -> list[Line]:
    """Compare a cell that opens a day and fits it twice with one that only imports lobnb."""
    days = {
        "the synthetic day": "synthetic",
        "the Bitstamp day": str(BITSTAMP) if BITSTAMP.exists() else BITSTAMP_NAME,
    }
    command = ["sh", "tools/python.sh", "bench/time_cells.py", *days.values()]
    times = json.loads(subprocess.check_output(command, cwd=ROOT))
    bare, lines = times["bare"], []
    for label, name in days.items():
        work, target = f"a warm cell that opens and fits {label}", "at most 0.3 s more"
        if name not in times:
            lines.append(Line(work, "", "", "the day could not be opened", target, None))
            continue
        seconds, first = times[name]["warm"], times[name]["first"]
        extra, versus = seconds - bare, f"importing only {duration(bare)}"
        note = f"The first such cell, which fills the cache, takes {duration(first)}."
        lines.append(
            Line(work, duration(seconds), versus, f"{extra:+.2f} s", target, extra <= 0.3, note)
        )
    return lines
