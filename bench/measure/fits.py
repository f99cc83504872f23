"""The fits and the transform, against the baseline."""

import io
import lzma
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from baseline import dejd, gbm, kou, samples
from measure.common import DATA, DAY, WORK, Line, duration, fastest, missing, output, probe, require

FUTURE = DATA / "moex" / "Stock.RTS-12.13_FT.2013-12-10.qsh"
FUTURE_TABLE = DATA / "moex" / "rts_2013-12-10_book.csv.xz"


def our_fit(model: str, path: Path, index: pd.Index) -> pd.DataFrame:
    """Return lobnb's fit of a day, under the baseline's index."""
    fit = pd.read_csv(io.BytesIO(output("fit", "--model", model, path)))
    clock = fit["time"].str.extract(r"(\d\d:\d\d:\d\d)", expand=False)
    same = clock.tolist() == pd.DatetimeIndex(index).strftime("%H:%M:%S").tolist()
    require(same, "the sample times are the same")
    return fit.set_index(index)


def future() -> list[Line]:
    """Time a real day from the exchange's file. The baseline starts from a plain table of it."""
    work = "the RTS day, to both fits"
    if not FUTURE_TABLE.exists():
        return missing(work, FUTURE_TABLE)
    table = WORK / "future.csv"
    table.write_bytes(lzma.decompress(FUTURE_TABLE.read_bytes()))
    return both_fits(work, FUTURE, lambda: samples.read_snapshots(table))


def day() -> list[Line]:
    """Time the synthetic day, in the paper's format."""
    work = "the paper's feed, to both fits"
    return both_fits(work, DAY, lambda: samples.rebuild(DAY))


def both_fits(work: str, path: Path, books: Callable[[], pd.DataFrame]) -> list[Line]:
    """Time lobnb on a file and the baseline on the same books, and check that they agree."""
    before = probe("day", path)["seconds"]
    reading, observed = fastest(lambda: samples.observe(samples.sample(books())), runs=2)
    first, theirs = fastest(lambda: gbm.fit(observed), runs=2)
    second, their_jumps = fastest(lambda: dejd.fit(observed), runs=2)
    seconds, peer = min(before, probe("day", path)["seconds"]), reading + first + second

    ours = our_fit("gbm", path, observed.index)
    for name in "bid", "ask", "d_bid", "d_ask", "mean", "sd", "rv", "bv":
        slack = 1e-15 if name == "mean" else 0
        close = np.allclose(ours[name], observed[name], rtol=1e-9, atol=slack, equal_nan=True)
        require(close, f"{name} agrees to 1e-9")
    rates = ["r_bid", "r_ask"]
    apart = np.abs(ours[rates].dropna().to_numpy() / theirs[rates].to_numpy() - 1).max()
    require(apart < 1e-5, "the GBM's r agrees to 1e-5")
    our_jumps = our_fit("dejd", path, observed.index)[rates].dropna()
    typical = np.median(np.abs(our_jumps.to_numpy() / their_jumps[rates].to_numpy() - 1))
    require(bool(typical < 0.05), "the jump-diffusion's r agrees to 5% in the median")

    note = (
        f"The baseline reads in {duration(reading)}, and fits in {duration(first)} and "
        f"{duration(second)}. Its samples agree to 1e-9, its GBM rates to {apart:.0e}, and its "
        f"DEJD rates, each on its own path, to {typical:.2%} in the median."
    )
    return [beside_baseline(work, seconds, peer, note)]


def beside_baseline(work: str, seconds: float, peer: float, note: str = "") -> Line:
    """Give the ratio of the baseline's time to lobnb's."""
    versus, result = f"baseline {duration(peer)}", f"{peer / seconds:.0f} times as fast"
    return Line(work, duration(seconds), versus, result, note)


def algorithm2() -> list[Line]:
    """Algorithm 2, with the baseline started from lobnb's previous row at every sample."""
    observed = samples.observe(samples.sample(samples.rebuild(DAY)))
    ours = our_fit("dejd", DAY, observed.index).dropna(subset="r_bid")
    peer, theirs = fastest(lambda: dejd.fit(observed, previous=ours), runs=2)
    seconds = probe("dejd", DAY)["seconds"]

    mine, other = ours["error"], theirs["error"]
    worse, better = (mine > 1.01 * other + 1e-5).sum(), (other > 1.01 * mine + 1e-5).sum()
    require(worse + better <= 0.02 * len(mine), "the errors agree to 1% on 98% of the samples")
    note = (
        f"From the same previous state, the mean error is {mine.mean():.4e} for lobnb and "
        f"{other.mean():.4e} for the baseline. Of {len(mine)} samples, lobnb's is higher by over "
        f"1% + 1e-5 on {worse}, and the baseline's on {better}."
    )
    return [beside_baseline("Algorithm 2 alone", seconds, peer, note)]


def discount() -> list[Line]:
    """The transform at the hundred levels and rates of bench/probe."""
    model = kou.Model(drift=1e-5, variance=9e-8, up=0.8, down=1.2, eta1=8000, eta2=9000)
    cases = [((i % 10 - 4.5) * 1e-4, 0.05 * (1 + i)) for i in range(100)]
    peer, total = fastest(lambda: sum(math.exp(kou.log_discount(model, *c)) for c in cases), 200)
    ours = probe("discount")
    require(math.isclose(total, ours["sum"], rel_tol=1e-9), "Discount agrees to 1e-9")
    work = f"`Discount`, with {ours['allocations']:g} allocations"
    return [beside_baseline(work, ours["seconds"], peer / len(cases))]
