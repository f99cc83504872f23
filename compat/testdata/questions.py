"""Ask pandas the questions of questions_test.go, and compare its answers with lobnb's.

Usage: questions.py FOLDER. The folder has the samples, the trades and the answers, as CSV.
"""

# pandas gives tables, series and arrays, which these checks treat alike.
# ruff: noqa: ANN401

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def read(name: str) -> Any:
    """Read a table to the last digit, with any times on their own clock."""
    table = pd.read_csv(f"{name}.csv", float_precision="round_trip")
    if "time" in table:
        table["time"] = pd.to_datetime(table.time, format="ISO8601").dt.tz_localize(None)
    return table


def regression(rows: Any, y: str, terms: list[str], lags: int) -> Any:
    """Fit by least squares, with Newey and West's errors written out as their double sum."""
    rows = rows.dropna(subset=[y, *terms])
    x = np.column_stack([np.ones(len(rows)), rows[terms]])
    n, k = x.shape
    estimate = np.linalg.lstsq(x, rows[y])[0]
    residual = rows[y].to_numpy() - x @ estimate
    scores = (x * residual[:, None]) @ np.linalg.inv(x.T @ x)
    weights = np.maximum(0, 1 - np.abs(np.subtract.outer(np.arange(n), np.arange(n))) / (lags + 1))
    error = np.sqrt(np.diag(scores.T @ weights @ scores) * n / (n - k))
    r2 = 1 - residual.var() / rows[y].var(ddof=0)
    return pd.DataFrame({"estimate": estimate, "std_error": error, "r2": r2, "rows": n})


def of_samples(s: Any) -> dict[str, Any]:
    """Answer the questions of a day's samples."""
    ahead, ret = s.mid.shift(-2) / s.mid - 1, np.log(s.mid).diff()
    quintile = pd.qcut(s.imbalance, 5, labels=False).rename("q") + 1
    hour = s.time.dt.hour.rename("hour")
    later = pd.merge_asof(s[["time"]] + pd.Timedelta("100s"), s[["time", "mid"]])
    wide = s[(s.spread > s.spread.median()) & (s.time.dt.hour >= 14)]
    longer = s.assign(ahead=s.mid.shift(-10) - s.mid)
    return {
        "quintiles": ahead.groupby(quintile).agg(m="mean", sd="std", n="count").reset_index(),
        "wide": wide[["time", "spread"]],
        "hours": s.groupby(hour)
        .apply(
            lambda g: pd.Series(
                {
                    "median": g.sd.median(),
                    "top": g.volume.quantile(0.9),
                    "corr": g.sd.corr(g.volume),
                    "skew": g.imbalance.skew(),
                    "kurtosis": g.imbalance.kurt(),
                    "spreads": g.spread.nunique(),
                    "first": g.sd.dropna().iloc[0],
                }
            )
        )
        .reset_index(),
        "windows": pd.DataFrame(
            {
                "mean": ret.rolling(20).mean(),
                "sd": ret.rolling(20).std(),
                "fading": s.volume.ewm(halflife=5).mean(),
                "drawdown": s.mid / s.mid.cummax() - 1,
                "total": s.volume.cumsum(),
                "rank": s.spread.rank(),
                "score": (s.volume - s.volume.groupby(hour).transform("mean"))
                / s.volume.groupby(hour).transform("std"),
                "later": later.mid.where(later.time <= s.time.max()),
            }
        ),
        "moves": s.assign(move=s.mid.diff().abs())
        .sort_values("move", ascending=False, kind="stable")[["time", "move"]]
        .head(10),
        "complete": s.dropna()[["time"]],
        "correlations": s[["spread", "sd", "volume"]].corr(),
        "regression": regression(
            longer, "ahead", ["imbalance", "spread"], read("regression").lags[0]
        ),
    }


def of_trades(t: Any) -> dict[str, Any]:
    """Answer the questions of a day's trades."""
    minutes = t.assign(value=t.price * t["size"]).resample("1min", on="time")
    bars = minutes.price.ohlc().assign(vwap=minutes.value.sum() / minutes["size"].sum())
    largest = t.sort_values("size", ascending=False, kind="stable").groupby("side").head(3)
    sides = t.groupby(["side", t["size"] // 5 * 5]).size().reset_index(name="n")
    return {
        "bars": bars.dropna().reset_index(),
        "largest": largest[["time", "side", "size"]],
        "sides": sides.assign(share=sides.n / sides.groupby("side").n.transform("sum")),
        "recent": pd.DataFrame(
            {
                "volume": t.rolling("5min", on="time")["size"].sum(),
                "pause": t.groupby("side").time.diff().dt.total_seconds(),
            }
        ),
    }


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    answers = of_samples(read("samples")) | of_trades(read("trades"))
    if {path.stem for path in Path().glob("*.csv")} != {"samples", "trades", *answers}:
        sys.exit("lobnb and pandas were not asked the same questions")
    for name, want in answers.items():
        if len(want) < 3:
            sys.exit(f"{name}: pandas has only {len(want)} rows")
        pd.testing.assert_frame_equal(
            read(name)[want.columns],
            want.reset_index(drop=True),
            check_dtype=False,
            rtol=1e-9,
            atol=1e-15,
            obj=name,
        )
        print(f"{name}: {want.size} values agree")
