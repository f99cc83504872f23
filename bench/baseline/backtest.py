"""lobnb's trial orders and a pegging strategy, in hftbacktest with its first-in-first-out queue."""

from pathlib import Path
from typing import Any

import hftbacktest as hft
import numpy as np
import pyarrow
from numba import njit
from numpy.typing import NDArray

TICK, TICKS = 0.25, 6  # the E-mini's price step, and the orders on each side
SECOND, LATENCY = 10**9, 50 * 10**6
ORDER = np.dtype([("sent", "<i8"), ("is_bid", "?"), ("price", "<f8"), ("filled", "<i8")])
KIND = 0xFF  # the bits of an event's flags that say what it does
SEEN_BY_BOTH = hft.EXCH_EVENT | hft.LOCAL_EVENT  # the exchange and the trader
RECORD = np.dtype(
    {
        "names": ["event", "id", "price", "size", "action", "side", "received"],
        "formats": ["<i8", "<u8", "<i8", "<u4", "u1", "u1", "<i8"],
        "offsets": [8, 16, 24, 32, 38, 39, 40],
        "itemsize": 56,
    }
)
FLAGS = {
    "action": {
        "A": hft.ADD_ORDER_EVENT,
        "C": hft.CANCEL_ORDER_EVENT,
        "M": hft.MODIFY_ORDER_EVENT,
        "R": hft.DEPTH_CLEAR_EVENT,
        "T": hft.TRADE_EVENT,
        "F": hft.FILL_EVENT,
    },
    "side": {"B": hft.BUY_EVENT, "A": hft.SELL_EVENT},
}


def unpack(path: Path) -> tuple[bytes, NDArray[np.void]]:
    """Return the header and the records of a compressed DBN file of orders."""
    content = pyarrow.input_stream(path, compression="zstd").read()
    start = 8 + int.from_bytes(content[4:8], "little")
    return content[:start], np.frombuffer(content, RECORD, offset=start)


def read(path: Path) -> NDArray[np.void]:
    """Give a compressed DBN file of orders as hftbacktest's events, on lobnb's clock, ts_recv.

    hftbacktest's own converter loops in Python, goes by ts_event, and rounds it to microseconds.
    """
    _, records = unpack(path)
    events = np.zeros(len(records), hft.event_dtype)
    events["ev"] = SEEN_BY_BOTH
    for field, flags in FLAGS.items():
        table = np.zeros(256, np.uint64)
        table[[ord(letter) for letter in flags]] = list(flags.values())
        events["ev"] |= table[records[field]]
    events["exch_ts"] = events["local_ts"] = records["received"]
    events["px"], events["qty"] = records["price"] / 1e9, records["size"]
    events["order_id"] = records["id"]
    return events


def is_aggressors_fill(events: NDArray[np.void]) -> NDArray[np.bool]:
    """Mark the fills of resting orders that were moved across the spread, and so made the trade.

    hftbacktest takes such a fill for one in the order's old queue, where nothing has traded.
    """
    kind = events["ev"] & KIND
    last_trade = np.maximum.accumulate(np.where(kind == hft.TRADE_EVENT, np.arange(len(kind)), 0))
    marks: NDArray[np.bool] = (kind == hft.FILL_EVENT) & (
        events["order_id"] == events["order_id"][last_trade]
    )
    return marks


def missed_fill(
    events: NDArray[np.void], placed: int, filled: int, is_bid: bool, price: float
) -> str:
    """Say what in the records fills an order at a time when hftbacktest does not, or else "".

    It misses a trade through an order that is better than every real one. It also leaves
    an iceberg in its place when that shows more of itself, which CME sends to the back.
    """
    flags = hft.FILL_EVENT | (hft.BUY_EVENT if is_bid else hft.SELL_EVENT) | SEEN_BY_BOTH
    for i in np.flatnonzero((events["exch_ts"] == filled) & (events["ev"] == flags)).tolist():
        fill, before = events[i], events[:i]
        if fill["px"] != price:
            if (fill["px"] < price) == is_bid:
                return "through"
            continue
        left, traded = 0.0, False
        for e in before[before["order_id"] == fill["order_id"]]:
            kind = e["ev"] & KIND
            if kind == hft.FILL_EVENT:
                left, traded = left - e["qty"], True
            elif kind in (hft.ADD_ORDER_EVENT, hft.MODIFY_ORDER_EVENT):
                if traded and e["qty"] > left and e["exch_ts"] > placed:
                    return "iceberg"
                left, traded = e["qty"], False
    return ""


