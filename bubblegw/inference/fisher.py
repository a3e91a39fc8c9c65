"""The Fisher matrix of a spectrum's parameters, and fits to the full likelihood.

A "place" is a point in parameter space, with the coordinates ln(value/true value).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import qr

from bubblegw.base.checks import Floats
from bubblegw.base.options import Given
from bubblegw.base.warn import without_warnings
from bubblegw.collisions.options import named_theory
from bubblegw.inference.priors import option_of
from bubblegw.inference.searches import Search
from bubblegw.today.transitions import Transitions

STEP = 0.01  # of the finite differences; as a check, the Fisher matrix is also computed with twice this step
STEP_TOLERANCE = 0.02  # how closely the two steps must agree on an error
LEAST_SLOPE_ERROR = 3e-4  # of ∂ ln h²Ω / ∂ ln(parameter), from the interpolation of a table
FARTHEST = 12.0  # the largest change of ln(parameter) that a fit may make


@dataclass(frozen=True)
class Spectra:
    """The spectra near one transition, as its `free` parameters vary. `given` holds its options and its theory."""

    given: Given
    free: tuple[str, ...]
    search: Search

    @cached_property
    def values(self) -> Floats:
        return np.array([self.given.keywords()[name] for name in self.free])

    def bounds(self) -> Floats:
        """Return the lowest and the highest place of each parameter, as two rows."""
        ranges = [option_of(name).range(self.given) for name in self.free]
        ends = np.array([(max(each.low * (1 + 1e-4 * each.above), 1e-300), each.high) for each in ranges]).T
        return np.clip(np.log(ends) - np.log(self.values), -FARTHEST, FARTHEST)

    def at(self, places: Floats) -> Floats:
        """Return h²Ω at the search's frequencies for places [point, parameter], with NaN where it is not allowed."""
        free = dict(zip(self.free, (self.values * np.exp(places)).T, strict=True))
        with without_warnings():
            return Transitions(**self.given.keywords() | free, invalid="nan").omega_h2(self.search.frequency_hz)

    def slopes(self, place: Floats, step: float = STEP) -> tuple[Floats, Floats]:
        """Return h²Ω at a place, and ∂ ln h²Ω / ∂ ln(parameter) as [parameter, frequency].

        At the end of a range, as at κ = 1, a one-sided difference is used.
        """
        offsets = step * np.array([-2, -1, 1, 2])[:, None, None] * np.eye(len(place))
        spectra = self.at(np.vstack([place, place + offsets.reshape(-1, len(place))]))
        logs = np.log(np.maximum(spectra, 1e-300))
        far_below, below, above, far_above = (logs[1:] - logs[0]).reshape(4, len(place), -1)
        central = (8 * (above - below) - (far_above - far_below)) / 12
        one_sided = np.where(np.isnan(far_above), (far_below - 4 * below) / 2, (4 * above - far_above) / 2)
        return spectra[0], np.nan_to_num(np.where(np.isnan(central), one_sided, central) / step)


@dataclass(frozen=True, eq=False)
class Information:
    """The measurable eigenvectors of the Fisher matrix, and the error σ along each.

    `directions` holds them as rows, from the best measured to the worst. `has_kink` is true if a direction is left out
    because its σ depends on the step of the derivative.
    """

    directions: Floats
    sigmas: Floats
    has_kink: bool

    @property
    def covariance(self) -> Floats:
        return self.directions.T * self.sigmas**2 @ self.directions

    def is_measured(self) -> np.ndarray:
        """Return for each parameter whether it has a negligible component along the unmeasured directions."""
        part = np.sqrt(np.maximum(1 - np.sum(self.directions**2, axis=0), 0))
        return part < np.minimum(np.sqrt(np.diag(self.covariance)) / 2, 0.02) + 1e-7

    def but_the_worst(self) -> "Information":
        return replace(self, directions=self.directions[:-1], sigmas=self.sigmas[:-1])

    def combinations(self) -> list[tuple[Floats, float]]:
        """Return products of powers that span the measured directions, each with as few factors as it can have."""
        if not (count := len(self.sigmas)):
            return []
        leading = np.sort(qr(self.directions, pivoting=True)[2][:count])
        powers = np.linalg.solve(self.directions[:, leading], self.directions)
        return [(row, float(np.sqrt(row @ self.covariance @ row))) for row in powers]


def information(spectra: Spectra) -> Information:
    """Return the directions that the search would measure and their errors, marginalised over nuisance parameters.

    A direction is kept only if it changes the spectrum by more than the table's interpolation error could, and if its σ
    is the same for two steps of the derivatives.
    """
    search, here = spectra.search, np.zeros(len(spectra.free))
    decompositions = []
    for step in (STEP, 2 * STEP):
        truth, slopes = spectra.slopes(here, step)
        jacobian = search.jacobian(truth, truth, np.vstack([np.ones_like(truth), slopes]), np.zeros_like(search.widths))
        by_height, own, nuisances = np.hsplit(jacobian, [1, 1 + len(here)])
        decompositions.append(np.linalg.svd(own - nuisances @ np.linalg.lstsq(nuisances, own)[0], full_matrices=False))
    (_, sizes, directions), (_, sizes_at_double_step, _) = decompositions
    floor = max(LEAST_SLOPE_ERROR, named_theory(spectra.given).rtol) * np.linalg.norm(by_height)
    is_large = sizes > max(floor, 1e-100)
    count = int(np.cumprod(is_large & (np.abs(sizes_at_double_step - sizes) <= STEP_TOLERANCE * sizes)).sum())
    return Information(directions[:count], 1 / sizes[:count], has_kink=count < is_large.sum())


def best_fit(spectra: Spectra, truth: Floats, held: tuple[Floats, float] | None = None) -> tuple[Floats, float]:
    """Return the place whose spectrum fits `truth` best, and its 2Δln L. The nuisance parameters are fitted too.

    With `held` = (direction, distance), the fit is constrained to places at that distance along that direction.
    """
    from scipy.optimize import least_squares

    search, count, (low, high) = spectra.search, len(spectra.free), spectra.bounds()
    direction, distance = held or (np.zeros(count), 1.0)
    stiff = np.r_[300 * direction / distance, np.zeros(len(search.widths))]  # a penalty holds the distance

    def residuals(at: Floats) -> Floats:
        values = search.residuals(truth, spectra.at(at[None, :count])[0], at[count:])
        return np.append(np.nan_to_num(values, nan=1e30), stiff @ at - 300 if held else 0)

    def jacobian(at: Floats) -> Floats:
        return np.vstack([search.jacobian(truth, *spectra.slopes(at[:count]), at[count:]), stiff])

    # The solver's first step is as long as its starting vector, so all variables are counted from −1 and not from 0.
    reach = 4.5 * search.widths
    start = np.r_[np.clip(distance * direction, low + 1e-3, high - 1e-3), np.zeros(len(reach))]
    bounds = np.r_[low, -reach] + 1, np.r_[high, reach] + 1
    solution = least_squares(
        lambda at: residuals(at - 1),
        start + 1,
        lambda at: jacobian(at - 1),
        bounds,
        x_scale="jac",
        ftol=1e-5,
        max_nfev=80,
    )
    return solution.x[:count] - 1, float(np.sum(solution.fun[:-1] ** 2))
