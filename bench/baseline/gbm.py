"""Algorithm 1."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar

Floats = NDArray[np.float64]

LOG_RATES = np.linspace(np.log(0.01), np.log(1e4), 1001)
STEPS = 2


def log_utility(orders: Floats, rate: Floats) -> Floats:
    """Return ln U for each order (a row of ln |D|, z and θ) and each rate (a column)."""
    log_d, z, theta = orders.T[:, :, np.newaxis]
    return np.asarray(log_d + theta * z - np.abs(z) * np.sqrt(2 * rate + theta**2))


def errors(log_rates: Floats, block: Floats, before: float) -> Floats:
    """Return a block's sum of squared gaps at each ln r."""
    changes = np.diff(log_utility(block, np.exp(log_rates)), axis=0, prepend=before)
    return np.asarray(((2 * np.tanh(changes / 2)) ** 2).sum(axis=0))


def best_rate(block: Floats, before: float) -> float:
    """Find the deepest well on a grid, and polish it."""
    at = int(errors(LOG_RATES, block, before).argmin())
    found = minimize_scalar(
        lambda x: errors(np.array([x]), block, before)[0],
        bounds=(LOG_RATES[max(at - 1, 0)], LOG_RATES[min(at + 1, len(LOG_RATES) - 1)]),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return float(np.exp(found.x))


def fit(samples: pd.DataFrame) -> pd.DataFrame:
    """Return r and ln U of both sides, for the samples that can be fitted."""
    known = samples[samples["sd"] > 0]
    out = pd.DataFrame(index=known.index)
    for side in "bid", "ask":
        z, theta = known[f"b_{side}"] / known["sd"], known["mean"] / known["sd"]
        orders = np.column_stack([np.log(known[f"d_{side}"].abs()), z, theta])
        rates, log_u = [1.0], list(log_utility(orders[:1], np.ones(1))[0])
        for start in range(1, len(orders), STEPS):
            block = orders[start : start + STEPS]
            rate = best_rate(block, log_u[-1])
            rates += [rate] * len(block)
            log_u += list(log_utility(block, np.array([rate]))[:, 0])
        out[f"r_{side}"], out[f"log_u_{side}"] = rates, log_u
    return out
