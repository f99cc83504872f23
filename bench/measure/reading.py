"""Tables read, checked and sampled, beside polars' parsing alone."""

import gzip
from collections.abc import Callable
from pathlib import Path

import polars

from measure.common import (
    DAY,
    LOBNB,
    WORK,
    Line,
    duration,
    in_turn,
    memory_line,
    output,
    probe,
    require,
)

TABLE, PACKED, TYPED = (WORK / f"snapshots.{kind}" for kind in ("csv", "csv.gz", "parquet"))


def write_tables() -> None:
    """Save the synthetic day with a row for each snapshot, as users' tools would."""
    TABLE.write_bytes(output("snapshots", DAY))
    PACKED.write_bytes(gzip.compress(TABLE.read_bytes(), compresslevel=6))
    polars.read_csv(TABLE, try_parse_dates=True, infer_schema_length=None).write_parquet(TYPED)


def beside_polars(work: str, path: Path, read: Callable[[], polars.DataFrame], more: str) -> Line:
    """Time lobnb from a file to its samples, and polars on the same file."""
    # Only the feed has trades, and so a volume.
    got, want = (polars.read_csv(output("samples", p)).drop("volume") for p in (path, DAY))
    require(got.equals(want), f"{path.name} has the same samples as the feed")
    ours, peer = in_turn(path, lambda: read().height)
    note = (
        f"Its {read().height:,} rows in {path.stat().st_size / 1e6:.1f} MB take "
        f"{duration(ours['cpu'])} of processor time. {more}"
    )
    result = f"{ours['seconds'] / peer:.2f}"
    return Line(work, duration(ours["seconds"]), f"polars {duration(peer)}", result, note)


def tables() -> list[Line]:
    """Time the same day in four files."""
    write_tables()
    floor = probe("sample", TYPED)["seconds"]
    return [
        beside_polars(
            "the synthetic day in CSV, to samples",
            TABLE,
            lambda: polars.read_csv(TABLE),
            "polars leaves the times as text.",
        ),
        beside_polars("the same, gzipped", PACKED, lambda: polars.read_csv(PACKED), ""),
        beside_polars(
            "the same in polars' Parquet",
            TYPED,
            lambda: polars.read_parquet(TYPED),
            f"Snapshots in memory take {duration(floor)} to check and sample.",
        ),
        beside_polars(
            "the same as the paper's feed",
            DAY,
            lambda: polars.read_csv(DAY, separator=";"),
            "polars rebuilds no book.",
        ),
    ]


def memory() -> list[Line]:
    """Take the command's peak memory on the synthetic day, and with each row ten times over."""
    write_tables()
    rows = polars.read_parquet(TYPED)
    longer = rows[polars.int_range(10 * rows.height, eager=True) // 10]
    header, *body = TABLE.read_bytes().splitlines(keepends=True)
    text = header + b"".join(10 * line for line in body)
    writers: dict[Path, Callable[[Path], object]] = {
        TABLE: lambda path: path.write_bytes(text),
        PACKED: lambda path: path.write_bytes(gzip.compress(text, compresslevel=1)),
        TYPED: longer.write_parquet,
    }
    lines = []
    for short, write in writers.items():
        long = short.with_name(f"long-{short.name}")
        write(long)
        once, tenfold = (probe("command", LOBNB, "samples", p)["bytes"] for p in (short, long))
        long.unlink()
        work = f"`samples` on ten times `{short.name}`"
        lines.append(memory_line(work, tenfold, once, "the day"))
    return lines
