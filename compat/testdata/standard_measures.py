"""Work out the standard measures of real days in pandas, and compare them with lobnb's.

Usage: standard_measures.py LOBNB DATA. pandas reads the raw files itself. For the RTS future
those are an independent conversion of the binary files that lobnb reads.
"""

# pandas gives tables, series and arrays, which these checks treat alike.
# ruff: noqa: ANN401

import io
import subprocess
import sys
from pathlib import Path
from typing import Any

import databento
import numpy as np
import pandas as pd

LOBNB, DATA = sys.argv[1], Path(sys.argv[2])


def lobnb(*arguments: str | Path) -> Any:
    """Return the table that the command prints."""
    text = subprocess.check_output([LOBNB, *arguments, "--quiet"], cwd=DATA)
    return pd.read_csv(io.BytesIO(text))


def same(what: str, got: Any, want: Any, tolerance: float = 1e-9, slack: float = 1e-9) -> None:
    """Stop unless the numbers agree, and are missing in the same places."""
    got, want = np.array(got, dtype=float), np.array(want, dtype=float)
    if got.shape != want.shape or np.isnan(want).all():
        sys.exit(f"{what}: lobnb has the shape {got.shape}, pandas {want.shape} or no values")
    np.testing.assert_allclose(got, want, rtol=tolerance, atol=slack, err_msg=what)
    print(f"{what}: {want.size} numbers agree")


def last(table: Any, times: Any, *, before: bool = False) -> Any:
    """Return the last row at or before each time, or else strictly before it."""
    wanted = pd.DataFrame({"time": pd.Series(times).reset_index(drop=True)})
    return pd.merge_asof(wanted, table, on="time", allow_exact_matches=not before)


def with_ofi(book: Any) -> Any:
    """Add the mid, and the running total of Cont, Kukanov and Stoikov's equation."""
    old = book.shift()
    bid = (book.bid >= old.bid) * book.bid_size - (book.bid <= old.bid) * old.bid_size
    ask = (book.ask <= old.ask) * book.ask_size - (book.ask >= old.ask) * old.ask_size
    return book.assign(mid=(book.bid + book.ask) / 2, ofi=(bid - ask).fillna(0).cumsum())


def lee_ready(price: Any, mid: Any) -> Any:
    """Sign trades by the mid, and by the tick test where they are at the mid."""
    tick = np.sign(price.diff()).replace(0, np.nan).ffill()
    return np.sign(price - mid).replace(0, np.nan).fillna(tick)


