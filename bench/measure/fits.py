"""The fits and the transform, against the baseline."""

import io
import math
import subprocess

import numpy as np
import pandas as pd

from baseline import dejd, gbm, kou, samples
from measure.common import DAY, LOBNB, Line, duration, fastest, probe, require


def our_fit(model: str, index: pd.Index) -> pd.DataFrame:
    """Return lobnb's fit of the day, under the baseline's index."""
    text = subprocess.check_output(
        [LOBNB, "fit", "--model", model, DAY], text=True, stderr=subprocess.DEVNULL
    )
    fit = pd.read_csv(io.StringIO(text))
    same = fit["time"].tolist() == pd.DatetimeIndex(index).strftime("%H:%M:%S").tolist()
    require(same, "the sample times are the same")
    return fit.set_index(index)


def day() -> list[Line]:
    """From the file to both fits."""
    reading, observed = fastest(lambda: samples.load(DAY), runs=2)
    first, theirs = fastest(lambda: gbm.fit(observed), runs=2)
    second, their_jumps = fastest(lambda: dejd.fit(observed), runs=2)
    seconds, peer = probe("day", DAY)["seconds"], reading + first + second

    ours = our_fit("gbm", observed.index)
    for name in "bid", "ask", "d_bid", "d_ask", "mean", "sd", "rv", "bv":
        slack = 1e-15 if name == "mean" else 0
        close = np.allclose(ours[name], observed[name], rtol=1e-9, atol=slack, equal_nan=True)
        require(close, f"{name} agrees to 1e-9")
    rates = ["r_bid", "r_ask"]
    apart = np.abs(ours[rates].dropna().to_numpy() / theirs[rates].to_numpy() - 1).max()
    require(apart < 1e-5, "the GBM's r agrees to 1e-5")
    our_jumps = our_fit("dejd", observed.index)[rates].dropna()
    typical = np.median(np.abs(our_jumps.to_numpy() / their_jumps[rates].to_numpy() - 1))
    require(bool(typical < 0.05), "the jump-diffusion's r agrees to 5% in the median")

    note = (
        f"The baseline takes {duration(reading)} to read and sample, {duration(first)} for "
        f"Algorithm 1 and {duration(second)} for Algorithm 2. Its samples agree with lobnb's to "
        f"1e-9, and its GBM rates to {apart:.0e}. Its jump-diffusion rates, each on its own path "
        f"through the day, differ by {typical:.2%} in the median."
    )
    work, ratio = "the synthetic day, from file to both fits", peer / seconds
    versus = f"baseline {duration(peer)}"
    return [Line(work, duration(seconds), versus, f"{ratio:.0f}×", "50×", ratio >= 50, note)]


def algorithm2() -> list[Line]:
    """Algorithm 2, with the baseline started from lobnb's previous row at every sample."""
    observed = samples.load(DAY)
    ours = our_fit("dejd", observed.index).dropna(subset="r_bid")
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
    ratio, versus = peer / seconds, f"baseline {duration(peer)}"
    met = ratio >= 100 and mine.mean() <= other.mean()
    target = "100×, at no higher an error"
    return [
        Line("Algorithm 2 alone", duration(seconds), versus, f"{ratio:.0f}×", target, met, note)
    ]


def discount() -> list[Line]:
    """The transform at the hundred levels and rates of bench/probe."""
    model = kou.Model(drift=1e-5, variance=9e-8, up=0.8, down=1.2, eta1=8000, eta2=9000)
    cases = [((i % 10 - 4.5) * 1e-4, 0.05 * (1 + i)) for i in range(100)]
    peer, total = fastest(lambda: sum(math.exp(kou.log_discount(model, *c)) for c in cases), 200)
    ours = probe("discount")
    require(math.isclose(total, ours["sum"], rel_tol=1e-9), "Discount agrees to 1e-9")
    each, allocations = peer / len(cases), ours["allocations"]
    result = f"{each / ours['seconds']:.0f}×, {allocations:g} allocations"
    mine, versus = duration(ours["seconds"]), f"baseline {duration(each)}"
    return [Line("one call of `Discount`", mine, versus, result, "no allocation", allocations == 0)]
