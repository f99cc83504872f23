"""Books rebuilt order by order, beside databento, hftbacktest and ob-analytics."""

import warnings
from collections.abc import Callable
from pathlib import Path

import databento
import numpy as np
import ob_analytics
import polars
import pyarrow
from loguru import logger
from ob_analytics.analytics import set_order_types
from ob_analytics.depth import depth_metrics, price_level_volume

from baseline import backtest
from measure.common import (
    EMINI,
    WORK,
    Line,
    duration,
    fastest,
    in_turn,
    missing,
    output,
    probe,
    require,
)

HOUR, HOURS = 3600 * 10**9, 23


def write_long_day(path: Path, hours: int = HOURS) -> None:
    """Repeat the E-mini's hour through its day. Each copy starts by clearing the book."""
    header, hour = backtest.unpack(EMINI)
    opening = hour["received"][-1] // HOUR * HOUR
    with pyarrow.output_stream(path, compression="zstd") as out:
        out.write(header)
        for back in reversed(range(hours)):
            # NumPy's own copies would drop the bytes that have no field.
            content = bytearray(hour[:1].data) + hour.data
            records = np.frombuffer(content, hour.dtype)
            records["action"][0], records["side"][0] = b"RN"
            for field in "event", "received":
                records[field] = np.maximum(records[field], opening) - back * HOUR
            out.write(content)


def databento_mbo() -> list[Line]:
    """Time a large file of every order to samples, beside decoding alone and replay alone."""
    work = "a large MBO file, to samples"
    if not EMINI.exists():
        return missing(work, EMINI)
    path = WORK / "long.mbo.dbn.zst"
    write_long_day(path)
    with warnings.catch_warnings(action="ignore"):
        framing, _ = fastest(lambda: databento.DBNStore.from_file(path).to_df(), runs=2)

    ours = polars.read_csv(output("samples", path), try_parse_dates=True)
    times, events = ours["time"].dt.epoch("ns").to_numpy(), backtest.read(path)
    bids, asks = backtest.best_quotes(events, times)
    compared = times % HOUR > 0  # On the hour an auction leaves the book crossed.
    same = (bids == ours["bid"].to_numpy()) & (asks == ours["ask"].to_numpy())
    require(same[compared].all(), "the best quotes are the same")

    note = (
        f"An hour of the E-mini, repeated {HOURS} times, makes {len(events):,} records. "
        f"hftbacktest starts from events in memory, and has the same best quotes at all "
        f"{compared.sum():,} samples outside the auctions. databento's `to_df` takes "
        f"{duration(framing)}."
    )

    def line(work: str, name: str, run: Callable[[], object], note: str = "") -> Line:
        mine, peer = in_turn(path, run)
        versus, result = f"{name} {duration(peer)}", f"{mine['seconds'] / peer:.2f}"
        return Line(work, duration(mine["seconds"]), versus, result, note)

    def decode() -> object:
        return databento.DBNStore.from_file(path).to_ndarray()

    return [
        line(work, "hftbacktest", lambda: backtest.best_quotes(events, times), note),
        line("the same", "databento's `to_ndarray`", decode),
    ]


def order_events() -> list[Line]:
    """The stages of ob-analytics' pipeline that end with its best bid and ask at each event."""
    logger.disable("ob_analytics")
    path, pipeline = ob_analytics.sample_csv_path(), ob_analytics.Pipeline()
    loading, events = fastest(lambda: pipeline.loader.load(path))
    sorting, typed = fastest(
        lambda: set_order_types(events, pipeline.trade_source.load(events, path))
    )
    summing, depth = fastest(lambda: price_level_volume(typed))
    rebuilding, _ = fastest(lambda: depth_metrics(depth))
    ours = probe("replay", path)
    seconds, short = ours["seconds"], loading + sorting + summing
    peer = short + rebuilding
    note = (
        f"Its {len(events):,} events give {ours['snapshots']:,.0f} books of ten levels. "
        f"ob-analytics takes {duration(loading)} to load them, {duration(sorting)} to match and "
        f"classify, {duration(summing)} for the volumes, and {duration(rebuilding)} for the best "
        f"quotes and 20 bands of depth, which lobnb does not sum. Without that last stage, and so "
        f"without a book, the ratio is {short / seconds:.0f}. The books are not compared, since "
        f"the two treat lost deletes differently."
    )
    ratio, versus = peer / seconds, f"ob-analytics {duration(peer)}"
    work = "replaying ob-analytics' sample"
    return [Line(work, duration(seconds), versus, f"{ratio:.0f} times as fast", note)]
