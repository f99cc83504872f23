"""Write one small table in the many ways that pyarrow and polars can.

reader_test.go holds the same formulas. Run this in its own folder.
"""

from datetime import date, time
from decimal import Decimal
from typing import Any

import polars as pl  # type: ignore[import-not-found, unused-ignore]
import pyarrow as pa  # type: ignore[import-not-found, import-untyped, unused-ignore]
import pyarrow.parquet as pq  # type: ignore[import-not-found, import-untyped, unused-ignore]

ROWS = range(150)
START = 1_700_000_000


def table() -> Any:
    """Return the table, which has a column of each type."""
    return pa.table(
        {
            "double": [None if i % 7 == 3 else i / 4 - 5 for i in ROWS],
            "float": pa.array([(828 + i) / 100 for i in ROWS], pa.float32()),
            "int": pa.array([(i - 70) ** 3 for i in ROWS], pa.int32()),
            "uint": pa.array([2**64 - 1 - i for i in ROWS], pa.uint64()),
            "list": [[i, i] for i in ROWS],
            "text": [None if i % 5 == 0 else f"sym{i % 11}" for i in ROWS],
            "bool": [i % 3 == 0 for i in ROWS],
            "decimal": pa.array([Decimal(i - 9) / 100 for i in ROWS], pa.decimal128(9, 2)),
            "zoned": pa.array(
                [(START + i) * 10**9 + 1 for i in ROWS], pa.timestamp("ns", "Asia/Shanghai")
            ),
            "naive": pa.array([(START + i) * 1000 for i in ROWS], pa.timestamp("ms")),
            "date": [date(2024, 2, 1 + i % 29) for i in ROWS],
            "clock": [time(9, i % 60, 0, 500) for i in ROWS],
            "span": pa.array([i * 3600 for i in ROWS], pa.duration("s")),
            "nested": [None if i % 4 == 0 else {"price": i} for i in ROWS],
        }
    )


def lists() -> Any:
    """Return three rows with lists of each kind, a map and half floats."""
    level = pa.struct([("price", pa.float32()), ("size", pa.int64())])
    return pa.table(
        {
            "numbers": [[1.5, 2, None], [], None],
            "pairs": [[[100.5, 3], [100.4, 7]], [[], None], [[1]]],
            "map": pa.array([[("a", 1)], [], None], pa.map_(pa.string(), pa.int8())),
            "levels": pa.array([[(100.4, 7), (None, 2)], [None], []], pa.list_(level)),
            "words": [['a"b', ""], None, ["c"]],
            "half": pa.array([100.25, -(2.0**-24), float("inf")], pa.float16()),
        }
    )


def main() -> None:
    """Write the files."""
    encodings = {
        "double": "BYTE_STREAM_SPLIT",
        "int": "DELTA_BINARY_PACKED",
        "uint": "DELTA_BINARY_PACKED",
        "zoned": "DELTA_BINARY_PACKED",
        "decimal": "DELTA_BYTE_ARRAY",
        "text": "DELTA_BYTE_ARRAY",
    }
    ways: dict[str, dict[str, Any]] = {
        "snappy": {"row_group_size": 100, "write_page_checksum": True},
        "plain": {"compression": "none", "use_dictionary": False},
        "gzip_pages": {"compression": "gzip", "data_page_size": 1, "write_batch_size": 64},
        "lz4_v2": {"compression": "lz4", "data_page_version": "2.0"},
        "delta": {
            "compression": "none",
            "use_dictionary": False,
            "column_encoding": encodings,
            "store_decimal_as_integer": False,
        },
    }
    for name, options in ways.items():
        pq.write_table(table(), f"{name}.parquet", write_statistics=False, **options)
    pl.DataFrame(table()).write_parquet("polars.parquet")
    spark = table().select(["naive"])
    pq.write_table(spark, "int96.parquet", use_deprecated_int96_timestamps=True)
    pq.write_table(lists(), "kinds/lists.parquet", compression="brotli", row_group_size=2)


if __name__ == "__main__":
    main()
