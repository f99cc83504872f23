"""From a file in the paper's feed format to samples with rolling statistics."""

from pathlib import Path

import numpy as np
import pandas as pd

STEP = pd.Timedelta(seconds=30)
LONGEST_PAUSE = pd.Timedelta(minutes=5)
WINDOW = 30


def rebuild(path: Path) -> pd.DataFrame:
    """Return the book at each time stamp, with columns such as ("bid", 0)."""
    names = ["time", "level", "bid", "ask", "bid_size", "ask_size"]
    rows = pd.read_csv(path, sep=";", header=0, names=names)
    rows["time"] = pd.to_datetime(rows["time"], format="%H:%M:%S:%f")
    rows = rows.drop_duplicates(["time", "level"], keep="last")
    # An execution leaves level 0 locked until its next update, which is as unusable as empty.
    return rows.pivot(index="time", columns="level").ffill()


def sample(books: pd.DataFrame) -> pd.DataFrame:
    """Return the last usable book at each step, with a number for each stretch without a gap."""
    usable = books[books["bid", 0] < books["ask", 0]].fillna(0)
    news = usable[usable.ne(usable.shift()).any(axis="columns")]
    times = news.index.to_series()
    parts = []
    for session, (_, part) in enumerate(news.groupby((times.diff() > LONGEST_PAUSE).cumsum())):
        grid = pd.date_range(part.index[0].ceil(STEP), part.index[-1], freq=STEP)
        parts.append(part.reindex(grid, method="ffill").assign(session=session))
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


def load(path: Path) -> pd.DataFrame:
    """Do all three."""
    return observe(sample(rebuild(path)))
