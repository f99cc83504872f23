"""Trial orders: beside hftbacktest, and on a whole day."""

import contextlib
import io
import warnings
from collections import Counter

import numpy as np
import polars
from hftbacktest.data.utils.databento import convert

from baseline import backtest
from measure.common import DATA, EMINI, WORK, Line, duration, fastest, missing, probe, require

SHANGHAI = DATA / "shanghai-orders" / "20230201.zip"


def peer() -> list[Line]:
    """Trial orders in an hour of the E-mini, from the compressed file to the last fill."""
    if not EMINI.exists():
        return missing("trial orders in the E-mini", EMINI)
    return beside_hftbacktest("30s") + beside_hftbacktest("1s")


def beside_hftbacktest(step: str) -> list[Line]:
    """Account for each order's fill, and time the peer with two readers."""
    seconds = probe("trials", EMINI, step, "23:00:01-23:59:59")["seconds"]
    ours = polars.read_csv(WORK / "trials.csv")
    times = ours.unique("placed", maintain_order=True)
    placed, until = times["placed"].to_numpy(), times["until"].to_numpy()

    reading, events = fastest(lambda: backtest.read(EMINI), runs=9)
    misread = backtest.is_aggressors_fill(events)
    mended = events[~misread]
    replaying, (price, filled) = fastest(lambda: backtest.trials(mended, placed, until), runs=9)
    require(np.array_equal(price, ours["price"]), "the trial orders have the same prices")
    missed: Counter[str] = Counter()
    for i in np.flatnonzero(filled != ours["filled"].to_numpy()).tolist():
        order = ours.row(i, named=True)
        is_bid = i // backtest.TICKS % 2 == 0
        why = backtest.missed_fill(mended, order["placed"], order["filled"], is_bid, order["price"])
        is_later = filled[i] == 0 or filled[i] > order["filled"]
        require(bool(why and is_later), f"the fill of {order} is the same, or one that it misses")
        missed[why] += 1

    _, unmended = backtest.trials(events, placed, until)
    early = unmended[unmended != filled]
    require(
        bool(np.isin(early, events["exch_ts"][misread]).all()),
        "with the aggressors' fills left in, each order that differs is filled by one of them",
    )
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        converting, _ = fastest(lambda: convert(str(EMINI), None), runs=3)

    note = (
        f"Of {len(filled):,} orders, {ours['filled'].gt(0).sum():,} fill, and "
        f"{len(filled) - missed.total():,} have the same fate. Missed trades explain "
        f"{missed['through']} differences, and icebergs {missed['iceberg']}. The {misread.sum()} "
        f"aggressors' fills among the {len(events):,} records would fill {len(early)} too soon. "
        f"Its replay takes {duration(replaying)}, its converter {duration(converting)}, and "
        f"NumPy {duration(reading)}."
    )

    def line(work: str, peer: float, note: str = "") -> Line:
        result, versus = f"{seconds / peer:.2f}", f"hftbacktest {duration(peer)}"
        return Line(work, duration(seconds), versus, result, note)

    return [
        line(f"trial orders every {step} in an E-mini hour", converting + replaying, note),
        line("the same, with NumPy as its reader", reading + replaying),
    ]


def whole_day() -> list[Line]:
    """Time a Shanghai day."""
    work = "a Shanghai day's trial orders, from the zip"
    if not SHANGHAI.exists():
        return missing(work, SHANGHAI)
    seconds = probe("trials", SHANGHAI, "30s", "09:30-11:30,13:00-14:57")["seconds"]
    count = polars.read_csv(WORK / "trials.csv").height
    work = f"a Shanghai day's {count:,} trial orders, from the zip"
    return [Line(work, duration(seconds), "", "")]
