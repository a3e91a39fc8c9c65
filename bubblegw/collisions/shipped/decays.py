"""Δ of the dissipative theory at a few other `wall_decay`, for the lesson on collided walls. It is accurate to 1%.

The file holds ln Δ minus that of the shipped table, for one α, as a Chebyshev series in the root of (lowest B)/B.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline
from threadpoolctl import threadpool_limits

from bubblegw.base.checks import Floats
from bubblegw.collisions.integrals.flow.quadrature import band
from bubblegw.collisions.shipped import FOLDER, SHIPPED_MODELS, shipped
from bubblegw.collisions.theories import Dissipative
from bubblegw.history.background import Family
from bubblegw.history.models import MODELS
from bubblegw.version import NUMERICS

FILE = FOLDER / "decays.npz"
ALPHA = 1 / 9
DECAYS = (0.25, 0.5, 2.0, 4.0)
K = np.geomspace(5e-3, 10, 23)
TERMS = 12


def _usual(family: Family, beta_over_h: float, k: Floats) -> Floats:
    return shipped(Dissipative())[family].curve(beta_over_h, ALPHA).total_at(k)


def change(family: Family, wall_decay: float, beta_over_h: float) -> Floats:
    """Return ln Δ on `K` minus that for n = 1, by integration."""
    problem = Dissipative(wall_decay).history(family, beta_over_h, ALPHA).problem
    total = np.hstack([band(problem, k, 0.8).sum(axis=0) for k in np.split(K, [-5, -2])])
    return np.log(total / _usual(family, beta_over_h, K))


def write_decays() -> None:
    """Remake the file. `make table` calls this, after the theories' own tables."""
    places = chebyshev.chebpts1(TERMS)
    tables: dict[str, Any] = {}
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in SHIPPED_MODELS:
            family = Family(MODELS[name]())
            speeds, decays = zip(*product((family.allowed.low * (2 / (1 + places)) ** 2).tolist(), DECAYS), strict=True)
            changes = np.reshape(list(pool.map(partial(change, family), decays, speeds)), (TERMS, -1))
            tables[name] = chebyshev.chebfit(places, changes, TERMS - 1).astype(np.float32)
    np.savez_compressed(FILE, allow_pickle=False, numerics=NUMERICS, **tables)


@cache
def _series() -> dict[Family, Floats]:
    with np.load(FILE) as stored:
        return {Family(MODELS[name]()): stored[name].astype(float) for name in SHIPPED_MODELS}


def at_other_decays(family: Family, beta_over_h: float, k: Floats) -> dict[float, Floats]:
    """Return Δ by `wall_decay`, at k within `K`. There is none for a family that has no shipped table."""
    if family not in _series():
        return {}
    changes = chebyshev.chebval(2 * np.sqrt(family.allowed.low / beta_over_h) - 1, _series()[family])
    factors = np.exp(CubicSpline(np.log(K), changes.reshape(len(DECAYS), -1), axis=1)(np.log(k)))
    return dict(zip(DECAYS, factors * _usual(family, beta_over_h, k), strict=True))
