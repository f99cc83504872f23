"""Compares lobnb's Parquet reader with pyarrow's, on every file under a folder.

    .tools/bench/bin/python bench/check_parquet.py parquet-testing/data

It fails if a value differs, or if a column is missing without a word. A file
that lobnb refuses is listed with the reason.
"""

import base64
import json
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa  # type: ignore[import-untyped, unused-ignore]
import pyarrow.parquet as pq  # type: ignore[import-untyped, unused-ignore]

ROOT = Path(__file__).resolve().parent.parent
# pyarrow overflows on the year 290000 in int96_from_spark.parquet. The note beside that
# file gives the microseconds that Spark wrote.
OVERFLOWED = {-7188624036226874385: 9089380393200000000}

Element = str | bool | list["Element"] | None


def same_time(text: str, value: object, kind: pa.DataType) -> bool:
    """Compare instants with NumPy, whose years go beyond 9999."""
    clock, zone = re.split(r"(Z|[+-]\d\d:\d\d|)$", text)[:2]
    offset = datetime.fromisoformat(f"2000-01-01T00:00{zone}").utcoffset() or timedelta()
    count = pa.scalar(value, kind).value
    theirs = np.datetime64(OVERFLOWED.get(count, count), kind.unit)
    return bool(np.datetime64(clock) - np.timedelta64(offset, "s") == theirs)


def same_scalar(text: str, value: object, kind: pa.DataType) -> bool:
    """Tell whether lobnb's text stands for pyarrow's value."""
    if pa.types.is_timestamp(kind):
        return same_time(text, value, kind)
    match value:
        case bool():
            return text == str(value).lower()
        case int() | Decimal():
            return Decimal(text) == value
        case float():
            ours = float(np.float32(text)) if pa.types.is_float32(kind) else float(text)
            return repr(ours) == repr(value)
        case date() | time():
            return type(value).fromisoformat(text) == value
        case timedelta():
            return pd.Timedelta(text) == value
        case bytes():
            return text.encode(errors="surrogateescape") == value
    return bool(text == value)


def same(ours: Element, value: object, kind: pa.DataType) -> bool:
    """Compare an element of a list, in which a struct is the list of its fields."""
    if isinstance(value, dict) and len(value) == 1:
        return same(ours, next(iter(value.values())), kind.field(0).type)
    if value is None or ours is None:
        return value is ours
    if isinstance(value, dict):
        values, kinds = list(value.values()), [field.type for field in kind]
    elif isinstance(value, list):
        values, kinds = value, [kind.value_type] * len(value)
    else:
        return same_scalar(ours if isinstance(ours, str) else json.dumps(ours), value, kind)
    return (
        isinstance(ours, list) and len(ours) == len(values) and all(map(same, ours, values, kinds))
    )


def same_cell(cell: dict[str, str] | None, value: object, kind: pa.DataType) -> bool:
    """Compare a cell's text, and its number if it has one."""
    if cell is None:
        return value is None
    text = base64.b64decode(cell["Text"]).decode(errors="surrogateescape")
    if pa.types.is_nested(kind):
        return same(json.loads(text, parse_float=str, parse_int=str), value, kind)
    number = float(cell["Number"] or "nan")
    return same(text, value, kind) and (math.isnan(number) or number == float(str(value)))


def read(path: Path) -> pa.Table:
    """Return pyarrow's table, with the fields of structs as columns."""
    # In nanoseconds, pyarrow's default, Spark's timestamps overflow after the year 2262.
    file = pq.ParquetFile(path, arrow_extensions_enabled=False, coerce_int96_timestamp_unit="us")
    table = file.read()
    while any(pa.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    return table


def compare(dump: Path, path: Path) -> tuple[str, str]:
    """Return the outcome for a file, and what there is to say about it."""
    run = subprocess.run([dump, path], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        return "refused" if run.returncode == 1 else "MISREAD", run.stderr.strip()
    ours = json.loads(run.stdout)
    passed_over = ours["passed_over"] or []
    try:
        table = read(path)
    except (OSError, pa.ArrowException) as error:
        return "not read by pyarrow", str(error)[:120]
    names = [f.name for f in table.schema if f.name not in passed_over]
    if names != (ours["names"] or []):
        return "MISREAD", f"the columns are {ours['names']}, not {names}"
    for name, cells in zip(names, ours["columns"], strict=True):
        column, kind = table[name], table[name].type
        values = (column.cast("int64") if pa.types.is_timestamp(kind) else column).to_pylist()
        if len(cells or []) != len(values):
            return "MISREAD", f"{name} does not have {len(values)} rows"
        for row, value in enumerate(values):
            if not same_cell(cells[row], value, kind):
                return "MISREAD", f"{name}, row {row + 1}: {cells[row]}, not {value!r}"
    if passed_over:
        return "the same but for maps", ", ".join(passed_over)
    return "the same", ""


def main() -> None:
    """Print each file that is not simply the same, and the counts."""
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        dump = Path(folder) / "dump"
        source = "./lobnb/internal/tablefile/parquet/testdata/dump"
        subprocess.run(["go", "build", "-o", dump, source], cwd=ROOT, check=True)
        for path in sorted(Path(sys.argv[1]).rglob("*")):
            if path.name.endswith((".parquet", ".parquet.encrypted")):
                outcome, detail = compare(dump, path)
                counts[outcome] += 1
                if detail:
                    print(f"{path.name}: {outcome}: {detail}")
    print(dict(counts))
    sys.exit("MISREAD" in counts or not counts)


if __name__ == "__main__":
    main()
