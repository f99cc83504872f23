"""What the measurements share."""

import json
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "build" / "bench"
LOBNB = ROOT / "build" / "lobnb"
DAY = WORK / "day.csv"
DATA = ROOT.parent / "shared" / "data"
EMINI = DATA / "databento" / "esh4-glbx-mdp3-20231225.mbo.dbn.zst"
ROUNDS = 9

# The page's tables, by the heading of their first column.
WALL, CPU, MEMORY = "wall time", "processor time", "peak memory"
RELEASED = "processor time beside the release"


@dataclass
class Line:
    """A row of a table, and what the reader should know of it."""

    work: str
    ours: str
    peer: str
    result: str
    note: str = ""
    table: str = WALL


def missing(work: str, path: Path, table: str = WALL) -> list[Line]:
    """Say that some work cannot be measured without a file."""
    return [Line(work, "", "", f"not measured, since it needs {path.name}", table=table)]


def memory_line(work: str, peak: float, smaller: float, of: str) -> Line:
    """Set a peak in bytes beside that of a smaller input."""
    sizes = f"{peak / 1e6:.0f} MB", f"{smaller / 1e6:.0f} MB for {of}"
    return Line(work, *sizes, f"{peak / smaller:.2f}", table=MEMORY)


def probe(*arguments: str | Path) -> dict[str, float]:
    """Return what bench/probe measures."""
    command = [WORK / "probe", *arguments]
    answer: dict[str, float] = json.loads(subprocess.check_output(command, cwd=WORK))
    return answer


def output(*arguments: str | Path) -> bytes:
    """Return the table that the command prints."""
    return subprocess.check_output([LOBNB, *arguments, "--quiet"])


def fastest(work: Callable[[], T], runs: int = 1) -> tuple[float, T]:
    """Return the least wall time of some runs, and the result of the last."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def median_by(rounds: list[T], ratio: Callable[[T], float]) -> T:
    """Return the round with the median ratio.

    A shared machine's speed drifts, so only times that are taken together can be compared.
    """
    return sorted(rounds, key=ratio)[len(rounds) // 2]


def in_turn(path: Path, peer: Callable[[], object]) -> tuple[dict[str, float], float]:
    """Time lobnb's reading of a file and a peer, and return the round with the median ratio."""
    pairs = [(probe("read", path), fastest(peer, runs=9)[0]) for _ in range(ROUNDS)]
    return median_by(pairs, lambda pair: pair[0]["seconds"] / pair[1])


def duration(seconds: float) -> str:
    """Give a time to three digits, in the unit that suits it."""
    units = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)]
    unit, size = next((u for u in units if seconds >= 0.9995 * u[1]), ("ns", 1e-9))
    return f"{seconds / size:.3g} {unit}"


def require(holds: bool, claim: str) -> None:
    """Stop, since a ratio between two programs that disagree means nothing."""
    if not holds:
        raise SystemExit(f"lobnb and its peer disagree. This does not hold: {claim}")
