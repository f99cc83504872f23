"""Algorithm 2."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from baseline.kou import Model, log_discount

LOG_RATES = np.linspace(math.log(0.01), math.log(1e4), 29).tolist()


class State(NamedTuple):
    """The result of one sample."""

    r_bid: float
    r_ask: float
    eta1: float
    eta2: float
    log_u_bid: float
    log_u_ask: float
    error: float


class Sample:
    """One sample's orders, and the box of η in which a model matches its moments."""

    def __init__(self, row: Sequence[float], eta: Sequence[float] | None) -> None:
        """Take a row of COLUMNS, and the η of the sample before if there is one."""
        mean, rv, self.bv, d_bid, d_ask, *self.b = row
        self.log_d = math.log(-d_bid), math.log(d_ask)
        self.jumps, self.mean = rv - self.bv, mean + self.bv / 2
        floor, ceiling = max(2.001, 0.05 / math.sqrt(rv)), 100 / math.sqrt(rv)
        self.low, self.high = np.full(2, floor), np.full(2, ceiling)
        if eta is not None:
            start = np.clip(eta, floor, ceiling)
            self.low, self.high = np.maximum(start / 2, floor), np.minimum(start * 2, ceiling)
        if self.jumps > 0:
            needed = np.array([2, -2]) * self.mean / self.jumps
            self.low = np.clip(needed, self.low, self.high)

    def model(self, eta1: float, eta2: float) -> Model:
        """Return the model at a point of the box."""
        mean = min(max(self.mean, -eta2 * self.jumps / 2), eta1 * self.jumps / 2)
        up = eta1**2 * (eta2 * self.jumps / 2 + mean) / (eta1 + eta2)
        down = eta2**2 * (eta1 * self.jumps / 2 - mean) / (eta1 + eta2)
        return Model(self.mean - mean - self.bv / 2, self.bv, up, down, eta1, eta2)

    def log_u(self, model: Model, side: int, r: float) -> float:
        """Return ln U of the bid (0) or the ask (1)."""
        return self.log_d[side] + log_discount(model, self.b[side], r)

    def state(self, r_bid: float, r_ask: float, eta1: float, eta2: float, error: float) -> State:
        """Complete a solution."""
        model = self.model(eta1, eta2)
        log_u = self.log_u(model, 0, r_bid), self.log_u(model, 1, r_ask)
        return State(r_bid, r_ask, eta1, eta2, *log_u, error)


COLUMNS = ["mean", "rv", "bv", "d_bid", "d_ask", "b_bid", "b_ask"]


def step(row: Sequence[float], before: State) -> State:
    """Solve one sample: least squares in the box, and again if a scan of r finds a lower well."""
    sample = Sample(row, before[2:4])
    origin, log_u = [math.log(value) for value in before[:4]], before[4:6]
    low = np.array([LOG_RATES[0]] * 2 + np.log(sample.low).tolist())
    # least_squares refuses a box without width.
    high = np.maximum([LOG_RATES[-1]] * 2 + np.log(sample.high).tolist(), low + 1e-12)

    def half_gaps(model: Model, side: int, log_r: float) -> list[float]:
        change = sample.log_u(model, side, math.exp(log_r)) - log_u[side]
        return [math.tanh(change / 2), math.tanh((log_r - origin[side]) / 2)]

    def residuals(point: np.ndarray) -> list[float]:
        x = point.tolist()
        model = sample.model(math.exp(x[2]), math.exp(x[3]))
        ties = [1e-3 * (x[2] - origin[2]), 1e-3 * (x[3] - origin[3])]
        return half_gaps(model, 0, x[0]) + half_gaps(model, 1, x[1]) + ties

    best = least_squares(residuals, np.clip(origin, low, high), bounds=(low, high), ftol=1e-7)
    for side in 0, 1:
        model = sample.model(math.exp(best.x[2]), math.exp(best.x[3]))
        size, log_r = min((math.hypot(*half_gaps(model, side, x)), x) for x in LOG_RATES)
        if size < math.hypot(*best.fun[2 * side : 2 * side + 2]):
            start = best.x.copy()
            start[side] = log_r
            best = least_squares(residuals, start, bounds=(low, high), ftol=1e-7)
    r_bid, r_ask, eta1, eta2 = np.exp(best.x).tolist()
    return sample.state(r_bid, r_ask, eta1, eta2, float(np.sum(best.fun[:4] ** 2)))


def fit(samples: pd.DataFrame, previous: pd.DataFrame | None = None) -> pd.DataFrame:
    """Fit the samples in turn: each from the last, or from the row before it in another fit."""
    known = samples.loc[samples["bv"] > 0, COLUMNS]
    first, *rows = known.to_numpy().tolist()
    sample = Sample(first, None)
    eta1, eta2 = np.clip(1 / math.sqrt(first[1]), sample.low, sample.high).tolist()
    states = [sample.state(1, 1, eta1, eta2, 0)]
    given = [] if previous is None else previous[list(State._fields)].to_numpy().tolist()
    for i, row in enumerate(rows):
        states.append(step(row, State(*given[i]) if given else states[-1]))
    return pd.DataFrame(states, index=known.index)
