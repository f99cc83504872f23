"""The everyday commands beside the latest release, and how they grow with their input."""

import shutil
from pathlib import Path

import polars

from measure import release
from measure.common import (
    CPU,
    DATA,
    DAY,
    LOBNB,
    MEMORY,
    RELEASED,
    WORK,
    Line,
    duration,
    median_by,
    memory_line,
    missing,
    probe,
)
from measure.reading import TABLE
from measure.studies import INPUT, OUTPUT, link_days

MARKET = WORK / "market.csv"
SHANGHAI = DATA / "shanghai-orders"
RTS = DATA / "moex" / "Stock.RTS-12.13_FT.2013-12-10.qsh"
TURNS, DAYS, SYMBOLS, TRADES = 7, 8, 5, 2_000_000


def run(*arguments: str | Path, program: Path = LOBNB) -> dict[str, float]:
    """Measure a command, which finds no study to resume."""
    shutil.rmtree(OUTPUT, ignore_errors=True)
    return probe("command", program, *arguments)


def against_release() -> list[Line]:
    """Time each command in turn with the release's, and keep the median turn by processor time."""
    theirs = release.made("build") / "build" / "lobnb"

    def line(work: str, *arguments: str | Path) -> Line:
        turns = [(run(*arguments), run(*arguments, program=theirs)) for _ in range(TURNS)]
        new, old = median_by(turns, lambda turn: turn[0]["cpu"] / turn[1]["cpu"])
        wall = median_by([ours["seconds"] / peer["seconds"] for ours, peer in turns], float)
        result = f"{new['cpu'] / old['cpu']:.2f} ({wall:.2f})"
        return Line(work, duration(new["cpu"]), duration(old["cpu"]), result, table=RELEASED)

    def on_orders(name: str, *source: str | Path) -> list[Line]:
        return [
            line(f"`samples` on {name}", "samples", *source),
            line("`chance` on the same", "chance", *source, "--at=14:00", "--side=buy"),
        ]

    orders = SHANGHAI / "SHorders.zip"
    lines = missing("`samples` and `chance` on a Shanghai day's orders", orders, RELEASED)
    if orders.exists():
        source = orders, "--trades", SHANGHAI / "SHtrans.zip", "--symbol=600536.SH"
        lines = on_orders("a Shanghai day's orders", *source)
    probe("market", MARKET, "16h")
    probe("command", LOBNB, "snapshots", DAY, "--out", TABLE)
    lines += on_orders("a simulated day of MBO", MARKET)
    lines += [line(f"`{name}` on the same", name, MARKET) for name in ("fills", "trades", "fit")]
    lines += [
        line("`fit` on a snapshot table", "fit", TABLE),
        line("`fit` on the paper's feed", "fit", DAY),
        line("`check` on the same", "check", DAY),
        line(f"a study of {DAYS} such days", "study", "--out", OUTPUT, *link_days(DAY, DAYS)),
    ]
    shutil.rmtree(INPUT)
    return lines


def write_trades(path: Path, count: int) -> None:
    """Write a table of trades, two milliseconds apart."""
    i = polars.int_range(count)
    trades = polars.LazyFrame().select(
        time=1_735_776_000_000 + 2 * i,
        price=5000 + i // 1000 % 7,
        size=1 + i % 9,
        side=polars.when(i % 3 == 0).then(polars.lit("buy")).otherwise(polars.lit("sell")),
    )
    trades.sink_csv(path)


def memory() -> list[Line]:
    """Take the peak memory of the commands that print many rows, and of ten times as many."""
    tape, fills, trades = WORK / "tape.csv", [], []
    for times in 1, 10:
        probe("market", MARKET, f"{2 * times}h")
        fills.append(run("fills", "--step=1s", MARKET)["bytes"])
        write_trades(tape, TRADES * times)
        trades.append(run("trades", tape)["bytes"])
    tape.unlink()

    work = "`fills` on the RTS day"
    lines = missing(work, RTS, MEMORY)
    if RTS.exists():
        deals = RTS.with_name(RTS.name.replace("Stock", "Ticks"))
        peak = run("fills", "--step=1s", RTS, "--trades", deals)["bytes"]
        lines = [Line(work, f"{peak / 1e6:.0f} MB", "", "", table=MEMORY)]
    return [
        *lines,
        memory_line("`fills` on 20 hours", fills[1], fills[0], "2 hours"),
        memory_line(f"`trades` on {10 * TRADES:,} rows", trades[1], trades[0], f"{TRADES:,}"),
    ]


def symbols() -> list[Line]:
    """Time a study with fills of a file that interleaves some symbols, and ten times as many."""
    probe("market", MARKET, "1h")
    market = polars.read_csv(MARKET, infer_schema=False).drop("instrument_id", "symbol")
    times = []
    for count in SYMBOLS, 10 * SYMBOLS:
        names = polars.select(instrument_id=polars.int_range(1, count + 1))
        names = names.with_columns(symbol=polars.format("S{}", "instrument_id"))
        market.join(names, how="cross", maintain_order="left_right").write_csv(MARKET)
        times.append(run("study", "--out", OUTPUT, "--analyses=fills", MARKET)["cpu"])
        if polars.read_csv(OUTPUT / "daily-analyses.csv")["fill_chance"].count() != count:
            raise SystemExit(f"The study does not have the fills of all {count} symbols.")
    few, many = times
    work = f"a study with fills, of {10 * SYMBOLS} symbols in a file"
    versus = f"{duration(few)} for {SYMBOLS}"
    return [Line(work, duration(many), versus, f"{many / few:.1f}", table=CPU)]
