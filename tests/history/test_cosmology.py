"""Constants, the Standard Model's degrees of freedom, and the expansion that follows from them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw.history import cosmology
from bubblegw.history.cosmology import Plasma

# T in GeV, g* and g*s: the fit of arXiv:1803.01038, evaluated apart from this code.
DEGREES_OF_FREEDOM = [
    (1e-12, 3.383, 3.931),
    (1e-5, 3.383, 3.931),
    (1e-4, 4.318, 4.798),
    (1e-3, 10.545, 10.548),
    (0.01, 10.743, 10.742),
    (0.1, 17.747, 17.328),
    (0.15, 26.734, 25.363),
    (0.2, 39.942, 37.459),
    (1, 69.744, 68.772),
    (10, 80.537, 80.433),
    (100, 101.320, 100.694),
    (1e3, 104.178, 104.143),
    (1e4, 104.134, 104.131),
    (1e6, 104.515, 104.501),
]
METHODS = [
    "energy_dof",
    "entropy_dof",
    "hubble",
    "temperature_at_hubble",
    "scale_factor",
    "temperature_at_scale",
    "dilution",
]
PLASMAS = [Plasma(), Plasma(100), Plasma(100, 80), Plasma(g_star_s=80)]


def test_constants():
    derived = [cosmology.H100_HZ, cosmology.GEV_TO_HZ, cosmology.T0_GEV, cosmology.OMEGA_PHOTON_H2]
    assert_allclose(derived, [3.240779e-18, 1.519267e24, 2.34865e-13, 2.473e-5], rtol=2e-5, atol=0)


@pytest.mark.parametrize(("t", "energy", "entropy"), DEGREES_OF_FREEDOM)
def test_standard_model(t, energy, entropy):
    # rtol: the expected values have four or five digits.
    assert_allclose([Plasma().energy_dof(t), Plasma().entropy_dof(t)], [energy, entropy], rtol=2e-4, atol=0)


def test_last_value_is_held_above_the_fit():
    assert_allclose(Plasma().energy_dof(np.array([1e16, 1e19])), 105.22, rtol=1e-4, atol=0)


def test_g_star_alone_sets_both():
    assert [plasma.entropy_dof(1.0) for plasma in PLASMAS[1:]] == [100, 80, 80]
    assert Plasma(g_star_s=80).energy_dof(1.0) == Plasma().energy_dof(1.0)


def test_redshift_prefactors():
    plasma = Plasma(100)
    hubble_today_hz = plasma.hubble(100.0) * plasma.scale_factor(100.0) * cosmology.GEV_TO_HZ
    assert_allclose([hubble_today_hz, plasma.dilution(100.0)], [1.650e-5, 1.653e-5], rtol=5e-4, atol=0)


@pytest.mark.parametrize("plasma", PLASMAS)
def test_dilution_is_that_of_radiation(plasma):
    t = np.geomspace(1e-6, 1e12, 40)
    expected = plasma.scale_factor(t) ** 4 * (plasma.hubble(t) * cosmology.GEV_TO_HZ / cosmology.H100_HZ) ** 2
    assert_allclose(plasma.dilution(t), expected, rtol=1e-12, atol=0)


@pytest.mark.parametrize("plasma", PLASMAS)
@pytest.mark.parametrize("span", [(1e-15, 1e19), (0.119, 0.121)], ids=["everywhere", "seam"])
def test_inverses(plasma, span):
    t = np.geomspace(*span, 20_000)
    assert_allclose(plasma.temperature_at_hubble(plasma.hubble(t)), t, rtol=1e-12, atol=0)
    assert_allclose(plasma.temperature_at_scale(plasma.scale_factor(t)), t, rtol=1e-12, atol=0)


@pytest.mark.parametrize("method", METHODS)
def test_long_arrays_agree_with_scalars(method):
    x = np.geomspace(1e-40, 1e19, 5000)
    function = getattr(Plasma(), method)
    assert_allclose(function(x)[::25], [function(float(value)) for value in x[::25]], rtol=1e-13, atol=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("plasma", PLASMAS[:2])
def test_nan_passes_through(plasma, method):
    function = getattr(plasma, method)
    x = np.tile([1e-3, np.nan], 1000)
    assert np.isnan(function(np.nan))
    assert (np.isnan(function(x)) == np.isnan(x)).all()


def test_each_point_may_have_its_own_g_star():
    hubble = Plasma(np.array([25.0, 100.0])).hubble(10.0)
    assert_allclose(hubble, Plasma(100).hubble(10.0) * np.array([0.5, 1]), rtol=1e-14, atol=0)
