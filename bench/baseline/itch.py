"""The books and trades of one stock of an ITCH file, by meatpy."""

import datetime
import gzip
from contextlib import suppress
from pathlib import Path

from meatpy.itch50 import ITCH50MarketProcessor, ITCH50MessageReader
from meatpy.lob import ExecutionPriorityExceptionList

Book = list[list[tuple[int, int]]]  # the bids and the asks, as prices and sizes
Trade = tuple[int, int, int]  # a time, a price and a size


def with_lengths(source: Path, target: Path) -> None:
    """Write out the lengths that a file leaves 0, since meatpy needs them."""
    sizes = dict(zip(b"SRHAFEXDUP", (12, 39, 25, 36, 40, 31, 23, 19, 35, 44), strict=True))
    data, at = bytearray(gzip.decompress(source.read_bytes())), 0
    while at < len(data):
        data[at + 1] = sizes[data[at + 2]]
        at += 2 + data[at + 1]
    target.write_bytes(data)


def replay(path: Path, symbol: str, depth: int) -> tuple[dict[int, Book], list[Trade]]:
    """Return the book after each time stamp that changed it, and every trade."""
    market = ITCH50MarketProcessor(symbol, datetime.datetime.fromtimestamp(0, datetime.UTC))
    books: dict[int, Book] = {}
    trades: list[Trade] = []
    for m in ITCH50MessageReader().read_file(path):
        order = getattr(m, "original_ref", getattr(m, "order_ref", None))
        is_own = getattr(m, "stock", None) == market.instrument
        is_resting = order in market._order_refs
        if m.type == b"P" and is_own:
            trades.append((m.timestamp, m.price, m.shares))
        elif m.type == b"E" and is_resting:
            side, level, _ = market.current_lob.find_order(order)
            trades.append((m.timestamp, side[level].price, m.shares))
        # It objects to executions out of turn, after applying them.
        with suppress(ExecutionPriorityExceptionList):
            market.process_message(m, new_snapshot=False)
        if (m.type in b"AF" and is_own) or (m.type in b"EXDU" and is_resting):
            sides = market.current_lob.bid_levels, market.current_lob.ask_levels
            books[m.timestamp] = [[(x.price, x.volume) for x in side[:depth]] for side in sides]
    return books, trades
