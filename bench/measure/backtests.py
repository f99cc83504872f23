"""A pegging strategy: beside hftbacktest, in many variants, and on ten times the events."""

import time
from collections import Counter
from pathlib import Path

import numpy as np
import polars
from numpy.typing import NDArray

from baseline import backtest
from measure.common import (
    CPU,
    EMINI,
    WORK,
    Line,
    duration,
    fastest,
    median_by,
    memory_line,
    missing,
    probe,
    require,
)
from measure.replays import write_long_day

LONG, CONVERTED = WORK / "long.mbo.dbn.zst", WORK / "long.npz"
TURNS, VARIANTS = 5, 100


def pegging(path: Path, strategy: str, variants: int = 1) -> dict[str, float]:
    """Measure a whole run, from the program's start to its end."""
    return probe("command", WORK / "probe", "peg", path, strategy, str(variants), "")


def listed(path: Path, hours: str) -> polars.DataFrame:
    """Return lobnb's orders."""
    probe("peg", path, "clock", "1", hours, "orders.csv")
    return polars.read_csv(WORK / "orders.csv")


def agreement() -> str:
    """Account for the fate of each order in the E-mini's hour."""
    ours = listed(EMINI, "23:00:01-23:59:58")
    events = backtest.read(EMINI)
    misread = backtest.is_aggressors_fill(events)
    start, end = int(ours["sent"][0]), int(ours["done"].to_numpy().max())
    theirs = backtest.pegged(events[~misread], start, end)
    for column in "sent", "is_bid", "price":
        require(np.array_equal(theirs[column], ours[column]), f"the orders have the same {column}")

    missed: Counter[str] = Counter()
    for i in np.flatnonzero(theirs["filled"] != ours["filled"].to_numpy()).tolist():
        order, other = ours.row(i, named=True), int(theirs["filled"][i])
        arrived = order["sent"] + backtest.LATENCY
        why = backtest.missed_fill(
            events[~misread], arrived, order["filled"], order["is_bid"], order["price"]
        )
        is_later = other == 0 or other > order["filled"]
        require(bool(why and is_later), f"the fill of {order} is {other}, or one that it misses")
        missed[why] += 1
    return (
        f"In the E-mini's hour with {duration(backtest.LATENCY / backtest.SECOND)} of latency, "
        f"both send the same {ours.height:,} orders, and {ours['filled'].gt(0).sum():,} fill. "
        f"{ours.height - missed.total():,} have the same fate. Missed trades explain "
        f"{missed['through']} differences, and icebergs {missed['iceberg']}."
    )


def peer() -> list[Line]:
    """Time the strategy from each program's own file."""
    work = "a pegging strategy on the large MBO file"
    if not EMINI.exists():
        return missing(work, EMINI)
    note = agreement()
    write_long_day(LONG)
    ours, events = listed(LONG, ""), backtest.read(LONG)
    np.savez_compressed(CONVERTED, data=events)  # as its converter does
    start, end = int(ours["sent"][0]), int(ours["done"].to_numpy().max())

    def theirs(data: NDArray[np.void] | Path) -> dict[str, float]:
        used = time.process_time()
        seconds, _ = fastest(lambda: backtest.pegged(data, start, end))
        return {"seconds": seconds, "cpu": time.process_time() - used}

    def line(work: str, data: NDArray[np.void] | Path, note: str = "") -> Line:
        turns = [(pegging(LONG, "clock"), theirs(data)) for _ in range(TURNS)]
        mine, other = median_by(turns, lambda turn: turn[0]["seconds"] / turn[1]["seconds"])
        cpu = median_by([turn[0]["cpu"] / turn[1]["cpu"] for turn in turns], float)
        wall, versus = mine["seconds"] / other["seconds"], duration(other["seconds"])
        result = f"{wall:.2f}, or {cpu:.2f} in processor time"
        return Line(work, duration(mine["seconds"]), f"hftbacktest {versus}", result, note)

    return [
        line(work, CONVERTED, f"hftbacktest starts from its converted file. {note}"),
        line("the same, with its events in memory", events),
    ]


def variants() -> list[Line]:
    """Compare many variants with one, and a long file with a short one."""
    work = f"{VARIANTS} variants that follow the book"
    if not EMINI.exists():
        return missing(work, EMINI, CPU)
    write_long_day(LONG)

    def many(work: str, strategy: str) -> Line:
        turns = [(pegging(LONG, strategy, VARIANTS), pegging(LONG, strategy)) for _ in range(3)]
        all_, one = median_by(turns, lambda turn: turn[0]["cpu"] / turn[1]["cpu"])
        versus, result = f"{duration(one['cpu'])} for one", f"{all_['cpu'] / one['cpu']:.1f}"
        return Line(work, duration(all_["cpu"]), versus, result, table=CPU)

    def peak(hours: int) -> float:
        path = WORK / "hours.mbo.dbn.zst"
        write_long_day(path, hours)
        return pegging(path, "book", VARIANTS)["bytes"]

    short, long = peak(2), peak(20)
    return [
        many(work, "book"),
        many(f"{VARIANTS} variants with a timer each second", "clock"),
        memory_line(f"{VARIANTS} variants with `TotalsOnly` on 20 hours", long, short, "2 hours"),
    ]