def future() -> None:
    """Check the measures of quotes and trades on the day session of the RTS future."""
    source = ["moex/Stock.RTS-12.13_FT.2013-12-10.qsh", "--hours=10:01-18:44", "--step=10s"]
    source += ["--trades=moex/Ticks.RTS-12.13_FT.2013-12-10.qsh"]
    book = pd.read_csv(DATA / "moex/rts_2013-12-10_book.csv.xz", usecols=range(5))
    book.columns = pd.Index(["time", "bid", "bid_size", "ask", "ask_size"])
    trades = pd.read_csv(DATA / "moex/rts_2013-12-10_trades.csv.xz")
    for table in book, trades:
        table["time"] = pd.to_datetime(table["time"], format="ISO8601").dt.as_unit("ns").cummax()
    quotes = with_ofi(book[book.bid < book.ask])
    grid = pd.date_range("2013-12-10T10:01+04:00", "2013-12-10T18:44+04:00", freq="10s", unit="ns")
    trades["sign"] = trades.aggressor.map({"buy": 1, "sell": -1})
    trades["signed"] = (trades.sign * trades["size"]).cumsum()
    met = last(quotes, trades.time, before=True)
    trades["mid"], trades["lee_ready"] = met.mid, lee_ready(trades.price, met.mid)
    trades["later"] = last(quotes, trades.time + pd.Timedelta("60s")).mid
    session = trades.time.between(grid[0], grid[-1])

    tape = lobnb("trades", *source)
    same("the quotes that trades met", tape[session][["bid", "ask"]], met[session][["bid", "ask"]])

    rows, samples = lobnb("measures", *source), last(quotes, grid)
    steps = samples[["mid", "ofi"]].assign(signed=last(trades, grid).signed).diff()
    same("OFI", rows.ofi, steps.ofi)
    same("signed volume", rows.signed_volume, steps.signed)

    def impact(part: Any) -> list[float]:
        pairs = [
            (part.mid.cov(x) / x.var(), part.mid.corr(x) ** 2) for x in (part.ofi, part.signed)
        ]
        return [number for pair in pairs for number in pair]

    summary = lobnb("measures", *source, "--summary").set_index("measure").value
    columns = ["ofi_slope", "ofi_r2", "kyle_lambda", "volume_r2"]
    same("price impact", summary[columns], impact(steps))
    periods = steps[1:].groupby(grid[:-1].floor("30min"))
    table = lobnb("measures", *source, "--table=impact")
    same("price impact by period", table[columns], [impact(part) for _, part in periods])

    trades = trades[session]
    followed = trades[trades.time + pd.Timedelta("60s") <= grid[-1]]
    for name, part, mid in ("effective", trades, "mid"), ("realised", followed, "later"):
        cost = 2 * part.sign * (part.price - part[mid])
        got = summary[[f"{name}_spread", f"{name}_spread_per_trade"]]
        same(f"{name} spreads", got, [np.average(cost, weights=part["size"]), cost.mean()])
    same("Lee and Ready", summary.lee_ready_error, (trades.lee_ready != trades.sign).mean())
    signs = lobnb("measures", *source, "--table=signs")
    same("the memory of signs", signs.trades, [trades.sign.autocorr(k) for k in signs.lag], 1e-3)

    # lobnb starts and ends at a change of any sampled level, so it may differ by a moment.
    quotes = quotes[quotes.time.between(grid[0], grid[-1])]
    stood = quotes.time.diff().shift(-1).dt.total_seconds().fillna(0)
    quoted = np.average(quotes.ask - quotes.bid, weights=stood)
    same("the quoted spread", summary.quoted_spread, quoted, 1e-5)
    signature = lobnb("measures", *source, "--table=volatility")
    want = []
    for seconds in signature.seconds:
        interval = pd.Timedelta(seconds=seconds)
        times = pd.date_range(grid[0].floor("D"), grid[-1], freq=interval, unit="ns")
        times = times[(times >= quotes.time.iloc[0]) & (times < quotes.time.iloc[-1])]
        returns = np.log(last(quotes, times).mid).diff()
        want.append(np.sqrt((returns**2).mean() * 10 / seconds))
    same("the signature", signature.volatility, want, 1e-4)

    best = quotes[["bid", "bid_size", "ask", "ask_size"]]
    quotes = quotes[(best != best.shift()).any(axis=1)]
    up = np.sign(quotes.mid.diff()).replace(0, np.nan).shift(-1).bfill().dropna() > 0
    imbalance = (quotes.bid_size - quotes.ask_size) / (quotes.bid_size + quotes.ask_size)
    lean = np.sign(imbalance) * np.floor(imbalance.abs() * 5.5 + 0.5)
    table = lobnb("measures", *source, "--table=next-move")
    same("the next move", table.up, up.groupby(lean).mean(), 1e-3)


def lobster() -> None:
    """Check a file that has a quote between the trades of one sweep, and orders older than it."""
    name = "lobster/MSFT_2012-06-21_34200000_37800000_{}_50.csv"
    source = [name.format("message"), "--step=1s"]
    columns = ["time", "kind", "id", "size", "price", "direction"]
    messages = pd.read_csv(DATA / name.format("message"), names=columns)
    book = pd.read_csv(DATA / name.format("orderbook"), header=None)
    quotes = pd.DataFrame({"time": messages.time, "bid": book[2] / 1e4, "ask": book[0] / 1e4})
    met = last(quotes, messages.time[messages.kind.isin([4, 5])], before=True)
    same(
        "the quotes that sweeps met", lobnb("trades", *source)[["bid", "ask"]], met[["bid", "ask"]]
    )

    added = messages[messages.kind == 1]
    before = book.shift().loc[added.index].to_numpy()
    ahead = (before[:, 1::2] * (before[:, ::2] == added[["price"]].to_numpy())).sum(axis=1)
    orders = check_orders(
        lobnb("orders", *source),
        added,
        messages[messages.kind == 4],
        messages[messages.kind.isin([2, 3])],
    )
    same("the size ahead", orders.ahead[1:], ahead[1:])  # No book comes before the first.


