"""Effective strain noise S(f) of each instrument: one-sided, in 1/Hz, with f in Hz and the sky response divided out.

One detector has S = P/R, for instrument noise P and sky-averaged response R. A network has
S = [Σ Γ²/(P_I P_J)]^(−1/2) over its pairs, each taken once, where the overlap Γ is 1/5 for two right-angled
interferometers in one place.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.detectors.overlap import HANFORD, KAGRA, LIVINGSTON, VIRGO, overlap
from bubblegw.history.cosmology import H100_HZ, LIGHT_SPEED_M_S

Noise = Callable[[Floats], Floats]

OMEGA_PER_PSD = 2 * math.pi**2 / (3 * H100_HZ**2)  # h²Ω = this × f³ S, as in Schmitz, arXiv:2002.04615

_RIGHT_ANGLE_RESPONSE = 1 / 5
_TRIANGLE_RESPONSE = 3 / 20  # one channel with arms at 60°, at long wavelengths
_HELLINGS_DOWNS_RMS = 0.147
_FIT_UNIT = 1e-48  # 1/Hz; the ground-based fits are in this unit, and in x = f / 10 Hz


@dataclass(frozen=True, kw_only=True)
class PulsarArray:
    """The noise of an array of identical pulsars with white timing noise only (arXiv:1310.5300).

    It is S = 12π²f² · 2Δt σ² / (0.147 √pairs), for the cadence Δt and the timing error σ.
    """

    pulsars: int
    timing_error_s: float
    cadence_s: float

    def __call__(self, f: Floats) -> Floats:
        white = 2 * self.cadence_s * self.timing_error_s**2
        return 12 * math.pi**2 * f**2 * white / (_HELLINGS_DOWNS_RMS * math.sqrt(math.comb(self.pulsars, 2)))


FOREGROUND_YEARS = (0.25, 10.0)  # the observing times for which the fit to the Galactic foreground holds


def galactic_binaries(f: Floats, years: float) -> Floats:
    """Return h²Ω of the Galactic binaries that LISA leaves unresolved after observing for `years`.

    The fit is that of the LISA Cosmology Working Group, arXiv:2403.03723.
    """
    time = min(max(years, FOREGROUND_YEARS[0]), FOREGROUND_YEARS[1])
    fall, knee = 10**-2.72 * time**-0.15, 10**-2.49 * time**-0.37
    return 10**-7.84 * f ** (2 / 3) * np.exp(-((f / fall) ** 1.56)) * (1 + np.tanh((knee - f) / 0.67e-3)) / 2


def extragalactic_binaries(f: Floats) -> Floats:
    """Return h²Ω of the extragalactic binaries (arXiv:2403.03723)."""
    return 10**-12.38 * (f / 1e-3) ** (2 / 3)


@dataclass(frozen=True)
class WithForegrounds:
    """An instrument's noise plus the Galactic and extragalactic foregrounds, treated as noise of known size."""

    instrument: Noise
    years: float

    def __call__(self, f: Floats) -> Floats:
        return self.instrument(f) + (galactic_binaries(f, self.years) + extragalactic_binaries(f)) / (
            OMEGA_PER_PSD * f**3
        )


# Instances are reused, because the results that are cached for a noise are kept only as long as that object lives.
with_foregrounds = lru_cache(maxsize=64)(WithForegrounds)


@dataclass(frozen=True, kw_only=True)
class Triangle:
    """The noise of a triangle of three spacecraft (Robson, Cornish & Liu, arXiv:1803.01944).

    The response includes both channels. `metrology` is in m²/Hz, and `acceleration` in m²/(s⁴ Hz).
    """

    arm_m: float
    metrology: Noise
    acceleration: Noise

    def parts(self, f: Floats) -> tuple[Floats, Floats]:
        """Return what the test masses' acceleration and the optical metrology each add to S."""
        u = 2 * np.pi * f * self.arm_m / LIGHT_SPEED_M_S
        per_response = (1 + 0.6 * u**2) / (2 * _TRIANGLE_RESPONSE * self.arm_m**2)
        displacement = 2 * (1 + np.cos(u) ** 2) * self.acceleration(f) / (2 * np.pi * f) ** 4
        return displacement * per_response, self.metrology(f) * per_response

    def __call__(self, f: Floats) -> Floats:
        return np.add(*self.parts(f))


def _lisa_acceleration(f: Floats) -> Floats:
    return 3e-15**2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4)


