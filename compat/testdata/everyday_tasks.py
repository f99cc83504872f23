"""Do the ten everyday tasks in pandas, and compare the results with lobnb's.

Usage: everyday_tasks.py write|check FOLDER. The first step writes synthetic inputs: two days in
New York with a lunch break, between which summer time starts, a second instrument, and a signal.
The second checks what pandas_test.go made of them. pandas cannot fit, so r comes from lobnb.
"""

# pandas gives tables, series and arrays, which these checks treat alike.
# ruff: noqa: ANN401

import json
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ZONE = "America/New_York"
STEP = pd.Timedelta(seconds=30)
SESSIONS = [("09:30", "11:30"), ("13:00", "15:00")]


def write_inputs() -> None:
    """Write the order books and the signal."""
    random = np.random.default_rng(1)
    books = [
        ("friday", "2024-03-08", 100),
        ("monday", "2024-03-11", 101),
        ("other", "2024-03-08", 900),
    ]
    for name, date, price in books:
        sessions = [
            pd.date_range(f"{date} {start}", f"{date} {end}", freq="4s", tz=ZONE)
            for start, end in SESSIONS
        ]
        grid = pd.DatetimeIndex(sessions[0].append(sessions[1]))
        n = len(grid)
        times = grid + pd.to_timedelta(random.integers(1, 1999, n), unit="ms")
        bid = price + np.cumsum(random.integers(-2, 3, n)) / 100
        ask = bid + random.integers(1, 4, n) / 100
        book = pd.DataFrame({"time": times.map(pd.Timestamp.isoformat)})
        for k in range(4):
            book[f"bid_price_{k}"] = (bid - k / 100).round(2)
            book[f"ask_price_{k}"] = (ask + k / 100).round(2)
            book[f"bid_size_{k}"] = random.integers(1, 90, n)
            book[f"ask_size_{k}"] = random.integers(1, 90, n)
        book["last_price"] = bid.round(2)
        book["total_volume"] = np.cumsum(random.integers(1, 50, n))
        book["venue_load"] = np.where(random.random(n) < 0.1, np.nan, random.random(n))
        book.to_csv(f"{name}.csv", index=False)

    # The signal starts late, has holes, and is timed in milliseconds since 1970.
    when = pd.date_range("2024-03-08 10:00", "2024-03-11 14:00", freq="7min", tz=ZONE)
    values = np.where(random.random(len(when)) < 0.1, np.nan, random.normal(size=len(when)))
    signal = pd.DataFrame({"timestamp": when.as_unit("ms").astype("int64"), "signal": values})
    signal.to_csv("signal.csv", index=False)


def read(name: str) -> Any:
    """Read a table, with its times in New York as the index."""
    table = pd.read_csv(f"{name}.csv")
    times = pd.to_datetime(table.pop("time"), format="ISO8601", utc=True)
    return table.set_index(times.dt.tz_convert(ZONE).dt.as_unit("ns"))


def sampled(name: str) -> Any:
    """Return the book as of every step within each session."""
    book = read(name)
    parts = []
    for _, session in book.groupby(book.index.hour >= 12):
        times = pd.date_range(session.index[0].ceil(STEP), session.index[-1], freq=STEP)
        part = session.reindex(times, method="ffill")
        parts.append(part.assign(volume=part.total_volume.diff()))
    s = pd.concat(parts)
    return s.assign(
        mid=(s.bid_price_0 + s.ask_price_0) / 2,
        spread=s.ask_price_0 - s.bid_price_0,
        imbalance=(s.bid_size_0 - s.ask_size_0) / (s.bid_size_0 + s.ask_size_0),
    )


def same(what: str, got: Any, want: Any, slack: float = 1e-12) -> None:
    """Stop unless the numbers agree, and are missing in the same places."""
    got, want = np.array(got, dtype=float), np.array(want, dtype=float)
    if got.shape != want.shape or np.isnan(want).all():
        sys.exit(f"{what}: lobnb has the shape {got.shape}, pandas {want.shape} or no values")
    np.testing.assert_allclose(got, want, rtol=1e-10, atol=slack, err_msg=what)
    print(f"{what}: {want.size} numbers agree")


def same_table(what: str, got: Any, want: Any) -> None:
    """Compare the times, and the columns that pandas' table has."""
    if list(got.index) != list(want.index):
        sys.exit(f"{what}: lobnb has the times {got.index}, and pandas {want.index}")
    same(what, got[want.columns], want)


def same_line(what: str, line: dict[str, Any], want: Any, *, by_clock: bool = False) -> None:
    """Compare a line with a series, which gets a blank point wherever a step is skipped."""
    times = want.index
    seconds = (times - pd.Timestamp(0, tz="UTC")).total_seconds()
    x = np.array(line["X"], dtype=float)
    if by_clock:
        seconds, x = times.hour * 3600 + times.minute * 60 + times.second, x % 86400
    gaps = np.flatnonzero(np.diff(seconds) > STEP.seconds) + 1
    same(
        f"{what}, x", x - seconds[0], np.insert(np.array(seconds - seconds[0], float), gaps, np.nan)
    )
    same(f"{what}, y", line["Y"], np.insert(want.to_numpy(float), gaps, np.nan))