def check_orders(got: Any, added: Any, fills: Any, cancels: Any, breaks: Any = ()) -> Any:
    """Compare the orders, given tables of id, time in seconds and size. Return lobnb's in order.

    Lifetimes are compared from the first break on, and none may span a later one.
    """
    added = added.set_index("id")
    if sorted(got.id) != sorted(added.index):
        sys.exit(f"lobnb has {len(got)} orders, and the file has {len(added)} or other ids")
    got = got.set_index("id").loc[added.index]
    taken = pd.concat([fills.assign(fate="filled"), cancels.assign(fate="cancelled")])
    taken = taken.sort_values("time", kind="stable").groupby("id")
    ends = taken.last()[taken["size"].sum() >= added["size"].reindex(taken.size().index)]
    ends = ends.reindex(added.index)
    filled = fills.groupby("id")["size"].sum().reindex(added.index).fillna(0)
    same("what orders filled", got.filled, filled)
    same("their fates", got.fate == ends.fate.fillna("open"), np.ones(len(added)))
    lifetime = ends.time - added.time
    for moment in breaks:
        lifetime[(added.time < moment) & (ends.time > moment)] = np.nan
    sure = added.time > min(breaks, default=0)
    same("their lifetimes", got.lifetime[sure], lifetime[sure])
    return got


def shanghai() -> None:
    """Check every order of a stock, on a day with auctions and a lunch break."""
    symbol, files = "600536.SH", ["shanghai-orders/SHorders.zip", "shanghai-orders/SHtrans.zip"]
    tables = [pd.read_csv(DATA / name, encoding_errors="replace") for name in files]
    orders, trades = (table[table.SecurityID == symbol].copy() for table in tables)
    for table in orders, trades:
        table["time"] = pd.to_timedelta(table.MDTime).dt.total_seconds()
    orders = orders.rename(columns={"OrderNO": "id", "OrderQty": "size"})
    trades = trades.rename(columns={"TradeQty": "size"})
    # The flag names the aggressor, and in an auction both orders rest.
    sold, bought = trades[trades.TradeBSFlag != 1], trades[trades.TradeBSFlag != 2]
    fills = pd.concat([sold.assign(id=sold.TradeBuyNo), bought.assign(id=bought.TradeSellNo)])
    source = [files[0], "--trades", files[1], "--symbol", symbol, "--step=1s"]
    added, cancels = orders[orders.OrderType == 2], orders[orders.OrderType == 10]
    got = check_orders(lobnb("orders", *source), added, fills, cancels, (9.49 * 3600, 12 * 3600))

    whole = got[got.ticks == 0].sort_values("watched")
    waiting = (1 - whole.lifetime.notna() / np.arange(len(whole), 0, -1)).cumprod()
    table = lobnb("measures", *source, "--table=lifetimes").set_index("ticks").loc["0"]
    same("the share cancelled at the best", table.cancelled, (whole.fate == "cancelled").mean())
    same(
        "their median lifetime", table.median_lifetime, whole.watched[waiting <= 0.5].iloc[0], 0.02
    )


def emini() -> None:
    """Check orders that are replaced, icebergs, and the orders of an opening snapshot."""
    name = "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst"
    events = databento.DBNStore.from_file(DATA / name).to_df().reset_index()
    added = events[events.action == "A"].set_index("order_id")
    got = lobnb("orders", name, "--step=1s").set_index("id")
    if sorted(got.index) != sorted(added.index):
        sys.exit(f"lobnb has {len(got)} orders, and the file has {len(added)} or other ids")
    got = got.loc[added.index]
    same("older orders", got.older, added["flags"] & 32 > 0)
    fills = events[events.action == "F"].groupby("order_id")["size"]
    same("what replaced orders filled", got.filled, fills.sum().reindex(added.index).fillna(0))
    own = events[events.action.isin(["A", "M", "F", "C"])]
    cancels = own.assign(before=own.groupby("order_id").action.shift())[own.action == "C"]
    cancels = cancels.set_index("order_id").reindex(added.index)
    same("those that are open", got.fate == "open", cancels.action.isna())
    same("those that filled", got.fate == "filled", cancels.before == "F")
    # A fill is reported some microseconds before its order leaves the book.
    ends = cancels.ts_recv
    trading = added.ts_recv > "2023-12-25T23:00:01Z"
    lifetime = (ends - added.ts_recv).dt.total_seconds()
    same("their lifetimes", got.lifetime[trading], lifetime[trading], slack=0.01)


future()
lobster()
shanghai()
emini()
