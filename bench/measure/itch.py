"""One stock of a large ITCH file, beside decompression alone and meatpy."""

import io
import struct
from pathlib import Path

import numpy as np
import polars
import pyarrow

from baseline import itch
from measure.common import DATA, WORK, Line, duration, fastest, median_by, output, probe, require

SAMPLE = DATA.parent / "samples" / "itch" / "ex20101224.TEST_ITCH_50.gz"
STOCKS, DEPTH, WIDEST, DAY = 200, 10, 38, 86400 * 10**9


def one_stock() -> tuple[np.ndarray, np.ndarray]:
    """Return a simulated market's messages as rows of bytes, and their times of day."""
    probe("market", WORK / "market.csv", "1h")
    rows: list[bytes] = []
    times, filled = [], False
    columns = "ts_recv", "action", "side", "price", "size", "order_id"
    records = polars.read_csv(WORK / "market.csv").select(columns)
    for time, action, side, price, size, order in records.rows():
        if action == "A":
            side = b"B" if side == "B" else b"S"
            m = struct.pack(">c10xQcI8xI", b"A", order, side, size, round(price * 10_000))
        elif action == "F":
            m = struct.pack(">c10xQIQ", b"E", order, size, len(rows))
        else:  # The cancel after a fill takes off what the fill has taken already.
            m = struct.pack(">c10xQI", b"X", order, size) if action == "C" and not filled else b""
        filled = action == "F"
        if m:
            rows.append((struct.pack(">H", len(m)) + m).ljust(WIDEST, b"\0"))
            times.append(time % DAY)
    return np.frombuffer(b"".join(rows), np.uint8).reshape(-1, WIDEST), np.array(times)


def write_many(path: Path) -> int:
    """Write that market for many stocks, each at its own pace, and count the messages."""
    one, clock = one_stock()
    rows, stock = np.tile(one, (STOCKS, 1)), np.arange(STOCKS).repeat(len(one))
    times = clock[0] + (np.tile(clock - clock[0], STOCKS) * (1 + stock / 40)).astype(np.int64)

    def as_bytes(values: np.ndarray, width: int) -> np.ndarray:
        return values.astype(">u8").view(np.uint8).reshape(-1, 8)[:, -width:]

    rows[:, 3:5], rows[:, 7:13] = as_bytes(stock + 1, 2), as_bytes(times, 6)
    rows[:, 16] = stock  # which makes the orders' ids differ
    names = np.array([f"S{k:<7}" for k in range(STOCKS)], "S8").view(np.uint8).reshape(-1, 8)
    adds = rows[:, 2] == ord("A")
    rows[adds, 26:34] = names[stock[adds]]
    rows = rows[np.argsort(times, kind="stable")]
    with pyarrow.output_stream(path, compression="gzip") as out:
        out.write(rows[np.arange(WIDEST) < rows[:, 1:2] + 2].tobytes())
    return len(rows)


def compare(path: Path, for_peer: Path, symbol: str) -> tuple[float, int]:
    """Require meatpy's books and trades. Return its time, and how many of those there are."""
    seconds, (books, trades) = fastest(lambda: itch.replay(for_peer, symbol, DEPTH))

    def table(command: str) -> polars.DataFrame:
        text = output(command, path, "--symbol", symbol, "--tz=UTC", "--date=1970-01-01")
        rows = polars.read_csv(io.BytesIO(text), infer_schema_length=None)
        return rows.with_columns(
            polars.col("time").str.to_datetime(time_unit="ns", time_zone="UTC").dt.epoch("ns"),
            (polars.col("^.*price.*$").cast(polars.Float64) * 10_000).round(),
        )

    def levels(row: dict[str, int], side: str) -> list[tuple[int, int]]:
        pairs = [(row[f"{side}_price_{k}"], row[f"{side}_size_{k}"]) for k in range(DEPTH)]
        return [pair for pair in pairs if pair[1]]

    ours = {r["time"]: [levels(r, "bid"), levels(r, "ask")] for r in table("snapshots").to_dicts()}
    require(ours == books, f"the books of {symbol} are the same")
    require(table("trades")["time", "price", "size"].rows() == trades, "the trades are the same")
    return seconds, len(books) + len(trades)


def one_of_many() -> list[Line]:
    """Time `samples` on one stock, in turn with decompressing the file."""
    note = ""
    if SAMPLE.exists():
        itch.with_lengths(SAMPLE, WORK / "sample.itch")
        count = sum(compare(SAMPLE, WORK / "sample.itch", s)[1] for s in ("ALC", "BOB", "CHAR"))
        note = f" So do all {count:,} of the R package RITCH's sample."
    path = WORK / "many.itch.gz"
    messages = write_many(path)
    peer, count = compare(path, path, "S7")
    turns = [(probe("stock", path, "S7"), probe("gunzip", path)) for _ in range(3)]
    ours, alone = median_by(turns, lambda turn: turn[0]["seconds"] / turn[1]["seconds"])
    note = (
        f"The file is simulated, with {messages:,} messages of {STOCKS} stocks in "
        f"{path.stat().st_size / 1e6:.0f} MB of gzip. lobnb takes {ours['cpu'] / alone['cpu']:.2f} "
        f"times the processor time of decompressing. The stock's {count:,} books and trades equal "
        f"meatpy's.{note}"
    )
    time, floor = ours["seconds"], alone["seconds"]
    work, versus = "one stock of an ITCH file, to samples", f"decompressing {duration(floor)}"
    return [
        Line(work, duration(time), versus, f"{time / floor:.2f}", note),
        Line(
            "the same",
            duration(time),
            f"meatpy {duration(peer)}",
            f"{peer / time:.0f} times as fast",
        ),
    ]
