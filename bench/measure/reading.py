"""The readers, against polars, wc and ob-analytics."""

import subprocess
import time

import ob_analytics
import polars
from loguru import logger
from ob_analytics.analytics import set_order_types
from ob_analytics.depth import depth_metrics, price_level_volume

from measure.common import DAY, Line, duration, fastest, probe, require


def read() -> list[Line]:
    """Reading, rebuilding and sampling, against parsing alone."""
    start = time.process_time()
    peer, rows = fastest(lambda: polars.read_csv(DAY, separator=";").height, runs=9)
    peer_cpu = (time.process_time() - start) / 9
    counting, lines = fastest(lambda: subprocess.check_output(["wc", "-l", DAY]), runs=9)
    ours = probe("read", DAY)
    require(rows + 1 == int(lines.split()[0]), "polars reads every row")
    seconds = ours["seconds"]
    note = (
        f"The file has {rows:,} rows in {DAY.stat().st_size / 1e6:.0f} MB. polars parses on "
        f"{polars.thread_pool_size()} threads with {duration(peer_cpu)} of processor time, and "
        f"leaves the times as text. lobnb uses {duration(ours['cpu'])}, on one."
    )
    line = Line(
        "reading, rebuilding and sampling that file",
        duration(seconds),
        f"polars {duration(peer)}; `wc -l` {duration(counting)}",
        f"{seconds / peer:.2f} of polars' time; {seconds / counting:.0f} times `wc -l`'s",
        "no slower than polars",
        seconds <= peer,
        note,
    )
    return [line]


def replay() -> list[Line]:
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
        f"lobnb unpacks {len(events):,} events and gives {ours['snapshots']:,.0f} books of ten "
        f"levels. ob-analytics takes {duration(loading)} to load them, {duration(sorting)} to "
        f"match trades and classify orders, {duration(summing)} for the volume at each price, and "
        f"{duration(rebuilding)} for the best quotes at each event. That last stage also sums the "
        f"depth in 20 bands on each side, which lobnb does not; without the whole stage, and so "
        f"without a book, the ratio is {short / seconds:.0f}×. The books are not compared, since "
        f"the two treat lost deletes differently."
    )
    ratio, versus = peer / seconds, f"ob-analytics {duration(peer)}"
    work = "order-by-order replay of ob-analytics' sample"
    return [Line(work, duration(seconds), versus, f"{ratio:.0f}×", "30×", ratio >= 30, note)]
