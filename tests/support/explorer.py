"""Helpers for the tests of the Explorer in a browser."""

import numpy as np
from numpy.testing import assert_allclose

import bubblegw

MARKUP = "<b>x</b> **y** $z$ www.a.invalid"


def moved(tab, action):
    """The peak's frequency and height after `action`, over those before."""
    before = tab.peak()
    action()
    tab.until(lambda: tab.peak() != before)
    return np.divide(tab.peak(), before)


def assert_shows(tab, **options):
    """The drawn curve comes to be that of these options. It is drawn in single precision."""
    truth = bubblegw.Transition(**options)
    tab.until(lambda: abs(tab.peak()[1] / truth.omega_h2(tab.peak()[0]) - 1) < 1e-5)
    assert_allclose(tab.peak()[0], truth.peak_frequency_hz, rtol=0.07, atol=0)  # half a step of the drawn grid
