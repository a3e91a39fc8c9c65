"""The fits of other codes, against their formulas written out with the usual rounded redshift."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import Transition
from bubblegw.today.fits import FITS

X = np.geomspace(0.01, 100, 9)
RTOL = 2e-3  # the redshift's prefactors have four digits, and a slope of 4 magnifies their rounding

# Δ at the peak, f*/β there, and the shape, for v = 1.
COLLISIONS = {
    "jinno-takimoto": (0.48 / 11.3, 0.35 / 1.759, 1 / (0.064 * X**-3 + 0.456 / X + 0.48 * X)),
    "huber-konstandin": (0.11 / 1.42, 0.62 / 2.7, 3.8 * X**2.8 / (1 + 2.8 * X**3.8)),
    "lewicki-vaskonen": (
        0.0513,
        0.12255,
        4.83**4.08 / (2.42 * X ** (-2.41 / 4.08) + 2.41 * X ** (2.42 / 4.08)) ** 4.08,
    ),
    "lisa-cosmology": (0.05, 0.11, 16 * X**2.4 / (1 + X**1.2) ** 4),
}


@pytest.mark.parametrize("name", COLLISIONS)
def test_collision_fits(name):
    height, f_over_beta, form = COLLISIONS[name]
    transition = Transition(beta_over_h=200, alpha_star=0.05, kappa=0.5, t_star=1000, g_star=100)
    found = FITS[name].omega_h2(transition, X * 1.650e-5 * f_over_beta * 200 * 10)
    assert_allclose(found, 1.653e-5 * (0.5 * 0.05 / 200) ** 2 * height * form, rtol=RTOL, atol=0)


@pytest.mark.parametrize(("alpha", "speed"), [(0.05, 200), (0.1, 5)], ids=["short-lived", "long-lived"])
def test_sound_waves(alpha, speed):
    transition = Transition(beta_over_h=speed, alpha=alpha, t_star=1000, g_star=50)
    kinetic = alpha / (0.73 + 0.083 * alpha**0.5 + alpha) * alpha / (1 + alpha)
    lifetime = min(1, (8 * np.pi) ** (1 / 3) / (speed * (3 * kinetic / 4) ** 0.5))
    expected = 2.65e-6 * kinetic**2 * 2 ** (1 / 3) / speed * lifetime * X**3 * (7 / (4 + 3 * X**2)) ** 3.5
    found = FITS["sound-waves"].omega_h2(transition, X * 1.9e-5 * speed * 10 * 0.5 ** (1 / 6))
    assert_allclose(found, expected, rtol=RTOL, atol=0)


def test_jinno_and_takimoto_fit_the_minkowski_peak():
    transition = Transition(beta_over_h=1e6, alpha_star=0.05, t_star=100)
    assert_allclose(FITS["jinno-takimoto"].peak_ratio(transition), 1, rtol=0.02, atol=0)  # they give two digits


@pytest.mark.parametrize("speed", [8, 64])
def test_the_fit_with_expansion(speed):
    transition = Transition(theory="dissipative", beta_over_h=speed, alpha="inf", t_reheat=1000, g_star=100)
    peak, horizon = 0.7 * (1 + 1.8 * speed**-1.2), (1 - 0.6 * speed**-0.67) / speed
    k = np.array([horizon / 10, horizon, 0.3, peak, 5])
    form = 4 / (np.maximum(k, horizon) / peak + peak / np.maximum(k, horizon)) ** 2 * np.minimum(k / horizon, 1) ** 3
    expected = 1.653e-5 / speed**2 * 0.06 * (1 + 0.8 * (1 - np.exp(speed**-0.5))) * form
    assert_allclose(transition.fit_omega_h2(k * transition.unit_frequency_hz, "dissipative"), expected, RTOL, 0)
