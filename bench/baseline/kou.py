"""Kou's first-passage transform. It works on plain floats, for which NumPy is slower."""

import math
from typing import NamedTuple

from scipy.optimize import brentq


class Model(NamedTuple):
    """A jump-diffusion, with the rates of its jumps up and down."""

    drift: float
    variance: float
    up: float
    down: float
    eta1: float
    eta2: float


def log_discount(model: Model, b: float, r: float) -> float:
    """Return ln E[exp(-r τ)], where τ is the time to reach b."""
    drift, variance, up, down, eta1, eta2 = model
    if b < 0:
        b, drift, up, down, eta1, eta2 = -b, -drift, down, up, eta2, eta1

    def without_up(x: float) -> float:
        return drift * x + variance * x * x / 2 - down * x / (eta2 + x) - r

    def cleared(x: float) -> float:
        """Return (η₁ - x)(G(x) - r), which has no pole."""
        return (eta1 - x) * without_up(x) + up * x

    # Past this, the diffusion alone outweighs r and all the jumps.
    far = 2 * (eta1 + (math.sqrt(drift**2 + 2 * variance * (r + up + down)) - drift) / variance)
    if up < 1e-12:
        return -b * brentq(without_up, 0, far)
    beta1, beta2 = brentq(cleared, 0, eta1), brentq(cleared, eta1, far)
    weight = (eta1 - beta1) * beta2 + (beta2 - eta1) * beta1 * math.exp(-b * (beta2 - beta1))
    return -b * beta1 + math.log(max(weight, 1e-300) / (eta1 * (beta2 - beta1)))
