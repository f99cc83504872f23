"""The commands that add a method to the pass of `samples`: their time and their memory."""

from pathlib import Path

import polars

from measure.commands import MARKET, RTS, TURNS, run
from measure.common import DAY, Line, duration, median_by, missing, probe

COMMANDS = ["measures", "measures --summary", "drift"]


def time_on(command: str, name: str, *source: str | Path) -> Line:
    """Time a command in turn with `samples`, and keep the median turn by processor time."""
    turns = [
        (run(*command.split(), *source)["cpu"], run("samples", *source)["cpu"])
        for _ in range(TURNS)
    ]
    ours, samples = median_by(turns, lambda turn: turn[0] / turn[1])
    work, versus = f"processor time of `{command}` on {name}", f"{duration(samples)} for `samples`"
    return Line(work, duration(ours), versus, f"{ours / samples:.2f} times as much")


def beside_samples() -> list[Line]:
    """Time each of the commands, and take its peak memory on some data and on ten times as much."""
    peaks: dict[str, list[float]] = {command: [] for command in COMMANDS}
    for hours in 2, 20:
        probe("market", MARKET, f"{hours}h")
        for command in COMMANDS:
            peaks[command].append(run(*command.split(), "--step=1s", MARKET)["bytes"] / 1e6)

    deals, lines = RTS.with_name(RTS.name.replace("Stock", "Ticks")), []
    for command, (once, tenfold) in peaks.items():
        lines.append(time_on(command, "the paper's feed", DAY))
        if RTS.exists():
            lines.append(time_on(command, "the RTS day", RTS, "--trades", deals))
        else:
            lines += missing(f"`{command}` on the RTS day", RTS)
        work = f"peak memory of `{command} --step 1s` on 20 hours of simulated MBO"
        sizes = f"{tenfold:.0f} MB", f"{once:.0f} MB for 2 hours"
        lines.append(Line(work, *sizes, f"{tenfold / once:.2f} times as much"))
    return lines


def week() -> list[Line]:
    """Take the peak memory of `watch` on a day and on a week, played as fast as it can go."""
    probe("market", MARKET, "24h")
    rows, times, peaks = polars.read_csv(MARKET), polars.col("ts_recv", "ts_event"), []
    for days in 1, 7:
        later = [rows.with_columns(times + k * 86_400 * 10**9) for k in range(days)]
        polars.concat(later).write_csv(MARKET)
        peaks.append(run("watch", "--speed=1e9", MARKET)["bytes"] / 1e6)
    MARKET.unlink()
    day, whole = peaks
    work, versus = "peak memory of `watch` on a week of simulated MBO", f"{day:.0f} MB for a day"
    return [Line(work, f"{whole:.0f} MB", versus, f"{whole / day:.2f} times as much")]
