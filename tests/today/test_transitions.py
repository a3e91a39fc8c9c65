"""Arrays of transitions against one at a time."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bubblegw import InputError, Transition, Transitions, ValidityWarning
from tests.support.described import make_family

F = np.geomspace(1e-14, 1e6, 41)


@pytest.mark.filterwarnings("ignore::bubblegw.errors.ValidityWarning")
@pytest.mark.parametrize(
    ("family", "when"),
    [
        ({}, {"t_nuc": 0.3}),
        ({}, {"h_nuc": 1e-13, "g_star": 80, "g_star_s": 70}),
        ({"model": "delta"}, {"t_nuc": 100, "kappa": 0.5}),
        ({"model": "delta", "w": 1}, {"h_nuc": 1e10, "t_reheat": 1e-3}),
        pytest.param({"model": "gaussian", "width": 1}, {"t_star": 1}, marks=pytest.mark.slow),
        pytest.param({"w": 0, "vacuum_decay": 1}, {"h_nuc": 1e-5, "t_reheat": 1}, marks=pytest.mark.slow),
    ],
)
def test_agrees_with_transition(family, when):
    speeds = make_family(**family).allowed.low + np.array([1e-7, 1e-3, 0.13, 1.7, 9, 77, 1e5, 9.99e11])
    many = Transitions(beta_over_h=speeds, alpha=0.005, **family, **when)
    each = [Transition(beta_over_h=speed, alpha=0.005, **family, **when) for speed in speeds]
    assert_allclose(many.omega_h2(F), [one.omega_h2(F) for one in each], rtol=1e-4, atol=0)  # as promised
    for name in ("peak_frequency_hz", "peak_omega_h2", "integrated_omega_h2", "t_nuc_gev", "t_star_gev"):
        if getattr(many, name) is not None:
            assert_allclose(getattr(many, name), [getattr(one, name) for one in each], rtol=1e-4, atol=0)


def test_arrays_broadcast():
    many = Transitions(beta_over_h=[[10], [20]], alpha=[0.01, 0.02, 0.03], t_nuc=100)
    assert many.omega_h2(F).shape == (2, 3, len(F))
    one = Transitions(beta_over_h=20, alpha=0.03, t_nuc=100)
    assert_allclose(many.omega_h2(F)[1, 2], one.omega_h2(F), rtol=1e-12, atol=0)  # the same arithmetic


def test_caveats_say_where_they_apply():
    with pytest.warns(ValidityWarning, match="α. is above 0.1"):
        many = Transitions(beta_over_h=20, alpha_star=[0.01, 0.2], t_nuc=100)
    assert many.warnings[0].startswith("1 of 2 transitions: α* above 0.1")
    assert [at.tolist() for at in many.caveats.values()] == [[False, True]] + 3 * [[False, False]]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"beta_over_h": [9, 4]}, "beta_over_h = 4 is not allowed"),
        ({"beta_over_h": [9, np.inf]}, "beta_over_h = inf is not allowed"),
        ({"alpha": [0.1, np.nan]}, "alpha = nan"),
        ({"alpha": [0.1, 0.1, 0.1]}, "do not fit together"),
        ({"t_star": 1}, "conflict"),
        ({"beta_over_h": np.full((4000, 1), 9), "alpha": np.full(4000, 0.1)}, "16,000,000 transitions"),
        ({"w": 0, "t_nuc": None, "h_nuc": 1e-10, "t_reheat": [1, 1e9]}, "reheating must come after"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        Transitions(**{"beta_over_h": [9, 10], "alpha": 0.01, "t_nuc": 100} | changes)


def test_too_many_values_are_refused():
    with pytest.raises(InputError, match="Split the transitions"):
        Transitions(beta_over_h=np.full(1000, 9), alpha=0.01, t_nuc=100).omega_h2(np.ones(200_001))


def test_the_arrays_that_were_given_can_be_changed_in_place_without_touching_the_callers():
    alpha = np.array([0.01, 0.02])
    many = Transitions(beta_over_h=np.array([10.0, 20.0]), alpha=alpha, t_nuc=np.array([5.0, 6.0]))
    many.alpha *= 2
    many.beta_over_h *= 2
    many.t_nuc_gev *= 2
    assert_allclose([many.alpha, many.beta_over_h, many.t_nuc_gev], [[0.02, 0.04], [20, 40], [10, 12]], atol=0)
    assert alpha.tolist() == [0.01, 0.02]


def test_a_transitions_error_does_not_depend_on_how_many_others_there_are():
    speeds = np.geomspace(9, 900, 1000)  # several chunks
    errors = Transitions(beta_over_h=speeds, alpha=0.01, t_nuc=100).omega_h2_error(F)
    few = Transitions(beta_over_h=speeds[::333], alpha=0.01, t_nuc=100).omega_h2_error(F)
    assert_allclose(errors[::333], few, rtol=1e-12, atol=0)


@pytest.mark.parametrize("model", ["exponential", "delta"])
@pytest.mark.parametrize("theory", ["paper", "envelope"])
def test_many_close_frequencies_are_as_accurate_as_a_few(theory, model):
    speeds, f = np.geomspace(8.1, 3000, 12), np.geomspace(1e-7, 10, 300)
    same = {"theory": theory, "model": model, "alpha": 0.05, "t_nuc": 100}
    each = [Transition(beta_over_h=speed, **same).omega_h2(f) for speed in speeds]
    assert_allclose(Transitions(beta_over_h=speeds, **same).omega_h2(f), each, rtol=1e-4, atol=0)
