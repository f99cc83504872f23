"""One contract out of a minute of Eurex's rows, beside decompression alone."""

import gzip
import io
import json
import random
from pathlib import Path

import polars

from measure.common import (
    CPU,
    LOBNB,
    ROUNDS,
    WORK,
    Line,
    duration,
    median_by,
    output,
    probe,
    require,
)

FOLDER = WORK / "eurex"
BOOK, TRADES = (
    FOLDER / f"DEUR-{series}-2026-05-26T09_34.json.gz" for series in ("pretradeOthers", "posttrade")
)
# No minute of Eurex's has been seen. Xetra's are said to have this many rows, in 200 MB.
ROWS = 400_000
FDAX, EXPIRIES = "DE0008469594", ("2026-06-19", "2026-09-18", "2026-12-18")


def write_rows(path: Path, rows: list[str]) -> None:
    """Save JSON lines as the exchange packs them."""
    path.write_bytes(gzip.compress("\n".join([*rows, ""]).encode(), compresslevel=6))


def write_minute() -> list[int]:
    """Make up a minute of 500 products, and return the best bids of the FDAX's first expiry."""
    rng, compact = random.Random(1), json.JSONEncoder(separators=(",", ":")).encode
    books, trades, bids = [], [], []
    for i in range(ROWS):
        product = 0 if rng.random() < 0.03 else rng.randrange(1, 500)
        isin = f"DE000A{product:05}0" if product else FDAX
        (expiry,) = rng.choices(EXPIRIES, weights=(8, 1, 1))
        time = f"2026-05-26T09:34:{(i + rng.random() / 2) * 60 / ROWS:012.9f}Z"
        bid = 24_000 - 40 * product + rng.randrange(3)
        row = {"instrumentIdentificationCode": isin, "contractDate": expiry, "contractType": "S"}
        sides = {
            f"md{side}MktDepthGroup1": [
                {"price": float(best + k * step), "quantity": float(rng.randrange(1, 20))}
                for k in range(5)
            ]
            for side, best, step in (("Bid", bid, -1), ("Ask", bid + 1, 1))
        }
        books.append(compact({"messageId": "pretrade", **row, "mdupdateDateAndTime": time} | sides))
        if i % 200 == 0:
            trades.append(compact({**row, "tradingDateAndTime": time, "price": bid, "quantity": 1}))
        if (isin, expiry) == (FDAX, EXPIRIES[0]):
            bids.append(bid)
    FOLDER.mkdir(exist_ok=True)
    write_rows(BOOK, books)
    write_rows(TRADES, trades)
    return bids


def minute() -> list[Line]:
    """Take the processor time of the command, and of unpacking the file of books."""
    bids, arguments = write_minute(), ("snapshots", FOLDER, "--symbol", "FDAX")
    got = polars.read_csv(io.BytesIO(output(*arguments)))["bid_price_0"].to_list()
    require(got == bids, "the snapshots are those of the FDAX's most active expiry")

    def command() -> float:
        return min(probe("command", LOBNB, *arguments)["cpu"] for _ in range(ROUNDS))

    turns = [(command(), probe("gunzip", BOOK)["cpu"]) for _ in range(3)]
    ours, peer = median_by(turns, lambda pair: pair[0] / pair[1])
    size = len(gzip.decompress(BOOK.read_bytes()))
    note = (
        f"The minute is synthetic, with {ROWS:,} rows in {size / 1e6:.0f} MB, of which "
        f"{len(bids):,} become snapshots. Both use the same library for gzip."
    )
    work = "the FDAX's `snapshots`, from a minute of Eurex"
    versus, result = f"decompressing {duration(peer)}", f"{ours / peer:.2f}"
    return [Line(work, duration(ours), versus, result, note, CPU)]
