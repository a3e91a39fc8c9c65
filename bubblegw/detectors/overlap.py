"""The overlap reduction function of two ground-based interferometers, for an isotropic background."""

from dataclasses import dataclass

import numpy as np

from bubblegw.base.checks import Floats
from bubblegw.history.cosmology import LIGHT_SPEED_M_S

_EARTH_RADIUS_M = 6.371e6
_SERIES_BELOW = 0.1  # where the closed forms of the Bessel functions start to cancel


@dataclass(frozen=True)
class Site:
    """An interferometer on a spherical Earth, in degrees. Arms are measured from local east towards north."""

    latitude: float
    longitude: float
    arm_x: float
    arm_y: float

    def geometry(self) -> tuple[Floats, Floats]:
        """Return the position in metres, and the detector tensor D = (X Xᵀ − Y Yᵀ)/2."""
        lat, lon = np.radians([self.latitude, self.longitude])
        up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        east = np.array([-np.sin(lon), np.cos(lon), 0.0])
        north = np.cross(up, east)
        x, y = (np.cos(angle) * east + np.sin(angle) * north for angle in np.radians([self.arm_x, self.arm_y]))
        return _EARTH_RADIUS_M * up, (np.outer(x, x) - np.outer(y, y)) / 2


# As in Bilby's detector definitions.
HANFORD = Site(46.4551, -119.4077, 125.9994, 215.9994)
LIVINGSTON = Site(30.5629, -90.7742, 197.7165, 287.7165)
VIRGO = Site(43.6314, 10.5045, 70.5674, 160.5674)
KAGRA = Site(36.4119, 137.3060, 29.6038, 119.6036)


def _bessel_ratios(a: Floats) -> tuple[Floats, Floats, Floats]:
    """Return j0(a), j1(a)/a and j2(a)/a², for spherical Bessel functions j."""
    small = a < _SERIES_BELOW
    safe = np.where(small, 1.0, a)
    j0 = np.sinc(a / np.pi)
    j1 = np.where(small, 1 / 3 - a**2 / 30 + a**4 / 840, (j0 - np.cos(a)) / safe**2)
    j2 = np.where(small, 1 / 15 - a**2 / 210 + a**4 / 7560, (3 * j1 - j0) / safe**2)
    return j0, j1, j2


def overlap(first: Site, second: Site, frequency_hz: Floats) -> Floats:
    """Return the overlap reduction function γ of two sites, which tends to 1 for aligned detectors in one place.

    γ = ρ1 tr(D1 D2) + ρ2 sᵀD1 D2 s + ρ3 (sᵀD1 s)(sᵀD2 s), with s the direction between the sites
    (Flanagan 1993; Allen & Romano 1999).
    """
    (here, d1), (there, d2) = first.geometry(), second.geometry()
    distance_m = np.linalg.norm(there - here)
    s = (there - here) / distance_m
    j0, j1, j2 = _bessel_ratios(2 * np.pi * frequency_hz * distance_m / LIGHT_SPEED_M_S)
    return (
        (5 * j0 - 10 * j1 + 5 * j2) * np.trace(d1 @ d2)
        + (-10 * j0 + 40 * j1 - 50 * j2) * (s @ d1 @ d2 @ s)
        + (2.5 * j0 - 25 * j1 + 87.5 * j2) * (s @ d1 @ s) * (s @ d2 @ s)
    )
