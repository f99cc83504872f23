"""From a file of the paper's feed, or a table of snapshots, to samples with rolling statistics."""

from pathlib import Path

import numpy as np
import pandas as pd

STEP = pd.Timedelta(seconds=30)
LONGEST_PAUSE = pd.Timedelta(minutes=5)
WINDOW = 30
LEVELS = 6


def rebuild(path: Path) -> pd.DataFrame:
    """Return the book at each time stamp, with columns such as ("bid", 0)."""
    names = ["time", "level", "bid", "ask", "bid_size", "ask_size"]
    rows = pd.read_csv(path, sep=";", header=0, names=names)
    rows["time"] = pd.to_datetime(rows["time"], format="%H:%M:%S:%f")
    rows = rows.drop_duplicates(["time", "level"], keep="last")
    # An execution leaves level 0 locked until its next update, which is as unusable as empty.
    return rows.pivot(index="time", columns="level").ffill()


def read_snapshots(path: Path) -> pd.DataFrame:
    """Return the same from a table with a row for each book, and columns such as bid_price1."""
    fields = {
        "bid": "bid_price",
        "ask": "ask_price",
        "bid_size": "bid_size",
        "ask_size": "ask_size",
    }
    names = {f"{column}{k + 1}": (f, k) for f, column in fields.items() for k in range(LEVELS)}
    rows = pd.read_csv(path, usecols=["time", *names], index_col="time")[list(names)]
    # Without their offsets, the times are parsed several times as fast.
    rows.index = pd.to_datetime(rows.index.str.slice(stop=-len("+04:00")), format="ISO8601")
    rows.columns = pd.MultiIndex.from_tuples(names.values())
    return rows


def sample(books: pd.DataFrame) -> pd.DataFrame:
    """Return the last usable book at each step, with a number for each stretch without a gap."""
    usable = books[books["bid", 0] < books["ask", 0]].fillna(0)
    news = usable[usable.ne(usable.shift()).any(axis="columns")]
    news = news[~news.index.duplicated(keep="last")]
    times = news.index.to_series()
    parts = []
    for session, (_, part) in enumerate(news.groupby((times.diff() > LONGEST_PAUSE).cumsum())):
        grid = pd.date_range(part.index[0].ceil(STEP), part.index[-1], freq=STEP)
        parts.append(part.reindex(grid, method="ffill"))
        parts[-1]["session", ""] = session
    return pd.concat(parts)


def observe(books: pd.DataFrame) -> pd.DataFrame:
    """Return each sample's distances to fill, and the statistics of earlier returns."""
    out = pd.DataFrame({"bid": books["bid", 0], "ask": books["ask", 0]})
    for side, other in ("bid", "ask"), ("ask", "bid"):
        prices, sizes = books[side].to_numpy(), books[f"{side}_size"].to_numpy()
        out[f"d_{side}"] = np.average(prices, weights=sizes, axis=1) - out[other]
        out[f"b_{side}"] = np.log1p(out[f"d_{side}"] / out[other])

    mid = (out["bid"] + out["ask"]) / 2
    returns = (mid / mid.groupby(books["session"]).shift()).apply(np.log).dropna()
    returns = returns.where(returns.abs() >= 1e-12, 0)
    rv = (returns**2).rolling(WINDOW).mean()
    bv = np.pi / 2 * (returns * returns.shift(2)).abs().rolling(WINDOW - 2).mean()
    rolling = returns.rolling(WINDOW)
    stats = {"mean": rolling.mean(), "sd": rolling.std(), "rv": rv, "bv": bv.clip(upper=rv)}
    return out.join(pd.DataFrame(stats).reindex(out.index).ffill().shift())