def check_tables() -> None:
    """Check tasks 1, 2, 5, 6, 9 and 10."""
    fit, both = read("fit"), pd.concat([sampled("friday"), sampled("monday")])
    same_table("the samples", fit, both[["mid"]])

    described, raw = pd.read_csv("described.csv", index_col="column"), pd.read_csv("fit.csv")
    want = fit.describe().T
    same("1. statistics", described.loc[want.index].drop(columns="missing"), want)
    same("1. counts", described[["count", "missing"]].T, [raw.count(), raw.isna().sum()])

    hour = read("hour")
    window = ["mid", "d_bid", "d_ask", "mean", "sd", "rv", "bv"]
    same_table("2. an hour's window", hour, fit.between_time("10:00", "11:00")[window])
    same("2. its fitted rows", hour.r_bid.count(), len(hour))

    periods = fit[["r_bid", "r_ask"]].resample("30min")
    for statistic in ["mean", "median", "std", "min", "max", "sum", "last"]:
        want = periods.sum(min_count=1) if statistic == "sum" else periods.agg(statistic)
        want = want.join(periods.count().add_suffix("_count"))[periods.size() > 0]
        same_table(f"5. {statistic} by half hour", read(f"half_hour_{statistic}"), want)

    signal = pd.read_csv("signal.csv")
    when = pd.to_datetime(signal.pop("timestamp"), unit="ms", utc=True)
    signal = signal.set_index(when.dt.tz_convert(ZONE).dt.as_unit("ns"))
    want = pd.merge_asof(fit[["r_bid"]], signal, left_index=True, right_index=True)
    same_table("6. a signal", read("joined"), want)

    fitted = fit.dropna(subset=["r_bid", "r_ask"])
    real_units = {
        "sd_per_year": fitted.sd * np.sqrt(252 * pd.Timedelta(hours=6.5) / STEP),
        "half_life_bid": STEP.seconds * np.log(2) / fitted.r_bid,
        "half_life_ask": STEP.seconds * np.log(2) / fitted.r_ask,
    }
    same_table("9. real units", read("real_units"), pd.DataFrame(real_units))
    same_table("10. a kept column", read("kept"), both[["venue_load"]])


def check_figures() -> None:
    """Check tasks 3, 4, 7 and 8."""
    figures = json.loads(Path("figures.json").read_text())
    fit, friday, monday, other = read("fit"), sampled("friday"), sampled("monday"), sampled("other")
    for line, column in zip(figures["book"], ["spread", "imbalance", "volume"], strict=True):
        same_line(f"3. {column}", line, friday[column])

    r = fit.r_bid.dropna()
    log_edges = np.geomspace(r.min(), r.max(), len(np.histogram_bin_edges(r, "sqrt")))
    even_edges = np.histogram_bin_edges(r, 25)
    for name, bins in [("histogram", even_edges), ("log_histogram", log_edges)]:
        (bars,) = figures[name]
        counts, edges = np.histogram(r, bins)
        x, half = np.array(bars["X"]), np.array(bars["Widths"]) / 2
        same(f"4. {name}", [x - half, x + half, bars["Y"]], [edges[:-1], edges[1:], counts])
    (dots,) = figures["scatter"]
    same("4. scatter", [dots["X"], dots["Y"]], [fit.z_bid, fit.r_bid])

    for line, day in zip(figures["days"], [friday, monday], strict=True):
        same_line("7. two days", line, day.mid, by_clock=True)
    for line, day in zip(figures["instruments"], [friday, other], strict=True):
        same_line("7. two instruments", line, 100 * (day.mid / day.mid.iloc[0] - 1))
    for line, table in zip(figures["fits"], [fit, read("slower")], strict=True):
        same_line("7. two fits", line, table.r_bid)
    same("7. their names", len({line["Name"] for line in figures["fits"]}), 2)

    (line,) = figures["nights"]
    mid = pd.concat([friday, monday]).mid
    same_line("8. two days", line, mid)
    # The weekend, and the margin at each end, take a hundredth of the time that is kept.
    steps = mid.index.to_series().diff().dt.total_seconds()
    strip = steps[steps < 86400].sum() / 100
    places = steps.where(steps < 86400, strip).cumsum()
    across = pd.Series(line["Across"]).dropna()
    # A chart counts seconds since 1970 in a float, which keeps a quarter of a microsecond.
    same("8. their places", across, places / (places.iloc[-1] + strip), slack=1e-10)


if __name__ == "__main__":
    step, folder = sys.argv[1:]
    os.chdir(folder)
    if step == "write":
        write_inputs()
    else:
        check_tables()
        check_figures()
