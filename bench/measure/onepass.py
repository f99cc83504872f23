"""The commands that add a method to the pass of `samples`: their time and their memory."""

from pathlib import Path

import polars

from measure.commands import MARKET, RTS, TURNS, run
from measure.common import CPU, DAY, Line, duration, median_by, memory_line, missing, probe

COMMANDS = ["measures", "measures --summary", "drift"]


def time_on(command: str, name: str, *source: str | Path) -> Line:
    """Time a command in turn with `samples`, and keep the median turn by processor time."""
    turns = [
        (run(*command.split(), *source)["cpu"], run("samples", *source)["cpu"])
        for _ in range(TURNS)
    ]
    ours, samples = median_by(turns, lambda turn: turn[0] / turn[1])
    work, versus = f"`{command}` on {name}", f"`samples` {duration(samples)}"
    return Line(work, duration(ours), versus, f"{ours / samples:.2f}", table=CPU)


def beside_samples() -> list[Line]:
    """Time each of the commands, and take its peak memory on some data and on ten times as much."""
    peaks: dict[str, list[float]] = {command: [] for command in COMMANDS}
    for hours in 2, 20:
        probe("market", MARKET, f"{hours}h")
        for command in COMMANDS:
            peaks[command].append(run(*command.split(), "--step=1s", MARKET)["bytes"])

    deals, lines = RTS.with_name(RTS.name.replace("Stock", "Ticks")), []
    for command, (once, tenfold) in peaks.items():
        lines.append(time_on(command, "the paper's feed", DAY))
        if RTS.exists():
            lines.append(time_on(command, "the RTS day", RTS, "--trades", deals))
        else:
            lines += missing(f"`{command}` on the RTS day", RTS, CPU)
        lines.append(memory_line(f"`{command}` on 20 hours", tenfold, once, "2 hours"))
    return lines


def week() -> list[Line]:
    """Take the peak memory of `watch` on a day and on a week, played as fast as it can go."""
    probe("market", MARKET, "24h")
    rows, times, peaks = polars.read_csv(MARKET), polars.col("ts_recv", "ts_event"), []
    for days in 1, 7:
        later = [rows.with_columns(times + k * 86_400 * 10**9) for k in range(days)]
        polars.concat(later).write_csv(MARKET)
        peaks.append(run("watch", "--speed=1e9", MARKET)["bytes"])
    MARKET.unlink()
    day, whole = peaks
    return [memory_line("`watch` on a week", whole, day, "a day")]
