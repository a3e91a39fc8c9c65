"""The history of an action S₃/T that is linear in ln T, which is what quoting one slope b = T d(S₃/T)/dT assumes.

Then Γ̃ ∝ a^b. The vacuum energy is constant and drives the expansion, as in `driven.py`. The variable is N = ln(a/a*),
and the unit of time is 1/H*, with the false vacuum's H. `conventions.py` reads the table that this file makes.
"""

import math
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from bubblegw.base.chebyshev import nodes, series
from bubblegw.base.checks import Floats
from bubblegw.history.background import PERCOLATION_VOLUME, vacuum_share
from bubblegw.history.piecewise import Cells, stretched

SLOWEST = 4.0  # β/H* of a constant rate in radiation, which bounds the exponential model
TERMS = (24, 28)
TABLE = Path(__file__).with_name("linear_action.npy")

_EARLIEST = -90.0  # in ln Γ̃; earlier bubbles add less than the rounding error
_SETTLED, _MOST_STEPS = 1e-14, 200  # the iteration takes about 30 steps


def solve(beta_over_h: float, alpha: float) -> Floats:
    """Return b, ln(a*/a) at percolation and at nucleation, and R*H, for bubblegw's β/H* and α at the collisions.

    R* = n^(−1/3), where n is the density of the bubbles that were born in the false vacuum before percolation.
    """
    cells, alpha_star = Cells(stretched(_EARLIEST, 0, 0.06)[:-1]), float(vacuum_share(alpha))
    slope, false = beta_over_h - 4 + 8 * alpha_star, np.ones_like(cells.nodes)
    unit = 1 / (slope + 1)  # of N, in which the cells are laid out
    a = np.exp(unit * cells.nodes)
    first = 1 / (1 + alpha) + alpha_star * math.exp(4 * unit * _EARLIEST)
    for _ in range(_MOST_STEPS):
        # The plasma, the vacuum and what that has released together obey d(a⁴ρ) = F d(a⁴ρ₀).
        stored = first + cells.integral(4 * unit * alpha_star * false * a**4)
        pace = unit * a / np.sqrt(stored)  # dτ for a unit of the cells
        density = np.exp(slope * unit * cells.nodes)
        count = cells.integral(density * pace)
        bend = 8 * np.pi * cells.integral(count * pace)  # I₁″, and so on, before the rate is normalised
        growth = cells.integral(bend * pace)
        volume = cells.integral(growth * pace)
        size, speed = (float(np.vdot(cells.weights, each * pace)) for each in (growth, bend))
        before, false, residual = false, np.exp(-volume / size), beta_over_h - speed / size
        if max(abs(residual) / beta_over_h, np.abs(false - before).max()) < _SETTLED:
            break
        slope += residual

    def when(values: Floats, level: float) -> float:
        curve = cells.polynomials(values)
        return brentq(lambda u: curve(u) - level, _EARLIEST / 1.01, 0, xtol=1e-14)

    percolation = when(volume / size, PERCOLATION_VOLUME)
    nucleation = when(np.log(np.maximum(4 * np.pi / 3 * (pace / unit) ** 3 * count / size, 1e-300)), 0)
    bubbles = float(cells.polynomials(cells.integral(density * false * pace))(percolation)) / size
    a_perc = math.exp(unit * percolation)
    hubble = math.sqrt(alpha_star + a_perc**-4 / (1 + alpha))
    return np.array([slope, -unit * percolation, -unit * nucleation, a_perc * hubble / math.cbrt(bubbles)])


def regular(beta_over_h: Floats, solutions: Floats) -> Floats:
    """Return results of `solve`, along the last axis, in forms that have a finite limit as β/H* grows."""
    slope, to_percolation, to_nucleation, separation = np.moveaxis(solutions, -1, 0)
    forms = (
        slope - beta_over_h,
        beta_over_h * to_percolation,
        beta_over_h * to_nucleation - 3 * np.log(beta_over_h),
        beta_over_h * separation,
    )
    return np.stack(forms, axis=-1)


def tabulate() -> Floats:
    """Return the `regular` forms as a Chebyshev series in x = (4H*/β)^½ and z = (1 + α)^(−¼)."""
    x, z = nodes(TERMS)
    beta_over_h = SLOWEST / x**2
    return series(
        regular(beta_over_h, np.array([solve(*at) for at in zip(beta_over_h, z**-4 - 1, strict=True)])), TERMS
    )


def write_table() -> None:
    """Remake the table that ships. `make table` calls this."""
    np.save(TABLE, tabulate(), allow_pickle=False)