def _lisa_metrology(f: Floats) -> Floats:
    return 1.5e-11**2 * (1 + (2e-3 / f) ** 4)


def _taiji_metrology(f: Floats) -> Floats:
    return 8e-12**2 * (1 + (2e-3 / f) ** 4)


def _tianqin_acceleration(f: Floats) -> Floats:
    return 1e-15**2 * (1 + 1e-4 / f)


def _tianqin_metrology(f: Floats) -> Floats:
    return 1e-12**2 + 0 * f


# LISA without the Galactic foreground; Taiji after Phys. Rev. D 107, 064021; TianQin after Class. Quantum Grav. 33,
# 035010.
lisa = Triangle(arm_m=2.5e9, metrology=_lisa_metrology, acceleration=_lisa_acceleration)
taiji = Triangle(arm_m=3e9, metrology=_taiji_metrology, acceleration=_lisa_acceleration)
tianqin = Triangle(arm_m=math.sqrt(3) * 1e8, metrology=_tianqin_metrology, acceleration=_tianqin_acceleration)


def decigo(f: Floats) -> Floats:
    """Return shot, radiation-pressure and acceleration noise after arXiv:1410.6618.

    Γ = 0.3 is tuned to Schmitz's curve; a single pair of 60° interferometers would have half that.
    """
    cavity = 1 + (f / 7.36) ** 2
    return (4.77e-48 * cavity + 3.58e-51 / (f**4 * cavity) + 3.98e-52 / f**4) / (2 * _TRIANGLE_RESPONSE)


def bbo(f: Floats) -> Floats:
    """Return the noise of Crowder & Cornish (2005), table II.

    The overlap of two triangles that form a star is bubblegw's own fit.
    """
    arm_m = 5e7
    u = 2 * np.pi * f * arm_m / LIGHT_SPEED_M_S
    instrument = 4 / arm_m**2 * (2e-34 + 9e-34 / (2 * np.pi * f) ** 4)
    return instrument * (1 + 0.4 * u**2 + 0.13 * u**4) / _TRIANGLE_RESPONSE


def einstein_telescope(f: Floats) -> Floats:
    """Return bubblegw's fit to ET-D (arXiv:1012.0908), for three pairs with |Γ| = (1/5)(3/8)."""
    x = f / 10
    instrument = 5.6e-19 * x**-30 + 0.0333 * x**-8 + 1.48 / (1 + (f / 25.4) ** 2) + 0.0658 + 2.79e-5 * x**2
    return _FIT_UNIT * instrument / (math.sqrt(3) * _RIGHT_ANGLE_RESPONSE * 3 / 8)


def cosmic_explorer(f: Floats) -> Floats:
    """Return bubblegw's fit to the design of 2016 (LIGO-P1600143), for one interferometer."""
    x = f / 10
    instrument = 0.0030 * x**-22 + 0.463 * x**-6 + 0.0243 / x + 0.0215 + 1.17e-5 * x**2
    return _FIT_UNIT * instrument / _RIGHT_ANGLE_RESPONSE


def hlvk(f: Floats) -> Floats:
    """Return the noise of the network of Hanford, Livingston, Virgo and KAGRA, from all six pairs.

    The curves of Virgo and KAGRA are bubblegw's fits to design curves. LIGO's is tuned to Schmitz's network curve.
    """
    x = f / 10
    ligo = 1e5 * x**-40 + 8900 * x**-4 + 21.8 + 0.0015 * x**2
    sites = {
        HANFORD: ligo,
        LIVINGSTON: ligo,
        VIRGO: 1.5e5 * x**-5 + 16 + 0.006 * x**2,
        KAGRA: 1.3e5 * x**-5 + 6 + 0.016 * x**2,
    }
    pairs = [overlap(a, b, f) ** 2 / (sites[a] * sites[b]) for a, b in combinations(sites, 2)]
    return _FIT_UNIT / (_RIGHT_ANGLE_RESPONSE * np.sqrt(np.sum(pairs, axis=0)))


def ligo_observed(f: Floats) -> Floats:
    """Return the noise of the pair Hanford and Livingston.

    It is bubblegw's fit to the shape of the sensitivity of runs O1 to O3 (arXiv:2101.12130).
    """
    x = f / 10
    instrument = 5.4e6 * x**-8 + 1760 * x**-2 + 20 + 0.0085 * x**2
    return _FIT_UNIT * instrument / (_RIGHT_ANGLE_RESPONSE * np.abs(overlap(HANFORD, LIVINGSTON, f)))