def trials(
    events: NDArray[np.void], placed: NDArray[np.int64], until: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Return the price of each trial order, and when it filled, or 0 if it did not.

    The bids and then the asks are placed at each time of placed, and cancelled at that of until.
    """
    market = open_market(events)
    price, filled = np.zeros(2 * TICKS * len(placed)), np.zeros(2 * TICKS * len(placed), np.int64)
    trade(market, placed, until, price, filled)
    market.close()
    return price, filled


def best_quotes(events: NDArray[np.void], times: NDArray[np.int64]) -> NDArray[np.float64]:
    """Replay the orders, and return a row of the best bids and one of the best asks."""
    market, quotes = open_market(events), np.zeros((2, len(times)))
    watch(market, times, quotes)
    market.close()
    return quotes


def pegged(events: NDArray[np.void] | Path, start: int, end: int) -> NDArray[np.void]:
    """Run the strategy byTheClock of bench/probe on events or their file, and return its orders."""
    market = open_market(events, LATENCY)
    orders = np.zeros(2 * ((end - start) // SECOND + 1), ORDER)
    count = peg(market, start, end, orders)
    market.close()
    return orders[:count]


def open_market(events: NDArray[np.void] | Path, latency: int = 0) -> Any:  # noqa: ANN401
    """Return a backtest that has not begun."""
    asset = (
        hft.BacktestAsset()
        .data(str(events) if isinstance(events, Path) else events)
        .linear_asset(1.0)
        .constant_order_latency(latency, latency)
        .l3_fifo_queue_model()
        .no_partial_fill_exchange()
        .tick_size(TICK)
        .lot_size(1.0)
    )
    return hft.HashMapMarketDepthBacktest([asset])


@njit
def watch(market: Any, times: NDArray[np.int64], quotes: NDArray[np.float64]) -> None:  # noqa: ANN401
    """Run the market, and write down its best quotes at each time."""
    market.elapse(0)
    for i, now in enumerate(times):
        if market.elapse(now - market.current_timestamp) > 1:  # 1 is the end of the data
            raise RuntimeError("hftbacktest refused an event")
        quotes[0, i], quotes[1, i] = market.depth(0).best_bid, market.depth(0).best_ask


@njit
def trade(
    market: Any,  # noqa: ANN401
    placed: NDArray[np.int64],
    until: NDArray[np.int64],
    price: NDArray[np.float64],
    filled: NDArray[np.int64],
) -> None:
    """Run the market, and write down each order's price and fill under its id."""
    market.elapse(0)
    new = old = 0
    while old < len(placed):
        now = min(placed[new], until[old]) if new < len(placed) else until[old]
        if market.elapse(now - market.current_timestamp) > 1:  # 1 is the end of the data
            raise RuntimeError("hftbacktest refused an event")
        orders = market.orders(0).values()
        while orders.has_next():
            order = orders.get()
            if order.status == hft.FILLED:
                filled[order.order_id] = order.exch_timestamp
        market.clear_inactive_orders(0)
        if new < len(placed) and placed[new] == now:
            depth = market.depth(0)
            for k in range(TICKS):
                bid, ask = 2 * TICKS * new + k, 2 * TICKS * new + TICKS + k
                price[bid], price[ask] = depth.best_bid - k * TICK, depth.best_ask + k * TICK
                market.submit_buy_order(0, bid, price[bid], 1.0, hft.GTC, hft.LIMIT, False)
                market.submit_sell_order(0, ask, price[ask], 1.0, hft.GTC, hft.LIMIT, False)
            new += 1
        while old < new and until[old] == now:
            for number in range(2 * TICKS * old, 2 * TICKS * (old + 1)):
                if filled[number] == 0:
                    market.cancel(0, number, False)
            old += 1


@njit
def peg(market: Any, start: int, end: int, orders: NDArray[np.void]) -> int:  # noqa: ANN401
    """Run the market, write down each order under its id, and return how many there were."""
    market.elapse(0)
    count, last = 0, np.full(2, -1)
    for now in range(start, end + SECOND, SECOND):
        if market.elapse(min(now, end) - market.current_timestamp) > 1:  # 1 is the end of the data
            raise RuntimeError("hftbacktest refused an event")
        known = market.orders(0).values()
        while known.has_next():
            order = known.get()
            if order.status == hft.FILLED:
                orders[order.order_id]["filled"] = order.exch_timestamp
        market.clear_inactive_orders(0)
        depth = market.depth(0)
        for side in range(2 if now <= end else 0):
            best, old = depth.best_ask if side else depth.best_bid, last[side]
            if (
                old >= 0
                and orders[old]["price"] == best
                and now - orders[old]["sent"] < 60 * SECOND
            ):
                continue
            if old >= 0 and market.orders(0).get(old) is not None:
                market.cancel(0, old, False)
            if side:
                market.submit_sell_order(0, count, best, 1.0, hft.GTC, hft.LIMIT, False)
            else:
                market.submit_buy_order(0, count, best, 1.0, hft.GTC, hft.LIMIT, False)
            new = orders[count]
            new["sent"], new["is_bid"], new["price"] = now, side == 0, best
            last[side], count = count, count + 1
    return count
