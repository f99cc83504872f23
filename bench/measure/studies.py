"""A study on one core and on two, and what a far larger one would need."""

import os
import shutil
from datetime import date, timedelta
from pathlib import Path

from measure.common import DAY, LOBNB, WORK, Line, duration, memory_line, probe, require

FEW, MANY, DECADE = 50, 500, 500 * 2520
INPUT, OUTPUT = WORK / "days", WORK / "study"


def run(days: int, cores: int, *flags: str, fresh: bool = True) -> dict[str, float]:
    """Study the first days, confined to some cores."""
    if fresh:
        shutil.rmtree(OUTPUT, ignore_errors=True)
    files = [path.relative_to(WORK) for path in sorted(INPUT.iterdir())[:days]]
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    try:
        return probe("command", LOBNB, "study", "--out", OUTPUT, *flags, *files)
    finally:
        os.sched_setaffinity(0, allowed)


def link_days(path: Path, days: int) -> list[Path]:
    """Make each day a link to one file, under another date."""
    shutil.rmtree(INPUT, ignore_errors=True)
    INPUT.mkdir()
    links = [INPUT / f"{date(2010, 1, 1) + timedelta(i):%Y%m%d}.csv" for i in range(days)]
    for link in links:
        link.hardlink_to(path)
    return links


def study() -> list[Line]:
    """Time a study of the paper's feed on one core and on two, and take its peak memory."""
    work = f"a {FEW}-day study on two cores"
    if not hasattr(os, "sched_setaffinity") or len(os.sched_getaffinity(0)) < 2:
        return [Line(work, "", "", "not measured, since it needs Linux and two cores")]
    link_days(DAY, MANY)

    runs, tables = [], set()
    for cores in 1, 2, 1, 2:
        runs.append(run(FEW, cores))
        tables.add((OUTPUT / "daily.csv").read_bytes())
    require(len(tables) == 1, "the table is the same on one core and on two")
    one, two = (min(r["seconds"] for r in runs[k::2]) for k in (0, 1))
    peak, long = max(r["bytes"] for r in runs), run(MANY, 2)
    stored = sum(f.stat().st_size for f in OUTPUT.rglob("*") if f.is_file()) / MANY
    checking = run(MANY, 2, "--merge", fresh=False)["cpu"] / MANY
    shutil.rmtree(OUTPUT)
    shutil.rmtree(INPUT)

    each, size = one / FEW, DAY.stat().st_size
    note = (
        f"A day costs one core {duration(each)} to fit and store, {duration(checking)} to check "
        f"at a merge or on resuming, and {stored / 1e6:.1f} MB of disk. So **500 instruments × 10 "
        f"years** ({DECADE:,} such days) need {DECADE * each / 3600:.0f} core-hours, or "
        f"{DECADE * each / 60 / 100:.0f} minutes on 100 cores, then {DECADE * checking / 3600:.0f} "
        f"core-hours for the merge. They read {DECADE * size / 1e12:.0f} TB, which 100 cores would "
        f"draw at {100 * size / each / 1e9:.0f} GB/s, and write {DECADE * stored / 1e12:.1f} TB."
    )
    versus, result = f"{duration(one)} on one", f"{one / two:.2f} times as fast"
    return [
        Line(work, duration(two), versus, result, note),
        memory_line(f"a {MANY}-day study", long["bytes"], peak, f"{FEW} days"),
    ]
