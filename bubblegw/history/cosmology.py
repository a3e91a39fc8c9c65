"""The thermal history of the Universe: constants, degrees of freedom, expansion rate and redshift.

Temperatures and Hubble rates are in GeV. Everything takes floats or arrays, and NaN passes through without a warning.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from bubblegw.base.checks import Floats

# Exact in the SI.
LIGHT_SPEED_M_S = 299_792_458.0
BOLTZMANN_GEV_K = 1.380649e-23 / 1.602176634e-10
HBAR_GEV_S = 6.62607015e-34 / (2 * math.pi) / 1.602176634e-10
GEV_TO_HZ = 1 / HBAR_GEV_S  # an energy as a rate in 1/s; a wavenumber k is the frequency k GEV_TO_HZ / 2π

# Exact by the definitions of the IAU.
YEAR_S = 365.25 * 86_400
MEGAPARSEC_M = 1e6 * 149_597_870_700 * 648_000 / math.pi
H100_HZ = 1e5 / MEGAPARSEC_M  # 100 km/s/Mpc

PLANCK_MASS_GEV = 2.435323e18  # reduced, (8πG)^(−1/2), with G of CODATA 2018
T0_KELVIN = 2.7255  # the microwave background today (Fixsen, arXiv:0911.1955)
T0_GEV = T0_KELVIN * BOLTZMANN_GEV_K
G_S0 = 3.931  # entropy degrees of freedom today (Saikawa & Shirai, arXiv:1803.01038)
OMEGA_PHOTON_H2 = (math.pi**2 / 15) * T0_GEV**4 / (3 * (PLANCK_MASS_GEV * H100_HZ / GEV_TO_HZ) ** 2)  # 2.473e-5

# The fit of Saikawa & Shirai, appendix C, has two branches that meet here. The upper one has poles further down.
_SEAM_GEV = 0.12
_COLDEST_GEV = 1e-6  # the electrons are gone, and nothing changes below
_HOTTEST_GEV = 1e16  # the fit ends, and its last value is held above
_KNOTS = 10_000  # keeps linear interpolation in ln T within 1e-4 of the fit, except at the step between its branches

# Upper branch: the coefficients a, b, c, d of (ln T)^0 to (ln T)^11.
_HOT = (
    (1.0, 1.43382e-2, 1.0, 7.07388e1),
    (1.11724, 1.37559e-2, 6.07869e-1, 9.18011e1),
    (3.12672e-1, 2.92108e-3, -1.54485e-1, 3.31892e1),
    (-4.68049e-2, -5.38533e-4, -2.24034e-1, -1.39779),
    (-2.65004e-2, -1.62496e-4, -2.82147e-2, -1.52558),
    (-1.19760e-3, -2.87906e-5, 2.90620e-2, -1.97857e-2),
    (1.82812e-4, -3.84278e-6, 6.86778e-3, -1.60146e-1),
    (1.36436e-4, 2.78776e-6, -1.00005e-3, 8.22615e-5),
    (8.55051e-5, 7.40342e-7, -1.69104e-4, 2.02651e-2),
    (1.22840e-5, 1.17210e-7, 1.06301e-5, -1.82134e-5),
    (3.82259e-7, 3.72499e-9, 1.69528e-6, 7.83943e-5),
    (-6.87035e-9, -6.74107e-11, -9.33311e-8, 7.13518e-5),
)

# Lower branch: a species of mass m adds weight × exp(−p0 x) (1 + p1 x + p2 x² + p3 x³), x = m/T.
# These are the p for energy and for entropy.
_FERMION = ((1.04855, 1.03757, 0.508630, 0.0893988), (1.04190, 1.03400, 0.456426, 0.0595248))
_BOSON = ((1.03149, 1.03317, 0.398264, 0.0648056), (1.03365, 1.03397, 0.342548, 0.0506182))
_ELECTRON_GEV = 511e-6
_SPECIES = (  # mass, statistics, weight in g*, weight in g*s
    (_ELECTRON_GEV, _FERMION, 3.495, 3.442),
    (0.1056, _FERMION, 3.446, 3.468),  # muon
    (0.135, _BOSON, 1.05, 1.034),  # neutral pion
    (0.140, _BOSON, 2.08, 2.068),  # charged pions
    (0.5, _BOSON, 4.165, 4.16),  # this and the rest stand for the heavier hadrons
    (0.77, _BOSON, 30.55, 30.55),
    (1.2, _BOSON, 89.4, 90.0),
    (2.0, _BOSON, 8209.0, 6209.0),
)


def _suppression(x: Floats, p: tuple[float, ...]) -> Floats:
    return np.exp(-p[0] * x) * (1 + x * (p[1] + x * (p[2] + x * p[3])))


def _cold_dof(t: Floats) -> Floats:
    neutrinos = 1 + 7 / 4 * _suppression(_ELECTRON_GEV / t, _FERMION[1])  # (T_ν/T)³, over today's value
    energy = 2.030 + 1.353 * neutrinos ** (4 / 3)
    entropy = 2.008 + 1.923 * neutrinos
    for mass, statistics, energy_weight, entropy_weight in _SPECIES:
        energy += energy_weight * _suppression(mass / t, statistics[0])
        entropy += entropy_weight * _suppression(mass / t, statistics[1])
    return np.array([energy, entropy])


def _hot_dof(t: Floats) -> Floats:
    a, b, c, d = polyval(np.log(t), np.array(_HOT))
    return np.array([a / b, a / b / (1 + c / d)])


class _Interpolation:
    """Linear interpolation that finds its cell by arithmetic, several times faster than a search on long arrays."""

    def __init__(self, x: Floats, y: Floats) -> None:
        self._x, self._y = x, y
        self._slope = np.append(np.diff(y) / np.diff(x), 0.0)
        self._next = np.append(x[1:], np.inf)
        self._width = 0.99 * np.diff(x).min()  # so a bucket holds at most one knot
        self._first = np.searchsorted(x, np.arange(x[0], x[-1] + self._width, self._width), side="right") - 1

    def __call__(self, x: Floats) -> Floats:
        if np.size(x) < 1000:
            return np.interp(x, self._x, self._y)
        x = np.clip(x, self._x[0], self._x[-1])
        cell = self._first[np.fmax((x - self._x[0]) / self._width, 0).astype(np.intp)]  # fmax sends NaN to 0
        cell += x >= self._next[cell]
        return self._y[cell] + self._slope[cell] * (x - self._x[cell])


class _StandardModel(NamedTuple):
    """Tables of ln g* and ln g*s. Each pair shares its knots, so that one inverts the other to rounding error."""

    energy_at_t: _Interpolation  # against ln T
    entropy_at_t: _Interpolation
    energy_at_density: _Interpolation  # against ln(g*^(1/4) T)
    entropy_at_density: _Interpolation  # against ln(g*s^(1/3) T)


@cache
def _standard_model() -> _StandardModel:
    log_t = np.linspace(math.log(_COLDEST_GEV), math.log(_HOTTEST_GEV), _KNOTS)
    t = np.exp(log_t)
    energy, entropy = np.log(np.hstack([_cold_dof(t[t < _SEAM_GEV]), _hot_dof(t[t >= _SEAM_GEV])]))
    return _StandardModel(
        _Interpolation(log_t, energy),
        _Interpolation(log_t, entropy),
        _Interpolation(log_t + energy / 4, energy),
        _Interpolation(log_t + entropy / 3, entropy),
    )


def _look_up(table: _Interpolation, t: Floats | float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.exp(table(np.log(t)))


def _constant(g: Floats | float, like: Floats | float) -> Floats:
    return np.where(np.isnan(like), np.nan, 1.0) * g


@dataclass(frozen=True)
class Plasma:
    """The radiation that fills the Universe, by its degrees of freedom. Values are not checked here.

    None stands for the Standard Model's g*(T) and g*s(T) (Saikawa & Shirai, arXiv:1803.01038, appendix C).
    `g_star` alone sets both.
    """

    g_star: Floats | float | None = None
    g_star_s: Floats | float | None = None

    @property
    def _fixed_entropy_dof(self) -> Floats | float | None:
        return self.g_star if self.g_star_s is None else self.g_star_s

    def energy_dof(self, t: Floats | float) -> Floats:
        """Return g*, defined by the energy density ρ = (π²/30) g* T⁴."""
        if self.g_star is None:
            return _look_up(_standard_model().energy_at_t, t)
        return _constant(self.g_star, t)

    def entropy_dof(self, t: Floats | float) -> Floats:
        """Return g*s, defined by the entropy density s = (2π²/45) g*s T³."""
        if (g := self._fixed_entropy_dof) is None:
            return _look_up(_standard_model().entropy_at_t, t)
        return _constant(g, t)

    def energy(self, t: Floats | float) -> Floats:
        """Return ρ in GeV⁴."""
        return math.pi**2 / 30 * self.energy_dof(t) * np.power(t, 4)

    def hubble(self, t: Floats | float) -> Floats:
        """Return H = π √(g*/90) T²/M_Pl in GeV, in the radiation era, with the reduced Planck mass."""
        return np.sqrt(self.energy_dof(t)) * t * t * (math.pi / math.sqrt(90) / PLANCK_MASS_GEV)

    def temperature_at_hubble(self, h: Floats | float) -> Floats:
        """Return the inverse of `hubble`."""
        scaled = np.sqrt(np.multiply(h, math.sqrt(90) * PLANCK_MASS_GEV / math.pi))  # g*^(1/4) T
        g = _look_up(_standard_model().energy_at_density, scaled) if self.g_star is None else self.g_star
        return scaled / np.sqrt(np.sqrt(g))

    def scale_factor(self, t: Floats | float) -> Floats:
        """Return a/a_today = (g_s0/g*s)^(1/3) T0/T, since entropy is conserved."""
        return np.cbrt(G_S0 / self.entropy_dof(t)) * T0_GEV / t

    def temperature_at_scale(self, a: Floats | float) -> Floats:
        """Return the inverse of `scale_factor`."""
        scaled = np.divide(G_S0 ** (1 / 3) * T0_GEV, a)  # g*s^(1/3) T
        if (g := self._fixed_entropy_dof) is None:
            g = _look_up(_standard_model().entropy_at_density, scaled)
        return scaled / np.cbrt(g)

    def cooled(self, t: Floats | float, growth: Floats | float) -> Floats:
        """Return the temperature after the scale factor has grown by the factor `growth`."""
        return self.temperature_at_scale(self.scale_factor(t) * growth)

    def dilution(self, t: Floats | float) -> Floats:
        """Return today's h²Ω of waves that had Ω = 1 at `t` in the radiation era: h²Ω_γ (g*/2) (g_s0/g*s)^(4/3)."""
        ratio = G_S0 / self.entropy_dof(t)
        return OMEGA_PHOTON_H2 / 2 * self.energy_dof(t) * ratio * np.cbrt(ratio)
